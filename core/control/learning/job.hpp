#pragma once

#include <coroutine>
#include <memory>

#include "core/control/work.hpp"

namespace calf {

/// A coroutine for a computation that goes on over several samples. In its body, `co_yield units`
/// reports the work done since the last report and offers to pause, and `co_yield job` runs another
/// job to its end. Whatever it takes by reference must outlive it.
class [[nodiscard]] Job {
 public:
  class Promise;
  using promise_type = Promise;

  Job() = default;

  bool is_done() const { return !promise_; }

  /// Goes on until the first pause at which `allowed` is used up. By default it runs to the end.
  /// Returns the work that it did.
  Work run(Work allowed = WorkBudget::kUnlimited) {
    Work used = 0;
    while (!is_done() && used < allowed) used += resume();
    return used;
  }

 private:
  using Handle = std::coroutine_handle<Promise>;

  struct Destroy {
    void operator()(Promise* promise) const;
  };

  explicit Job(Promise* promise) : promise_(promise) {}
  Work resume();

  std::unique_ptr<Promise, Destroy> promise_;
};

class Job::Promise {
 public:
  Job get_return_object() { return Job(this); }
  std::suspend_always initial_suspend() { return {}; }
  std::suspend_always final_suspend() noexcept { return {}; }
  void return_void() {}
  void unhandled_exception() { throw; }

  std::suspend_always yield_value(std::size_t units) {
    reported_ = static_cast<Work>(units);
    return {};
  }
  std::suspend_always yield_value(Job&& inner) {
    inner_ = std::move(inner);
    return {};
  }

 private:
  friend class Job;

  Work reported_ = 0;
  Job inner_;
};

inline void Job::Destroy::operator()(Promise* promise) const {
  Handle::from_promise(*promise).destroy();
}

inline Work Job::resume() {
  // Held here, so that an exception ends this job and every job that waits for it.
  auto promise = std::move(promise_);
  const Handle handle = Handle::from_promise(*promise);
  promise->reported_ = 0;
  if (promise->inner_.is_done()) {
    handle.resume();
  } else {
    promise->reported_ = promise->inner_.resume();
  }
  if (handle.done()) return 0;
  promise_ = std::move(promise);
  return promise_->reported_;
}

}  // namespace calf
