#pragma once

#include <calf/environment.hpp>
#include <string>

namespace calf {

/// The limit and the cost on an action's change from sample to sample, in a second.
struct ActionRate {
  double most = kInfinity;
  double weight = 0;
  double initial = 0;  ///< The action before the first, within the action's limits.

  bool needs_last_action() const { return most < kInfinity || weight > 0; }
};

/// The goal, the limits and the cost of a planned task, at any time. That is a task which asks for
/// more than rest at a fixed target for a sum of squares, or in which no policy can hold the
/// target. The installed Task shows only the part of it that fits there, at the present instant.
/// States here are without the added ones. One thread uses it at a time.
class Formulation {
 public:
  static constexpr std::size_t kMostRows = 4 * kMaxDimension;  ///< Of goals, and of bounds.
  /// A plan has an action for each sample, so its memory and its work grow with their number.
  static constexpr double kMostSamples = 100'000;

  /// One side of a limit that is no fixed bound on a state.
  struct Bound {
    std::string name;
    bool uses_action = false;

    /// Whether it is checked after so many of a sample's steps. The state at the start belongs to
    /// the sample before. In discrete time, with one step, an action belongs to that state alone.
    bool counts_at(int substep, int substeps) const {
      return uses_action ? substeps > 1 || substep == 0 : substep > 0;
    }
  };

  virtual ~Formulation() = default;

  virtual void target_at(double time, Out target) const = 0;
  virtual bool is_home(In state, double time) const = 0;
  /// What arrival depends on. It is empty where there is nothing to arrive at.
  virtual std::span<const std::string> goals() const = 0;
  /// The error of each. With all of them within ±1 the state is home.
  virtual void misses(In state, double time, Out misses) const = 0;

  virtual std::span<const Bound> bounds() const = 0;
  /// Returns the running cost, without that of the actions' rates. `slacks` gets one for each
  /// bound, which is negative where that is broken.
  virtual double evaluate(In state, In action, double time, Out slacks) const = 0;
  virtual double final_cost(In state, double time) const = 0;
  virtual bool may_be_negative() const = 0;  ///< Either cost.
  virtual void action_target_at(In state, double time, Out target) const = 0;

  /// False where the nominal policy is to follow the lab's plan.
  virtual bool has_policy() const = 0;
  virtual void policy(In state, double time, Out action) const = 0;
};

}  // namespace calf
