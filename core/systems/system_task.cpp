#include "core/systems/system_task.hpp"

#include "core/control/vector.hpp"

namespace calf::systems {
namespace {

/// 0 if the program has no result.
double value_of(const Program& program, const Instant& at) {
  double value = 0;
  program.run(at.state, at.action, at.target, at.time, {Out(&value, program.result_count())});
  return value;
}

}  // namespace

SystemTask::SystemTask(const System& system, Numbers parameters)
    : system_(system),
      parameters_(std::move(parameters)),
      numbers_(numbers_of(system, parameters_)),
      equations_(system, parameters_, numbers_) {
  singularity().check_start(numbers_.info);
  check_start();
}

/// A planner could only report that it finds no way. What has a value for some action may do.
void SystemTask::check_start() const {
  const ModelInfo& info = numbers_.info;
  Terms results = system_.cost;
  for (const OutputTerms& output : system_.outputs) results.push_back(output.value);
  results.insert(results.end(), system_.action_target.begin(), system_.action_target.end());
  if (!system_.uses(system_.final_cost, kVarying)) {
    results.insert(results.end(), system_.final_cost.begin(), system_.final_cost.end());
  }
  if (results.empty()) return;
  std::optional<Fault> fault;
  for (const double share : {0.1, 0.9, 0.5}) {
    Numbers action;
    for (const ActionVariable& one : info.actions)
      action.push_back(std::lerp(one.low, one.high, share));
    fault = fault_at(results, {info.default_start, action, info.default_target, 0});
    if (!fault) return;
  }
  throw InputError({fault->problem});
}

std::optional<Fault> SystemTask::fault_at(const Terms& results, const Instant& at) const {
  Numbers inputs;
  for (const In part : {at.state, at.action, at.target, In(&at.time, 1), In(parameters_)}) {
    inputs.insert(inputs.end(), part.begin(), part.end());
  }
  return fault_in(system_, results, inputs, numbers_.tables);
}

void SystemTask::blame(const Terms& results, const Instant& at) const {
  const std::optional<Fault> fault = fault_at(results, at);
  if (!fault) return;
  if (fault->is_in_elimination) singularity().check(at);
  fail_run(fault->problem);
}

void SystemTask::target_at(double time, Out target) const {
  equations_.target.run({}, {}, time, {target});
}

void SystemTask::read_outputs(const Instant& at, std::span<Reading> readings) const {
  std::array<double, 4 * kMostOutputs> all;
  const std::size_t count = numbers_.outputs.size();
  equations_.outputs.run(at.state, at.action, at.target, at.time, {Out(all.data(), 4 * count)});
  for (std::size_t i = 0; i < count; ++i) {
    readings[i] = {all[4 * i], all[4 * i + 1], all[4 * i + 2], all[4 * i + 3]};
  }
}

double SystemTask::cost(const Instant& at) const {
  return value_of(equations_.cost, at);
}

double SystemTask::final_cost(const Instant& at) const {
  return value_of(equations_.final_cost, at);
}

void SystemTask::action_target(const Instant& at, Out target) const {
  if (has_action_target()) {
    equations_.action_target.run(at.state, at.action, at.target, at.time, {target});
  } else {
    std::ranges::fill(target, 0);
  }
}

void SystemTask::policy_at(double time, In error, In target, Out action) const {
  if (system_.nominal.empty()) {
    std::ranges::fill(action, 0);
  } else {
    Vector state(target);
    add_scaled(state, 1, error);
    equations_.nominal.run(state, target, time, {action});
  }
  for (std::size_t a = 0; a < action.size(); ++a) {
    action[a] = std::clamp(action[a], numbers_.info.actions[a].low, numbers_.info.actions[a].high);
  }
}

void SystemTask::blame_task(const Instant& at, bool is_end) const {
  if (is_end) return blame(system_.final_cost, at);
  for (const Terms& results :
       {system_.target, system_.readings(), system_.action_target, system_.cost}) {
    blame(results, at);
  }
}

}  // namespace calf::systems
