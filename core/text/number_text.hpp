// Numbers as text, whatever the locale.
#pragma once

#include <string>

#include <calf/plugin.hpp>

namespace calf {

/// The shortest text that reads back as exactly `number`.
std::string number_text(double number);

/// Rounded to `digits` significant digits, for people.
std::string number_text(double number, int digits);

/// As `[1, 0, 0.5]`.
std::string vector_text(In numbers);

}  // namespace calf
