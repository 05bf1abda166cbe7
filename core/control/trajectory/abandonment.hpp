#pragma once

#include <atomic>
#include <stdexcept>

namespace calf {

/// A search takes seconds, and by then nobody may want its result. While one of these exists and
/// its flag is set, the trajectory optimiser throws on this thread.
class Abandonment {
 public:
  explicit Abandonment(const std::atomic<bool>& is_abandoned) { flag = &is_abandoned; }
  ~Abandonment() { flag = nullptr; }
  Abandonment(const Abandonment&) = delete;
  Abandonment& operator=(const Abandonment&) = delete;

  static void check() {
    if (flag && *flag) throw std::runtime_error("the search was abandoned");
  }

 private:
  static inline thread_local const std::atomic<bool>* flag = nullptr;
};

}  // namespace calf
