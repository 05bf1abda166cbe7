#pragma once

#include "plugins/agents/common/known_system.hpp"
#include "plugins/agents/common/numerics/network.hpp"

namespace calf::agents {

/// The certificate's constraints, as the actor meets them.
class ActionConstraint {
 public:
  virtual ~ActionConstraint() = default;

  /// What they add to the actor's loss for this action: 0 if nothing, infinite to rule it out.
  virtual double charge(In action) = 0;
};

/// Chooses the action that minimises the running cost over the horizon plus the critic at its end.
class Actor {
 public:
  Actor(const KnownSystem& system, const Options& options, const TerminalCost& estimate);

  /// The best action that it finds. `constraint` may be null. The action is finite and within its
  /// limits whatever the critic and the solver do, but it may break the constraint.
  Vector choose(In state, ActionConstraint* constraint);

  Planner& planner() { return planner_; }
  const Planner& planner() const { return planner_; }

  void save(Knowledge& knowledge) const;
  void restore(const Knowledge& knowledge);

 private:
  Vector network_action(In weights, In error) const;
  Vector fit_network(In state);
  Vector search_allowed(In state, const Vector& wanted, ActionConstraint& constraint);

  const KnownSystem& system_;
  const Options& options_;
  Planner planner_;
  Random random_;
  Network network_;  ///< ρ^θ
  Numbers weights_;  ///< θ, or empty for a direct actor.
};

}  // namespace calf::agents
