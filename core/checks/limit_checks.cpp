#include "core/checks/limit_checks.hpp"

#include "core/checks/variables_called.hpp"
#include "core/control/obstacles/surroundings.hpp"
#include "core/plugins/variable_names.hpp"
#include "core/scenario/limits.hpp"
#include "core/simulation/target_path.hpp"
#include "core/systems/typed_task.hpp"
#include "core/text/number_text.hpp"
#include "core/text/typed_number.hpp"
#include "core/text/words.hpp"
#include "core/yaml/values.hpp"

namespace calf {
namespace {

std::string key_of(const std::string& state) {
  return dotted(kLimitsKey, lower_case(state));
}

/// The states, and then the expressions that a system file tracks or limits.
std::vector<StateVariable> limitable_in(const Model& model) {
  std::vector<StateVariable> all = model.info().states;
  const auto* typed = dynamic_cast<const TypedTask*>(&model);
  for (const Output& output : typed ? typed->outputs() : std::span<const Output>()) {
    if (!output.state) all.push_back({.name = output.name});
  }
  return all;
}

/// Whether the system is to be at this entry of a fixed target, which must then be allowed. A free
/// state's is unused. In a task that is planned anyway, a weight alone only pulls toward it.
bool must_reach(std::size_t state, const Scenario& scenario, const Model& model) {
  const auto* typed = dynamic_cast<const TypedTask*>(&model);
  if (!typed || typed->tolerances()[state] < kInfinity) return true;
  const bool is_weighted = state < scenario.cost.weights.size() && scenario.cost.weights[state] > 0;
  return is_weighted && typed->outputs().empty() && !typed->has_cost() && !typed->has_final_cost();
}

/// Whether the goal is to rest at one place in the plane.
bool has_fixed_place(const Scenario& scenario, const Model& model) {
  for (std::size_t i = 0; i < model.state_size(); ++i) {
    const Role role = model.info().states[i].role;
    if ((role == Role::x || role == Role::y) && !must_reach(i, scenario, model)) return false;
  }
  return !target_path_of(scenario, model);
}

const StateVariable* variable_called(const std::string& name,
                                     const std::vector<StateVariable>& limitable,
                                     const Scenario& scenario, const ModelInfo& model,
                                     const WrittenKeys& written) {
  const auto found = variables_called(name, limitable);
  if (found.size() == 1) return found[0];
  const auto is_named = [&](const ActionVariable& action) {
    return lower_case(action.name) == name;
  };
  if (found.empty() && std::ranges::any_of(model.actions, is_named)) {
    written.refuse(key_of(name), in_quotes(name) +
                                     " is an action, and `limits` bounds states; set "
                                     "its limits among the parameters of " +
                                     scenario.environment.name());
  } else if (found.empty()) {
    const char* what = limitable.size() > model.states.size()
                           ? " has no state, and no expression with a target, a weight or a limit, "
                             "called "
                           : " has no state ";
    written.refuse(key_of(name), scenario.environment.name() + what + in_quotes(name) + "; " +
                                     suggestion(name, names_of(limitable)));
  } else {
    written.refuse(key_of(name), "keys have no case, so this could be " +
                                     in_quotes(found[0]->name) + " or " +
                                     in_quotes(found[1]->name) +
                                     "; rename one of them, or let the environment limit it");
  }
  return nullptr;
}

void check_degrees(const StateVariable& state, const WrittenKeys& written) {
  const Node* list = written.find(key_of(state.name));
  if (!list || admits_degrees(state.unit)) return;
  for (const Node& bound : list->children) {
    if (!read_typed_number(bound.text).in_degrees) continue;
    return written.refuse(key_of(state.name), in_quotes(bound.text) + " is an angle, but " +
                                                  state.name + " is in " + state.unit +
                                                  "; write a number of " + state.unit);
  }
}

/// Blames the start or the target if the file gives it, and else the limit.
void check_within(const std::string& key, double value, const std::string& state,
                  const Limit& limit, const Scenario& scenario, const WrittenKeys& written) {
  if (value >= limit.low && value <= limit.high) return;
  const std::string whose =
      scenario.limits ? "its limits " : scenario.environment.name() + "'s own limits ";
  written.refuse(written.find(key) || !scenario.limits ? key : key_of(state),
                 "the " + key + " has " + state + " = " + number_text(value, 6) + ", outside " +
                     whose + limit_text(limit) + "; move the " + key + " inside, or " +
                     (scenario.limits ? "widen the limits" : "give wider ones under `limits`"));
}

void check_spread(std::size_t index, const std::string& state, const Limit& limit,
                  const Scenario& scenario, const WrittenKeys& written) {
  if (scenario.start_spread.size() != scenario.start.size()) return;
  const double room =
      std::min(scenario.start[index] - limit.low, limit.high - scenario.start[index]);
  if (room < 0 || scenario.start_spread[index] <= room) return;
  written.refuse("start_spread", "an episode could begin with " + state + " outside its limits " +
                                     limit_text(limit) + "; spread it by at most " +
                                     number_text(room, 6));
}

}  // namespace

bool fit_limits(Scenario& scenario, const Model& model, const WrittenKeys& written) {
  const ModelInfo& info = model.info();
  if (scenario.limits) {
    const std::vector<StateVariable> limitable = limitable_in(model);
    for (const auto& [name, limit] : std::exchange(*scenario.limits, {})) {
      const StateVariable* state = variable_called(name, limitable, scenario, info, written);
      if (!state) continue;
      check_degrees(*state, written);
      (*scenario.limits)[state->name] = limit;
    }
  }
  const NamedLimits limits =
      scenario.limits ? *scenario.limits : named_limits(own_limits(model), info);
  const bool is_fixed = !target_path_of(scenario, model);
  for (std::size_t i = 0; i < info.states.size(); ++i) {
    const auto found = limits.find(info.states[i].name);
    if (found == limits.end()) continue;
    check_within("start", scenario.start[i], found->first, found->second, scenario, written);
    check_spread(i, found->first, found->second, scenario, written);
    if (!is_fixed || !must_reach(i, scenario, model)) continue;
    check_within("target", scenario.target[i], found->first, found->second, scenario, written);
  }
  return !limits.empty();
}

bool check_obstacles(const Scenario& scenario, const Model& model, const WrittenKeys& written) {
  try {
    const Surroundings surroundings(model);
    for (const auto& [key, state] :
         {std::pair("start", &scenario.start), std::pair("target", &scenario.target)}) {
      if (!surroundings.touches(*state)) continue;
      if (state == &scenario.target && !has_fixed_place(scenario, model)) continue;
      written.refuse(written.find(key) ? key : "environment",
                     "at the " + std::string(key) + " " + vector_text(*state) +
                         " the body is inside an obstacle; move the " + key + ", or the obstacle");
    }
    return !surroundings.empty();
  } catch (const std::runtime_error& error) {
    written.refuse("environment.type",
                   scenario.environment.name() + " cannot be set up: " + error.what());
    return false;
  }
}

}  // namespace calf
