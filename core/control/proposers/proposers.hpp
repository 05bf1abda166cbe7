#pragma once

#include <functional>

#include "core/control/promise.hpp"
#include "core/control/verify/verifier.hpp"

namespace calf {

/// Hands a proposal to the shield, which keeps it if it is the best so far. Returns what it comes
/// to.
using Offer = std::function<Result(const BackupPlan&)>;

/// Suggests backup plans, the cheapest to make first. None of this is trusted: a bad proposal only
/// wastes work. All of it draws on the WorkBudget of its caller.
class Proposers {
 public:
  /// Returns whether the proposal was taken.
  using Adopt = std::function<bool(const BackupPlan&)>;
  /// Only `full` asks the planner.
  enum class Effort { quick, full };

  virtual ~Proposers() = default;

  virtual std::size_t capacity() const = 0;  ///< The most stages.
  virtual Work share_of_work() const = 0;    ///< The shield's, of a decision.
  virtual void reset() = 0;
  /// The margins that plans should keep from the limits and the obstacles.
  virtual void tighten(In /*margins*/, double /*gap*/) {}

  /// Plans that go on after the agent's action, until one is taken.
  virtual bool propose_after(const Start& wish, const Route& route, const VerifiedPlan& held,
                             const Result& demands, Effort effort, const Adopt& adopt) = 0;
  /// At a reset, where the nominal policy will not do. `held` is the best so far, here and below.
  virtual void propose_first(const Start& here, const VerifiedPlan& held, std::int64_t deadline,
                             const Offer& offer) = 0;
  /// Notes what stood in the way of that search.
  virtual void explain(Promise& promise) const = 0;
  /// When the plant has left the held plan, or that does not lead home.
  virtual void propose_recovery(const Start& here, const VerifiedPlan& held, std::int64_t deadline,
                                const Offer& offer) = 0;

 protected:
  /// Lets costly attempts that keep failing come ever more rarely.
  class Backoff {
   public:
    bool is_due(std::int64_t step) const { return step >= due_; }
    void note(std::int64_t step, bool succeeded, std::int64_t longest) {
      wait_ = succeeded ? 0 : std::min(2 * wait_ + 1, longest);
      due_ = step + 1 + wait_;
    }

   private:
    std::int64_t wait_ = 0;
    std::int64_t due_ = 0;
  };

  /// Makes `plan` what is left of an agent's route after its first sample. False if the route is
  /// empty or unsound.
  static bool take_route(const Route& route, const Task& task, Plan& plan);
  static void take_rest_after_sample(const VerifiedPlan& held, BackupPlan& proposal);
};

}  // namespace calf
