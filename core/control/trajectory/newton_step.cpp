#include "core/control/trajectory/newton_step.hpp"

namespace calf {

template <std::size_t kWidth>
class NewtonStep::Sweep {
 public:
  Sweep(NewtonStep& owner, const Weights& weights, Trajectory& trajectory)
      : owner_(owner), model_(owner.model_), weights_(weights), trajectory_(trajectory) {}

  double run(std::span<const Spring> springs, Out changes) {
    const std::size_t per_sample = owner_.springs_in_sample();
    load_end();
    for (std::size_t at = model_.window.size(); at-- > 0;) {
      if (weights_.jump > 0) allow_jump(at);
      carry_back(at);
      if (!springs.empty()) add_springs(at, row(springs, at, per_sample));
      eliminate_action(at);
      store(at);
    }
    const std::size_t rows =
        springs.empty() ? 0 : model_.transcription.rows_at(model_.window.first);
    count_work(model_.window.size() * (20 + 2 * per_sample +
                                       (n_ * (2 * n_ + m_) + rows * (n_ + m_) / 2 +
                                        (weights_.jump > 0 ? 2 * n_ * n_ : 0)) *
                                           kWidth / 24));
    return foresee(changes);
  }

 private:
  using Row = std::array<double, kWidth>;
  using Matrix = std::array<Row, kWidth>;

  static void add(Row& to, double factor, const double* from) {
    if (factor == 0) return;
    for (std::size_t j = 0; j < kWidth; ++j) to[j] += factor * from[j];
  }

  static double times(const Row& a, const double* b) {
    double even = 0;
    double odd = 0;
    for (std::size_t j = 0; j < kWidth; j += 2) {
      even += a[j] * b[j];
      odd += a[j + 1] * b[j + 1];
    }
    return even + odd;
  }

  void load_end() {
    slope_ = {};
    value_ = {};
    for (std::size_t i = 0; i < weights_.end_slope.size(); ++i) {
      slope_[i] = weights_.end_slope[i] * sizes_[i];
      for (std::size_t j = 0; j < n_; ++j)
        value_[i][j] = weights_.end_curvature[i * n_ + j] * sizes_[i] * sizes_[j];
    }
    end_slope_ = slope_;
    end_value_ = value_;
  }

  /// Minimises V(y + δd) + ½w‖d + δd‖² over δd. With T = w(V + wI)⁻¹ the state becomes
  /// T(y − d − v/w), and the value of y has the curvature VT and the slope T(v − Vd). Added states
  /// do not jump, so they come last and are left out of the elimination.
  void allow_jump(std::size_t at) {
    const double w = weights_.jump;
    const std::size_t plain = model_.transcription.plain_states();
    Matrix sum;
    Matrix pass;  // Becomes T, beside which `pull` becomes the push.
    Row pull{};
    for (std::size_t i = 0; i < n_; ++i) {
      pass[i] = {};
      pass[i][i] = i < plain ? w : 1;
      if (i >= plain) continue;
      sum[i] = value_[i];
      sum[i][i] += w;
      for (std::size_t j = plain; j < n_; ++j) pass[i][j] = -value_[i][j];
      pull[i] = -slope_[i] - w * trajectory_.jumps[model_.window.first + at][i] / sizes_[i];
    }
    for (std::size_t k = 0; k < plain; ++k) {
      const double pivot = 1 / std::max(sum[k][k], w);
      for (std::size_t j = 0; j < kWidth; ++j) {
        sum[k][j] *= pivot;
        pass[k][j] *= pivot;
      }
      pull[k] *= pivot;
      for (std::size_t i = 0; i < plain; ++i) {
        if (i == k) continue;
        const double factor = -sum[i][k];
        add(sum[i], factor, sum[k].data());
        add(pass[i], factor, pass[k].data());
        pull[i] += factor * pull[k];
      }
    }
    for (std::size_t i = 0; i < n_; ++i) {
      std::copy_n(pass[i].begin(), n_, &owner_.passes_[at][i * n_]);
      owner_.pushes_[at][i] = pull[i];
      slope_[i] += times(value_[i], pull.data());
      Row product{};
      for (std::size_t k = 0; k < n_; ++k) add(product, value_[i][k], pass[k].data());
      value_[i] = product;
    }
  }

  void carry_back(std::size_t at) {
    const double* motion = model_.motion[at].data();
    std::copy_n(model_.gradient[at].data(), kWidth, q_z_.begin());
    for (std::size_t z = 0; z < n_ + m_; ++z) {
      std::copy_n(&model_.curvature[at][z * kWidth], kWidth, q_zz_[z].begin());
    }
    for (std::size_t i = 0; i < n_; ++i) {
      Row carried{};
      for (std::size_t k = 0; k < n_; ++k) add(carried, value_[i][k], motion + k * kWidth);
      add(q_z_, slope_[i], motion + i * kWidth);
      for (std::size_t z = 0; z < n_ + m_; ++z)
        add(q_zz_[z], motion[i * kWidth + z], carried.data());
    }
    for (std::size_t z = n_; z < n_ + m_; ++z) q_zz_[z][z] += weights_.damping;
  }

  const double* slope_of(std::size_t at, std::size_t r) const {
    return r < owner_.rows_ ? &model_.slopes[at][r * kWidth]
                            : owner_.hard_rows_[r - owner_.rows_].slope.data();
  }

  void add_springs(std::size_t at, std::span<const Spring> springs) {
    for (std::size_t r = 0; r < springs.size(); ++r) {
      if (springs[r].stiffness == 0) continue;
      const double* slope = slope_of(at, r);
      add(q_z_, springs[r].force, slope);
      for (std::size_t z = 0; z < n_ + m_; ++z)
        add(q_zz_[z], springs[r].stiffness * slope[z], slope);
    }
  }

  /// Gauss–Jordan on the actions' rows leaves the feedback there, and the value in the states'.
  void eliminate_action(std::size_t at) {
    Row least;  // Rounding must not leave a pivot at or below zero.
    for (std::size_t k = n_; k < n_ + m_; ++k)
      least[k] = std::max(weights_.damping, 1e-13 * q_zz_[k][k]);
    for (std::size_t k = n_; k < n_ + m_; ++k) {
      const double pivot = 1 / std::max(q_zz_[k][k], least[k]);
      for (double& entry : q_zz_[k]) entry *= pivot;
      q_z_[k] *= pivot;
      for (std::size_t i = 0; i < n_ + m_; ++i) {
        if (i == k) continue;
        const double factor = -q_zz_[i][k];
        add(q_zz_[i], factor, q_zz_[k].data());
        q_z_[i] += factor * q_z_[k];
      }
    }
    for (std::size_t a = 0; a < m_; ++a) {
      owner_.steps_[at][a] = -q_z_[n_ + a];
      for (std::size_t i = 0; i < n_; ++i) owner_.gains_[at][a * kWidth + i] = -q_zz_[n_ + a][i];
    }
    for (std::size_t i = 0; i < n_; ++i) {
      slope_[i] = q_z_[i];
      for (std::size_t j = 0; j < n_; ++j) value_[i][j] = (q_zz_[i][j] + q_zz_[j][i]) / 2;
    }
  }

  void store(std::size_t at) {
    const std::size_t k = model_.window.first + at;
    for (std::size_t i = 0; i < n_; ++i) {
      trajectory_.value_slopes[k][i] = slope_[i] * inverse_sizes_[i];
      for (std::size_t j = 0; j < n_; ++j) {
        trajectory_.value_curvatures[k][i * n_ + j] =
            value_[i][j] * inverse_sizes_[i] * inverse_sizes_[j];
      }
      for (std::size_t a = 0; a < m_; ++a) {
        const double gain = owner_.gains_[at][a * kWidth + i] * sizes_[n_ + a] * inverse_sizes_[i];
        trajectory_.gains[k][a * n_ + i] = std::isfinite(gain) ? gain : 0;
      }
    }
  }

  double rise_of_jump(std::size_t at, Row& next) const {
    const Row moved = next;
    double rise = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      next[i] = owner_.pushes_[at][i] + dot(owner_.passes_[at].subspan(i * n_, n_), moved);
      const double change = next[i] - moved[i];
      rise += weights_.jump * change *
              (trajectory_.jumps[model_.window.first + at][i] / sizes_[i] + change / 2);
    }
    return rise;
  }

  double foresee(Out changes) const {
    const std::size_t per_sample = owner_.springs_in_sample();
    Row z{};
    double rise = 0;
    for (std::size_t at = 0; at < model_.window.size(); ++at) {
      for (std::size_t a = 0; a < m_; ++a)
        z[n_ + a] = owner_.steps_[at][a] + times(z, &owner_.gains_[at][a * kWidth]);
      rise += times(z, model_.gradient[at].data());
      for (std::size_t i = 0; i < n_ + m_; ++i)
        rise += z[i] * times(z, &model_.curvature[at][i * kWidth]) / 2;
      const std::size_t rows = model_.transcription.rows_at(model_.window.first + at);
      for (std::size_t r = 0; r < per_sample; ++r) {
        if (r < rows || r >= owner_.rows_) changes[at * per_sample + r] = times(z, slope_of(at, r));
      }
      Row next{};
      for (std::size_t i = 0; i < n_; ++i) next[i] = times(z, &model_.motion[at][i * kWidth]);
      if (weights_.jump > 0) rise += rise_of_jump(at, next);
      z = next;
    }
    for (std::size_t i = 0; i < n_; ++i)
      rise += z[i] * (end_slope_[i] + times(z, end_value_[i].data()) / 2);
    return -rise;
  }

  static Vector inverses_of(In numbers) {
    Vector inverses(numbers);
    for (double& entry : inverses) entry = 1 / entry;
    return inverses;
  }

  NewtonStep& owner_;
  const LocalModel& model_;
  const Weights& weights_;
  Trajectory& trajectory_;
  std::size_t n_ = model_.n;
  std::size_t m_ = model_.m;
  In sizes_ = model_.transcription.sizes();
  Vector inverse_sizes_ = inverses_of(sizes_.first(n_));
  Row slope_;  ///< These two are the value of the next state.
  Matrix value_;
  Row end_slope_;
  Matrix end_value_;
  Row q_z_;
  Matrix q_zz_;
};

NewtonStep::NewtonStep(const LocalModel& model)
    : model_(model), rows_(model.transcription.rows().size()) {}

void NewtonStep::list_hard_rows() {
  const ControlProblem& problem = model_.transcription.problem();
  const In sizes = model_.transcription.sizes().subspan(model_.n);
  hard_rows_.clear();
  const auto add = [&](Limit bounds) {
    return Out(hard_rows_.emplace_back(HardRow{Numbers(model_.width), bounds}).slope);
  };
  for (std::size_t a = 0; a < model_.m; ++a) {
    const ActionVariable& box = problem.actions().box()[a];
    add({box.low / sizes[a], box.high / sizes[a]})[model_.n + a] = 1;
    if (!problem.actuators() || problem.actuators()->rate(a).most == kInfinity) continue;
    const double most =
        problem.actuators()->rate(a).most * problem.timeline().sampling_time / sizes[a];
    const Out slope = add({-most, most});
    slope[model_.n + a] = 1;
    slope[problem.plain_states() + problem.actuators()->last_of(a)] = -1;
  }
  for (std::size_t c = 0; c < problem.actions().couplings(); ++c) {
    const Out slope = add({.high = 1});
    for (std::size_t a = 0; a < model_.m; ++a)
      slope[model_.n + a] = problem.actions().coupling(c)[a] * sizes[a];
  }
}

double NewtonStep::solve(const Weights& weights, std::span<const Spring> springs,
                         Trajectory& trajectory, Out changes) {
  if (model_.window.size() > capacity_) {
    capacity_ = model_.window.size();
    steps_ = Series(capacity_, model_.m);
    gains_ = Series(capacity_, model_.m * model_.width);
    passes_ = Series(capacity_, model_.n * model_.n);
    pushes_ = Series(capacity_, model_.n);
  }
  return LocalModel::with_width(model_.n + model_.m, [&](auto width) {
    return Sweep<width>(*this, weights, trajectory).run(springs, changes);
  });
}

}  // namespace calf
