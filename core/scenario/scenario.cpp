#include "core/scenario/scenario.hpp"

#include "core/systems/file_names.hpp"

namespace calf {

std::string PluginChoice::name() const {
  return is_system_path(type) ? system_name(type) : type;
}

Settings Scenario::plant_settings() const {
  Settings settings = environment.settings;
  for (const auto& [parameter, value] : plant) settings.set(parameter, value);
  return settings;
}

}  // namespace calf
