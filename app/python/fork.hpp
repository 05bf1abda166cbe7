// Makes `fork` safe while other threads are in the lab. A child has none of those threads, so it
// would inherit their locks for ever, and their work half done. A fork therefore waits for them.
#pragma once

#include <pthread.h>
#include <pybind11/pybind11.h>

#include <atomic>
#include <optional>

#include "app/python/gil.hpp"

namespace calf::python {

/// Lets other Python threads run for as long as it lives, and holds up any that forks.
class UnforkedWork {
 public:
  UnforkedWork() {
    // This is counted under the GIL, so no more work can begin while a fork waits with it.
    ++count();
    released_.emplace();
  }
  ~UnforkedWork() {
    if (--count() == 0) count().notify_all();
  }
  UnforkedWork(const UnforkedWork&) = delete;
  UnforkedWork& operator=(const UnforkedWork&) = delete;

  /// Call this once. The latest handler runs first, so the wait comes before the core takes its
  /// own locks, which the work may still need.
  static void hold_up_forks() {
    pthread_atfork(wait_for_all, nullptr, [] { count() = 0; });
  }

 private:
  static std::atomic<int>& count() {
    static std::atomic<int> under_way = 0;
    return under_way;
  }

  /// A fork without the GIL is a plugin's own, and may come from the very work that is counted.
  static void wait_for_all() {
    if (Py_IsInitialized() == 0 || PyGILState_Check() == 0) return;
    for (int left = count(); left > 0; left = count()) count().wait(left);
  }

  std::optional<ReleasedGil> released_;
};

}  // namespace calf::python
