// Work is counted and not timed, so that a run repeats on any machine and under any load.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>

namespace calf {

/// One unit is about ten nanoseconds on a desktop computer. A plugin's equations cannot be seen, so
/// each of its rates counts as one.
using Work = std::int64_t;

inline constexpr Work kMillisecond = 100'000;

/// A decision has two shares. The agent's planner may take one, and a refit of the model and the
/// shield have the rest between them.
inline constexpr Work kShare = 6 * kMillisecond / 5;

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

  /// While one exists, work is outside every budget.
  class Exemption {
   public:
    Exemption() : outer_end_(std::exchange(end, kUnlimited)), start_(work_done) {}
    ~Exemption() {
      end = outer_end_;
      work_done = start_;
    }
    Exemption(const Exemption&) = delete;
    Exemption& operator=(const Exemption&) = delete;

   private:
    Work outer_end_;
    Work start_;
  };

  static bool is_spent() { return work_done >= end; }

  /// Ends the budget early unless most of a step of this size fits in.
  static void stop_unless_room_for(Work step) {
    if (left() < step / 2) end = std::min(end, work_done);
  }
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
