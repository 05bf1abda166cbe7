// The functions that an expression can call, under their own names and those of other languages.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/systems/expressions/operation.hpp"

namespace calf::expressions {

/// An operation, or else a formula in its arguments.
struct Function {
  std::string_view name;
  std::string_view arguments;  ///< Like "y, x".
  std::string_view formula{};
  Operation operation = Operation::constant;

  std::vector<std::string_view> argument_names() const;
  bool takes(std::size_t count) const;
  /// What to write for a call with a wrong `count` of arguments.
  std::string remedy_for(std::size_t count) const;
  std::string usage() const { return std::string(name) + "(" + std::string(arguments) + ")"; }
};

/// One of the language's own, by its exact name. A file cannot take such a name for itself.
const Function* own_function(std::string_view name);

/// In any case, and also by a name from MATLAB, NumPy or papers. `is_qualified` says that it was
/// written with its library, as in `np.square`.
const Function* find_function(std::string_view name, bool is_qualified);

/// What to write for a function that is unknown. It never offers one that only looks alike.
std::string function_remedy(std::string_view name);

}  // namespace calf::expressions
