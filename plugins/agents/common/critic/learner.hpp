#pragma once

#include "plugins/agents/common/critic/estimate.hpp"
#include "plugins/agents/common/critic/imagination.hpp"
#include "plugins/agents/common/critic/replay.hpp"

namespace calf::agents {

/// Fits the estimate of the cost-to-go online, to real transitions and imagined ones.
class Learner {
 public:
  Learner(const KnownSystem& system, const Options& options,
          std::unique_ptr<Approximator> approximator)
      : system_(system),
        options_(options),
        approximator_(std::move(approximator)),
        expected_(system, *approximator_, options.noise_samples),
        noiseless_(system, *approximator_, 0),
        replay_(system, options),
        imagination_(system, options, noiseless_, options.imagination * approximator_->appetite()) {
    lessons_.reserve(options.replay + imagination_.most_lessons());
  }

  Approximator& approximator() const { return *approximator_; }
  Estimate& estimate() { return expected_; }

  /// The next transition does not follow on from the last.
  void break_path() { replay_.clear(); }

  /// One update of the critic, after `transition`. `plan` is the actor's.
  void learn(const Transition& transition, const Plan& plan) {
    if (!options_.learning) return;
    lessons_.clear();
    replay_.add(transition);
    replay_.teach(expected_, lessons_);
    imagination_.teach(transition.to, plan, lessons_);
    std::erase_if(lessons_, [](const Lesson& lesson) {
      return !finite_positive(lesson.value) || norm(lesson.error) < kLeastError ||
             !all_finite(lesson.slope);
    });
    for (Lesson& lesson : lessons_) cap(lesson);
    approximator_->fit(lessons_);
  }

 private:
  static constexpr double kLeastError = 1e-3;
  static constexpr double kLongestStay = 1000;  // Time constants.

  /// With no discount, the value of a state that no plan improves on would grow without end.
  void cap(Lesson& lesson) const {
    const double most =
        kLongestStay * system_.time_constant() * system_.state_cost(system_.state_at(lesson.error));
    if (lesson.value <= most) return;
    scale(lesson.slope, most / lesson.value);
    lesson.value = most;
  }

  const KnownSystem& system_;
  const Options& options_;
  std::unique_ptr<Approximator> approximator_;
  Estimate expected_;
  Estimate noiseless_;
  Replay replay_;
  Imagination imagination_;
  std::vector<Lesson> lessons_;
};

}  // namespace calf::agents
