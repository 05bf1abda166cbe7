// Random trials of the shield's promise, judged by arithmetic of their own.
#pragma once

#include <cstdint>
#include <string>

#include "core/scenario/scenario.hpp"

namespace calf::test {

struct TrialVerdict {
  std::string setting;           ///< The system and the agent.
  std::string fault;             ///< Empty if all that was due was kept.
  bool nominal_is_fine = false;  ///< In time, and within the limits.
  bool was_promised = false;
};

/// A bad agent on some system, with a random start, limits, deadline and cap.
TrialVerdict run_shield_trial(std::uint64_t seed, Shielding shield);

}  // namespace calf::test
