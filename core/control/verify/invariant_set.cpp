// In the coordinates z of the ellipsoid, a sample under LQR is z⁺ = Mz + d, with M and d in
// intervals. If MᵀM ≤ I − D for a positive definite D, the ball shrinks by more than a small d can
// undo. And if a sample's cost about the center is zᵀCz, with C ≤ λD, the costs sum to λ‖z‖² or
// less.
#include "core/control/verify/invariant_set.hpp"

#include <Eigen/Eigenvalues>
#include <numbers>

#include "core/control/verify/sample_enclosure.hpp"

namespace calf {
namespace {

using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Eigen::Index;

constexpr double kTurn = 2 * std::numbers::pi;

/// Eigenvalues and the change of coordinates are worked out in floating point. This covers their
/// errors, which are near 1e-15.
constexpr double kMargin = 1e-10;

/// A sum of weighted squares of affine forms: its value at z = 0, and its part zᵀSz.
class Squares {
 public:
  explicit Squares(std::size_t size) : size_(static_cast<Index>(size)), form_(size * size) {}

  void add(Interval weight, const AffineForm& term) {
    constant_ = constant_ + weight * square(term.constant.magnitude());
    for (std::size_t i = 0; i < form_.size(); ++i) {
      form_[i] = form_[i] + weight * term.slopes[i / size_] * term.slopes[i % size_];
    }
  }

  double constant() const { return constant_.high; }

  /// No S within the intervals exceeds it, by Gershgorin's theorem.
  Matrix upper_bound() const {
    Matrix bound = Matrix::Zero(size_, size_);
    for (Index i = 0; i < size_; ++i) {
      for (Index j = 0; j < size_; ++j) {
        const Interval entry = hull(form_[i * size_ + j], form_[j * size_ + i]);
        bound(i, j) += entry.middle();
        bound(i, i) += entry.radius();
      }
    }
    return bound;
  }

 private:
  Index size_;
  Interval constant_;
  Intervals form_;
};

Eigen::VectorXd eigenvalues(const Matrix& symmetric) {
  return Eigen::SelfAdjointEigenSolver<Matrix>(symmetric, Eigen::EigenvaluesOnly).eigenvalues();
}

/// One ellipsoid, and LQR's samples from it.
class Proof {
 public:
  Proof(const ControlProblem& problem, const Scales& scales, const LinearPolicy& lqr, In turns)
      : problem_(problem), task_(problem.task()), scales_(scales), lqr_(lqr), turns_(turns) {}

  bool holds(InvariantSet::Ellipsoid& set, In axes, In inverse_axes) const {
    const std::size_t n = set.center.size();
    AffineForms state;
    for (std::size_t i = 0; i < n; ++i) {
      state.emplace_back(set.center[i], n);
      for (std::size_t j = 0; j < n; ++j)
        state[i].slopes[j] = Interval(set.radius) * axes[i * n + j];
    }
    if (!is_home(state)) return false;
    const std::optional<Sample> sample = sample_from(state, task_.sampling_time());
    if (!sample) return false;

    Squares next(n);
    for (std::size_t i = 0; i < n; ++i) {
      AffineForm z(0, n);
      for (std::size_t j = 0; j < n; ++j) {
        AffineForm offset = sample->end[j];
        offset.constant = offset.constant - set.center[j];
        z.add(inverse_axes[i * n + j] / set.radius, offset);
      }
      next.add(1, z);
    }
    const auto size = static_cast<Index>(n);
    const Matrix decrease = (1 - kMargin) * Matrix::Identity(size, size) - next.upper_bound();
    const double drift = std::sqrt(next.constant());
    if (!(std::sqrt(1 - eigenvalues(decrease)[0]) + drift < 1)) return false;

    const Matrix inverse_root = decrease.llt().matrixL().solve(Matrix::Identity(size, size));
    const Matrix ratio = inverse_root * sample->cost.upper_bound() * inverse_root.transpose();
    set.transient = (1 + std::sqrt(kMargin)) * eigenvalues(ratio)[size - 1];
    set.resting = sample->cost.constant();
    set.leak = drift * (2 + drift);
    set.zones = sample->zones;

    // A shorter last sample need not end in the ellipsoid, but it must keep the promise.
    const double last_seconds = problem_.timeline().length_of(problem_.timeline().steps - 1);
    if (last_seconds == task_.sampling_time()) return true;
    const std::optional<Sample> last = sample_from(state, last_seconds);
    if (!last || !is_home(last->end)) return false;
    set.last = 2 * (last->cost.constant() + last->cost.upper_bound().trace()) + last->zones;
    return true;
  }

 private:
  struct Sample {
    AffineForms end;
    Squares cost;
    double zones = 0;
  };

  AffineForm error_of(const AffineForms& state, std::size_t i) const {
    AffineForm error = state[i];
    error.constant = error.constant - task_.target()[i] - Interval(turns_[i]) * kTurn;
    return error;
  }

  /// Also that no angle's error wraps, which would be a jump.
  bool stays_in_turn(const AffineForms& state) const {
    for (std::size_t i = 0; i < state.size(); ++i) {
      const bool wraps = task_.model().info().states[i].role == Role::angle;
      if (wraps && !(error_of(state, i).range().magnitude() < std::numbers::pi)) return false;
    }
    return true;
  }

  /// An Enclosable model's tolerance is a box, so its worst corner decides.
  bool is_home(const AffineForms& state) const {
    Vector corner(state.size());
    for (std::size_t i = 0; i < state.size(); ++i) {
      corner[i] = (1 + kMargin) * error_of(state, i).range().magnitude();
    }
    return stays_in_turn(state) && task_.model().arrived(corner);
  }

  std::optional<Sample> sample_from(const AffineForms& state, double seconds) const {
    const std::size_t n = state.size();
    Sample sample{.cost = Squares(n)};
    AffineForms command;
    for (std::size_t a = 0; a < lqr_.hold.size(); ++a) {
      command.emplace_back(lqr_.hold[a], n);
      for (std::size_t i = 0; i < n; ++i) command[a].add(-lqr_.gain[a * n + i], error_of(state, i));
      AffineForm effort = command[a];
      effort.constant = effort.constant - task_.action_target()[a];
      sample.cost.add(Interval(seconds) * task_.cost_weights()[n + a], effort);
    }
    const auto motion = SampleEnclosure::of(problem_, scales_, state, command, seconds);
    if (!motion) return std::nullopt;
    const int substeps = static_cast<int>(motion->states.size()) - 1;
    for (int substep = 0; substep <= substeps; ++substep) {
      const AffineForms& at = motion->states[substep];
      if (!stays_in_turn(at)) return std::nullopt;
      const Interval span = Interval(seconds / substeps / 3) * cost_weight(substep, substeps);
      Intervals box;
      for (std::size_t i = 0; i < n; ++i) {
        sample.cost.add(span * task_.cost_weights()[i], error_of(at, i));
        box.push_back(at[i].range());
      }
      sample.zones += span.high * problem_.most_zone_cost(box);
    }
    sample.end = motion->states.back();
    return sample;
  }

  const ControlProblem& problem_;
  const Task& task_;
  const Scales& scales_;
  const LinearPolicy& lqr_;
  In turns_;
};

/// The proof knows boxes and a cost in the world's frame, and nothing else.
bool is_provable(const Task& task) {
  const Model& model = plain_model(task.model());
  const auto size = static_cast<Index>(task.model().state_size());
  const Actuators* actuators = actuators_of(task.model());
  return dynamic_cast<const Enclosable*>(&model) && !has_obstacles(model) &&
         ActionSet(model).couplings() == 0 && (!actuators || actuators->is_linear()) &&
         Matrix::Map(task.error_matrix().data(), size, size).isIdentity(0);
}

}  // namespace

InvariantSet::InvariantSet(const ControlProblem& problem, const Scales& scales,
                           const TerminalController& controller)
    : problem_(problem), scales_(scales), controller_(controller) {
  if (!controller.lqr() || !is_provable(problem.task())) return;
  const Index size = std::ssize(controller.rest());
  const Eigen::LLT<Matrix> value(Matrix::Map(controller.lqr()->value.data(), size, size));
  if (value.info() != Eigen::Success) return;
  const Matrix inverse_axes = value.matrixU();
  const Matrix axes = value.matrixU().solve(Matrix::Identity(size, size));
  axes_.assign(axes.data(), axes.data() + axes.size());
  inverse_axes_.assign(inverse_axes.data(), inverse_axes.data() + axes.size());

  double radius = kInfinity;
  for (std::size_t i = 0; i < plain_model(problem.task().model()).state_size(); ++i) {
    radius = std::min(radius, 0.99 * scales.tolerance[i] / norm(row(axes_, i, size)));
  }
  const Vector turns(controller.rest().size());
  first_radius_ = proofs_.emplace_back(turns, prove_about(turns, radius)).second.radius;
}

/// The remainder shrinks faster than the set, so a smaller set is proved where a larger is not.
InvariantSet::Ellipsoid InvariantSet::prove_about(In turns, double largest_radius) const {
  Ellipsoid set{.center = controller_.beside_rest(0, 0), .radius = largest_radius};
  add_scaled(set.center, kTurn, turns);
  const Proof proof(problem_, scales_, *controller_.lqr(), turns);
  for (; set.radius > 1e-6 * largest_radius; set.radius /= 2) {
    if (proof.holds(set, axes_, inverse_axes_)) return set;
  }
  return {};
}

double InvariantSet::cost_from(In state, In error, double seconds_left) const {
  constexpr std::size_t kMostProofs = 64;
  if (!exists()) return kInfinity;
  const std::size_t n = state.size();
  Vector turns(n);
  for (std::size_t i = 0; i < n; ++i) {
    const double wrapped = state[i] - problem_.task().target()[i] - error[i];
    if (std::abs(wrapped) > 1) turns[i] = std::round(wrapped / kTurn);
  }
  auto found = std::ranges::find_if(
      proofs_, [&](const auto& proof) { return same_bits(proof.first, turns); });
  if (found == proofs_.end()) {
    if (proofs_.size() == kMostProofs) proofs_.pop_back();
    found = proofs_.emplace(proofs_.end(), turns, prove_about(turns, first_radius_));
  }
  const Ellipsoid& set = found->second;
  if (set.radius == 0) return kInfinity;

  Vector offset(state);
  add_scaled(offset, -1, set.center);
  double level = 0;
  for (std::size_t i = 0; i < n; ++i) level += square(dot(row(inverse_axes_, i, n), offset));
  level *= (1 + kMargin) / square(set.radius);
  if (!(level <= 1)) return kInfinity;
  const double samples = std::ceil(seconds_left / problem_.task().sampling_time());
  return square(std::sqrt(samples * set.resting) +
                std::sqrt(set.transient * (level + samples * set.leak))) +
         samples * set.zones + set.last;
}

}  // namespace calf
