// Values as a person would type them.
#pragma once

#include <QString>

#include <calf/plugin.hpp>

namespace calf::gui {

/// `45 deg`, `pi/3` or `1/60` where that is exactly the number, and its digits would run on.
QString spelled(double number, const std::string& unit);

/// A list has no brackets.
QString value_text(const Value& value, const Parameter& parameter);

}  // namespace calf::gui
