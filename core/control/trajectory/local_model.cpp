#include "core/control/trajectory/local_model.hpp"

#include <Eigen/Eigenvalues>

namespace calf {
namespace {

using Precision = Transcription::Precision;
constexpr std::size_t kMostVariables = 2 * kMaxDimension;
using Variables = std::array<double, kMostVariables>;

/// Sets a symmetric matrix's negative eigenvalues to zero. Most of its rows are usually diagonal.
void make_convex(Out matrix, std::size_t size) {
  std::array<std::size_t, kMostVariables> coupled;
  Eigen::Index count = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const Out entries = row(matrix, i, size);
    const auto others = std::ranges::count_if(entries, [](double entry) { return entry != 0; }) -
                        (entries[i] != 0 ? 1 : 0);
    if (others > 0) coupled[count++] = i;
    if (others == 0) entries[i] = std::max(entries[i], 0.0);
  }
  if (count == 0) return;
  using Matrix =
      Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMostVariables, kMostVariables>;
  Matrix part(count, count);
  for (Eigen::Index i = 0; i < count * count; ++i)
    part(i) = matrix[coupled[i / count] * size + coupled[i % count]];
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(part);
  count_work(static_cast<std::size_t>(20 + 6 * count * count));
  part.setZero();
  for (Eigen::Index k = 0; k < count; ++k) {
    const auto vector = solver.eigenvectors().col(k);
    if (solver.eigenvalues()[k] > 0)
      part += solver.eigenvalues()[k] * vector.lazyProduct(vector.transpose());
  }
  for (Eigen::Index i = 0; i < count * count; ++i)
    matrix[coupled[i / count] * size + coupled[i % count]] = part(i);
}

/// The convex part of the Hessian of f(z) at 0, by second differences.
template <class Function>
void find_hessian(const Function& f, std::size_t size, Out hessian) {
  constexpr double kStep = 1e-3;
  Variables z{};
  Variables above;
  const double here = f(z);
  const auto entry = [&](double difference, double a, double b) {
    const bool is_rounding =
        std::abs(difference) <= 1e-13 * (std::abs(here) + std::abs(a) + std::abs(b));
    return std::isfinite(difference) && !is_rounding ? difference / square(kStep) : 0;
  };
  std::ranges::fill(hessian, 0);
  for (std::size_t i = 0; i < size; ++i) {
    z[i] = -kStep;
    const double below = f(z);
    z[i] = kStep;
    above[i] = f(z);
    hessian[i * size + i] = entry(above[i] - 2 * here + below, above[i], below);
    for (std::size_t j = 0; j < i && above[i] != here; ++j) {
      if (above[j] == here) continue;
      z[j] = kStep;
      hessian[i * size + j] = hessian[j * size + i] =
          entry(f(z) - above[i] - above[j] + here, above[i], above[j]);
      z[j] = 0;
    }
    z[i] = 0;
  }
  make_convex(hessian, size);
}

}  // namespace

LocalModel::LocalModel(const Transcription& of)
    : transcription(of),
      n(of.states()),
      m(of.actions()),
      width(with_width(n + m, [](std::size_t known) { return known; })),
      slacks_(2 * of.rows().size()),
      hessian_((of.plain_states() + m) * (of.plain_states() + m)) {}

void LocalModel::expand(const Trajectory& trajectory, Window over, const Series& forces) {
  window = over;
  if (over.size() > capacity_) {
    capacity_ = over.size();
    motion = Series(capacity_, n * width);
    gradient = Series(capacity_, width);
    curvature = Series(capacity_, (n + m) * width);
    slopes = Series(capacity_, transcription.rows().size() * width);
  }
  Vector halfway(n);
  std::array<double, kMaxDimension * kMostVariables> by_halfway{};
  for (std::size_t k = over.first; k < over.end; ++k) {
    differentiate(trajectory, k, halfway, by_halfway);
    add_curvature(trajectory, k, forces[k], halfway, by_halfway);
  }
}

void LocalModel::differentiate(const Trajectory& trajectory, std::size_t k, Out halfway,
                               Out by_halfway) {
  constexpr double kStep = 1e-7;
  const In sizes = transcription.sizes();
  const std::size_t at = k - window.first;
  const Out slacks = row(slacks_, 0, slacks_.size() / 2);
  const Out moved_slacks = row(slacks_, 1, slacks.size());
  Vector next(trajectory.states[k]);
  const double cost =
      transcription.advance(k, Precision::coarse, next, trajectory.actions[k], slacks, halfway);
  for (std::size_t z = 0; z < n + m; ++z) {
    Vector state(trajectory.states[k]);
    Vector action(trajectory.actions[k]);
    double& entry = z < n ? state[z] : action[z - n];
    double step = kStep * std::max(sizes[z], std::abs(entry));
    // Actuators confine an action, so it has a slope on one side of its limit only.
    const std::size_t plain = transcription.plain_states();
    if (z >= plain) {
      const std::size_t a =
          z < n ? transcription.problem().actuators()->action_of(z - plain) : z - n;
      if (entry + step > transcription.problem().actions().box()[a].high) step = -step;
    }
    entry += step;
    const auto slope = [&](double change, double size) {
      return std::isfinite(change) ? change * (sizes[z] / step) / size : 0;
    };
    Vector moved_halfway(n);
    const double moved_cost =
        transcription.advance(k, Precision::coarse, state, action, moved_slacks, moved_halfway);
    gradient[at][z] = slope(moved_cost - cost, 1);
    for (std::size_t i = 0; i < n; ++i) {
      motion[at][i * width + z] = slope(state[i] - next[i], sizes[i]);
      by_halfway[i * width + z] = slope(moved_halfway[i] - halfway[i], sizes[i]);
    }
    for (std::size_t r = 0; r < transcription.rows_at(k); ++r) {
      slopes[at][r * width + z] =
          slope(moved_slacks[r] - slacks[r], transcription.constraint_of(r).size);
    }
  }
}

/// Adds weight·SᵀHS. H is by a plain state and the action, and S has their slopes by z: `by_z` for
/// the state, or if that is empty those of the sample's own state.
void LocalModel::add_through(std::size_t k, double weight, In hessian, In by_z) {
  const std::size_t plain = transcription.plain_states();
  const Out sum = curvature[k - window.first];
  Variables unit{};
  const auto slopes_of = [&](std::size_t i) {
    if (i < plain && !by_z.empty()) return row(by_z, i, width);
    std::fill_n(unit.begin(), width, 0);
    unit[i < plain ? i : n + i - plain] = 1;
    return In(unit.data(), width);
  };
  for (std::size_t i = 0; i < plain + m; ++i) {
    const In entries = row(hessian, i, plain + m);
    if (norm(entries) == 0) continue;
    Variables product;
    std::fill_n(product.begin(), width, 0);
    for (std::size_t j = 0; j < plain + m; ++j) {
      if (entries[j] != 0) add_scaled({product.data(), width}, weight * entries[j], slopes_of(j));
    }
    const In own = slopes_of(i);
    for (std::size_t z = 0; z < n + m; ++z) {
      if (own[z] != 0) add_scaled(row(sum, z, width), own[z], product);
    }
  }
}

/// That of the running cost and of the bounds is taken halfway, and carried through the sample by
/// Simpson's rule. That of the dynamics is left out, as in Gauss–Newton.
void LocalModel::add_curvature(const Trajectory& trajectory, std::size_t k, In forces, In halfway,
                               In by_halfway) {
  const Formulation& formulation = transcription.formulation();
  const Timeline& timeline = transcription.problem().timeline();
  const auto step = static_cast<std::int64_t>(k);
  const double seconds = timeline.length_of(step);
  const In sizes = transcription.sizes();
  const std::size_t plain = transcription.plain_states();
  const std::size_t at = k - window.first;
  const bool is_discrete = as_discrete(plain_model(transcription.problem().task().model()));

  std::array<double, Formulation::kMostRows> pulls{};
  for (std::size_t r = 0; r < transcription.rows_at(k); ++r) {
    const Transcription::Constraint& constraint = transcription.constraint_of(r);
    if (constraint.kind == Transcription::Constraint::Kind::bound)
      pulls[constraint.index] += forces[r] / constraint.size;
  }
  const auto beside = [&](In from, const Variables& z, std::size_t first, std::size_t sized) {
    Vector moved(from);
    for (std::size_t i = 0; i < moved.size(); ++i) moved[i] += z[first + i] * sizes[sized + i];
    return moved;
  };
  const double time = timeline.time_within(step, is_discrete ? 0 : 1, 2);
  find_hessian(
      [&](const Variables& z) {
        std::array<double, Formulation::kMostRows> slacks;
        double sum = seconds * formulation.evaluate(beside(halfway.first(plain), z, 0, 0),
                                                    beside(trajectory.actions[k], z, plain, n),
                                                    time, slacks);
        for (std::size_t j = 0; j < formulation.bounds().size(); ++j) {
          if (std::isfinite(slacks[j])) sum -= pulls[j] * slacks[j];
        }
        return sum;
      },
      plain + m, hessian_);
  curvature.clear(at, at + 1);
  add_through(k, is_discrete ? 1 : 1.0 / 6, hessian_, {});
  if (!is_discrete) {
    add_through(k, 4.0 / 6, hessian_, by_halfway);
    add_through(k, 1.0 / 6, hessian_, motion[at]);
  }
  count_work((n + m) * plain * width / 6);

  if (k + 1 == transcription.samples()) {
    find_hessian(
        [&](const Variables& z) {
          return formulation.final_cost(beside(trajectory.states[k + 1].first(plain), z, 0, 0),
                                        timeline.duration);
        },
        plain + m, hessian_);
    add_through(k, 1, hessian_, motion[at]);
  }
  add_rate_curvature(k);
}

void LocalModel::add_rate_curvature(std::size_t k) {
  const Timeline& timeline = transcription.problem().timeline();
  const double seconds = timeline.length_of(static_cast<std::int64_t>(k));
  const In sizes = transcription.sizes();
  const std::size_t plain = transcription.plain_states();
  const std::size_t at = k - window.first;
  const Actuators* actuators = transcription.problem().actuators();
  for (std::size_t a = 0; actuators && a < m; ++a) {
    const double bend =
        2 * seconds * actuators->rate(a).weight * square(sizes[n + a] / timeline.sampling_time);
    if (bend == 0) continue;
    const std::array pair{n + a, plain + actuators->last_of(a)};
    for (const std::size_t i : pair) {
      for (const std::size_t j : pair) curvature[at][i * width + j] += i == j ? bend : -bend;
    }
  }
}

void LocalModel::follow_error(const Trajectory& trajectory, Window over, std::size_t state,
                              double error, Series& squares) const {
  const In sizes = transcription.sizes();
  Variables z{};
  for (std::size_t k = over.first; k < over.end; ++k) {
    const std::size_t at = k - window.first;
    for (std::size_t a = 0; a < m; ++a) {
      z[n + a] = 0;
      for (std::size_t i = 0; i < n; ++i)
        z[n + a] += trajectory.gains[k][a * n + i] * z[i] * sizes[i] / sizes[n + a];
    }
    z[state] += error / sizes[state];  // It comes too late for this sample's action.
    for (std::size_t r = 0; r < transcription.rows_at(k); ++r)
      squares[k][r] += square(dot(slopes[at].subspan(r * width, width), z));
    Vector next(n);
    for (std::size_t i = 0; i < n; ++i) next[i] = dot(motion[at].subspan(i * width, width), z);
    std::ranges::copy(next, z.begin());
  }
}

}  // namespace calf
