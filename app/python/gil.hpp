#pragma once

#include <cxxabi.h>
#include <pybind11/pybind11.h>
#include <unistd.h>

namespace calf::python {

/// Once Python is exiting, it ends a daemon thread that asks for the GIL by unwinding its stack.
/// That would abort the process, so such a thread waits here for the exit instead.
template <class Work>
void unless_exiting(const Work& work) {
  try {
    work();
  } catch (const abi::__forced_unwind&) {
    for (;;) pause();
  }
}

/// Lets other Python threads run for as long as it lives.
class ReleasedGil {
 public:
  ReleasedGil() : thread_(PyEval_SaveThread()) {}
  ~ReleasedGil() { take_back(); }
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;

  /// Holds the GIL for `work`, which must not throw.
  template <class Work>
  void interrupt(const Work& work) {
    take_back();
    work();
    thread_ = PyEval_SaveThread();
  }

 private:
  void take_back() {
// Where this is inlined into the destructor of an empty optional, GCC 12 warns of `thread_`.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
    unless_exiting([this] { PyEval_RestoreThread(thread_); });
#pragma GCC diagnostic pop
  }

  PyThreadState* thread_;
};

}  // namespace calf::python
