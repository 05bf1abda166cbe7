// Whether a run's limits fit its model, its start and its target.
#pragma once

#include <functional>

#include "core/scenario/scenario.hpp"
#include "core/yaml/node.hpp"

namespace calf {

/// The lines of the file that gave a run its values.
struct WrittenKeys {
  std::function<const Node*(std::string_view key)> find;  ///< Null for a key at its default.
  std::function<void(std::string_view key, std::string message)> refuse;
  /// At the line of that key in the system file. For any other environment it is `refuse`.
  std::function<void(const std::string& key, const std::string& message)> blame_file;

  /// At the scenario's line if it gives the key, and else at the system file's.
  void blame(const std::string& key, const std::string& message) const {
    find(key) ? refuse(key, message) : blame_file(key, message);
  }
};

/// Gives the limits the model's own spelling of each name, since a file's keys have no case.
/// Says whether any limit applies. The start and the target must have the model's size.
bool fit_limits(Scenario& scenario, const Model& model, const WrittenKeys& written);

/// Refuses a start or a fixed target in an obstacle. Returns whether there are any obstacles.
bool check_obstacles(const Scenario& scenario, const Model& model, const WrittenKeys& written);

}  // namespace calf
