// Counts heap allocations, those of plugins and Eigen included. Include it in one file of a
// program.
#pragma once

#include <atomic>
#include <cstdint>
#include <cstdlib>

namespace calf::test {

inline std::atomic<std::int64_t> allocations = 0;

}  // namespace calf::test

// A sanitizer has a malloc of its own, and the count then stays at zero.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define CALF_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define CALF_SANITIZED
#endif
#endif

#if defined(__GLIBC__) && !defined(CALF_SANITIZED)
// NOLINTBEGIN(readability-*): the names are glibc's.
extern "C" void* __libc_malloc(std::size_t size);
extern "C" [[gnu::visibility("default")]] void* malloc(std::size_t size) noexcept {
  calf::test::allocations.fetch_add(1, std::memory_order_relaxed);
  return __libc_malloc(size);
}
// NOLINTEND(readability-*)
#endif
