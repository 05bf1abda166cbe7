// What a system file asks for beyond rest at a fixed target, within a box, for a sum of squares.
#pragma once

#include <calf/environment.hpp>
#include <optional>
#include <string>

#include "core/control/problem/formulation.hpp"

namespace calf {

/// A `let` name that has a target, a tolerance, a weight or a limit, or a state whose limits move.
struct Output {
  std::string name;
  std::optional<std::size_t> state{};  ///< Then only its limits count.
  bool uses_action = false;            ///< It or its limits. It then has no target or tolerance.
  bool has_target = false;             ///< Otherwise a weight or a tolerance measures it from 0.
  bool has_low = false;
  bool has_high = false;
  double tolerance = kInfinity;
  double weight = 0;
};

/// Where expressions are evaluated. `target` is the states' target as it is at that time.
struct Instant {
  In state;
  In action;
  In target;
  double time = 0;
};

/// For the Model of a system file. None of its functions throws or allocates, unless it says so.
class TypedTask {
 public:
  static constexpr std::size_t kMostOutputs = 32;

  /// What there is to know of each output at an instant. A missing bound is infinite.
  struct Reading {
    double value;
    double target;
    double low;
    double high;
  };

  virtual ~TypedTask() = default;

  /// Whether the file's target for the states depends on the time. ModelInfo has it at time 0.
  virtual bool target_moves() const = 0;
  virtual void target_at(double time, Out target) const = 0;
  /// For each state. Infinite where the file has none.
  virtual In tolerances() const = 0;

  virtual std::span<const Output> outputs() const = 0;
  virtual void read_outputs(const Instant& at, std::span<Reading> readings) const = 0;

  virtual bool has_cost() const = 0;  ///< The key `cost`.
  virtual double cost(const Instant& at) const = 0;
  virtual bool has_final_cost() const = 0;
  virtual double final_cost(const Instant& at) const = 0;  ///< It never uses the action.

  virtual bool has_action_target() const = 0;
  virtual bool action_target_varies() const = 0;  ///< With the time, the state or the target.
  virtual void action_target(const Instant& at, Out target) const = 0;

  virtual std::span<const ActionRate> action_rates() const = 0;  ///< One for each action.

  /// Whether the file has a `nominal` that uses the time, and that policy within its limits.
  virtual bool policy_varies() const = 0;
  virtual void policy_at(double time, In error, In target, Out action) const = 0;

  /// Throws std::runtime_error, with the line and the part of the expression, if an output, a cost
  /// or the action's target is not finite there. `is_end` says that it is the final cost's turn.
  virtual void blame_task(const Instant& at, bool is_end) const = 0;
};

}  // namespace calf
