#include "core/systems/system_plugin.hpp"

#include "core/systems/file_names.hpp"
#include "core/systems/reading/system_reader.hpp"
#include "core/systems/system_model.hpp"

namespace calf {
namespace {

Numbers values_in(const Settings& settings, const systems::System& system) {
  Numbers values;
  for (const Parameter& parameter : system.parameters) {
    values.push_back(settings.real(parameter.name));
  }
  return values;
}

}  // namespace

SystemPlugin::SystemPlugin(std::string bytes, const std::filesystem::path& source)
    : name_(system_name(source)), bytes_(std::move(bytes)) {
  try {
    system_ = std::make_unique<systems::System>(systems::read_system(bytes_, source.string()));
    // Some faults show only once the numbers are worked out.
    systems::make_system_model(*system_, values_in(Settings(system_->parameters), *system_));
  } catch (const expressions::TooLarge& error) {
    throw InputError({{source.string(), 0, "", error.what()}});
  }
}

SystemPlugin::~SystemPlugin() = default;

PluginInfo SystemPlugin::info() const {
  const std::string& given = system_->description;
  return {name_, given.empty() ? "A system that is given by its equations." : given,
          system_->parameters};
}

std::unique_ptr<Model> SystemPlugin::make_model(const Settings& settings) const {
  try {
    return systems::make_system_model(*system_, values_in(settings, *system_));
  } catch (const InputError& error) {
    throw Refusal("", "with these parameters, " + error.problems().front().text());
  }
}

const std::vector<Problem>& SystemPlugin::warnings() const {
  return system_->warnings;
}

const Place& SystemPlugin::place_of(const std::string& key) const {
  return system_->place_of(key);
}

const Place& SystemPlugin::place_of_motion() const {
  return place_of(system_->is_discrete ? "next" : "rates");
}

}  // namespace calf
