#include "core/systems/system_plugin.hpp"

#include "core/systems/file_names.hpp"
#include "core/systems/obstacles.hpp"
#include "core/systems/reading/system_reader.hpp"
#include "core/systems/system_model.hpp"

namespace calf {
namespace {

std::unique_ptr<Model> model_of(const systems::System& system, const Settings& settings) {
  Numbers values;
  for (const Parameter& parameter : system.parameters) {
    values.push_back(settings.real(parameter.name));
  }
  std::vector<Outline> obstacles;
  for (const Parameter& parameter : system.obstacles) {
    std::ranges::move(systems::outlines_of(parameter.name, settings.rows(parameter.name)),
                      std::back_inserter(obstacles));
  }
  return systems::make_system_model(system, std::move(values), std::move(obstacles));
}

std::vector<Parameter> parameters_of(const systems::System& system) {
  std::vector<Parameter> all = system.parameters;
  all.insert(all.end(), system.obstacles.begin(), system.obstacles.end());
  return all;
}

}  // namespace

SystemPlugin::SystemPlugin(std::string bytes, const std::filesystem::path& source,
                           const systems::TableFileReader& read_file)
    : name_(system_name(source)), bytes_(std::move(bytes)) {
  try {
    system_ = std::make_unique<systems::System>(systems::read_system(
        bytes_, source.string(),
        read_file ? read_file : systems::table_files_in(source.parent_path())));
    // Some faults show only once the numbers are worked out.
    model_of(*system_, Settings(parameters_of(*system_)));
  } catch (const expressions::TooLarge& error) {
    throw InputError({{source.string(), 0, "", error.what()}});
  }
}

SystemPlugin::~SystemPlugin() = default;

PluginInfo SystemPlugin::info() const {
  const std::string& given = system_->description;
  return {name_, given.empty() ? "A system that is given by its equations." : given,
          parameters_of(*system_)};
}

std::unique_ptr<Model> SystemPlugin::make_model(const Settings& settings) const {
  try {
    return model_of(*system_, settings);
  } catch (const InputError& error) {
    throw Refusal("", "with these parameters, " + error.problems().front().text());
  }
}

const std::vector<systems::TableFile>& SystemPlugin::table_files() const {
  return system_->table_files;
}

const std::vector<Problem>& SystemPlugin::warnings() const {
  return system_->warnings;
}

const Place& SystemPlugin::place_of(const std::string& key) const {
  return system_->place_of(key);
}

const Place& SystemPlugin::place_of_motion() const {
  return place_of(system_->motion_key);
}

}  // namespace calf
