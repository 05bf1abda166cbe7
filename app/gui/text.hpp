// Between the core's text and Qt's. A user's text stays text, and numbers keep a decimal point.
#pragma once

#include <QFile>
#include <QString>
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <string>

#include "core/text/number_text.hpp"

namespace calf::gui {

inline QString qt(const std::string& text) {
  return QString::fromStdString(text);
}

inline QString path_text(const std::filesystem::path& path) {
  return QFile::decodeName(path.c_str());
}

inline std::filesystem::path to_path(const QString& text) {
  return QFile::encodeName(text).toStdString();
}

/// Rounded for people, with a dash for a number that does not apply.
inline QString rounded(double number, int digits = 4) {
  return std::isnan(number) ? QStringLiteral("–") : qt(number_text(number, digits));
}

/// With two decimals, or as many as tell a fast system's samples apart.
inline QString seconds_text(double seconds, double sampling_time) {
  const double decimals = std::max(2.0, std::ceil(-std::log10(sampling_time) - 1e-9));
  return QString::number(seconds, 'f', static_cast<int>(decimals));
}

/// As `x (m)`.
inline QString with_unit(const std::string& name, const std::string& unit) {
  return qt(unit.empty() ? name : name + " (" + unit + ")");
}

/// A key's last part as a label: `cost.max_speed` becomes `max speed`.
inline std::string with_spaces(const std::string& key) {
  std::string words = key.substr(key.rfind('.') + 1);
  std::ranges::replace(words, '_', ' ');
  return words;
}

/// For a tool tip, which would otherwise read markup and not wrap.
inline QString tip_text(const QString& text) {
  return "<p>" + text.toHtmlEscaped().replace('\n', "<br>") + "</p>";
}

/// For a menu or a button, where `&` marks a shortcut.
inline QString menu_text(QString text) {
  return text.replace('&', "&&").simplified();
}

}  // namespace calf::gui
