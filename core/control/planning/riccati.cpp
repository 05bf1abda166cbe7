#include "core/control/planning/riccati.hpp"

#include "core/control/planning/coupled_qp.hpp"

namespace calf {
namespace {

/// The cost from a stage on, to second order in z: the change of its state, and then of its action.
/// N and M are their sizes, or 0 where the compiler does not know them.
template <std::size_t N, std::size_t M>
class StageModel {
 public:
  StageModel(std::size_t states, std::size_t actions)
      : states_(states), actions_(actions), qp_(actions) {}

  std::size_t n() const { return N > 0 ? N : states_; }
  std::size_t m() const { return M > 0 ? M : actions_; }

  void end_with(const Expansion& expansion, std::size_t knot) {
    for (std::size_t i = 0; i < n(); ++i) {
      v_x_[i] = expansion.state_gradient[knot * n() + i];
      for (std::size_t j = 0; j < n(); ++j) {
        v_xx_[i][j] = expansion.state_hessian[(knot * n() + i) * n() + j];
      }
    }
  }

  /// Carries the next stage's value back through this one's dynamics, and adds its own cost.
  void begin(const Expansion& expansion, std::size_t stage) {
    const std::size_t size = n() + m();
    std::array<Row, kStates> jacobian;
    for (std::size_t i = 0; i < n(); ++i) {
      const std::size_t at = stage * n() + i;
      for (std::size_t j = 0; j < n(); ++j) jacobian[i][j] = expansion.by_state[at * n() + j];
      for (std::size_t a = 0; a < m(); ++a) {
        jacobian[i][n() + a] = expansion.by_action[at * m() + a];
      }
    }
    for (std::size_t j = 0; j < size; ++j) {
      q_z_[j] = 0;
      for (std::size_t k = 0; k < size; ++k) q_zz_[j][k] = 0;
    }
    for (std::size_t i = 0; i < n(); ++i) {
      Row carried;
      for (std::size_t j = 0; j < size; ++j) carried[j] = 0;
      for (std::size_t k = 0; k < n(); ++k) {
        for (std::size_t j = 0; j < size; ++j) carried[j] += v_xx_[i][k] * jacobian[k][j];
      }
      for (std::size_t j = 0; j < size; ++j) {
        q_z_[j] += v_x_[i] * jacobian[i][j];
        for (std::size_t k = 0; k < size; ++k) q_zz_[j][k] += jacobian[i][j] * carried[k];
      }
    }
    for (std::size_t i = 0; i < n(); ++i) {
      const std::size_t at = stage * n() + i;
      q_z_[i] += expansion.state_gradient[at];
      for (std::size_t j = 0; j < n(); ++j) q_zz_[i][j] += expansion.state_hessian[at * n() + j];
    }
    for (std::size_t a = 0; a < m(); ++a) {
      const std::size_t at = stage * m() + a;
      add_on_action(a, {expansion.action_gradient[at], expansion.action_curvature[at]});
    }
  }

  void add_on_action(std::size_t a, const Spring& spring) {
    q_z_[n() + a] += spring.force;
    q_zz_[n() + a][n() + a] += spring.stiffness;
  }

  void add_along(const double* slope, const Spring& spring) {
    for (std::size_t j = 0; j < n() + m(); ++j) {
      if (slope[j] == 0) continue;
      q_z_[j] += spring.force * slope[j];
      const double factor = spring.stiffness * slope[j];
      for (std::size_t k = 0; k < n() + m(); ++k) q_zz_[j][k] += factor * slope[k];
    }
  }

  /// Finds the step, among the `allowed` unless that is null. Returns the fall that it expects.
  double minimise(In action, const ActionSet* allowed, Out step) {
    typename BoxQp<M>::Column low;
    typename BoxQp<M>::Column high;
    for (std::size_t a = 0; a < m(); ++a) {
      qp_.gradient[a] = q_z_[n() + a];
      for (std::size_t b = 0; b < m(); ++b) qp_.hessian[a][b] = q_zz_[n() + a][n() + b];
      low[a] = allowed ? std::min(0.0, allowed->box()[a].low - action[a]) : 0;
      high[a] = allowed ? std::max(0.0, allowed->box()[a].high - action[a]) : 0;
    }
    if (!allowed) {
      qp_.minimise();
    } else if (allowed->couplings() == 0) {
      qp_.minimise(low, high);
    } else {
      CoupledQp<M>(qp_, *allowed, action).minimise();
    }
    double fall = 0;
    for (std::size_t a = 0; a < m(); ++a) {
      step[a] = qp_.step[a];
      fall -= step[a] * qp_.gradient[a];
      for (std::size_t b = 0; b < m(); ++b) fall -= step[a] * qp_.hessian[a][b] * qp_.step[b] / 2;
    }
    return fall;
  }

  /// Puts the step and its feedback in, which leaves the value of this stage's state.
  void finish(Out gain, Out costate) {
    for (std::size_t a = 0; a < m(); ++a) {
      for (std::size_t i = 0; i < n(); ++i) {
        double sum = 0;
        for (std::size_t b = 0; b < m(); ++b) sum -= qp_.inverse[a][b] * q_zz_[n() + b][i];
        gain[a * n() + i] = sum;
      }
    }
    for (std::size_t i = 0; i < n(); ++i) {
      v_x_[i] = q_z_[i];
      for (std::size_t a = 0; a < m(); ++a) v_x_[i] += q_zz_[n() + a][i] * qp_.step[a];
      costate[i] = v_x_[i];
      for (std::size_t j = 0; j <= i; ++j) {
        double sum = q_zz_[i][j];
        for (std::size_t a = 0; a < m(); ++a) sum += q_zz_[n() + a][i] * gain[a * n() + j];
        v_xx_[i][j] = v_xx_[j][i] = sum;
      }
    }
  }

 private:
  static constexpr std::size_t kStates = N > 0 ? N : kMaxDimension;
  static constexpr std::size_t kSize = kStates + BoxQp<M>::kRoom;
  using Row = std::array<double, kSize>;

  std::size_t states_;
  std::size_t actions_;
  std::array<double, kStates> v_x_;
  std::array<std::array<double, kStates>, kStates> v_xx_;
  Row q_z_;
  std::array<Row, kSize> q_zz_;
  BoxQp<M> qp_;
};

double quadratic_form(In gradient, In hessian, In change) {
  double sum = 0;
  for (std::size_t i = 0; i < change.size(); ++i) {
    sum += change[i] * (gradient[i] + dot(row(hessian, i, change.size()), change) / 2);
  }
  return sum;
}

}  // namespace

Riccati::Riccati(const PlanningTask& task, std::size_t capacity)
    : task_(task),
      expansion_(task, capacity),
      steps_(capacity * task.actions()),
      costates_(capacity * task.states()) {}

double Riccati::solve(const Objective& objective, Plan& plan) {
  objective.expand(plan, expansion_);
  return sweep_any_size({}, plan);
}

void Riccati::solve_with(std::span<const Spring> springs, Plan& plan) {
  sweep_any_size(springs, plan);
}

/// Sizes known to the compiler are several times faster.
double Riccati::sweep_any_size(std::span<const Spring> springs, Plan& plan) {
  using Sweep = double (Riccati::*)(std::span<const Spring>, Plan&);
  static constexpr std::array<std::array<Sweep, 2>, 8> kSmall{{
      {&Riccati::sweep<2, 1>, &Riccati::sweep<2, 2>},
      {&Riccati::sweep<3, 1>, &Riccati::sweep<3, 2>},
      {&Riccati::sweep<4, 1>, &Riccati::sweep<4, 2>},
      {&Riccati::sweep<5, 1>, &Riccati::sweep<5, 2>},
      {&Riccati::sweep<6, 1>, &Riccati::sweep<6, 2>},
      {&Riccati::sweep<7, 1>, &Riccati::sweep<7, 2>},
      {&Riccati::sweep<8, 1>, &Riccati::sweep<8, 2>},
      {&Riccati::sweep<9, 1>, &Riccati::sweep<9, 2>},
  }};
  const std::size_t n = task_.states();
  const std::size_t m = task_.actions();
  if (n < 2 || n - 2 >= kSmall.size() || m > kSmall[0].size()) return sweep<0, 0>(springs, plan);
  return (this->*kSmall[n - 2][m - 1])(springs, plan);
}

template <std::size_t N, std::size_t M>
double Riccati::sweep(std::span<const Spring> springs, Plan& plan) {
  StageModel<N, M> model(task_.states(), task_.actions());
  const std::size_t n = model.n();
  const std::size_t m = model.m();
  const std::size_t rows = expansion_.rows;
  // Levenberg–Marquardt damping, free of the units of the cost and of each action.
  Vector damping(m);
  for (std::size_t a = 0; a < m; ++a) {
    damping[a] = (plan.damping * plan.cost / plan.samples() + 1e-100) /
                 square(task_.limits(a).high - task_.limits(a).low);
  }

  count_work(plan.stages() * (10 + n * (n + m) * (n + m) / (N > 0 ? 16 : 8) +
                              (springs.empty() ? 0 : 3 * (rows + m))));
  model.end_with(expansion_, plan.stages());
  double expected_fall = 0;
  for (std::size_t stage = plan.stages(); stage-- > 0;) {
    model.begin(expansion_, stage);
    for (std::size_t a = 0; a < m; ++a)
      model.add_on_action(a, {0, plan.length(stage) * damping[a]});
    if (!springs.empty()) {
      const std::span<const Spring> own = row(springs, stage, rows + m);
      for (std::size_t entry = 0; entry < rows; ++entry) {
        if (own[entry].stiffness == 0) continue;
        model.add_along(&expansion_.row_slopes[(stage * rows + entry) * (n + m)], own[entry]);
      }
      for (std::size_t a = 0; a < m; ++a) model.add_on_action(a, own[rows + a]);
    }
    expected_fall += model.minimise(
        plan.action(stage), springs.empty() ? &task_.action_set() : nullptr, row(steps_, stage, m));
    model.finish(plan.gain(stage), row(costates_, stage, n));
  }
  if (std::isfinite(expected_fall)) return expected_fall;
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) plan.open_loop(stage);
  std::ranges::fill(steps_, 0);
  return 0;
}

double Riccati::foresee(const Plan& plan, Out changes) const {
  const std::size_t n = task_.states();
  const std::size_t m = task_.actions();
  const std::size_t rows = expansion_.rows;
  std::array<double, 2 * kMaxDimension> buffer{};
  const Out both(buffer.data(), n + m);
  const Out state = both.first(n);
  const Out action = both.subspan(n);
  Vector next(n);
  double rise = 0;
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
    const Out own = row(changes, stage, rows + m);
    for (std::size_t a = 0; a < m; ++a) {
      const std::size_t at = stage * m + a;
      action[a] = own[rows + a] = steps_[at] + dot(plan.gain(stage).subspan(a * n, n), state);
      rise += action[a] *
              (expansion_.action_gradient[at] + expansion_.action_curvature[at] * action[a] / 2);
    }
    for (std::size_t entry = 0; entry < rows; ++entry) {
      own[entry] = dot(row(expansion_.row_slopes, stage * rows + entry, n + m), both);
    }
    for (std::size_t i = 0; i < n; ++i) {
      next[i] = dot(row(expansion_.by_state, stage * n + i, n), state) +
                dot(row(expansion_.by_action, stage * n + i, m), action);
    }
    std::ranges::copy(next, state.begin());
    rise += quadratic_form(row(expansion_.state_gradient, stage + 1, n),
                           row(expansion_.state_hessian, stage + 1, n * n), state);
  }
  return -rise;
}

}  // namespace calf
