#pragma once

#include "core/control/promise.hpp"
#include "core/control/proposers/planned_proposers.hpp"
#include "core/control/proposers/sampled_set.hpp"
#include "core/control/shield/rule.hpp"
#include "core/control/shield/tightening.hpp"

namespace calf {

/// Stands between an agent and the plant. It makes the promise, and gives the Rule what is left of
/// it in each sample, with a budget of work. Its states include the added ones.
class Shield {
 public:
  /// `may_obey` is false for a plant that is known to differ from the model, as under noise. A
  /// planned task needs the `planner`.
  Shield(const Task& task, double deadline, double cost_cap, bool may_obey, SharedPlanner planner);

  /// Searches for a first backup plan, with no limit on the work, and makes a promise for the rest
  /// of the episode. `spent` is the cost so far. After a push the deadline counts from the push.
  void begin(In state, std::int64_t step, double spent);

  /// Begins an episode with no promise, as the model is not to be trusted yet.
  void begin_without_promise();

  /// Goes on after steps that it did not filter. The promise stands.
  void resume(In state, std::int64_t step);

  /// Derives again whatever it derived from the model.
  void follow_model();

  /// The action to apply. `proposal` is the agent's, or empty, and `route` may be empty too.
  /// One that `yields` is the nominal policy's, and gives way to a plan that is home sooner.
  /// `taken` is the work that others have done for this decision.
  Vector filter(In state, double spent, In proposal, const Route& route, bool yields, Work taken);

  /// Shows it where that action led.
  void observe(In state);

  const Promise& promise() const { return promise_; }

  /// What the model charges for the latest filtered step, and for the rest of the episode with it.
  double step_cost() const { return rule_.held().last_cost(); }
  double way_home_cost() const { return way_home_cost_; }

  Work last_work() const { return last_work_; }  ///< Of the latest `filter`.

  /// States along the held plan from the next step on, one after another, without the added ones.
  In way_home();

 private:
  void start_from(In state, std::int64_t step);
  void find_first_plan(In state);
  void make_promise(In state, double spent);
  void give_up_proof();
  void survey_model();
  bool can_afford_proof() const;
  Vector rest() const;
  Result demands(double spent) const;

  PlanningTask plain_;
  const PlanningTask& task_ = plain_.whole();
  ControlProblem problem_{task_.task(), task_.scales()};
  const Timeline& timeline_ = problem_.timeline();
  Verifier verifier_{problem_, task_.scales(), task_.terminal_controller()};
  SampledSet sampled_set_{task_};
  Tightening tightening_{task_};
  std::unique_ptr<Proposers> proposers_;
  Rule rule_{verifier_, *proposers_, proposers_->capacity()};
  BackupPlan nominal_{Plan(task_.states(), task_.actions(), 0)};
  double allowed_time_;
  double cost_cap_;
  bool is_proved_ = true;

  VerifiedPlan first_plan_ = rule_.held();  ///< Kept for an episode that starts alike.
  Promise first_promise_;
  VerifiedPlan scratch_ = rule_.held();

  Promise promise_;
  std::int64_t deadline_ = 0;
  std::int64_t step_ = 0;
  Vector start_;
  Work last_work_ = 0;
  Work share_ = proposers_->share_of_work();
  Work allowance_ = share_;  ///< The most for one decision.
  Work debt_ = 0;            ///< What past decisions took beyond their samples' share.
  double way_home_cost_ = 0;
  Numbers path_;
};

}  // namespace calf
