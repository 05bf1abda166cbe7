#include "core/control/trajectory/transcription.hpp"

namespace calf {
namespace {

using Kind = Transcription::Constraint::Kind;
constexpr std::size_t kNearestObstacles = 3;

}  // namespace

Transcription::Transcription(const Task& task, const Scales& scales)
    : task_(task), problem_(task, scales), sizes_(n_ + m_, 1) {
  coarse_.emplace(task, Stepping::rough);
  list_constraints();
  for (std::size_t i = 0; i < plain_states(); ++i) {
    const std::string& name = task.model().info().states[i].name;
    is_aimed_.push_back(task.cost_weights()[i] > 0 ||
                        std::ranges::count(formulation_.goals(), name) > 0);
  }
}

void Transcription::list_constraints() {
  const int substeps = exact_.substeps();
  const auto add = [&](Kind kind, std::size_t index, const Formulation::Bound& when) {
    const std::array substep{0, substeps / 2, substeps};
    for (const Point point : {start, middle, end}) {
      if (point == middle && (substeps == 1 || kind == Kind::goal)) continue;
      if (when.counts_at(substep[point], substeps)) rows_.push_back({constraints_.size(), point});
    }
    constraints_.push_back({kind, index});
  };
  for (std::size_t i = 0; i < n_; ++i) {
    if (task_.limits()[i].low > -kInfinity) add(Kind::low, i, {});
    if (task_.limits()[i].high < kInfinity) add(Kind::high, i, {});
  }
  for (std::size_t j = 0; j < formulation_.bounds().size(); ++j) {
    add(Kind::bound, j, formulation_.bounds()[j]);
  }
  for (std::size_t rank = 0; !surroundings_.empty() && rank < kNearestObstacles; ++rank) {
    add(Kind::obstacle, rank, {});
  }
  path_rows_ = rows_.size();
  pair_rows();
  for (std::size_t side = 0; side < 2 * formulation_.goals().size(); ++side)
    add(Kind::goal, side, {});
}

void Transcription::pair_rows() {
  for (Row& one : rows_) {
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      const bool are_bounds =
          constraints_[one.constraint].kind == Kind::bound && constraint_of(r).kind == Kind::bound;
      if (are_bounds && &one != &rows_[r] && one.point == rows_[r].point &&
          name_of(one.constraint) == name_of(rows_[r].constraint))
        one.other_side = r;
    }
  }
}

void Transcription::snap(In slacks, Out action) const {
  bool is_pinched = false;
  for (std::size_t r = 0; r < path_rows_; ++r) {
    if (rows_[r].point == start)
      is_pinched = is_pinched || inset_of(r, slacks) < 1e-6 * constraint_of(r).inset;
  }
  for (std::size_t a = 0; is_pinched && a < m_; ++a) {
    const ActionVariable& limits = problem_.actions().box()[a];
    for (const double value : {0.0, limits.low, limits.high}) {
      if (std::abs(action[a] - value) < 1e-4 * sizes_[n_ + a]) action[a] = value;
    }
  }
}

std::string Transcription::name_of(std::size_t constraint) const {
  const std::size_t index = constraints_[constraint].index;
  switch (constraints_[constraint].kind) {
    case Kind::goal:
      return formulation_.goals()[index / 2];
    case Kind::bound:
      return formulation_.bounds()[index].name;
    case Kind::obstacle:
      return "";
    default:
      return task_.model().info().states[index].name;
  }
}

void Transcription::pose(In state, std::size_t first, std::size_t deadline) {
  deadline_ = deadline;
  const Vector home = aim_from(state, samples());
  problem_.constraints().tighten(Vector(n_), 0, state, home);
  surroundings_.set_margins(surroundings_.clearance());
  for (const In place : {state, In(home)}) surroundings_.make_room_for(place, 0.85);
  measure_sizes(state, first);
  measure_constraints(state, first);
  choose_coarse_steps(state, first);
}

Vector Transcription::aim_from(In state, std::size_t k) const {
  Vector target(plain_states());
  formulation_.target_at(time_of(k), target);
  Vector aim(state);
  for (std::size_t i = 0; i < target.size(); ++i) {
    const StateVariable& variable = task_.model().info().states[i];
    if (!is_aimed_[i]) continue;
    aim[i] = variable.role != Role::angle
                 ? target[i]
                 : state[i] + std::remainder(target[i] - state[i], 2 * std::numbers::pi);
  }
  return aim;
}

Vector Transcription::free_action(In state, std::size_t k) const {
  Vector action(m_);
  formulation_.action_target_at(state.first(plain_states()), time_of(k), action);
  for (double& entry : action) entry = std::isfinite(entry) ? entry : 0;
  problem_.actions().confine(action);
  return action;
}

/// The rows of the obstacles are the least gaps, the second least and so on. Each is continuous,
/// whichever corner it belongs to.
void Transcription::take_slacks(Point point, In state, In bounds, Out slacks) const {
  std::array<double, kNearestObstacles> gaps{};
  if (!surroundings_.empty() && point != start) {
    const double range = constraints_[rows_[path_rows_ - 1].constraint].size;
    gaps.fill(range);
    surroundings_.visit_approaches(surroundings_.pose_of(state), range,
                                   [&](std::size_t index, const Approach& near) {
                                     double gap = near.gap - surroundings_.margin(index);
                                     for (double& least : gaps) {
                                       if (gap < least) std::swap(gap, least);
                                     }
                                   });
  }
  for (std::size_t r = 0; r < path_rows_; ++r) {
    if (rows_[r].point != point) continue;
    const Constraint& constraint = constraint_of(r);
    const std::size_t i = constraint.index;
    if (constraint.kind == Kind::low) slacks[r] = state[i] - task_.limits()[i].low;
    if (constraint.kind == Kind::high) slacks[r] = task_.limits()[i].high - state[i];
    // A moving limit may be infinite for a while.
    if (constraint.kind == Kind::bound)
      slacks[r] = bounds[i] == kInfinity ? 1e3 * constraint.size : bounds[i];
    if (constraint.kind == Kind::obstacle) slacks[r] = gaps[i];
  }
}

double Transcription::advance(std::size_t k, Precision precision, Out state, In action, Out slacks,
                              Out halfway) const {
  const Motion& motion = precision == Precision::exact   ? exact_
                         : precision == Precision::rough ? rough_
                                                         : *coarse_;
  const auto step = static_cast<std::int64_t>(k);
  const int substeps = motion.substeps();
  const double cost =
      problem_.advance_planned(motion, state, action, step, {}, [&](int substep, In bounds) {
        if (substep == substeps / 2) std::copy_n(state.begin(), halfway.size(), halfway.begin());
        if (substep != 0 && substep != substeps && substep != substeps / 2) return;
        take_slacks(substep == 0          ? start
                    : substep == substeps ? end
                                          : middle,
                    state, bounds, slacks);
      });
  count_work(10 + rows_.size());
  if (rows_at(k) == path_rows_) return cost;
  std::array<double, Formulation::kMostRows> misses;
  formulation_.misses(state.first(plain_states()), problem_.timeline().time_of(step + 1), misses);
  for (std::size_t side = 0; path_rows_ + side < rows_.size(); ++side) {
    slacks[path_rows_ + side] = side % 2 == 0 ? 1 - misses[side / 2] : 1 + misses[side / 2];
  }
  return cost;
}

double Transcription::least_slack(const Constraint& constraint, const Constraints::Check& check,
                                  double at_points) const {
  const std::size_t i = constraint.index;
  switch (constraint.kind) {
    case Kind::low:
      return check.extent(i).low - task_.limits()[i].low;
    case Kind::high:
      return task_.limits()[i].high - check.extent(i).high;
    case Kind::bound:
      return check.least_slack(i);
    case Kind::obstacle:
      return check.intrusion() > 0 && i == 0 ? -check.intrusion() : std::max(at_points, 0.0);
    default:
      return at_points;
  }
}

Transcription::Audit Transcription::audit(Trajectory& trajectory, Window window) const {
  Audit audit;
  for (std::size_t k = window.first; k < window.end; ++k) {
    Vector state(trajectory.states[k]);
    Constraints::Check check(problem_.constraints(), state);
    problem_.advance(state, trajectory.actions[k], static_cast<std::int64_t>(k), check);
    const In slacks = trajectory.slacks[k];
    for (std::size_t first = 0, last = 0; first < rows_at(k); first = last) {
      const std::size_t c = rows_[first].constraint;
      while (last < rows_at(k) && rows_[last].constraint == c) ++last;
      const Constraint& constraint = constraints_[c];
      const double at_points = std::ranges::min(slacks.subspan(first, last - first));
      const double least = least_slack(constraint, check, at_points);
      // Far from a limit, what lies between the points says nothing of how it will be touched.
      const double dip = at_points - least;
      if (least < constraint.inset && dip > 0 && std::isfinite(dip)) {
        std::ranges::fill(trajectory.margins[k].subspan(first, last - first), dip);
      }
      const bool is_goal = constraint.kind == Kind::goal;
      double& most = is_goal ? audit.miss : audit.breach;
      const double violation = std::fmin(-least / constraint.size, kInfinity);
      if (violation <= most) continue;
      most = violation;
      (is_goal ? audit.worst_miss : audit.worst_breach) = c;
    }
  }
  return audit;
}

}  // namespace calf
