#include "plugins/agents/common/actor/actor.hpp"

#include "plugins/agents/common/numerics/ceres_solvers.hpp"
#include "plugins/agents/common/saved_arrays.hpp"

namespace calf::agents {
namespace {

constexpr int kNetworkIterations = 10;
constexpr double kSaturationCharge = 1e-3;  // A saturated output has no slope to come back by.
constexpr int kScatteredTries = 24;
constexpr int kRefinements = 6;

Vector blend(Vector from, In to, double share) {
  scale(from, 1 - share);
  add_scaled(from, share, to);
  return from;
}

}  // namespace

Actor::Actor(const KnownSystem& system, const Options& options, const TerminalCost& estimate)
    : system_(system),
      options_(options),
      planner_(make_planner(system, options, &estimate)),
      random_(system.random(actor_stream)),
      network_(system.states(), options.actor_layers, system.actions()) {
  if (options.neural_actor) weights_ = network_.initial_weights(random_);
}

Vector Actor::choose(In state, ActionConstraint* constraint) {
  planner_.replan(state);
  Vector action = options_.neural_actor ? fit_network(state) : Vector(planner_.plan().action(0));
  for (std::size_t a = 0; a < action.size(); ++a) {
    if (std::isnan(action[a])) action[a] = system_.terminal_controller().holding_action()[a];
  }
  system_.action_set().confine(action);
  return constraint ? search_allowed(state, action, *constraint) : action;
}

Vector Actor::network_action(In weights, In error) const {
  Vector action(network_.forward(weights, error));
  for (std::size_t a = 0; a < action.size(); ++a)
    action[a] = system_.action_at(a, std::tanh(action[a]));
  return action;
}

/// θ_k = argmin J_a(θ) + β₂‖θ − θ_{k−1}‖², with J_a in units of this sample's cost. The network
/// gives the first action, and the plan any later ones.
Vector Actor::fit_network(In state) {
  const Vector error = system_.error(state);
  const double unit = system_.sampling_time() * system_.state_cost(state);
  const double best_cost = planner_.plan().cost;
  if (!finite_positive(unit) || !std::isfinite(best_cost)) return network_action(weights_, error);

  const Numbers before = weights_;
  const double beta = options_.actor_regularization;
  const auto loss = [&](In weights, Out gradient) {
    const Vector action = network_action(weights, error);
    const Vector outputs(network_.forward(weights, error));
    const double cost = planner_.cost_with(action);
    Vector by_outputs(action.size());
    for (std::size_t a = 0; a < action.size(); ++a) {
      const double step = -std::copysign(1e-5, outputs[a]);
      Vector moved = action;
      moved[a] = system_.action_at(a, std::tanh(outputs[a] + step));
      by_outputs[a] =
          (planner_.cost_with(moved) - cost) / (step * unit) + 2 * kSaturationCharge * outputs[a];
    }
    for (std::size_t i = 0; i < weights.size(); ++i)
      gradient[i] = 2 * beta * (weights[i] - before[i]);
    network_.backward(weights, by_outputs, gradient, {});
    return (cost - best_cost) / unit + kSaturationCharge * dot(outputs, outputs) +
           beta * squared_distance(weights, before);
  };
  ceres_minimise(loss, weights_, kNetworkIterations);
  return network_action(weights_, error);
}

/// The allowed actions are no convex set, so this samples them: towards the nominal action, which
/// is the likeliest to be allowed, and all over. Then it closes in on the wanted one.
Vector Actor::search_allowed(In state, const Vector& wanted, ActionConstraint& constraint) {
  const double wanted_charge = constraint.charge(wanted);
  // On a detour the allowed actions lead back into the trap, so the agent does better to fall back.
  if (wanted_charge == 0 || planner_.is_on_detour()) return wanted;

  Vector best = wanted;
  double best_loss = wanted_charge + planner_.cost_with(wanted);
  const auto consider = [&](const Vector& action) {
    const double charge = constraint.charge(action);
    const double loss = charge < kInfinity ? charge + planner_.cost_with(action) : kInfinity;
    if (!(loss < best_loss)) return false;
    best = action;
    best_loss = loss;
    return true;
  };

  Vector other(wanted.size());
  system_.nominal_action(state, other);
  // The nominal action needs no leave, so nothing worse than it is worth taking.
  if (const double loss = planner_.cost_with(other); loss < best_loss) {
    best = other;
    best_loss = loss;
  }
  for (const double share : {0.25, 0.5, 0.75}) consider(blend(wanted, other, share));
  for (int attempt = 0; attempt < kScatteredTries; ++attempt) {
    for (std::size_t a = 0; a < other.size(); ++a) {
      const double effort = std::clamp(random_.uniform(-1.3, 1.3), -1.0, 1.0);
      other[a] = random_.uniform() < 0.3 ? wanted[a]
                                         : system_.action_from_hold(a, effort * std::abs(effort));
    }
    system_.action_set().confine(other);
    consider(other);
  }
  double share = 0.5;
  for (int refinement = 0; refinement < kRefinements; ++refinement) {
    if (!consider(blend(best, wanted, share))) share /= 2;
  }
  return best;
}

void Actor::save(Knowledge& knowledge) const {
  if (!options_.neural_actor) return;
  knowledge["actor_layers"] = options_.actor_layers;
  knowledge["actor_network_weights"] = weights_;
}

void Actor::restore(const Knowledge& knowledge) {
  restore_array(knowledge, "actor_network_weights", weights_);
  if (options_.neural_actor) require_layers(knowledge, "actor_layers", options_.actor_layers);
}

}  // namespace calf::agents
