#pragma once

#include <cstddef>
#include <type_traits>

namespace calf {

/// Calls `work(size)`, with a constant if the size is small, so that its loops can be unrolled.
template <std::size_t Small = 2, class Work>
auto with_known_size(std::size_t size, const Work& work) {
  constexpr std::size_t kLargest = 6;
  if constexpr (Small > kLargest) {
    return work(size);
  } else {
    return size == Small ? work(std::integral_constant<std::size_t, Small>())
                         : with_known_size<Small + 1>(size, work);
  }
}

}  // namespace calf
