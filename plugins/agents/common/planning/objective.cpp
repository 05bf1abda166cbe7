#include "plugins/agents/common/planning/objective.hpp"

namespace calf::agents {

Expansion::Expansion(const KnownSystem& system, std::size_t capacity)
    : by_state(capacity * system.states() * system.states()),
      by_action(capacity * system.states() * system.actions()),
      state_gradient((capacity + 1) * system.states()),
      state_hessian((capacity + 1) * system.states() * system.states()),
      action_gradient(capacity * system.actions()),
      action_curvature(capacity * system.actions()) {}

Objective::Objective(const KnownSystem& system, const Options& options,
                     const TerminalCost* terminal, double terminal_weight)
    : system_(system),
      terminal_(terminal),
      terminal_weight_(terminal_weight),
      euler_(options.euler),
      discount_(options.discount),
      last_action_(system.actions()) {}

void Objective::resist_change_from(In action, double weight) {
  last_action_ = Vector(action);
  change_weight_ = weight;
}

double Objective::discount_over(int samples) const {
  return discount_ == 1 ? 1 : std::pow(discount_, samples);
}

template <class BeforeStage>
double Objective::integrate(Plan& plan, const BeforeStage& before_stage) const {
  const Model& model = system_.model();
  const std::size_t n = system_.states();
  Vector rate(n);
  double total = 0;
  double weight = 1;
  double cost_here = system_.state_cost(plan.state(0));
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
    before_stage(stage);
    const double seconds = plan.length(stage) * system_.sampling_time();
    const In state = plan.state(stage);
    const In action = plan.action(stage);
    const Out next = plan.state(stage + 1);
    model.dynamics(state, action, rate);
    if (!euler_) {
      for (std::size_t i = 0; i < n; ++i) next[i] = state[i] + seconds / 2 * rate[i];
      model.dynamics(next, action, rate);
    }
    for (std::size_t i = 0; i < n; ++i) next[i] = state[i] + seconds * rate[i];

    const double cost_there = system_.state_cost(next);
    total += weight * seconds * ((cost_here + cost_there) / 2 + system_.action_cost(action));
    cost_here = cost_there;
    weight *= discount_over(plan.length(stage));
  }
  if (terminal_) total += terminal_weight_ * weight * terminal_->value(plan.state(plan.stages()));
  total += change_weight_ * squared_distance(plan.action(0), last_action_);
  plan.cost = std::fmin(total, kInfinity);  // NaN too counts as infinite.
  return plan.cost;
}

double Objective::roll_out(Plan& plan) const {
  return integrate(plan, [](std::size_t /*stage*/) {});
}

double Objective::track(const Plan& reference, Plan& plan) const {
  const std::size_t n = system_.states();
  return integrate(plan, [&](std::size_t stage) {
    const In here = plan.state(stage);
    const In planned = reference.state(stage);
    const In gain = reference.gain(stage);
    const Out action = plan.action(stage);
    for (std::size_t a = 0; a < action.size(); ++a) {
      double corrected = action[a];
      for (std::size_t i = 0; i < n; ++i) corrected += gain[a * n + i] * (here[i] - planned[i]);
      action[a] = std::clamp(corrected, system_.limits(a).low, system_.limits(a).high);
    }
  });
}

void Objective::linearize_stage(In state, In action, double seconds, Out by_state,
                                Out by_action) const {
  const std::size_t n = state.size();
  const std::size_t m = action.size();
  Vector rate(n);
  SquareBuffer a_start;
  SquareBuffer b_start;
  SquareBuffer a_middle;
  system_.model().linearize(state, action, rate, {a_start.data(), n * n}, {b_start.data(), n * m});
  const double reach = euler_ ? 0 : seconds / 2;
  Vector middle(state);
  add_scaled(middle, reach, rate);
  system_.model().linearize(middle, action, rate, {a_middle.data(), n * n}, by_action);

  // x⁺ = x + h·f(x + reach·f(x, u), u), by the chain rule. Most models' Jacobians are sparse.
  for (std::size_t i = 0; i < n * m; ++i) by_action[i] *= seconds;
  for (std::size_t i = 0; i < n * n; ++i) by_state[i] = seconds * a_middle[i];
  for (std::size_t i = 0; i < n; ++i) {
    by_state[i * n + i] += 1;
    for (std::size_t k = 0; k < n; ++k) {
      const double factor = seconds * reach * a_middle[i * n + k];
      if (factor == 0) continue;
      add_scaled(by_state.subspan(i * n, n), factor, row(a_start, k, n));
      add_scaled(by_action.subspan(i * m, m), factor, row(b_start, k, m));
    }
  }
}

void Objective::expand(const Plan& plan, Expansion& expansion) const {
  const std::size_t n = system_.states();
  const std::size_t m = system_.actions();
  const auto expand_knot = [&](std::size_t knot, double share) {
    const Out gradient = row(expansion.state_gradient, knot, n);
    const Out hessian = row(expansion.state_hessian, knot, n * n);
    system_.expand_state_cost(plan.state(knot), gradient, hessian);
    scale(gradient, share);
    scale(hessian, share);
  };

  double weight = 1;
  double span_before = 0;
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
    const double seconds = plan.length(stage) * system_.sampling_time();
    const double span = weight * seconds;
    const In action = plan.action(stage);
    linearize_stage(plan.state(stage), action, seconds, row(expansion.by_state, stage, n * n),
                    row(expansion.by_action, stage, n * m));
    expand_knot(stage, (span_before + span) / 2);
    for (std::size_t a = 0; a < m; ++a) {
      const double curvature = 2 * span * system_.action_weight(a);
      const double resistance = stage == 0 ? 2 * change_weight_ : 0;
      expansion.action_curvature[stage * m + a] = curvature + resistance;
      expansion.action_gradient[stage * m + a] =
          curvature * action[a] + resistance * (action[a] - last_action_[a]);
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
               system_.step_cost(plan.state(stage), plan.action(stage), plan.state(stage + 1));
    costs[stage] = cost;
  }
}

}  // namespace calf::agents
