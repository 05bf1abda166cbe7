#pragma once

#include "core/control/problem/barrier.hpp"
#include "core/control/trajectory/transcription.hpp"

namespace calf {

/// A window of a trajectory, with its motion and its constraint rows to first order and its cost to
/// a convex second. Its variables z are the changes of a sample's state and then of its action,
/// each divided by its size. Rows of z are padded to `width` entries, so that loops over them have
/// a length that the compiler knows.
struct LocalModel {
  explicit LocalModel(const Transcription& of);

  /// By finite differences of whole samples, so it takes any model, actuator and cost. `forces` are
  /// those on the rows, whose curvature they weigh.
  void expand(const Trajectory& trajectory, Window over, const Series& forces);

  /// Follows an `error` of one state, the same in each sample, through the trajectory's feedback.
  /// Adds the square of what it does to each row, in that row's size.
  void follow_error(const Trajectory& trajectory, Window over, std::size_t state, double error,
                    Series& squares) const;

  /// Calls work(width), with a constant: a width that holds so many variables.
  template <std::size_t kWidth = 4, class Work>
  static auto with_width(std::size_t variables, const Work& work) {
    if constexpr (kWidth < 2 * kMaxDimension) {
      if (variables > kWidth)
        return with_width<(kWidth < 12   ? kWidth + 2
                           : kWidth < 16 ? 16
                                         : 2 * kWidth)>(variables, work);
    }
    return work(std::integral_constant<std::size_t, kWidth>());
  }

  const Transcription& transcription;
  std::size_t n;
  std::size_t m;
  std::size_t width;
  Window window;

  // These have a row for each sample of the window, from 0.
  Series motion;     ///< ∂x⁺/∂z, a row for each state.
  Series gradient;   ///< Of the cost.
  Series curvature;  ///< A row for each entry of z.
  Series slopes;     ///< A row for each constraint row, whose slack is divided by its size.

 private:
  void differentiate(const Trajectory& trajectory, std::size_t k, Out halfway, Out by_halfway);
  void add_curvature(const Trajectory& trajectory, std::size_t k, In forces, In halfway,
                     In by_halfway);
  void add_rate_curvature(std::size_t k);
  void add_through(std::size_t k, double weight, In hessian, In by_z);

  std::size_t capacity_ = 0;
  Numbers slacks_;
  Numbers hessian_;
};

}  // namespace calf
