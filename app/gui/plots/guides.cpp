#include "app/gui/plots/guides.hpp"

#include <numbers>

namespace calf::gui {
namespace {

/// On each lap of live play, a heading's target begins on the turn that is nearest to the body.
Numbers target_on_lap(const Run& run, const report::TaskView& view, double clock, double time) {
  constexpr double kTurn = 2 * std::numbers::pi;
  Numbers target = view.target(time);
  const auto heading = state_with_role(run.model().info(), Role::heading);
  if (!heading || !view.task().target_moves() || run.history.empty()) return target;
  const std::size_t first = run.history.row_at(clock - time + run.scenario.sampling_time / 2);
  const double gap = run.history.at(Columns::state(*heading), first) - view.target(0)[*heading];
  target[*heading] += kTurn * std::round(gap / kTurn);
  return target;
}

}  // namespace

Guides::Guides(const Session& session, const Theme& theme, Interval span, int resolution,
               std::optional<double> cursor)
    : session_(session), theme_(theme) {
  if (!session.selected().task->formulation()) {
    instants_.push_back(instant_at(kInfinity));
    return;
  }
  const double end = session.live() ? span.high : std::min(span.high, session.end());
  double last_time = 0;
  for (int i = 0; i <= resolution; ++i) {
    const double clock = std::lerp(span.low, end, static_cast<double>(i) / resolution);
    const double time = session.selected().task_time(clock);
    instants_.emplace_back(instant_at(clock)).begins_anew = time < std::exchange(last_time, time);
  }
  if (cursor) at_cursor_ = instant_at(*cursor);
}

Guides::Instant Guides::instant_at(double clock) const {
  const Run& run = session_.selected();
  const report::TaskView& view = session_.view_at(clock);
  const double time = std::isinf(clock) ? 0 : run.task_time(clock);
  Numbers state = run.scenario.start;
  Numbers action(run.model().action_size());
  if (!run.history.empty()) {
    Sample sample = run.history.sample(run.history.row_at(clock));
    state = std::move(sample.state);
    if (!sample.ends_episode()) action = std::move(sample.action);
  }
  Instant at{.clock = clock,
             .target = target_on_lap(run, view, clock, time),
             .limits = view.limits(state, time),
             .readings = view.readings(state, action, time)};
  for (std::size_t i = 0; clock > run.history.end_clock() && i < at.readings.size(); ++i) {
    if (!view.limits_follow_run(i)) continue;
    at.readings[i].low = at.readings[i].high = kAbsent;
    if (const auto limited = view.task().outputs()[i].state) at.limits[*limited] = {};
  }
  return at;
}

/// Nothing if it is the same throughout.
std::optional<Curve> Guides::moving(const Getter& get) const {
  const auto finite = [&](const Instant& at) { return std::isfinite(get(at)) ? get(at) : kAbsent; };
  const double first = finite(instants_.front());
  const auto is_as_first = [&](const Instant& at) {
    return std::isnan(first) ? std::isnan(finite(at)) : finite(at) == first;
  };
  if (std::ranges::all_of(instants_, is_as_first)) return std::nullopt;
  Curve curve;
  for (const Instant& at : instants_) {
    if (at.begins_anew) {
      curve.x << at.clock;
      curve.y << kAbsent;
    }
    curve.x << at.clock;
    curve.y << finite(at);
  }
  return curve;
}

void Guides::add_target(Panel& panel, const Getter& get) const {
  if (std::optional<Curve> curve = moving(get)) {
    curve->pen = QPen(theme_.soft_ink, 1, Qt::DashLine);
    if (at_cursor_ && !std::isnan(get(*at_cursor_))) curve->read = get(*at_cursor_);
    panel.curves.push_back(std::move(*curve));
  } else if (const double level = get(instants_.front()); std::isfinite(level)) {
    panel.levels.push_back(level);
  }
}

void Guides::add_limit(Panel& panel, const Getter& get) const {
  if (std::optional<Curve> curve = moving(get)) {
    curve->pen = QPen(theme_.danger, 1);
    curve->is_limit = true;
    panel.curves.push_back(std::move(*curve));
  } else if (const double level = get(instants_.front()); std::isfinite(level)) {
    panel.limits.push_back(level);
  }
}

void Guides::add_to_state(Panel& panel, std::size_t state) const {
  add_target(panel, [&](const Instant& at) { return at.target[state]; });
  add_limit(panel, [&](const Instant& at) { return at.limits[state].low; });
  add_limit(panel, [&](const Instant& at) { return at.limits[state].high; });
}

void Guides::add_to_output(Panel& panel, std::size_t output) const {
  add_target(panel, [&](const Instant& at) { return at.readings[output].target; });
  add_limit(panel, [&](const Instant& at) { return at.readings[output].low; });
  add_limit(panel, [&](const Instant& at) { return at.readings[output].high; });
  panel.shows_a_limit = true;
}

}  // namespace calf::gui
