// Work is counted and not timed, so that a run repeats on any machine and under any load.
#pragma once

#include <cstdint>
#include <limits>

namespace calf {

/// One unit is about ten nanoseconds on a desktop computer. A plugin's equations cannot be seen, so
/// each of its rates counts as one.
using Work = std::int64_t;

/// What the agent's planner, the shield's proposers and the model's learner may each do in a
/// sample. It is about a millisecond.
inline constexpr Work kWorkInSample = 100'000;

/// The work that this thread has counted. Each plugin has a count of its own.
inline thread_local Work work_done = 0;

inline void count_work(std::size_t units) {
  work_done += static_cast<Work>(units);
}

/// While one exists, it limits this thread's work. Searches ask `is_spent` between their steps, and
/// stop with the best that they have. An inner budget never outlasts an outer one. What its last
/// step overruns is not taken from the outer one, so that its result can still be verified.
class WorkBudget {
 public:
  explicit WorkBudget(Work allowed) : outer_end_(end), start_(work_done) {
    if (allowed < end - work_done) end = work_done + allowed;
  }
  ~WorkBudget() {
    const Work overrun = work_done > end && outer_end_ != kUnlimited ? work_done - end : 0;
    end = outer_end_ + overrun;
  }
  WorkBudget(const WorkBudget&) = delete;
  WorkBudget& operator=(const WorkBudget&) = delete;

  static bool is_spent() { return work_done >= end; }
  static bool is_limited() { return end != kUnlimited; }
  static Work left() { return end - work_done; }
  Work used() const { return work_done - start_; }

  static constexpr Work kUnlimited = std::numeric_limits<Work>::max();

 private:
  static inline thread_local Work end = kUnlimited;

  Work outer_end_;
  Work start_;
};

}  // namespace calf
