#include "core/checks/promise_words.hpp"

#include "core/control/obstacles/surroundings.hpp"
#include "core/control/problem/motion.hpp"
#include "core/text/number_text.hpp"
#include "core/text/words.hpp"

namespace calf {
namespace {

/// Bounds the work of a diagnosis, however long the episode is.
constexpr double kMostPlantSteps = 400'000;
constexpr double kShorterSamples = 10;

/// A policy that only just misses the episode's end is slow, whatever its sampling.
constexpr double kMoreTime = 2;

/// With no exponent for the times and costs that people usually meet.
std::string figure(double number) {
  return std::abs(number) >= 1e3 && std::abs(number) < 1e9 ? number_text(std::ceil(number), 15)
                                                           : number_text(number, 4);
}

std::string seconds(double time) {
  return figure(time) + " s";
}

/// Whether the nominal policy, sampled so, is within tolerance for the last tenth of `duration`.
bool settles(const Task& task, In from, double sampling_time, double duration) {
  const Model& model = task.model();
  const int substeps = substeps_of(model, sampling_time);
  const double samples = std::min(duration / sampling_time, kMostPlantSteps / substeps);
  const Stepper stepper(model);
  Numbers state(from.begin(), from.end());
  Numbers error(state.size());
  Numbers action(model.action_size());
  const Numbers calm(state.size());
  for (int sample = 0; sample < samples; ++sample) {
    task.error(state, error);
    if (sample >= 0.9 * samples && !model.arrived(error)) return false;
    model.nominal_action(error, task.target(), action);
    for (int i = 0; i < substeps; ++i)
      stepper.advance(state, action, sampling_time / substeps, calm);
  }
  task.error(state, error);
  return model.arrived(error);
}

std::string nominal_fault(const Promise& promise) {
  switch (promise.nominal) {
    case Promise::Nominal::breaks_limit:
      return "breaks the limit on " + promise.limit;
    case Promise::Nominal::hits_obstacle:
      return "runs into an obstacle, or too near one";
    case Promise::Nominal::never_arrives:
      return "does not arrive from here";
    case Promise::Nominal::leaves_target:
      return "does not stay at the target";
    default:
      return "arrives too late";
  }
}

bool has_limits(const Task& task) {
  if (const Formulation* planned = formulation_of(task); planned && !planned->bounds().empty())
    return true;
  return std::ranges::any_of(task.limits(), [](const Limit& limit) { return limit != Limit(); });
}

std::string remedy(const Promise& promise, const Task& task) {
  if (promise.kind == Promise::Kind::late) {
    const bool ends_before = promise.arrival > task.duration();
    if (!ends_before) return "Raise deadline.";
    return promise.deadline < task.duration() ? "Raise duration and deadline." : "Raise duration.";
  }
  if (promise.nominal == Promise::Nominal::hits_obstacle) {
    return std::string("Widen the narrowest passage") + (has_limits(task) ? " or the limits" : "") +
           ", or lower the clearance.";
  }
  if (promise.nominal == Promise::Nominal::breaks_limit || !promise.keeps_limits) {
    return "Widen the limits, or start nearer to the target.";
  }
  return "Start nearer to the target, raise duration, or mend the nominal policy.";
}

std::string planned_reason(const Promise& promise, const Task& task) {
  if (promise.kind == Promise::Kind::late) return remedy(promise, task);
  if (promise.at_fault.empty())
    return "The planner found no way. Widen the limits, or any passage between the obstacles.";
  return promise.keeps_limits
             ? "The best plan leaves " + promise.at_fault +
                   " outside its tolerance. Widen that or the actions' limits, or raise duration."
             : "The best plan breaks the limit on " + promise.at_fault +
                   ". Widen it or the actions' limits, or start further from it.";
}

std::string shortfall_reason(const Promise& promise, const Task& task, In state) {
  if (promise.kind == Promise::Kind::none && !within(task.limits(), state)) {
    return "It begins outside the limits. Start within them, or widen them.";
  }
  if (formulation_of(task)) return planned_reason(promise, task);
  if (promise.is_walled_off) {
    return std::string("The target is walled off") +
           (has_limits(task) ? " within the limits" : "") + ". Open a passage, or move the target.";
  }
  if (promise.nominal != Promise::Nominal::breaks_limit &&
      promise.nominal != Promise::Nominal::hits_obstacle) {
    if (std::string words = slow_sampling_words(task, state); !words.empty()) return words;
  }
  return "The nominal policy " + nominal_fault(promise) + ". " + remedy(promise, task);
}

std::string once_inside(const Promise& promise) {
  return promise.was_outside ? " once it is back inside them" : "";
}

std::string limits_words(const Promise& promise) {
  return (promise.was_outside ? "within the limits" : "always within the limits") +
         once_inside(promise);
}

std::string proof_words(const Promise& promise) {
  return promise.is_proved ? "This is proved for the exact model."
                           : "This is simulated, not proved.";
}

std::string first_way_words(const Promise& promise, bool has_goal) {
  const std::string way =
      has_goal ? "at " + seconds(promise.arrival) + ", for " + figure(promise.way_cost)
               : figure(promise.way_cost);
  if (promise.nominal == Promise::Nominal::fine) {
    return std::string("The nominal policy would ") + (has_goal ? "arrive " : "cost ") + way + ".";
  }
  return (promise.nominal == Promise::Nominal::is_absent
              ? "The lab planned the whole episode. It "
              : "The nominal policy " + nominal_fault(promise) +
                    ", so the shield planned a way home. It ") +
         (has_goal ? "arrives " : "costs ") + way + ".";
}

PromiseWords full_words(const Promise& promise, const Task& task) {
  const bool has_goal = !formulation_of(task) || !formulation_of(task)->goals().empty();
  std::vector<std::string> terms;
  if (has_goal) terms.push_back("at the target from " + seconds(promise.deadline) + " on");
  if (has_limits(task)) terms.push_back(limits_words(promise));
  if (has_obstacles(task.model())) terms.emplace_back("clear of the obstacles");
  terms.push_back((terms.empty() ? "a" : "for a") + (" cost of at most " + figure(promise.cost)));
  return {"Promised: " + joined(terms) + ". " + proof_words(promise),
          first_way_words(promise, has_goal)};
}

std::string late_text(const Promise& promise, const Task& task) {
  return "No way home was found that makes the deadline of " + seconds(promise.deadline) +
         ". The shield " +
         (has_limits(task) ? "keeps the limits" + once_inside(promise) + ", and " : "") +
         (has_obstacles(task.model()) ? "stays clear of the obstacles, and " : "") +
         "would be home by " + seconds(promise.arrival) + ".";
}

std::string none_text(const Promise& promise, const Task& task) {
  const std::string limit = has_obstacles(task.model()) ? "a limit or the clearance" : "a limit";
  return std::string("No way home was found, so nothing is promised") +
         (promise.keeps_limits ? "" : ", and even the best way breaks " + limit) +
         ". The shield does its best, and keeps looking.";
}

}  // namespace

std::string slow_sampling_words(const Task& task, In state) {
  const double given = task.sampling_time();
  const double shorter = given / kShorterSamples;
  if (formulation_of(task) || as_discrete(task.model()) ||
      settles(task, state, given, kMoreTime * task.duration()) ||
      !settles(task, state, shorter, task.duration())) {
    return {};
  }
  return "The nominal policy fails at this sampling time, " + seconds(given) + ", and settles at " +
         seconds(shorter) + ". Lower sampling_time" +
         (dynamic_cast<const ModelWithDerivedPolicy*>(&task.model()) ? "."
                                                                     : ", or the policy's gain.");
}

std::string agent_fault_words(std::int64_t count, std::string first) {
  std::ranges::replace_if(first, is_control, ' ');
  const std::string steps = count == 1 ? "once, " : std::to_string(count) + " times, first ";
  return "The shield stood in for a failing agent " + steps + first +
         (first.ends_with('.') ? "" : ".");
}

PromiseWords promise_words(const Promise& promise, const Task& task, In state) {
  if (promise.awaits_model) {
    return {"Nothing is promised in this episode, as the model is still to be learned.",
            "The nominal policy acts until it has arrived once, and wherever the model predicts "
            "badly."};
  }
  if (promise.kind == Promise::Kind::full) return full_words(promise, task);
  return {promise.kind == Promise::Kind::late ? late_text(promise, task) : none_text(promise, task),
          shortfall_reason(promise, task, state), true};
}

}  // namespace calf
