#pragma once

#include "core/control/learning/experience.hpp"

namespace calf {

/// Judges a fit on steps that it has not seen. It has two restarts: the equations
/// alone, and the guess that each rate stays as it was. The second wins on a plant that lags, where
/// a function of the state mimics the lag for a while and then misleads.
class Contest {
 public:
  Contest(In tolerances, In noise_variances, double sampling_time);

  /// For every step, before any `score`.
  void follow(const Step& step);

  /// The errors in each rate.
  void score(In by_equations, In by_fit);
  void restart() { tallies_ = {}; }

  /// After the `score` of a step that the fit had not seen.
  void count_round();

  /// A fit that has mostly lost is barred until the next verdict. It would otherwise win on a
  /// journey that it knows by heart, and mislead on any other.
  void pass_verdict();

  bool is_won_by_fit(std::size_t state) const;

 private:
  /// Fading sums of squared errors.
  struct Tally {
    double steps = 0;
    double equations = 0;
    double fit = 0;
    double inertia = 0;
  };

  bool beats_inertia() const;

  Vector tolerances_;
  Vector noise_variances_;
  double sampling_time_;
  std::array<Tally, kMaxDimension> tallies_{};
  double rounds_ = 0;
  double rounds_won_ = 0;
  bool is_barred_ = false;
  Vector last_state_;
  Vector last_rates_;
  Vector by_inertia_;  ///< Empty if the latest step did not follow the one before.
};

}  // namespace calf
