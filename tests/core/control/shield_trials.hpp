// Random trials of the shield's promise: a bad agent on a random system.
#pragma once

#include <cstdint>
#include <string>

#include "core/scenario/scenario.hpp"
#include "core/simulation/sample.hpp"

namespace calf::test {

struct TrialOptions {
  Shielding shield = Shielding::on;
  bool slow_actuators = true;  ///< Whether a sixth of the trials have a delay or a lag.
};

struct TrialVerdict {
  std::string setting;           ///< The kinds of system and agent.
  std::string refusal{};         ///< Why the lab declined the system. Nothing was then tried.
  bool nominal_is_fine = false;  ///< In time and within the limits, so a promise is due.
  bool was_promised = false;
  std::optional<Proved> proved{};
  std::string fault{};      ///< How a promise was broken, or without the shield, what was due.
  std::string shortfall{};  ///< How the promise falls short of the one that is due.

  bool was_planned() const { return was_promised && !nominal_is_fine; }
};

TrialVerdict run_shield_trial(std::uint64_t seed, TrialOptions options = {});

/// The trial's system file and scenario, as two YAML documents.
std::string describe_shield_trial(std::uint64_t seed, TrialOptions options = {});

}  // namespace calf::test
