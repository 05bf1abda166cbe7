// Past these a scenario is refused at once. They lie well above real use; docs/scenarios.md lists
// them.
#pragma once

#include <cstddef>

namespace calf::caps {

inline constexpr std::size_t kFileBytes = std::size_t{2} << 20U;
inline constexpr std::size_t kAgentFileBytes = std::size_t{64} << 20U;
inline constexpr std::size_t kValues = 100'000;  ///< In a file, with its aliases expanded.
inline constexpr std::size_t kNesting = 32;
inline constexpr std::size_t kProblems = 100;   ///< Reported at once.
inline constexpr std::size_t kPathShown = 300;  ///< Of a path in a message.

inline constexpr std::size_t kRuns = 10'000'000;
inline constexpr std::size_t kAxes = 100;
inline constexpr std::size_t kSweptPlugins = 1000;  ///< Of one kind.
inline constexpr std::size_t kZones = 1000;
inline constexpr double kEpisodes = 1e6;
inline constexpr double kDuration = 1e7;
inline constexpr double kShortestSample = 1e-6;
inline constexpr double kLongestSample = 3600;
inline constexpr double kSteps = 1e9;  ///< Of a run, over all its episodes.
inline constexpr double kPlantSteps = 1e10;
inline constexpr double kPlantStepsPerSample = 1e6;

}  // namespace calf::caps
