// A parameter's value as text, by the same rules in a file and in a form.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <calf/plugin.hpp>

namespace calf {

/// Stands for 0 in a parameter that has `zero_is_auto`.
inline constexpr const char* kAuto = "auto";

inline bool is_auto(const Value& value, const Parameter& parameter) {
  return parameter.zero_is_auto && value == Value(0.0);
}

struct ParsedValue {
  std::optional<Value> value;
  std::string problem;  ///< The cause and the remedy, if there is no value.
};

/// Reads what was typed into a form's field. Text and paths are taken as they stand, and a list
/// needs no outer brackets.
ParsedValue parse_value(std::string_view typed, const Parameter& parameter);

/// One line of YAML that reads back as exactly this value.
std::string value_yaml(const Value& value);

/// Likewise, in the words that this parameter allows, such as `auto`.
std::string value_yaml(const Value& value, const Parameter& parameter);

/// Any text as one line of YAML, in quotes where it needs them.
std::string quoted_yaml(std::string_view text);

}  // namespace calf
