#pragma once

#include <calf/agent.hpp>
#include <calf/random.hpp>

#include "core/control/planning/planner.hpp"
#include "plugins/agents/common/options.hpp"

namespace calf::agents {

enum Stream : std::uint64_t {
  planner_stream,
  imagination_stream,
  critic_stream,
  actor_stream,
  noise_stream
};

/// What an agent knows of its task, in the terms of the method. Its errors are measured from the
/// rest and divided by their units, so that a critic and a network see numbers near 1 on any
/// system.
class KnownSystem : public PlanningTask {
 public:
  /// Throws Refusal if the agent needs a Lyapunov function and the model has none.
  KnownSystem(const Task& task, const Options& options);

  Random random(Stream stream) const { return Random(seed_, stream); }

  double time_constant() const { return time_scales().time_constant(); }
  int samples_in(double time_constants) const;

  /// What an error of one unit costs in a time constant.
  double time_constant_cost() const { return scales().unit_cost * time_constant(); }

  Vector error(In state) const;
  Vector state_at(In error) const;
  Vector slope_by_error(In slope_by_state) const;
  In error_frame() const { return error_frame_; }  ///< ∂error/∂state
  double error_weight(std::size_t i) const { return state_weight(i) * square(error_units_[i]); }

  bool has_lyapunov() const { return lyapunov_ != nullptr; }
  double lyapunov(In error) const;
  double lyapunov_unit() const { return lyapunov_unit_; }
  double time_unit() const { return time_unit_; }

  void nominal_action(In state, Out action) const { act(Policy::nominal, state, action); }  ///< η
  Vector predict(In state, In action) const;  ///< Λ_u(x)

  /// The options' terms, at the order of magnitude of this system's L and time scales.
  const Certificate& certificate() const { return certificate_; }
  In certificate_units() const { return certificate_units_; }

  /// An error's norm, as the certificate measures it.
  double length_of(In error) const;
  double distance(In state) const;

  /// The option's, in 1/s. The further the journey, the slower any critic falls.
  double relative_decay() const { return relative_decay_; }

  /// How far out a swinging system goes on its way home, which its start does not tell.
  double swing() const { return swing_; }
  void begin_journey(In state);

  /// A saved critic keeps the units that it was learned in.
  void save(Knowledge& knowledge) const;
  void restore(const Knowledge& knowledge);

 private:
  void use_error_units(In units);
  Vector plain_error(In error) const;
  double typical_lyapunov() const;

  const Options& options_;
  const LyapunovFunction* lyapunov_ = nullptr;
  Motion motion_;
  std::uint64_t seed_;
  Vector error_units_;
  double lyapunov_unit_ = 1;
  double time_unit_;
  Numbers error_frame_;
  std::vector<Vector> error_axes_;  ///< The change of state for a unit of each error.
  Certificate certificate_;
  Vector certificate_units_;
  double relative_decay_ = 0;
  double swing_ = 0;
};

PlanSolverFactory plan_solver_for(const Options& options);

/// `terminal` may be null.
Planner make_planner(const KnownSystem& system, const Options& options,
                     const TerminalCost* terminal);

}  // namespace calf::agents
