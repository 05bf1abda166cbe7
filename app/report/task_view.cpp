#include "app/report/task_view.hpp"

#include <numbers>

#include "core/control/problem/time_varying.hpp"
#include "core/simulation/sample.hpp"

namespace calf::report {
namespace {

constexpr double kMostTimes = 1000;

bool is_close(double a, double b) {
  return a == b || (std::isnan(a) && std::isnan(b)) ||
         std::abs(a - b) <= 1e-6 * (1 + std::min(std::abs(a), std::abs(b)));
}

bool differ(double a, double b) {
  return a < b || a > b;
}

/// An offset for each state, unlike the others, so that no two cancel.
double nudge(std::size_t state) {
  return 0.3 + 0.1 * std::sqrt(static_cast<double>(state));
}

Numbers nudged(In vector) {
  Numbers other(vector.begin(), vector.end());
  for (std::size_t i = 0; i < other.size(); ++i) other[i] += nudge(i);
  return other;
}

bool has_bounds_of(const TaskView::Reading& a, const TaskView::Reading& b) {
  return a.low == b.low && a.high == b.high;
}

}  // namespace

bool is_tracked(const Output& output) {
  return !output.state && (output.has_target || output.weight > 0 || output.tolerance < kInfinity);
}

TaskView::TaskView(const Scenario& scenario, const PluginRegistry& plugins)
    : task_(scenario, plugins) {
  const std::size_t size = task_.model().state_size();
  for (std::size_t i = 0; i < size; ++i) {
    Numbers far(size);
    far[i] = 1e30;
    aimed_.push_back(task_.cost_weights()[i] > 0 || !task_.model().arrived(far));
  }
  find_motions();
  if (drawing_) find_tracked_axes();
}

void TaskView::find_motions() {
  motions_.resize(task_.outputs().size());
  if (motions_.empty()) return;
  const std::vector<Reading> first = readings(task_.start(), no_action_, 0);
  const Numbers other_state = nudged(task_.start());
  const Numbers other_action = nudged(no_action_);
  for (const double time : times()) {
    const std::vector<Reading> now = readings(task_.start(), no_action_, time);
    const std::vector<Reading> elsewhere = readings(other_state, other_action, time);
    for (std::size_t i = 0; i < now.size(); ++i) {
      motions_[i].value |= differ(now[i].value, first[i].value);
      motions_[i].target |= differ(now[i].target, first[i].target);
      motions_[i].limits |= !has_bounds_of(now[i], first[i]);
      motions_[i].follows_run |= !has_bounds_of(now[i], elsewhere[i]);
    }
  }
}

/// An arm's hand has a target, though its joints have none. A model does not say that an output is
/// a coordinate of its trail, so this compares the two at unlike states.
void TaskView::find_tracked_axes() {
  const Point first = drawing_->position(task_.start());
  const std::vector<Reading> before = readings(task_.start(), no_action_, 0);
  const Numbers state = nudged(task_.start());
  const Point second = drawing_->position(state);
  const std::vector<Reading> after = readings(state, no_action_, 0);
  for (std::size_t i = 0; i < after.size(); ++i) {
    if (!is_tracked(task_.outputs()[i]) || !differ(before[i].value, after[i].value)) continue;
    const auto runs = [&](double from, double to) {
      return is_close(before[i].value, from) && is_close(after[i].value, to);
    };
    if (runs(first.x, second.x)) tracked_axes_[0] = i;
    if (runs(first.y, second.y)) tracked_axes_[1] = i;
  }
}

bool TaskView::has_arrival() const {
  return !task_.formulation() || !task_.formulation()->goals().empty();
}

bool TaskView::may_cost_less_than_zero() const {
  return task_.formulation() && task_.formulation()->may_be_negative();
}

Numbers TaskView::whole_target(double time) const {
  Numbers whole(aimed_.size());
  task_.target_at(time, whole);
  return whole;
}

Numbers TaskView::target(double time) const {
  Numbers wanted = whole_target(time);
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (!aimed_[i]) wanted[i] = kAbsent;
  }
  return wanted;
}

Numbers TaskView::varied(In state) const {
  Numbers other(state.begin(), state.end());
  for (std::size_t i = 0; i < other.size(); ++i) {
    if (!aimed_[i]) other[i] += nudge(i);
  }
  return other;
}

Point TaskView::place(In target, double time) {
  set_time(time);
  const Point one = drawing_->position(target);
  const Point other = drawing_->position(varied(target));
  const auto coordinate = [&](std::size_t axis, double value, double varied_value) {
    if (const auto output = tracked_axes_[axis]) {
      return readings(target, no_action_, time)[*output].target;
    }
    return value == varied_value ? value : kAbsent;
  };
  return {coordinate(0, one.x, other.x), coordinate(1, one.y, other.y)};
}

bool TaskView::place_moves() const {
  return task_.target_moves() || std::ranges::any_of(tracked_axes_, [&](const auto& output) {
           return output && target_moves(*output);
         });
}

Numbers TaskView::times() const {
  const double steps =
      std::clamp(std::ceil(task_.duration() / task_.sampling_time()), 1.0, kMostTimes);
  Numbers all;
  for (int i = 0; i <= static_cast<int>(steps); ++i) all.push_back(task_.duration() * i / steps);
  return all;
}

std::vector<TaskView::Reading> TaskView::readings(In state, In action, double time) const {
  std::vector<Reading> all(task_.outputs().size());
  if (!all.empty()) task_.read_outputs(state, action, time, all);
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!is_tracked(task_.outputs()[i])) all[i].target = kAbsent;
  }
  return all;
}

std::vector<Limit> TaskView::limits(In state, double time) const {
  std::vector<Limit> all(task_.limits().begin(), task_.limits().end());
  const std::vector<Reading> now = readings(state, no_action_, time);
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (const auto limited = task_.outputs()[i].state) {
      all[*limited] = {std::max(all[*limited].low, now[i].low),
                       std::min(all[*limited].high, now[i].high)};
    }
  }
  return all;
}

bool TaskView::varies_with_time() const {
  const auto varies = [](Motion motion) { return motion.value || motion.target || motion.limits; };
  return task_.target_moves() || as_time_varying(task_.model()) ||
         std::ranges::any_of(motions_, varies);
}

bool TaskView::repeats(In state) const {
  if (!has_arrival()) return false;
  const Numbers first = target(0);
  Numbers last = target(task_.duration());
  for (std::size_t i = 0; i < last.size(); ++i) {
    const Role role = task_.model().info().states[i].role;
    if (role != Role::angle && role != Role::heading) continue;
    last[i] = first[i] + std::remainder(last[i] - first[i], 2 * std::numbers::pi);
  }
  const auto read_alike = [](const Reading& a, const Reading& b) {
    return is_close(a.value, b.value) && is_close(a.target, b.target) && is_close(a.low, b.low) &&
           is_close(a.high, b.high);
  };
  return std::ranges::equal(first, last, is_close) &&
         std::ranges::equal(readings(state, no_action_, 0),
                            readings(state, no_action_, task_.duration()), read_alike);
}

}  // namespace calf::report
