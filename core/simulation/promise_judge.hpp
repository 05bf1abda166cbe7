#pragma once

#include "core/control/problem/timeline.hpp"
#include "core/control/promise.hpp"
#include "core/simulation/sample.hpp"

namespace calf {

/// Works out from the true states whether the shield's promise holds. It takes no word of the
/// shield's but the terms.
class PromiseJudge {
 public:
  /// A promise that was broken before a push stays broken. If costs `may_be_negative`, only the
  /// episode's whole cost is capped.
  void begin(const Promise& promise, bool may_be_negative, EpisodeSummary& summary) {
    may_be_negative_ = may_be_negative;
    largest_cost_ = std::abs(promise.cost);
    is_binding_ = promise.kind == Promise::Kind::full;
    deadline_ = promise.deadline;
    breaches_before_ = summary.breaches;
    summary.promised_cost = is_binding_ ? promise.cost : kAbsent;
    if (summary.kept == false) return;
    summary.kept = is_binding_ ? std::optional(true) : std::nullopt;
    summary.proved = is_binding_ ? std::optional(Proved::all) : std::nullopt;
    follow(promise, summary);
  }

  /// A proof lapses once the plant does what the model does not.
  static void follow(const Promise& promise, EpisodeSummary& summary) {
    if (summary.proved && !promise.is_proved) summary.proved = Proved::none;
  }

  /// At each instant, once the summary is up to date.
  void judge(const Timeline& timeline, std::int64_t step, EpisodeSummary& summary) {
    if (!is_binding_) return;
    // A last sample can be shorter than the rounding, so the time alone does not tell.
    const bool is_due = step >= timeline.step_by(deadline_) &&
                        timeline.time_of(step) >= deadline_ * (1 - kRounding);
    const bool is_late = is_due && !summary.reached;
    largest_cost_ = std::max(largest_cost_, std::abs(summary.total_cost));
    const bool is_dear = (!may_be_negative_ || step == timeline.steps) &&
                         summary.total_cost > summary.promised_cost + kRounding * largest_cost_;
    if (is_late || is_dear || summary.breaches > breaches_before_) summary.kept = false;
  }

 private:
  static constexpr double kRounding = 1e-10;

  bool is_binding_ = false;
  bool may_be_negative_ = false;
  double largest_cost_ = 0;  ///< Of the sums so far, whose rounding the cap allows for.
  double deadline_ = 0;
  std::int64_t breaches_before_ = 0;
};

}  // namespace calf
