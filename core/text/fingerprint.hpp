#pragma once

#include <cstdint>
#include <string_view>

namespace calf {

/// FNV-1a, continued from `hash`. It tells accidents apart, and is no defence against forgery.
constexpr std::uint64_t fingerprint(std::string_view bytes,
                                    std::uint64_t hash = 0xcbf29ce484222325U) {
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3U;
  return hash;
}

}  // namespace calf
