// Small operations on UTF-8 text, whatever the locale.
#pragma once

#include <algorithm>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

namespace calf {

inline bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

inline bool all_digits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

inline bool is_control(char letter) {
  return static_cast<unsigned char>(letter) < 0x20 || letter == 0x7F;
}

inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

inline bool consume_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

inline bool consume_suffix(std::string_view& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text.remove_suffix(suffix.size());
  return true;
}

/// Without the spaces at its ends, no-break spaces included.
inline std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : {" ", "\t", "\n", "\u00A0"}) {
      consume_prefix(text, space);
      consume_suffix(text, space);
    }
  }
  return text;
}

inline std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

inline std::string joined(const std::vector<std::string>& words,
                          std::string_view separator = ", ") {
  std::string text;
  for (const std::string& word : words) {
    if (&word != words.data()) text += separator;
    text += word;
  }
  return text;
}

/// Short enough for a message, and harmless to a terminal.
inline std::string excerpt(std::string_view text, std::size_t longest = 60) {
  std::size_t length = std::min(text.size(), longest);
  while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80) {
    ++length;
  }
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(shown, is_control, ' ');
  return length < text.size() ? shown + "…" : shown;
}

inline std::string in_quotes(std::string_view text) {
  return "'" + excerpt(text) + "'";
}

/// How many letters must be added, dropped, changed or swapped to turn one word into the other.
inline std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t change = from[i - 1] == to[j - 1] ? 0 : 1;
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + change});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// The remedy for a word that is none of `known`: the nearest of them, or else the whole list.
inline std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
  const std::string typed = lower_case(word.substr(0, 100));
  const std::string* nearest = nullptr;
  std::size_t least = std::string::npos;
  for (const std::string& candidate : known) {
    const std::size_t distance = edit_distance(typed, candidate);
    const bool is_part =
        std::min(typed.size(), candidate.size()) >= 4 &&
        (candidate.find(typed) != std::string::npos || typed.find(candidate) != std::string::npos);
    if (distance < least && (is_part || distance <= (candidate.size() + 2) / 3)) {
      least = distance;
      nearest = &candidate;
    }
  }
  return nearest ? "did you mean '" + *nearest + "'?" : "use one of: " + joined(known);
}

}  // namespace calf
