// A trained agent as a JSON file.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include <calf/agent.hpp>

#include "core/scenario/scenario.hpp"

namespace calf {

/// The saved agent that this scenario's starts from, or an empty path.
std::filesystem::path start_file(const Scenario& scenario);

/// What the agent of `scenario` has learned, exactly, with a record of what it was trained on.
/// Throws std::runtime_error if a number is not finite.
std::string agent_file_text(const Scenario& scenario, const ModelInfo& model,
                            const Knowledge& knowledge);

/// Throws a Refusal of `start_from` if the file is damaged or newer than this release, or if it
/// holds another type of agent or one for other states and actions.
Knowledge read_agent_file(const std::filesystem::path& file, const Scenario& scenario,
                          const ModelInfo& model);

/// Likewise, from a file's bytes. The message does not name the file.
Knowledge read_agent_text(std::string_view bytes, const Scenario& scenario, const ModelInfo& model);

}  // namespace calf
