// Numbers and names for people, in the report and on the console.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "core/study/results.hpp"
#include "core/text/number_text.hpp"

namespace calf::report {

/// As `1 run` and `2 runs`.
inline std::string counted(std::size_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

/// For a number below 10²⁰.
inline std::string fixed_text(double number, int decimals) {
  std::array<char, 48> text{};
  return {text.data(),
          std::to_chars(text.begin(), text.end(), number, std::chars_format::fixed, decimals).ptr};
}

/// To `digits` significant digits, trailing zeros included, or a dash if it is absent.
inline std::string figure_text(double number, int digits = 4, const std::string& unit = "") {
  if (std::isnan(number)) return "-";
  const double size = std::abs(number);
  if (size < 1e-3 || size >= 1e7) return number_text(number, digits) + unit;
  const int whole_digits = static_cast<int>(std::floor(std::log10(size))) + 1;
  return fixed_text(number, std::max(0, digits - whole_digits)) + unit;
}

inline std::string count_text(double count) {
  return std::isnan(count) ? "-" : number_text(count, 15);
}

/// As `15/16`, of the runs that had a promise, or a dash if none had.
inline std::string kept_text(const GroupSummary& summary) {
  if (summary.promised == 0) return "-";
  return std::to_string(summary.kept) + "/" + std::to_string(summary.promised);
}

/// As `all`, or as `12 all, 4 none` where the runs differ. A dash if none had a promise.
inline std::string proved_text(const GroupSummary& summary) {
  const bool runs_differ = std::ranges::count(summary.proved, 0U) < 2;
  std::string text;
  for (const Proved proved : {Proved::all, Proved::limits, Proved::none}) {
    if (summary.runs_proved(proved) == 0) continue;
    if (!text.empty()) text += ", ";
    if (runs_differ) text += std::to_string(summary.runs_proved(proved)) + " ";
    text += proved_name(proved);
  }
  return text.empty() ? "-" : text;
}

/// Never rounded to all or to none.
inline std::string percent_text(double share) {
  if (std::isnan(share)) return "-";
  if (share > 0 && share < 0.01) return "<1%";
  return share > 0.99 && share < 1 ? ">99%" : number_text(std::round(100 * share)) + "%";
}

inline bool starts_letter(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
}

/// Of UTF-8 text.
inline std::size_t letter_count(std::string_view text) {
  return std::ranges::count_if(text, starts_letter);
}

/// Cut to `most` letters, with an ellipsis in the middle, as names often differ only at their ends.
inline std::string shortened(const std::string& text, std::size_t most) {
  const std::size_t letters = letter_count(text);
  if (letters <= most) return text;
  std::string kept;
  std::size_t letter = 0;
  for (const char byte : text) {
    if (starts_letter(byte) && ++letter == most / 2 + 1) kept += "…";
    if (letter <= most / 2 || letter > letters - (most - 1) / 2) kept += byte;
  }
  return kept;
}

/// As `nominal 3, mpc 12`, for the first `most` agents whose count is not zero.
template <class CountOf>
std::string list_by_agent(const Results& results, std::size_t most, const CountOf& count_of) {
  std::string text;
  for (std::size_t agent = 0; agent < results.design().agents.size(); ++agent) {
    const double count = count_of(agent);
    if (count == 0 || std::isnan(count)) continue;
    if (most-- == 0) return text + ", and more";
    text += (text.empty() ? "" : ", ") + shortened(results.design().agent_name(agent), 80) + " " +
            count_text(count);
  }
  return text;
}

inline std::string counts_by_agent(const Results& results, std::size_t counter, std::size_t most) {
  return list_by_agent(results, most,
                       [&](std::size_t agent) { return results.count(agent, counter); });
}

inline std::string faults_by_agent(const Results& results, std::size_t most) {
  return list_by_agent(results, most,
                       [&](std::size_t agent) { return results.summarize({agent}).agent_faults; });
}

}  // namespace calf::report
