#include "core/control/trajectory/optimiser.hpp"

#include "core/control/problem/plan.hpp"
#include "core/control/trajectory/abandonment.hpp"

namespace calf {
namespace {

using Kind = Transcription::Constraint::Kind;
using Precision = Transcription::Precision;

// A stiffness is the cost, in scales, of a violation or of jumps that add up to one size.
constexpr double kFirstStiffness = 30;
constexpr double kMostStiffness = 3e10;
constexpr double kFirstJumpStiffness = 10;
constexpr double kMostJumpStiffness = 1e9;
constexpr double kGrowth = 10;
constexpr double kLeastDamping = 1e-7;
constexpr double kMostDamping = 1e7;
// The share of the cost that is not worth another iteration: while the constraints are still being
// stiffened, and at the end.
constexpr double kRoughlySettled = 2e-3;
constexpr double kSettled = 2e-4;
constexpr int kIterationsInRound = 25;
constexpr int kMostRounds = 16;
constexpr double kHopeless = 0.15;  // Of the cost to beat, once the descent has settled.

/// After a step of which this `share` was taken.
double next_damping(double damping, double share, bool is_good) {
  if (share == 0) return std::max(damping, 1e-3) * 20;
  if (share < 1) return damping * (1.2 / share);
  return is_good ? damping * 0.2 : damping;
}

/// A guess can be far dearer than the optimum, and the penalties should not shrink with its cost.
void rescale(Trajectory& trajectory, bool keeps_penalties) {
  if (!finite_positive(trajectory.magnitude) || trajectory.magnitude <= 1e-9 * trajectory.scale)
    return;
  const double growth = std::max(1.0, trajectory.scale / trajectory.magnitude / kGrowth);
  if (keeps_penalties)
    trajectory.stiffness = std::min(trajectory.stiffness * growth, kMostStiffness);
  trajectory.scale = trajectory.magnitude;
}

double violation_of(const TrajectoryOptimiser::Outcome& outcome) {
  return outcome.audit.breach + outcome.audit.miss;
}

}  // namespace

TrajectoryOptimiser::TrajectoryOptimiser(const Transcription& transcription)
    : transcription_(transcription),
      trial_(transcription.samples(), transcription.states(), transcription.actions(),
             transcription.rows().size()),
      forces_(transcription.samples(), transcription.rows().size()),
      spreads_(forces_) {}

void TrajectoryOptimiser::set_window(const Trajectory& trajectory, Window window,
                                     bool looks_beyond) {
  window_ = window;
  end_state_ = looks_beyond && window.end < transcription_.samples()
                   ? Vector(trajectory.states[window.end])
                   : Vector();
  const auto share_from = [&](std::size_t first) {
    const std::size_t pairs = (window.end - std::clamp(first, window.first, window.end)) / 2;
    return 1 / static_cast<double>(1 + pairs);
  };
  limit_share_ = share_from(0);
  goal_share_ = share_from(transcription_.deadline());
}

/// A constraint that holds in many samples shares its stiffness among them.
double TrajectoryOptimiser::stiffness_of(const Trajectory& trajectory, std::size_t row) const {
  const bool is_goal = transcription_.constraint_of(row).kind == Kind::goal;
  return trajectory.stiffness * trajectory.scale * (is_goal ? goal_share_ : limit_share_);
}

/// The penalty begins where this is zero. It is in the row's size.
double TrajectoryOptimiser::room_of(const Trajectory& trajectory, std::size_t k, std::size_t row,
                                    double slack) const {
  const Transcription::Constraint& constraint = transcription_.constraint_of(row);
  return (slack - transcription_.inset_of(row, trajectory.slacks[k]) - trajectory.margins[k][row] -
          spreads_[k][row]) /
             constraint.size -
         trajectory.multipliers[k][row] / stiffness_of(trajectory, row);
}

double TrajectoryOptimiser::jump_weight(const Trajectory& trajectory) const {
  return jump_stiffness_ * trajectory.scale * static_cast<double>(window_.size());
}

double TrajectoryOptimiser::penalty_at(const Trajectory& trajectory, const Path& path,
                                       std::size_t k) const {
  double penalty = 0;
  for (std::size_t r = 0; r < transcription_.rows_at(k); ++r) {
    const double room = room_of(trajectory, k, r, path.slacks[k][r]);
    if (!(room >= 0)) penalty += stiffness_of(trajectory, r) * square(room) / 2;
  }
  for (std::size_t i = 0; jump_stiffness_ > 0 && i < transcription_.states(); ++i) {
    penalty += jump_weight(trajectory) * square(path.jumps[k][i] / transcription_.sizes()[i]) / 2;
  }
  return penalty;
}

void TrajectoryOptimiser::reprice(Trajectory& trajectory) const {
  trajectory.penalty = 0;
  for (std::size_t k = window_.first; k < window_.end; ++k)
    trajectory.penalty += penalty_at(trajectory, trajectory, k);
}

/// The trial's state k + 1 is where its motion ends, and gets its jump here.
void TrajectoryOptimiser::jump(const Trajectory& from, std::size_t k, double share) {
  const std::size_t n = transcription_.states();
  const In sizes = transcription_.sizes();
  const Out state = trial_.states[k + 1];
  Vector moved(n);
  for (std::size_t i = 0; i < n; ++i)
    moved[i] = (state[i] - from.states[k + 1][i] + from.jumps[k][i]) / sizes[i];
  for (std::size_t i = 0; i < transcription_.plain_states(); ++i) {
    const double change = dot(step_.pass(k).subspan(i * n, n), moved) + share * step_.push(k)[i];
    const double next = from.states[k + 1][i] + change * sizes[i];
    trial_.jumps[k][i] = next - state[i];
    state[i] = next;
  }
}

/// Fills in the trial: a `share` of the step, with the trajectory's feedback. It gives up, with an
/// infinite cost, once it cannot beat that merit.
void TrajectoryOptimiser::roll_out(const Trajectory& from, In state, double share, double to_beat) {
  const ControlProblem& problem = transcription_.problem();
  const std::size_t n = transcription_.states();
  const bool may_fall = transcription_.formulation().may_be_negative() || end_state_.size() > 0;
  if (may_fall) to_beat += 3 * (from.magnitude + from.scale);
  std::ranges::copy(state, trial_.states[window_.first].begin());
  trial_.jumps.clear(window_.first, window_.end);
  trial_.cost = trial_.magnitude = trial_.penalty = 0;
  for (std::size_t k = window_.first; k < window_.end; ++k) {
    const Out action = trial_.actions[k];
    for (std::size_t a = 0; a < action.size(); ++a) {
      action[a] = from.actions[k][a] +
                  (share > 0 ? share * step_.step(k)[a] * transcription_.sizes()[n + a] : 0);
    }
    steer(action, from.gains[k], from.states[k], trial_.states[k], problem.actions());
    if (share > 0) transcription_.snap(from.slacks[k], action);
    problem.confine(trial_.states[k], action);
    std::ranges::copy(trial_.states[k], trial_.states[k + 1].begin());
    const double cost =
        transcription_.advance(k, jump_stiffness_ > 0 ? Precision::rough : Precision::exact,
                               trial_.states[k + 1], action, trial_.slacks[k]);
    if (jump_stiffness_ > 0) jump(from, k, share);
    trial_.cost += cost;
    trial_.magnitude += std::abs(cost);
    trial_.penalty += penalty_at(from, trial_, k);
    if (std::isfinite(trial_.cost) && trial_.merit() < to_beat && all_finite(trial_.states[k + 1]))
      continue;
    trial_.cost = kInfinity;
    return;
  }
  if (end_state_.size() == 0) return;
  Vector offset(trial_.states[window_.end]);
  add_scaled(offset, -1, end_state_);
  for (std::size_t i = 0; i < n; ++i) {
    trial_.cost +=
        offset[i] * (from.value_slopes[window_.end][i] +
                     dot(from.value_curvatures[window_.end].subspan(i * n, n), offset) / 2);
  }
}

void TrajectoryOptimiser::list_bounds(const Trajectory& trajectory) {
  const std::size_t n = transcription_.states();
  const std::size_t rows = transcription_.rows().size();
  barrier_.clear();
  for (std::size_t k = window_.first; k < window_.end; ++k) {
    std::size_t index = (k - window_.first) * step_.springs_in_sample();
    for (std::size_t r = 0; r < transcription_.rows_at(k); ++r) {
      const double room = room_of(trajectory, k, r, trajectory.slacks[k][r]);
      barrier_.add(index + r, -1, room, 1, 1 / stiffness_of(trajectory, r));
    }
    index += rows;
    for (const NewtonStep::HardRow& hard : step_.hard_rows()) {
      double value = 0;
      for (std::size_t z = 0; z < n + transcription_.actions(); ++z) {
        value += hard.slope[z] * (z < n ? trajectory.states[k][z] : trajectory.actions[k][z - n]) /
                 transcription_.sizes()[z];
      }
      const double size = std::min(1.0, hard.bounds.high - hard.bounds.low);
      barrier_.add(index, 1, hard.bounds.high - value, size, 0);
      if (hard.bounds.low > -kInfinity) barrier_.add(index, -1, value - hard.bounds.low, size, 0);
      ++index;
    }
  }
}

/// Returns the fall in merit that it expects.
double TrajectoryOptimiser::find_step(Trajectory& trajectory, double settled) {
  const std::size_t n = transcription_.states();
  const std::size_t per_sample = step_.springs_in_sample();
  NewtonStep::Weights weights{
      trajectory.damping * trajectory.scale / static_cast<double>(transcription_.samples()),
      jump_weight(trajectory)};
  Vector end_slope;
  if (end_state_.size() > 0) {
    end_slope = Vector(trajectory.value_slopes[window_.end]);
    weights.end_curvature = trajectory.value_curvatures[window_.end];
    for (std::size_t i = 0; i < n; ++i) {
      add_scaled(end_slope, trajectory.states[window_.end][i] - end_state_[i],
                 row(weights.end_curvature, i, n));
    }
    weights.end_slope = end_slope;
  }
  springs_.resize(window_.size() * per_sample);
  changes_.assign(springs_.size(), 0);
  list_bounds(trajectory);
  const double penalty = barrier_.penalty(changes_);
  forces_.clear(window_.first, window_.end);
  if (penalty == 0) {
    const double fall = step_.solve(weights, {}, trajectory, changes_);
    if (barrier_.are_kept(changes_)) return fall;
  }
  const double size = trajectory.scale + trajectory.penalty;
  const Barrier::Options options{.last_gap = settled / 4, .most_sweeps = 60, .is_warm = true};
  const double fall = barrier_.solve(size, options, springs_, changes_, [&] {
    const double heedless = step_.solve(weights, springs_, trajectory, changes_);
    return heedless + penalty - barrier_.penalty(changes_);
  });
  barrier_.for_forces([&](std::size_t index, double force) {
    const Out forces = forces_[window_.first + index / per_sample];
    if (index % per_sample < forces.size()) forces[index % per_sample] = force;
  });
  return fall;
}

/// Takes the first share of the step that lowers the merit, and returns it, or 0.
double TrajectoryOptimiser::search_line(Trajectory& trajectory, double least_share) {
  double share = 1;
  while (share >= least_share) {
    roll_out(trajectory, trajectory.states[window_.first], share, trajectory.merit());
    if (trial_.merit() < trajectory.merit()) {
      trajectory.Path::copy(trial_, window_);
      return share;
    }
    share *= 0.4;
  }
  return 0;
}

/// Returns whether it has settled.
bool TrajectoryOptimiser::descend(Trajectory& trajectory, int iterations, double settled) {
  double share = 1;
  for (int iteration = 0; iteration < iterations && !WorkBudget::is_spent(); ++iteration) {
    Abandonment::check();
    const Work before = work_done;
    if (share > 0) model_.expand(trajectory, window_, forces_);
    const double fall = find_step(trajectory, settled);
    const double merit = trajectory.merit();
    const double enough =
        settled * (std::min(trajectory.scale, 3 * trajectory.magnitude) + trajectory.penalty);
    share = search_line(trajectory, fall > enough ? 0.03 : 1);
    work_of_sample_ =
        (work_of_sample_ + (work_done - before) / static_cast<Work>(window_.size())) / 2 + 1;
    // A small fall may only be the damping's doing, unless less of it has failed.
    const bool is_good = share == 1 && merit - trajectory.merit() > 0.3 * fall;
    if (!(fall > enough) && (trajectory.damping <= 1e-2 || !is_good)) return true;
    if (share == 0 && trajectory.damping == kMostDamping) return true;
    trajectory.damping =
        std::clamp(next_damping(trajectory.damping, share, is_good), kLeastDamping, kMostDamping);
    WorkBudget::stop_unless_room_for(work_done - before);
  }
  return false;
}

/// Makes the jumps ever dearer, until feedback can do without them.
bool TrajectoryOptimiser::remove_jumps(Trajectory& trajectory, double to_beat) {
  for (jump_stiffness_ = kFirstJumpStiffness;
       jump_stiffness_ <= kMostJumpStiffness && !WorkBudget::is_spent();
       jump_stiffness_ *= kGrowth) {
    reprice(trajectory);
    const bool is_settled = descend(trajectory, kIterationsInRound, 3 * kRoughlySettled);
    if (is_settled && trajectory.cost > to_beat) break;
    const double stiffness = std::exchange(jump_stiffness_, 0);
    const double enough = trajectory.merit() + 0.5 * (trajectory.magnitude + trajectory.penalty);
    roll_out(trajectory, trajectory.states[window_.first], 0, enough);
    if (trial_.merit() < enough) {
      trajectory.Path::copy(trial_, window_);
      return true;
    }
    jump_stiffness_ = stiffness;
    trajectory.scale = std::max(trajectory.scale, trajectory.magnitude);
  }
  jump_stiffness_ = 0;
  return false;
}

void TrajectoryOptimiser::update_multipliers(Trajectory& trajectory) {
  for (std::size_t k = window_.first; k < window_.end; ++k) {
    for (std::size_t r = 0; r < transcription_.rows_at(k); ++r) {
      trajectory.multipliers[k][r] = std::max(
          0.0, -stiffness_of(trajectory, r) * room_of(trajectory, k, r, trajectory.slacks[k][r]));
    }
  }
}

/// By the latest model, as far as that reaches.
void TrajectoryOptimiser::keep_margins(const Trajectory& trajectory) {
  constexpr double kSpread = 2;  // Root mean squares.
  constexpr double kMostOfSize = 0.1;
  constexpr double kMostOfTolerance = 0.8;
  spreads_.clear(window_.first, window_.end);
  if (norm(mean_squares_) == 0 || model_.window.first > window_.first ||
      model_.window.end < window_.first)
    return;
  const std::size_t end = std::min(window_.end, model_.window.end);
  for (std::size_t j = 0; j < model_.n; ++j) {
    if (mean_squares_[j] > 0)
      model_.follow_error(trajectory, {window_.first, end}, j, std::sqrt(mean_squares_[j]),
                          spreads_);
  }
  for (std::size_t k = window_.first; k < end; ++k) {
    for (std::size_t r = 0; r < transcription_.rows_at(k); ++r) {
      const Transcription::Constraint& constraint = transcription_.constraint_of(r);
      const double most =
          constraint.kind == Kind::goal ? kMostOfTolerance : kMostOfSize * constraint.size;
      spreads_[k][r] = std::fmin(kSpread * std::sqrt(spreads_[k][r]) * constraint.size, most);
    }
  }
}

TrajectoryOptimiser::Outcome TrajectoryOptimiser::solve(Trajectory& trajectory, Window window,
                                                        Guess guess, double to_beat) {
  set_window(trajectory, window, false);
  for (Series* series : {&trajectory.multipliers, &trajectory.margins, &forces_, &spreads_}) {
    series->clear(window.first, window.end);
  }
  trajectory.stiffness = guess.rough_iterations > 0 ? 1 : kFirstStiffness;
  trajectory.damping = 0.1;
  to_beat += kHopeless * std::abs(to_beat);
  if (!std::isfinite(trajectory.cost) || (guess.has_jumps && !remove_jumps(trajectory, to_beat)))
    return {};
  if (!guess.has_jumps) restart(trajectory, window, trajectory.states[window.first], false);
  if (!std::isfinite(trajectory.cost)) return {};
  if (guess.rough_iterations == 0) return enforce_constraints(trajectory, to_beat);
  rescale(trajectory, false);
  reprice(trajectory);
  descend(trajectory, guess.rough_iterations, kRoughlySettled);
  return {transcription_.audit(trajectory, window), trajectory.cost};
}

/// The method of multipliers.
TrajectoryOptimiser::Outcome TrajectoryOptimiser::enforce_constraints(Trajectory& trajectory,
                                                                      double to_beat) {
  constexpr double kSmallViolation = 0.01;
  Outcome outcome;
  double settled = kRoughlySettled;
  for (int round = 0; round < kMostRounds; ++round) {
    rescale(trajectory, round > 0);
    reprice(trajectory);
    const bool is_settled = descend(trajectory, kIterationsInRound, settled);
    const double before = violation_of(outcome);
    outcome = {transcription_.audit(trajectory, window_), trajectory.cost};
    const double violation = violation_of(outcome);
    const bool has_margins = round > 1 || norm(mean_squares_) == 0;
    const bool is_done = violation == 0 && settled == kSettled && has_margins;
    // A violation that stiffer constraints no longer lessen is there to stay.
    const bool is_stuck =
        trajectory.stiffness > 1e5 && violation > std::max(kSmallViolation, 0.9 * before);
    if (WorkBudget::is_spent() ||
        (is_settled && (is_done || is_stuck || trajectory.cost > to_beat)))
      break;
    if (violation < kSmallViolation) settled = kSettled;
    update_multipliers(trajectory);
    if (round < 3) keep_margins(trajectory);
    if (violation > 0 && (is_settled || round % 2 == 1)) {
      trajectory.stiffness = std::min(kGrowth * trajectory.stiffness, kMostStiffness);
    }
  }
  return outcome;
}

bool TrajectoryOptimiser::restart(Trajectory& trajectory, Window window, In state,
                                  bool looks_beyond) {
  set_window(trajectory, window, looks_beyond);
  roll_out(trajectory, Vector(state), 0, kInfinity);
  if (!std::isfinite(trial_.cost)) {
    trajectory.cost = kInfinity;
    return false;
  }
  trajectory.Path::copy(trial_, window);
  for (std::size_t k = window.first; k < window.end; ++k) {
    for (std::size_t r = 0; r < transcription_.rows_at(k); ++r) {
      if (trajectory.slacks[k][r] < trajectory.margins[k][r] + spreads_[k][r] / 2) return false;
    }
  }
  return true;
}

TrajectoryOptimiser::Outcome TrajectoryOptimiser::refine(Trajectory& trajectory, int iterations) {
  if (!std::isfinite(trajectory.cost)) return {};
  trajectory.damping = std::min(trajectory.damping, 1.0);
  trajectory.stiffness = std::clamp(trajectory.stiffness, 1e5, 1e7);
  keep_margins(trajectory);
  reprice(trajectory);
  descend(trajectory, iterations, kSettled);
  const Outcome outcome{transcription_.audit(trajectory, window_), trajectory.cost};
  for (std::size_t k = window_.first; k < window_.end; ++k) {
    for (std::size_t r = 0; r < transcription_.rows_at(k); ++r) {
      // The forces of a constraint that cannot be kept would grow without end.
      trajectory.multipliers[k][r] = std::min(forces_[k][r], kFirstStiffness * trajectory.scale);
    }
  }
  return outcome;
}

}  // namespace calf
