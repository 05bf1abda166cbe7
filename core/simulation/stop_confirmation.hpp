#pragma once

#include <string>

namespace calf {

/// Optional, for a physical Plant: `halt` only sends a command, and the command can get lost.
class StopConfirmation {
 public:
  virtual ~StopConfirmation() = default;

  /// Follows `halt`, and may take a few seconds. Gives nothing once the system is known to have
  /// stopped, and otherwise a warning for the user, in whole sentences.
  virtual std::string await_stop() noexcept = 0;
};

}  // namespace calf
