// Where a task can rest, by Gauss–Newton on its rates.
#include <calf/random.hpp>

#include "core/control/problem/scaled_task.hpp"

namespace calf {
namespace {

using namespace scaled;

constexpr double kErrorFreedom = 0.05;  // Actions give way before the goal does.
constexpr double kFreeFreedom = Scales::kTolerancesInUnit;
constexpr int kHalvings = 20;

/// What a search may change: each coordinate in proportion to its freedom, within its bounds.
struct Moves {
  Column freedom;
  Column low;
  Column high;
  bool is_far = false;  ///< Then a whole step of Newton's may be too long.

  Column confined(const Column& z) const { return z.cwiseMax(low).cwiseMin(high); }
  bool blocks(const Column& z, const Column& step, Index j) const {
    return step[j] > 0 ? z[j] >= high[j] : z[j] <= low[j];
  }
};

/// For each row, one over its length when each coordinate is measured by its `freedom`.
Column row_weights(const Matrix& jacobian, const Column& freedom) {
  Column weights(jacobian.rows());
  const Matrix measured = jacobian * freedom.asDiagonal();
  for (Index i = 0; i < weights.size(); ++i) {
    const double length = measured.row(i).norm();
    weights[i] = length > 0 ? 1 / length : 0;
  }
  return weights;
}

/// The least step, each coordinate measured by its `freedom`, that undoes the drift.
Column least_step(Matrix jacobian, const Column& drift, const Column& freedom) {
  const Column weights = row_weights(jacobian, freedom);
  for (Index j = 0; j < jacobian.cols(); ++j) jacobian.col(j) *= freedom[j];
  for (Index i = 0; i < jacobian.rows(); ++i) jacobian.row(i) *= weights[i];
  Matrix gram = times(jacobian, jacobian.transpose());
  gram.diagonal().array() += 1e-10;
  return -freedom.cwiseProduct(
      times(jacobian.transpose(), solved(gram, drift.cwiseProduct(weights))).col(0));
}

class Solver {
 public:
  Solver(const Task& task, const Scales& scales, const Conditions& conditions)
      : task_(task), scales_(scales), conditions_(conditions), scaled_(task, scales) {
    Vector error(task.start().size());
    task.error(task.start(), error);
    start_ = scaled_.pack(error, task.action_target());
  }

  Equilibrium solve(In aim) {
    Column z = scaled_.pack(aim, task_.action_target());
    for (Index i = 0; i < n_; ++i) {
      if (scales_.is_ignored[i]) z[i] = start_[i];
    }
    if (scales_.is_free == scales_.is_ignored) {
      return search(z, moves(0, 0), moves(kErrorFreedom, 0));
    }
    // The aim stands if it is an equilibrium, or a rounded one.
    const Equilibrium aimed = search(z, moves(0, 0), moves(0, kFreeFreedom));
    const bool stands = aimed.is_found && is_near(aimed.error, z);
    if (stands && !has_derived_policy(task_.model())) return aimed;

    for (Index i = 0; i < n_; ++i) {
      if (scales_.is_free[i]) z[i] = start_[i];
    }
    find_conserved(z);
    // No policy leads to an equilibrium that is at odds with what is conserved.
    if (stands && is_still(scaled_.pack(aimed.error, aimed.action))) return aimed;
    const Equilibrium found = search(z, moves(0, kFreeFreedom), moves(kErrorFreedom, kFreeFreedom));
    return stands && !found.is_found ? aimed : found;
  }

 private:
  bool is_solved_for(Index i) const { return scales_.is_free[i] && !scales_.is_ignored[i]; }

  bool is_near(In error, const Column& z) const {
    const Column found = scaled_.pack(error, task_.action_target());
    const Vector state = scaled_.state_at(found);
    for (Index i = 0; i < n_; ++i) {
      const Limit& limit = task_.limits()[i];
      const bool is_within = state[i] >= limit.low && state[i] <= limit.high;
      const bool has_stayed = std::abs(found[i] - z[i]) <= 1 && is_within;
      if (is_solved_for(i) && !has_stayed) return false;
    }
    return true;
  }

  Moves moves(double of_goal, double of_free) const {
    const Column unbounded = Column::Constant(n_ + m_, kInfinity);
    Moves moves{Column::Ones(n_ + m_), -unbounded, unbounded, of_free > 0};
    for (Index i = 0; i < n_; ++i) {
      moves.freedom[i] = scales_.is_free[i] ? 0 : i < plain_ ? of_goal : std::max(of_goal, of_free);
      if (!is_solved_for(i) || of_free == 0) continue;
      // A policy needs a little room about its rest.
      const Limit& limit = task_.limits()[i];
      const double room = std::min(0.4 * scaled_.size[i], (limit.high - limit.low) / 2);
      moves.freedom[i] = of_free;
      moves.low[i] = (limit.low + room - task_.target()[i]) / scaled_.size[i];
      moves.high[i] = (limit.high - room - task_.target()[i]) / scaled_.size[i];
    }
    for (Index a = 0; a < m_; ++a) {
      moves.low[n_ + a] = task_.model().info().actions[a].low / scaled_.size[n_ + a];
      moves.high[n_ + a] = task_.model().info().actions[a].high / scaled_.size[n_ + a];
    }
    return moves;
  }

  /// The sums of states that no action changes, such as a total mass or a constant load. They are
  /// at right angles to the rates everywhere, and must keep the values that they start with.
  void find_conserved(const Column& around) {
    const Moves all = moves(0, 0);
    Random random(1);
    Matrix rates = Matrix::Zero(3 * n_ + 8, n_);
    for (Index k = 0; k < rates.rows(); ++k) {
      Column z = k % 2 == 0 ? around : start_;
      for (Index j = 0; j < n_ + m_; ++j) {
        z[j] = j < n_ ? z[j] + random.uniform(-2, 2) : random.uniform(all.low[j], all.high[j]);
      }
      const Column rate = scaled_.change(z, false);
      if (rate.allFinite()) rates.row(k) = rate;
    }
    Column weights = row_weights(rates.transpose(), Column::Ones(rates.rows()));
    weights = (weights.array() > 0).select(weights, 1);
    Eigen::FullPivLU<Matrix> decomposition(rates * weights.asDiagonal());
    decomposition.setThreshold(1e-10);
    if (decomposition.rank() == n_) return;
    conserved_ = (weights.asDiagonal() * Matrix(decomposition.kernel())).transpose();
  }

  /// All that has to be zero.
  Column drift(const Column& z) const {
    const Numbers more = conditions_ ? conditions_(scaled_.state_at(z)) : Numbers();
    const Index count = std::ssize(more);
    Column drift(n_ + count + conserved_.rows());
    drift.head(n_) = scaled_.change(z, false);
    drift.segment(n_, count) = Column::Map(more.data(), count);
    if (conserved_.rows() > 0) {
      drift.tail(conserved_.rows()) = times(conserved_, (z - start_).head(n_));
    }
    return drift;
  }

  Matrix slopes(const Column& z) const {
    return scaled_.jacobian(z, [&](const Column& at) { return drift(at); });
  }

  bool is_still(const Column& z) const {
    const Column reach = slopes(z).cwiseAbs().rowwise().sum();
    return (drift(z).array().abs() <= 1e-6 * reach.array()).all();
  }

  Column settle(Column z, const Moves& moves) const {
    z = moves.confined(z);
    for (int iteration = 0; iteration < (moves.is_far ? 100 : 40); ++iteration) {
      const Column here = drift(z);
      if (here.norm() == 0) break;
      const Matrix jacobian = slopes(z);
      Column freedom = moves.freedom;
      Column step = least_step(jacobian, here, freedom);
      for (Index j = 0; j < z.size(); ++j) {
        if (!moves.blocks(z, step, j)) continue;
        freedom[j] = 0;
        step = least_step(jacobian, here, freedom);
      }
      if (!step.allFinite()) break;
      if (moves.is_far) step *= share_that_descends(z, step, jacobian, moves);
      z = moves.confined(z + step);
      if (step.norm() < 1e-12) break;
    }
    return z;
  }

  double share_that_descends(const Column& z, const Column& step, const Matrix& jacobian,
                             const Moves& moves) const {
    const Column weights = row_weights(jacobian, moves.freedom);
    const auto miss = [&](const Column& at) { return drift(at).cwiseProduct(weights).norm(); };
    const double before = miss(z);
    for (int halving = 0; halving < kHalvings; ++halving) {
      const double share = std::ldexp(1, -halving);
      if (miss(moves.confined(z + share * step)) < before) return share;
    }
    return 0;
  }

  /// From several guesses at the action, with the `first` moves and then if need be the `second`.
  Equilibrium search(Column z, const Moves& first, const Moves& second) const {
    Equilibrium nearest;
    // The least action is the natural one, but a thrust may have no slope at zero.
    for (const double share : {0.0, 0.5, 0.8, 0.2}) {
      for (Index a = 0; a < m_; ++a) {
        const ActionVariable& limits = task_.model().info().actions[a];
        z[n_ + a] = (share == 0 ? std::clamp(0.0, limits.low, limits.high)
                                : std::lerp(limits.low, limits.high, share)) /
                    scaled_.size[n_ + a];
      }
      const Column held = settle(z, first);
      const bool is_held = is_still(held);
      const Column rest = is_held ? held : settle(held, second);
      Equilibrium found{scaled_.action_at(held), scaled_.error_at(rest), scaled_.action_at(rest)};
      found.is_found = is_still(rest) && task_.model().arrived(found.error);
      if (found.is_found) {
        if (second.is_far && !first.is_far) found.hold = found.action;
        share_load(found, rest, first);
        return found;
      }
      if (share == 0) nearest = found;
    }
    return nearest;
  }

  double cost_of(const Column& z) const {
    return action_cost(task_.cost_weights().subspan(n_), task_.action_target(),
                       scaled_.action_at(z));
  }

  /// Towards the cheapest point of the plane on which the drift stays zero, up to the first bound.
  Column cheaper_step(const Column& z, const Moves& moves) const {
    const Matrix jacobian = slopes(z);
    Column freedom = moves.freedom;
    Column wish = Column::Zero(z.size());
    for (Index j = n_; j < z.size(); ++j) {
      if (task_.cost_weights()[j] > 0) wish[j] = start_[j] - z[j];
    }
    for (;;) {
      const Column step = wish + least_step(jacobian, times(jacobian, wish).col(0), freedom);
      double share = 1;
      Index first = 0;
      for (Index j = 0; j < z.size(); ++j) {
        const double room = ((step[j] > 0 ? moves.high[j] : moves.low[j]) - z[j]) / step[j];
        if (step[j] == 0 || !(room < share)) continue;
        share = room;
        first = j;
      }
      if (share > 1e-9) return share * step;
      freedom[first] = wish[first] = 0;
    }
  }

  /// An action is the freer the cheaper it is, and whatever costs nothing is freer than any.
  Moves by_weights(Moves moves) const {
    const auto price = [&](Index j) {
      return std::sqrt(task_.cost_weights()[j]) * scaled_.size[j];
    };
    double least = kInfinity;
    for (Index j = n_; j < n_ + m_; ++j) {
      if (price(j) > 0) least = std::min(least, price(j));
    }
    for (Index j = plain_; j < n_ + m_; ++j) {
      moves.freedom[j] = j >= n_ && price(j) > 0 ? least / price(j) / 10 : 1;
      if (j < n_) moves.freedom[j] = kFreeFreedom;
    }
    moves.is_far = true;
    return moves;
  }

  /// Where many actions hold the goal, takes the cheapest.
  void share_load(Equilibrium& found, Column z, const Moves& allowed) const {
    const double before = cost_of(z);
    if (before == 0 || (m_ == 1 && !allowed.is_far)) return;
    const Moves moves = by_weights(allowed);
    for (int iteration = 0; iteration < 60; ++iteration) {
      const Column step = cheaper_step(z, moves);
      if (!(step.norm() > 1e-7)) break;
      const double cost = cost_of(z);
      for (int halving = 0; halving < 6 && cost_of(z) == cost; ++halving) {
        const Column next = settle(z + std::ldexp(1, -halving) * step, moves);
        if (cost_of(next) < cost && is_still(next)) z = next;
      }
      if (!(cost_of(z) < (1 - 1e-9) * cost)) break;
    }
    if (!(cost_of(z) < (1 - 1e-4) * before)) return;
    found.error = scaled_.error_at(z);
    found.hold = found.action = scaled_.action_at(z);
    for (Index j = n_; j < z.size(); ++j) {
      found.is_spent[j - n_] = std::min(z[j] - moves.low[j], moves.high[j] - z[j]) < 1e-6 &&
                               std::abs(z[j] - start_[j]) > 1e-6;
    }
  }

  const Task& task_;
  const Scales& scales_;
  const Conditions& conditions_;
  ScaledTask scaled_;
  Index n_ = scaled_.n;
  Index m_ = scaled_.m;
  Index plain_ = std::ssize(plain_model(task_.model()).info().states);
  Column start_;  ///< The start's error, and the action's target.
  Matrix conserved_;
};

}  // namespace

Equilibrium find_equilibrium(const Task& task, const Scales& scales, In aim,
                             const Conditions& conditions) {
  return Solver(task, scales, conditions).solve(aim);
}

}  // namespace calf
