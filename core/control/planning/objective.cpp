#include "core/control/planning/objective.hpp"

namespace calf {
namespace {

constexpr double kStiffness =
    1000;  // A soft constraint then gives way by about a thousandth of its room.

std::size_t most_rows(const PlanningTask& task) {
  const auto limited = static_cast<std::size_t>(std::ranges::count_if(
      task.task().limits(), [](const Limit& limit) { return limit != Limit{}; }));
  const std::size_t rows = (actuators_of(task.model()) ? 3 : 2) * limited +
                           (task.surroundings().empty() ? 0 : SoftObstacles::kRows);
  return rows == 0 ? 0 : rows + task.action_set().couplings();
}

}  // namespace

Expansion::Expansion(const PlanningTask& task, std::size_t capacity)
    : by_state(capacity * task.states() * task.states()),
      by_action(capacity * task.states() * task.actions()),
      state_gradient((capacity + 1) * task.states()),
      state_hessian((capacity + 1) * task.states() * task.states()),
      action_gradient(capacity * task.actions()),
      action_curvature(capacity * task.actions()),
      row_table(capacity * most_rows(task)),
      row_slopes(row_table.size() * (task.states() + task.actions())) {}

Objective::Objective(const PlanningTask& task, Integration integration, double discount,
                     const TerminalCost* terminal)
    : task_(task),
      motion_(task, integration),
      terminal_(terminal),
      discount_(discount),
      last_action_(task.actions()),
      obstacles_(task) {
  if (actuators_of(task.model())) {
    const double sample = task.sampling_time();
    overrun_ = 0;
    for (const Actuator& one : dynamic_cast<const TaskDetails&>(task.plain().task()).actuators()) {
      const double late = std::fmod(one.delay * (1 + 1e-9), sample) + one.lag;
      overrun_ = std::max(*overrun_, std::min(late, sample / 2));
    }
  }
  keep_margins(Vector(task.states()), 0);
}

void Objective::keep_margins(In margins, double gap) {
  place_soft_limits(task_, margins, soft_limits_);
  if (!obstacles_.empty()) obstacles_.keep_margin(gap);
}

void Objective::resist_change_from(In action, double weight) {
  last_action_ = Vector(action);
  change_weight_ = weight;
}

double Objective::stiffness(double room) const {
  return kStiffness * expected_cost_ / square(room);
}

double Objective::discount_over(int samples) const {
  return discount_ == 1 ? 1 : std::pow(discount_, samples);
}

double Objective::penalty_of(const Plan& plan, std::size_t stage) const {
  const In end = plan.state(stage + 1);
  const double reach = motion_.corner_reach(plan.length(stage));
  Vector rate(end.size());
  task_.model().dynamics(end, plan.action(stage), rate);
  double penalty = 0;
  for (const SoftLimit& limit : soft_limits_) {
    const double value = end[limit.state];
    const double corner = value - reach * rate[limit.state];
    double squares = square(limit.violation(value)) + square(limit.violation(corner));
    if (overrun_) squares += square(limit.violation(value + *overrun_ * rate[limit.state]));
    if (squares != 0) penalty += stiffness(limit.room) / 2 * squares;
  }
  if (obstacles_.empty()) return penalty;
  for (const auto& entry :
       obstacles_.nearest(plan.state(stage), end, rate, plan.length(stage), 0)) {
    if (entry.slack < 0) penalty += stiffness(obstacles_.room()) / 2 * square(entry.slack);
  }
  return penalty;
}

bool Objective::is_blocked(const Plan& plan) const {
  if (obstacles_.empty() || plan.penalty == 0) return false;
  Vector rate(task_.states());
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
    const In end = plan.state(stage + 1);
    task_.model().dynamics(end, plan.action(stage), rate);
    const auto rows = obstacles_.nearest(plan.state(stage), end, rate, plan.length(stage), 0);
    if (std::ranges::any_of(rows, [](const auto& entry) { return entry.gap < 0; })) return true;
  }
  return false;
}

template <class BeforeStage>
double Objective::integrate(Plan& plan, const BeforeStage& before_stage) const {
  const bool constrained = is_constrained();
  count_work(plan.stages() * task_.states() * (constrained ? 3 : 2));
  double total = 0;
  double weight = 1;
  double cost_here = task_.state_cost(plan.state(0));
  plan.penalty = 0;
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
    before_stage(stage);
    const double seconds = plan.length(stage) * task_.sampling_time();
    const In action = plan.action(stage);
    motion_.advance(plan.state(stage), action, plan.length(stage), plan.state(stage + 1));
    if (constrained) plan.penalty += penalty_of(plan, stage);

    const double cost_there = task_.state_cost(plan.state(stage + 1));
    total += weight * seconds * ((cost_here + cost_there) / 2 + task_.action_cost(action));
    cost_here = cost_there;
    weight *= discount_over(plan.length(stage));
  }
  if (terminal_) total += terminal_weight_ * weight * terminal_->value(plan.state(plan.stages()));
  total += change_weight_ * squared_distance(plan.action(0), last_action_);
  plan.cost = std::fmin(total + plan.penalty, kInfinity);  // NaN too counts as infinite.
  return plan.cost;
}

double Objective::roll_out(Plan& plan) const {
  return integrate(plan,
                   [&](std::size_t stage) { task_.action_set().confine(plan.action(stage)); });
}

double Objective::track(const Plan& reference, Plan& plan) const {
  return integrate(plan, [&](std::size_t stage) {
    steer(plan.action(stage), reference.gain(stage), reference.state(stage), plan.state(stage),
          task_.action_set());
  });
}

void Objective::expand_rows(const Plan& plan, std::size_t stage, Expansion& expansion) const {
  const std::size_t n = task_.states();
  const std::size_t m = task_.actions();
  const In end = plan.state(stage + 1);
  const In by_state = row(expansion.by_state, stage, n * n);
  const In by_action = row(expansion.by_action, stage, n * m);
  const double reach = motion_.corner_reach(plan.length(stage));
  Vector rate(n);
  SquareBuffer a;
  SquareBuffer b;
  task_.model().linearize(end, plan.action(stage), rate, {a.data(), n * n}, {b.data(), n * m});

  std::size_t index = stage * expansion.rows;
  const auto add_row = [&](const ConstraintRow& entry) {
    expansion.row_table[index] = entry;
    const Out slope = row(expansion.row_slopes, index++, n + m);
    std::ranges::fill(slope, 0);
    return slope;
  };
  // Adds the slope of at_end·x[i] − by_rate·ẋ[i], both taken at the stage's end.
  const auto add_slope = [&](Out slope, std::size_t i, double at_end, double by_rate) {
    add_scaled(slope.subspan(n), -by_rate, row(b, i, m));
    for (std::size_t k = 0; k < n; ++k) {
      const double factor = (k == i ? at_end : 0) - by_rate * a[i * n + k];
      if (factor == 0) continue;
      add_scaled(slope.first(n), factor, row(by_state, k, n));
      add_scaled(slope.subspan(n), factor, row(by_action, k, m));
    }
  };

  for (const SoftLimit& limit : soft_limits_) {
    const std::array backs{0.0, reach, -overrun_.value_or(0)};
    for (const double back : std::span(backs).first(overrun_ ? 3 : 2)) {
      const double value = end[limit.state] - back * rate[limit.state];
      add_slope(add_row({value, {limit.low, limit.high}, limit.room, stiffness(limit.room)}),
                limit.state, 1, back);
    }
  }
  for (std::size_t c = 0; c < task_.action_set().couplings(); ++c) {
    const In coupling = task_.action_set().coupling(c);
    const Out slope = add_row({dot(coupling, plan.action(stage)), {.high = 1}, 2});
    std::ranges::copy(coupling, slope.subspan(n).begin());
  }
  if (obstacles_.empty()) return;
  const Surroundings& surroundings = obstacles_.surroundings();
  const double size = task_.body_size();
  for (const auto& near :
       obstacles_.nearest(plan.state(stage), end, rate, plan.length(stage), size)) {
    if (near.slack == kInfinity) {
      add_row({});
      continue;
    }
    const Out slope = add_row({near.slack, {.low = 0}, size, stiffness(obstacles_.room())});
    const double bend = square(near.back);
    const double lead = (near.back - bend) * plan.length(stage) * task_.sampling_time();
    const auto add_axis = [&](std::size_t i, double weight) {
      slope[i] += weight * bend;
      add_slope(slope, i, weight * (1 - bend), weight * lead);
    };
    add_axis(surroundings.x(), near.slope.place.x);
    add_axis(surroundings.y(), near.slope.place.y);
    if (const auto heading = surroundings.heading()) add_axis(*heading, near.slope.heading);
  }
}

void Objective::expand(const Plan& plan, Expansion& expansion) const {
  const std::size_t n = task_.states();
  const std::size_t m = task_.actions();
  const auto expand_knot = [&](std::size_t knot, double share) {
    const Out gradient = row(expansion.state_gradient, knot, n);
    const Out hessian = row(expansion.state_hessian, knot, n * n);
    task_.expand_state_cost(plan.state(knot), gradient, hessian);
    scale(gradient, share);
    scale(hessian, share);
  };

  expansion.rows = is_constrained() ? most_rows(task_) : 0;
  double weight = 1;
  double span_before = 0;
  count_work(plan.stages() * task_.states() * (task_.states() + expansion.rows));
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
    const double span = weight * plan.length(stage) * task_.sampling_time();
    const In action = plan.action(stage);
    motion_.linearize(plan.state(stage), action, plan.length(stage),
                      row(expansion.by_state, stage, n * n),
                      row(expansion.by_action, stage, n * m));
    if (expansion.rows > 0) expand_rows(plan, stage, expansion);
    expand_knot(stage, (span_before + span) / 2);
    for (std::size_t a = 0; a < m; ++a) {
      const double curvature = 2 * span * task_.action_weight(a);
      const double resistance = stage == 0 ? 2 * change_weight_ : 0;
      expansion.action_curvature[stage * m + a] = curvature + resistance;
      expansion.action_gradient[stage * m + a] = curvature * (action[a] - task_.action_target(a)) +
                                                 resistance * (action[a] - last_action_[a]);
    }
    span_before = span;
    weight *= discount_over(plan.length(stage));
  }

  const std::size_t end = plan.stages();
  expand_knot(end, span_before / 2);
  if (terminal_) {
    terminal_->add_expansion(plan.state(end), terminal_weight_ * weight,
                             row(expansion.state_gradient, end, n),
                             row(expansion.state_hessian, end, n * n));
  }
}

void Objective::costs_to_go(const Plan& plan, Out costs) const {
  double cost = terminal_ ? terminal_weight_ * terminal_->value(plan.state(plan.stages())) : 0;
  for (std::size_t stage = plan.stages(); stage-- > 0;) {
    cost = discount_over(plan.length(stage)) * cost +
           plan.length(stage) *
               task_.step_cost(plan.state(stage), plan.action(stage), plan.state(stage + 1));
    costs[stage] = cost;
  }
}

}  // namespace calf
