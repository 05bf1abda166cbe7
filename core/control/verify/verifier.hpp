#pragma once

#include "core/control/problem/problem.hpp"
#include "core/control/verify/backup_plan.hpp"
#include "core/control/verify/invariant_set.hpp"

namespace calf {

class Verifier;

/// A backup plan together with what it comes to. Only a Verifier fills one in, and all that can
/// then be done to it is to follow it.
class VerifiedPlan {
 public:
  /// It holds nowhere until it is verified. It has room for a plan of `capacity` stages.
  VerifiedPlan(const Verifier& verifier, std::size_t capacity);

  /// Whether `result` is what will happen on the model from `state`. Once the plant has strayed,
  /// the plan can still be followed, and `result` is only an estimate.
  bool holds_at(In state) const { return is_exact_ && same_bits(state, expected_); }
  const Result& result() const { return result_; }

  /// What it comes to from `state`, or the worst of results if that is not known.
  Result result_from(In state) const { return holds_at(state) ? result_ : Result{}; }

  Constraints::Row first_broken() const { return first_broken_; }
  bool breaches() const { return breaches_; }  ///< A constraint itself, and not only its margin.
  bool visits_target() const { return visits_target_; }

  Vector action_at(In state) const { return progress_at(state).action; }

  /// Takes that action. What is left is verified from the state that the model then gives.
  void advance(In state);
  In expected() const { return expected_; }
  double last_cost() const { return last_cost_; }

  /// For when the model or the constraints have changed.
  void expire() { is_exact_ = false; }

  /// What is left of it, as a proposal.
  void copy_rest(BackupPlan& into) const;
  Policy tail() const {
    return step_ >= progress_.handover ? progress_.terminal_policy : backup_.tail;
  }

 private:
  friend class Verifier;

  Progress progress_at(In state) const;

  const Verifier* verifier_;
  BackupPlan backup_;
  Progress progress_;
  Vector expected_;
  std::int64_t step_ = 0;
  Result result_;
  double last_cost_ = 0;
  Constraints::Row first_broken_;
  bool breaches_ = false;
  bool visits_target_ = false;
  bool is_exact_ = false;
};

/// Rolls backup plans out on the problem. A roll-out ends only where the rest is known: at the
/// episode's end, at a state that the step leaves unchanged, or in a terminal set.
class Verifier {
 public:
  /// With `bound` a roll-out ends as soon as it can, and its cost may be too high. With `exact` the
  /// plan is followed to the end as it is.
  enum class Cost { bound, exact };

  Verifier(const ControlProblem& problem, const Scales& scales,
           const TerminalController& controller)
      : problem_(problem), controller_(controller), invariant_(problem, scales, controller) {}

  bool has_invariant_set() const { return invariant_.exists(); }

  /// Ends roll-outs in a set that is not proved, so that no later result is a theorem. Null goes
  /// back to the proved one, which only holds for the model that the verifier was made with.
  void assume(const TerminalSet* unproved) { assumed_ = unproved; }

  /// Within a budget, a plan of which no arrival is demanded counts as lost after this much work,
  /// or after a quarter of it if the budget ends there.
  void give_up_after(Work work) { usual_work_ = work; }

  /// True if the backup plan meets the demands, and then `verified` is that plan. It gives up as
  /// soon as it cannot, or when the budget of work is spent, and leaves `verified` as it was.
  bool verify(const BackupPlan& backup, const Start& start, const Result& demands,
              VerifiedPlan& verified, Cost cost = Cost::bound) const;

 private:
  friend class VerifiedPlan;
  class RollOut;

  const ControlProblem& problem_;
  const TerminalController& controller_;
  InvariantSet invariant_;
  const TerminalSet* assumed_ = nullptr;
  Work usual_work_ = 0;
};

}  // namespace calf
