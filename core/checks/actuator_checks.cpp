#include "core/checks/actuator_checks.hpp"

#include "core/checks/variables_called.hpp"
#include "core/plugins/variable_names.hpp"
#include "core/scenario/actuators.hpp"
#include "core/text/words.hpp"
#include "core/yaml/values.hpp"

namespace calf {

void fit_actuators(Scenario& scenario, const ModelInfo& model, const WrittenKeys& written) {
  if (!scenario.actuators) return;
  for (const auto& [name, actuator] : std::exchange(*scenario.actuators, {})) {
    const auto found = variables_called(name, model.actions);
    const std::string key = dotted(kActuatorsKey, name);
    if (found.size() == 1) {
      (*scenario.actuators)[found[0]->name] = actuator;
    } else if (found.empty()) {
      written.refuse(key, scenario.environment.name() + " has no action " + in_quotes(name) + "; " +
                              suggestion(name, names_of(model.actions)));
    } else {
      written.refuse(key, "keys have no case, so this could be " + in_quotes(found[0]->name) +
                              " or " + in_quotes(found[1]->name) + "; rename one of them");
    }
  }
}

}  // namespace calf
