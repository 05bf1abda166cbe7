#include "core/checks/actuator_checks.hpp"

#include "core/plugins/variable_names.hpp"
#include "core/scenario/actuators.hpp"
#include "core/text/words.hpp"
#include "core/yaml/values.hpp"

namespace calf {

void fit_actuators(Scenario& scenario, const ModelInfo& model, const WrittenKeys& written) {
  if (!scenario.actuators) return;
  const std::vector<std::string> actions = names_of(model.actions);
  for (const auto& [name, actuator] : std::exchange(*scenario.actuators, {})) {
    std::vector<std::string> found;
    for (const std::string& action : actions) {
      if (lower_case(trimmed(action)) == name) found.push_back(action);
    }
    const std::string key = dotted(kActuatorsKey, name);
    if (found.size() == 1) {
      (*scenario.actuators)[found[0]] = actuator;
    } else if (found.empty()) {
      written.refuse(key, scenario.environment.name() + " has no action " + in_quotes(name) + "; " +
                              suggestion(name, actions));
    } else {
      written.refuse(key, "keys have no case, so this could be " + in_quotes(found[0]) + " or " +
                              in_quotes(found[1]) + "; rename one of them");
    }
  }
}

}  // namespace calf
