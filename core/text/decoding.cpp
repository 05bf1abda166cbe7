#include "core/text/decoding.hpp"

#include <utf8.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <fstream>
#include <optional>
#include <stdexcept>

#include "core/text/words.hpp"

namespace calf {
namespace {

using namespace std::string_view_literals;

/// UTF-16 or UTF-32.
struct WideEncoding {
  std::size_t unit_size;
  std::endian order;
};

/// A file that starts in ASCII shows its wide encoding by its zeros, even without a mark.
std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
  using enum std::endian;
  if (bytes.size() < 2) return std::nullopt;
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return WideEncoding{4, big};
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return WideEncoding{4, little};
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return WideEncoding{2, big};
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return WideEncoding{2, little};
  return std::nullopt;
}

/// What is no character, such as half of a surrogate pair, becomes U+FFFD.
std::string from_wide(std::string_view bytes, WideEncoding encoding) {
  const auto [size, order] = encoding;
  std::u32string units(bytes.size() / size, 0);
  for (std::size_t i = 0; i < units.size() * size; ++i) {
    const std::size_t place = order == std::endian::little ? i % size : size - 1 - i % size;
    units[i / size] |= char32_t{static_cast<unsigned char>(bytes[i])} << (8 * place);
  }
  const auto is_surrogate = [](char32_t unit, char32_t first) { return unit - first < 0x400; };
  std::string text;
  for (std::size_t i = 0; i < units.size(); ++i) {
    char32_t code = units[i];
    if (is_surrogate(code, 0xD800) && is_surrogate(units[i + 1], 0xDC00)) {
      code = 0x10000 + (code - 0xD800) * 0x400 + (units[++i] - 0xDC00);
    }
    const bool is_character = code < 0xD800 || (code >= 0xE000 && code <= 0x10FFFF);
    utf8::append(is_character ? code : U'\uFFFD', text);
  }
  return text;
}

/// It is Latin-1, apart from 32 codes.
std::string from_windows_1252(std::string_view bytes) {
  constexpr std::u32string_view kFrom128 =
      U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::string text;
  for (const char byte : bytes) {
    const char32_t code = static_cast<unsigned char>(byte);
    utf8::append(code >= 128 && code < 160 ? kFrom128[code - 128] : code, text);
  }
  return text;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::size_t limit) {
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored)) {
    throw std::runtime_error("this is a folder; name a file in it");
  }
  errno = 0;
  std::ifstream stream(file, std::ios::binary);
  if (!stream && errno == ENOENT) {
    throw std::runtime_error("there is no such file; check the name and the folder");
  }
  std::string bytes;
  std::array<char, 16384> block{};
  while (stream && bytes.size() <= limit) {
    stream.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(stream.gcount()));
  }
  if (bytes.size() > limit) {
    throw std::runtime_error("the file is too large: the limit is " + std::to_string(limit >> 20U) +
                             " MiB; check that it is the right one");
  }
  if (!stream.eof()) {
    throw std::runtime_error("the file cannot be read: " + std::generic_category().message(errno));
  }
  return bytes;
}

std::string as_utf8(std::string_view bytes) {
  if (utf8::is_valid(bytes)) return std::string(bytes);

  // Windows-1252 can pass for UTF-8 here and there, as É” does, so the majority decides.
  std::string mixed;
  int lead_of_utf8 = 0;
  for (std::string_view rest = bytes; !rest.empty();) {
    const int marked_length = std::countl_one(static_cast<unsigned char>(rest[0]));
    std::string_view letter = rest.substr(0, std::max(marked_length, 1));
    const bool is_utf8 = utf8::is_valid(letter);
    if (!is_utf8) letter = rest.substr(0, 1);
    if (marked_length > 0) lead_of_utf8 += is_utf8 ? 1 : -1;
    mixed += is_utf8 ? std::string(letter) : from_windows_1252(letter);
    rest.remove_prefix(letter.size());
  }
  return lead_of_utf8 > 0 ? mixed : from_windows_1252(bytes);
}

std::string decoded_text(std::string_view bytes) {
  std::string narrowed;
  if (const auto encoding = wide_encoding(bytes)) {
    narrowed = from_wide(bytes, *encoding);
    bytes = narrowed;
  }
  while (consume_prefix(bytes, "\uFEFF")) continue;
  consume_suffix(bytes, "\x1A");  // The end-of-file mark of DOS.

  // Line by line, since a line pasted in from another editor may have another encoding.
  std::string text;
  while (!bytes.empty()) {
    const auto length = static_cast<std::size_t>(
        std::ranges::find_if(bytes, [](char c) { return c == '\r' || c == '\n'; }) - bytes.begin());
    text += as_utf8(bytes.substr(0, length));
    bytes.remove_prefix(length);
    if (consume_prefix(bytes, "\r\n") || consume_prefix(bytes, "\r") ||
        consume_prefix(bytes, "\n")) {
      text += '\n';
    }
  }
  return text;
}

}  // namespace calf
