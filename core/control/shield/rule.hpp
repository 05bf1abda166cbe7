#pragma once

#include "core/control/proposers/proposers.hpp"

namespace calf {

/// The shield's rule: hold a verified plan, replace it by one that begins with the agent's action
/// if anyone can propose one that keeps the promise, and take the action of the plan that is held.
class Rule {
 public:
  Rule(const Verifier& verifier, Proposers& proposers, std::size_t capacity)
      : verifier_(verifier), proposers_(proposers), held_(verifier, capacity), spare_(held_) {}

  const VerifiedPlan& held() const { return held_; }
  void hold(const VerifiedPlan& plan) { held_ = plan; }
  void expire() { held_.expire(); }

  /// Afterwards the held plan's action is the one to take. `demands` are what is left of the
  /// promise. `wish.first_action` is the agent's, or empty if it has none.
  void choose(const Start& wish, const Route& route, const Result& demands) {
    const Start here{wish.state, wish.step};
    // On a plant that obeys the model, a promise never comes this way.
    if (!held_.result_from(here.state).leads_home()) {
      if (admit_quickly(wish, route, demands)) return;
      recover(here, demands.arrival);
    }
    if (!rejoins(wish)) admit(wish, route, eased(demands), Proposers::Effort::full);
  }

  /// In place of `choose`, for an agent that leaves the choice between its policy and the held plan
  /// to the shield. The policy must be home no later.
  void choose_sooner(const Start& wish, const BackupPlan& policy, const Result& demands) {
    const bool is_on_plan = held_.result_from(wish.state).leads_home();
    if (!is_on_plan) recover({wish.state, wish.step}, demands.arrival);
    if (wish.first_action.empty() || rejoins(wish)) return;
    const Result sooner = eased({demands.violation, wish.step, demands.cost});
    verifier_.verify(policy, wish, sooner, held_,
                     is_on_plan ? Verifier::Cost::exact : Verifier::Cost::bound);
  }

  /// Takes the held plan's action, and returns it.
  Vector act(In state) {
    const Vector action = held_.action_at(state);
    held_.advance(state);
    return action;
  }

  /// Holds `backup` from now on if it is better than the held plan. Returns what it comes to.
  Result improve(const BackupPlan& backup, const Start& here, std::int64_t deadline) {
    const Result held = held_.result_from(here.state);
    if (!verifier_.verify(backup, here, {.violation = held.violation}, spare_)) return {};
    const Result result = spare_.result();
    if (!held_.holds_at(here.state) || result.is_better_than(held, deadline)) {
      std::swap(held_, spare_);
    }
    return result;
  }

 private:
  /// An agent that takes the held plan's action needs no roll-out.
  bool rejoins(const Start& wish) const {
    return std::ranges::equal(wish.first_action, held_.action_at(wish.state));
  }

  /// Where even the held plan falls short, the agent need only do as well. With no cap and no way
  /// home, that is all that bounds its cost.
  Result eased(const Result& demands) const {
    const Result& held = held_.result();
    const bool is_lost = held.arrival == kNever && demands.cost == kInfinity;
    return {std::max(demands.violation, held.violation), std::max(demands.arrival, held.arrival),
            is_lost ? held.cost : std::max(demands.cost, held.cost)};
  }

  bool admit(const Start& wish, const Route& route, const Result& demands,
             Proposers::Effort effort) {
    if (wish.first_action.empty()) return false;
    const auto adopt = [&](const BackupPlan& backup) {
      return verifier_.verify(backup, wish, demands, held_);
    };
    return proposers_.propose_after(wish, route, held_, demands, effort, std::ref(adopt));
  }

  /// It leaves enough work to verify the held plan again, and all of it if that was lost.
  bool admit_quickly(const Start& wish, const Route& route, const Result& demands) {
    if (held_.result().arrival == kNever) return false;
    const WorkBudget share(WorkBudget::left() / 2);
    return admit(wish, route, demands, Proposers::Effort::quick);
  }

  /// Verifies what is left of the held plan from where the plant is, and looks for a better one.
  void recover(const Start& here, std::int64_t deadline) {
    const WorkBudget share(WorkBudget::left() / 3 * 2);  // The rest is for the agent's action.
    held_.expire();
    const auto offer = [&](const BackupPlan& backup) { return improve(backup, here, deadline); };
    proposers_.propose_recovery(here, held_, deadline, std::ref(offer));
  }

  const Verifier& verifier_;
  Proposers& proposers_;
  VerifiedPlan held_;
  VerifiedPlan spare_;
};

}  // namespace calf
