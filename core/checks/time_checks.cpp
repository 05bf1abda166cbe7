#include "core/checks/time_checks.hpp"

#include "core/control/problem/timeline.hpp"
#include "core/control/vector.hpp"
#include "core/scenario/limits.hpp"
#include "core/simulation/target_path.hpp"
#include "core/systems/typed_task.hpp"
#include "core/text/number_text.hpp"
#include "core/text/words.hpp"

namespace calf {
namespace {

using Reading = TypedTask::Reading;
using Readings = std::array<Reading, TypedTask::kMostOutputs>;

std::span<const Output> outputs_of(const Model& model) {
  const auto* typed = dynamic_cast<const TypedTask*>(&model);
  return typed ? typed->outputs() : std::span<const Output>();
}

/// Whether the scenario's `limits` take the place of the file's on this output.
bool is_replaced(const Output& output, const Scenario& scenario) {
  return scenario.limits && (output.state || scenario.limits->contains(output.name));
}

/// Each action at this share of its range.
Vector action_at(const Model& model, double share) {
  Vector action(model.action_size());
  for (std::size_t a = 0; a < action.size(); ++a) {
    action[a] = std::lerp(model.info().actions[a].low, model.info().actions[a].high, share);
  }
  return action;
}

Readings read_at(const Model& model, const Instant& at) {
  Readings readings{};
  if (const std::size_t count = outputs_of(model).size(); count > 0) {
    dynamic_cast<const TypedTask&>(model).read_outputs(at, std::span(readings).first(count));
  }
  return readings;
}

bool is_same(double a, double b) {
  return a == b || (std::isnan(a) && std::isnan(b));
}

/// Walks through an episode's samples, and stops at the first fault.
class SampleChecks {
 public:
  SampleChecks(const Scenario& scenario, const Model& model, const WrittenKeys& written)
      : scenario_(scenario), model_(model), written_(written) {
    for (std::size_t i = 0; i < other_state_.size(); ++i) {
      other_state_[i] += (1 + std::abs(other_state_[i])) / static_cast<double>(7 + i);
    }
  }

  void run() {
    const Timeline timeline(scenario_.sampling_time, scenario_.duration);
    // A planned task with more samples is refused as a whole.
    const bool varies = (path_ || !outputs_.empty()) &&
                        static_cast<double>(timeline.steps) <= Formulation::kMostSamples;
    for (std::int64_t step = 0; step <= (varies ? timeline.steps : 0); ++step) {
      time_ = timeline.time_of(step);
      if (!target_is_sound() || !outputs_are_sound()) return;
    }
  }

 private:
  std::string when() const { return "at t = " + number_text(time_, 9) + " s"; }

  std::string no_value(const std::string& what, double value) const {
    return when() + " " + what + " is " + number_text(value) +
           "; give it a finite value at every time up to the duration";
  }

  bool target_is_sound() {
    if (path_) path_(time_, target_);
    for (std::size_t i = 0; i < target_.size(); ++i) {
      if (std::isfinite(target_[i])) continue;
      written_.blame("target",
                     no_value("the target of " + model_.info().states[i].name, target_[i]));
      return false;
    }
    return true;
  }

  /// What also depends on the state or the action may be sound where the system will then be, so
  /// a fault counts only if it is the same at another state and action.
  bool outputs_are_sound() const {
    const Readings here = read_at(model_, {scenario_.start, action_, target_, time_});
    for (std::size_t i = 0; i < outputs_.size(); ++i) {
      const auto [value, target, low, high] = here[i];
      const bool lacks_target = outputs_[i].has_target && !std::isfinite(target);
      const bool has_room = low <= high && low < kInfinity && high > -kInfinity;
      const bool lacks_room = !has_room && !is_replaced(outputs_[i], scenario_);
      if (!lacks_target && !lacks_room) continue;
      const Reading there = read_at(model_, {other_state_, other_action_, target_, time_})[i];
      const std::string& name = outputs_[i].name;
      if (lacks_target && is_same(target, there.target)) {
        written_.blame_file("target." + name, no_value("the target of " + name, target));
        return false;
      }
      if (lacks_room && is_same(low, there.low) && is_same(high, there.high)) {
        written_.blame_file(dotted(kLimitsKey, name), no_room(name, low, high));
        return false;
      }
    }
    return true;
  }

  std::string no_room(const std::string& name, double low, double high) const {
    if (std::isnan(low) || std::isnan(high)) return no_value("a limit of " + name, low + high);
    return when() + " the limits of " + name + " cross, as they are " + limit_text({low, high}) +
           "; keep the low end at or below the high end up to the duration";
  }

  const Scenario& scenario_;
  const Model& model_;
  const WrittenKeys& written_;
  std::span<const Output> outputs_ = outputs_of(model_);
  TargetPath path_ = target_path_of(scenario_, model_);
  Vector target_{scenario_.target};
  Vector action_ = action_at(model_, 0.5);
  Vector other_state_{scenario_.start};
  Vector other_action_ = action_at(model_, 0.8);
  double time_ = 0;
};

}  // namespace

bool check_start_outputs(const Scenario& scenario, const Model& model, const WrittenKeys& written) {
  const std::span<const Output> outputs = outputs_of(model);
  const Readings readings =
      read_at(model, {scenario.start, action_at(model, 0.5), scenario.target, 0});
  bool is_limited = false;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const Output& output = outputs[i];
    const bool is_scenarios = is_replaced(output, scenario);
    if (output.uses_action || (is_scenarios && output.state)) continue;
    const Limit limit =
        is_scenarios ? scenario.limits->at(output.name) : Limit{readings[i].low, readings[i].high};
    // Limits that cross have a message of their own.
    if (limit == Limit() || !(limit.low <= limit.high)) continue;
    is_limited = true;
    const double value = readings[i].value;
    if (value >= limit.low && value <= limit.high) continue;
    // Rounded, a value just outside would look like the bound itself.
    const std::string rounded = number_text(value, 6);
    const bool is_near =
        rounded == number_text(limit.low, 6) || rounded == number_text(limit.high, 6);
    const std::string message = "the start has " + output.name + " = " +
                                (is_near ? number_text(value) : rounded) + ", outside its limits " +
                                limit_text(limit) + "; move the start inside, or widen the limits";
    if (is_scenarios && !written.find("start")) {
      written.refuse(dotted(kLimitsKey, lower_case(output.name)), message);
    } else {
      written.blame("start", message);
    }
  }
  return is_limited;
}

void check_every_sample(const Scenario& scenario, const Model& model, const WrittenKeys& written) {
  SampleChecks(scenario, model, written).run();
}

}  // namespace calf
