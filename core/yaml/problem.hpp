#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace calf {

/// One thing that is wrong with a user's input.
struct Problem {
  std::string source;   ///< The file, or the `--set` that gave the value.
  int line = 0;         ///< From 1, or 0 where there is none.
  std::string key;      ///< Dotted, such as `agent.horizon`, or empty.
  std::string message;  ///< The cause, and then the remedy.

  /// As `file:line: key: message`.
  std::string text() const;
  bool operator==(const Problem&) const = default;
};

/// All the problems of one input. `what()` has a line for each.
class InputError : public std::runtime_error {
 public:
  explicit InputError(std::vector<Problem> problems);
  const std::vector<Problem>& problems() const { return problems_; }

 private:
  std::vector<Problem> problems_;
};

}  // namespace calf
