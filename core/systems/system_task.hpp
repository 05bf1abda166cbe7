#pragma once

#include "core/systems/fault_trace.hpp"
#include "core/systems/singularity.hpp"

namespace calf::systems {

/// A system with the values of its parameters worked in, and the task that its file sets.
class SystemTask : public TypedTask {
 public:
  /// `system` must outlive it. Throws InputError and TooLarge.
  SystemTask(const System& system, Numbers parameters);

  const System& system() const { return system_; }
  const SystemNumbers& numbers() const { return numbers_; }
  const Equations& equations() const { return equations_; }
  Singularity singularity() const { return {system_, equations_.matrix}; }

  /// Throws std::runtime_error, with the part of the expression, if a result is not finite there.
  void blame(const Terms& results, const Instant& at) const;

  bool target_moves() const final { return target_moves_; }
  void target_at(double time, Out target) const final;
  In tolerances() const final { return numbers_.tolerance; }

  std::span<const Output> outputs() const final { return numbers_.outputs; }
  void read_outputs(const Instant& at, std::span<Reading> readings) const final;

  bool has_cost() const final { return !system_.cost.empty(); }
  double cost(const Instant& at) const final;
  bool has_final_cost() const final { return !system_.final_cost.empty(); }
  double final_cost(const Instant& at) const final;

  bool has_action_target() const final { return !system_.action_target.empty(); }
  bool action_target_varies() const final { return action_target_varies_; }
  void action_target(const Instant& at, Out target) const final;

  std::span<const ActionRate> action_rates() const final { return numbers_.action_rates; }

  bool policy_varies() const final { return policy_varies_; }
  void policy_at(double time, In error, In target, Out action) const final;

  void blame_task(const Instant& at, bool is_end) const final;

 private:
  std::optional<Fault> fault_at(const Terms& results, const Instant& at) const;
  void check_start() const;

  const System& system_;
  Numbers parameters_;
  SystemNumbers numbers_;
  Equations equations_;
  bool target_moves_ = system_.uses(system_.target, kTime);
  bool action_target_varies_ = system_.uses(system_.action_target, kVarying);
  bool policy_varies_ = system_.uses(system_.nominal, kTime);
};

}  // namespace calf::systems
