#include "core/systems/singularity.hpp"

#include <Eigen/LU>

#include <calf/random.hpp>

#include "core/control/vector.hpp"
#include "core/systems/fault_trace.hpp"
#include "core/text/words.hpp"

namespace calf::systems {
namespace {

using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr double kLeastPivot = 1e-12;  ///< With the rows and the columns scaled to 1.

Matrix square_of(const Numbers& entries) {
  const auto size = std::lround(std::sqrt(static_cast<double>(entries.size())));
  return Matrix::Map(entries.data(), size, size);
}

/// Only the sign, since the product of the pivots can underflow.
bool has_positive_determinant(const Numbers& entries) {
  const Eigen::FullPivLU<Matrix> lu(square_of(entries));
  const auto negatives = (lu.matrixLU().diagonal().array() < 0).count();
  return (negatives % 2 == 0) ==
         (lu.permutationP().determinant() == lu.permutationQ().determinant());
}

Numbers point_of(const Instant& at) {
  Numbers point(at.state.begin(), at.state.end());
  point.insert(point.end(), at.action.begin(), at.action.end());
  point.push_back(at.time);
  return point;
}

}  // namespace

Numbers Singularity::matrix_at(In point) const {
  Numbers entries(matrix_.result_count());
  matrix_.run(point, {}, {entries});
  return entries;
}

/// The rows and the columns are scaled by how large they are nearby. Units then do not matter, and
/// cos(π/2), which rounds to 6e-17, counts as 0.
std::optional<Singularity::Defect> Singularity::defect_at(
    In point, const std::vector<Numbers>& neighbours) const {
  const Numbers entries = matrix_at(point);
  if (!all_finite(entries)) return std::nullopt;
  Matrix matrix = square_of(entries);
  Matrix sizes = matrix.cwiseAbs();
  const auto widen = [&](In nearby) {
    const Numbers others = matrix_at(nearby);
    if (all_finite(others)) sizes = sizes.cwiseMax(square_of(others).cwiseAbs());
  };
  Numbers nudged(point.begin(), point.end());
  for (std::size_t i = 0; i < nudged.size(); ++i)
    nudged[i] *= 1 + 0.01 / static_cast<double>(i + 1);
  widen(nudged);
  std::ranges::for_each(neighbours, widen);
  const auto normalize = [](auto line, auto its_sizes) {
    const double size = its_sizes.maxCoeff();
    if (size == 0) return;
    line /= size;
    its_sizes /= size;
  };
  const Eigen::Index last = matrix.rows() - 1;
  for (Eigen::Index i = 0; i <= last; ++i) normalize(matrix.row(i), sizes.row(i));
  for (Eigen::Index j = 0; j <= last; ++j) normalize(matrix.col(j), sizes.col(j));

  const Eigen::FullPivLU<Matrix> lu(matrix);
  if (std::abs(lu.matrixLU()(last, last)) > kLeastPivot) return std::nullopt;
  Eigen::Index equation = 0;
  lu.permutationP().indices().maxCoeff(&equation);
  return Defect{static_cast<std::size_t>(equation),
                static_cast<std::size_t>(lu.permutationQ().indices()[last])};
}

Problem Singularity::problem_of(const Defect& defect, const std::string& where) const {
  const Place& place = system_.unknowns.places[defect.equation];
  return {place.source->name, place.line, "equations",
          "the matrix of the unknowns is singular " + where + ": equation " +
              std::to_string(defect.equation + 1) + " adds nothing to the others, and " +
              in_quotes(system_.unknowns.names[defect.unknown]) + " is left open; "};
}

void Singularity::check_start(const ModelInfo& info) const {
  if (matrix_.result_count() == 0) return;
  Random random(1);
  Numbers point = info.default_start;
  for (const ActionVariable& action : info.actions) {
    point.push_back(random.uniform(action.low, action.high));
  }
  point.push_back(0);
  const std::optional<Defect> defect = defect_at(point);
  if (!defect) return;
  bool is_everywhere = true;
  for (int tries = 0; tries < 8 && is_everywhere; ++tries) {
    Numbers other = point;
    for (double& number : other) number += random.uniform(-1, 1) * (1 + std::abs(number));
    is_everywhere = !all_finite(matrix_at(other)) || defect_at(other);
  }
  Problem problem = problem_of(*defect, is_everywhere ? "everywhere" : "at the start");
  problem.message += is_everywhere
                         ? "look for a repeated equation, or a mass or an inertia of 0"
                         : "start elsewhere, or add the mass or the inertia that is missing";
  throw InputError({problem});
}

void Singularity::require_regular(In point, const std::vector<Numbers>& neighbours) const {
  const std::optional<Defect> defect = defect_at(point, neighbours);
  if (!defect) return;
  Problem problem = problem_of(*defect, "at " + state_words(system_, point, point.back()));
  problem.message += "keep the system from there by a limit, or add the inertia that is missing";
  fail_run(std::move(problem));
}

void Singularity::check(const Instant& at) const {
  if (matrix_.result_count() > 0) require_regular(point_of(at));
}

void Singularity::check_between(const Instant& from, const Instant& to) const {
  if (matrix_.result_count() == 0) return;
  const std::vector<Numbers> ends{point_of(from), point_of(to)};
  require_regular(ends[1], {ends[0]});
  const auto side_of = [&](In point) { return has_positive_determinant(matrix_at(point)); };
  const bool first_side = side_of(ends[0]);
  if (side_of(ends[1]) == first_side) return;
  // Bisection ends at a singular matrix, or else beside a jump, which does no harm.
  std::vector<Numbers> bracket = ends;
  for (int halvings = 0; halvings < 60; ++halvings) {
    Numbers middle(ends[0].size());
    std::ranges::transform(bracket[0], bracket[1], middle.begin(),
                           [](double a, double b) { return a / 2 + b / 2; });
    const std::size_t replaced = side_of(middle) == first_side ? 0 : 1;
    bracket[replaced] = std::move(middle);
  }
  require_regular(bracket[0], ends);
}

}  // namespace calf::systems
