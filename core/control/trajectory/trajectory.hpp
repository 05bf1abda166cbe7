#pragma once

#include <optional>

#include "core/control/vector.hpp"

namespace calf {

/// A table with a row for each sample of an episode.
class Series {
 public:
  Series() = default;
  Series(std::size_t rows, std::size_t width) : width_(width), numbers_(rows * width) {}

  Out operator[](std::size_t k) { return row(numbers_, k, width_); }
  In operator[](std::size_t k) const { return row(numbers_, k, width_); }
  /// The rows from `first` up to `end`, one after another.
  In rows(std::size_t first, std::size_t end) const {
    return {numbers_.data() + first * width_, (end - first) * width_};
  }

  void copy(const Series& other, std::size_t first, std::size_t end) {
    std::ranges::copy(other.rows(first, end), numbers_.data() + first * width_);
  }
  void clear(std::size_t first, std::size_t end) {
    std::fill(numbers_.data() + first * width_, numbers_.data() + end * width_, 0);
  }

 private:
  std::size_t width_ = 0;
  Numbers numbers_;
};

/// The samples from `first` up to `end`.
struct Window {
  std::size_t first = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - first; }
  /// With the same beginning, and that share of the samples.
  Window part(double share) const {
    return {first,
            first + static_cast<std::size_t>(std::ceil(share * static_cast<double>(size())))};
  }
};

/// What a roll-out fills in. State k + 1 is where action k leads, plus jump k. Jumps are virtual
/// controls, with which a guess can be anywhere. An optimiser takes them away again.
struct Path {
  Path(std::size_t samples, std::size_t n, std::size_t m, std::size_t rows)
      : states(samples + 1, n), actions(samples, m), jumps(samples, n), slacks(samples, rows) {}

  void copy(const Path& other, Window window) {
    states.copy(other.states, window.first, window.end + 1);
    actions.copy(other.actions, window.first, window.end);
    jumps.copy(other.jumps, window.first, window.end);
    slacks.copy(other.slacks, window.first, window.end);
    cost = other.cost;
    magnitude = other.magnitude;
    penalty = other.penalty;
  }

  double merit() const { return std::fmin(cost + penalty, kInfinity); }  // NaN is infinite too.

  Series states;
  Series actions;
  Series jumps;
  Series slacks;  ///< Of each constraint row. Negative where it is broken.
  // These are over the window of the latest roll-out.
  double cost = kInfinity;
  double magnitude = 0;  ///< The sum of the samples' costs without their signs.
  double penalty = 0;    ///< For the constraints and the jumps.
};

/// A path, the feedback that holds the system to it, and what its optimiser keeps between calls.
struct Trajectory : Path {
  Trajectory(std::size_t samples, std::size_t n, std::size_t m, std::size_t rows)
      : Path(samples, n, m, rows),
        gains(samples, m * n),
        multipliers(samples, rows),
        margins(samples, rows),
        value_slopes(samples + 1, n),
        value_curvatures(samples + 1, n * n) {}

  void copy(const Trajectory& other, Window window) {
    Path::copy(other, window);
    gains.copy(other.gains, window.first, window.end);
    multipliers.copy(other.multipliers, window.first, window.end);
    margins.copy(other.margins, window.first, window.end);
    value_slopes.copy(other.value_slopes, window.first, window.end);
    value_curvatures.copy(other.value_curvatures, window.first, window.end);
    scale = other.scale;
    stiffness = other.stiffness;
    damping = other.damping;
  }

  Series gains;  ///< ∂action/∂state, a row for each action.
  Series multipliers;
  Series margins;  ///< The slack that each row is to keep.
  /// The cost from each state to the episode's end, to second order.
  Series value_slopes;
  Series value_curvatures;

  double scale = 1;  ///< A large cost. The two below are in its units.
  double stiffness = 1;
  double damping = 1;
};

}  // namespace calf
