// A system file as an environment.
#pragma once

#include <filesystem>

#include <calf/environment.hpp>

#include "core/systems/table_files.hpp"
#include "core/yaml/node.hpp"

namespace calf {

namespace systems {
struct System;
}

class SystemPlugin final : public EnvironmentPlugin {
 public:
  /// `source` is the file, as messages name it. Its tables' files are read from its folder, unless
  /// there is a `read_file`. Throws InputError.
  SystemPlugin(std::string bytes, const std::filesystem::path& source,
               const systems::TableFileReader& read_file = {});
  ~SystemPlugin() override;

  PluginInfo info() const override;
  std::unique_ptr<Model> make_model(const Settings& settings) const override;

  const std::string& name() const { return name_; }
  const std::string& bytes() const { return bytes_; }
  const std::vector<systems::TableFile>& table_files() const;

  /// What is valid in the file, but may not be what was meant.
  const std::vector<Problem>& warnings() const;

  /// Where a dotted key is written, or else the file as a whole.
  const Place& place_of(const std::string& key) const;

  /// Where the rates, or the next state, are written.
  const Place& place_of_motion() const;

 private:
  std::string name_;
  std::string bytes_;
  std::unique_ptr<const systems::System> system_;
};

}  // namespace calf
