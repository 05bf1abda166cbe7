// Which of a study's runs the shield can promise nothing, or too little, before any is run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/study/study.hpp"

namespace calf {

/// A run to warn of: its promise is late or none, or its agent had faults.
struct Shortfall {
  std::size_t run = 0;
  std::string words;
};

/// Only so many are put in words, so that a large sweep does not flood the terminal.
inline constexpr std::size_t kShortfallsTold = 3;

struct PromiseSurvey {
  std::size_t tried = 0;
  std::size_t short_of_promise = 0;  ///< Of those that were tried.
  std::vector<Shortfall> first{};

  /// The first of the other runs, shielded or not, whose sampling is too slow for the nominal
  /// policy.
  std::optional<Shortfall> slow_sampling{};
};

/// Tries every run of a small study, and a fixed sample of a large one. It touches no plant.
PromiseSurvey survey_promises(const Study& study, const PluginRegistry& plugins);

}  // namespace calf
