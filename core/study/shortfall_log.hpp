#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <utility>

#include "core/study/promise_survey.hpp"

namespace calf {

/// Counts the runs that fall short in one way, and keeps the words of the first few until they are
/// told. Safe from many threads.
class ShortfallLog {
 public:
  void add(std::size_t run, const std::function<std::string()>& words) {
    if (++count_ > kShortfallsTold) return;
    Shortfall shortfall{run, words()};
    const std::scoped_lock lock(mutex_);
    untold_.push_back(std::move(shortfall));
  }

  std::vector<Shortfall> take_untold() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(untold_, {});
  }

  std::size_t count() const { return count_; }

 private:
  std::atomic<std::size_t> count_ = 0;
  std::mutex mutex_;
  std::vector<Shortfall> untold_;
};

}  // namespace calf
