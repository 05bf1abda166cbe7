// The agents' colours, for the race, the Study panel and the report alike. An agent's index is its
// place among its study's agents: `Design::agents.level(run)`.
#pragma once

#include <array>
#include <cstdint>

namespace calf::report {

/// As 0xRRGGBB, from Okabe and Ito's palette, which colour-blind readers can tell apart.
constexpr std::uint32_t agent_colour(std::size_t agent, bool on_dark = false) {
  constexpr std::array<std::uint32_t, 8> kOnLight{0x0072b2, 0xe69f00, 0xcc79a7, 0x009e73,
                                                  0xd55e00, 0x56b4e9, 0x222222, 0xa89c00};
  constexpr std::array<std::uint32_t, 8> kOnDark{0x56b4e9, 0xe69f00, 0xcc79a7, 0x009e73,
                                                 0xd55e00, 0x2b7fc4, 0xeeeeee, 0xf0e442};
  return (on_dark ? kOnDark : kOnLight)[agent % kOnLight.size()];
}

}  // namespace calf::report
