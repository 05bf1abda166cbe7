#include "plugins/agents/common/known_system.hpp"

#include "core/control/routing/router.hpp"
#include "plugins/agents/common/numerics/ceres_solvers.hpp"
#include "plugins/agents/common/saved_arrays.hpp"

namespace calf::agents {
namespace {

constexpr double kDecayShare = 0.1;  // Of the horizon. It is about a second for the paper's robot.
constexpr double kUsualCoreRadius = 0.04;  // Four fifths of a tolerance.
constexpr double kIgnoredUnit = 1e100;     // Any error is nothing in it, and it can still be saved.

Vector without_ignored(In units, const Scales& scales) {
  Vector kept(units);
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if (scales.is_ignored[i]) kept[i] = kIgnoredUnit;
  }
  return kept;
}

double order_of(double size) {
  return std::pow(10.0, std::round(std::log10(size)));
}

}  // namespace

KnownSystem::KnownSystem(const Task& task, const Options& options)
    : PlanningTask(task),
      options_(options),
      motion_(whole().task()),
      // Each agent draws its own guesses, from streams far from the simulation's.
      seed_(Random(task.seed(), ~static_cast<std::uint64_t>(options.family)).bits()),
      time_unit_(time_constant()),
      certificate_(options.certificate),
      certificate_units_(scales().unit) {
  use_error_units(scales().unit);
  if (options.reads_lyapunov) {
    lyapunov_ = dynamic_cast<const LyapunovFunction*>(&model());
    if (!lyapunov_) {
      throw Refusal("",
                    "this agent needs a Lyapunov function, and the environment has none; use "
                    "calf-fallback, which needs only the nominal policy");
    }
    lyapunov_unit_ = order_of(typical_lyapunov());
  }
  certificate_.lower.scale *= lyapunov_unit_;
  certificate_.upper.scale *= lyapunov_unit_;
  certificate_.decay_rate *= lyapunov_unit_ / order_of(time_constant());
  certificate_.rise_rate *= lyapunov_unit_ / order_of(time_constant());
  if (certificate_.core_radius > 0) {
    std::ranges::fill(certificate_units_, 1);
  } else {
    certificate_.core_radius = kUsualCoreRadius;
  }
  certificate_units_ = without_ignored(certificate_units_, scales());
}

/// The mean over errors of one unit.
double KnownSystem::typical_lyapunov() const {
  double sum = 0;
  for (std::size_t i = 0; i < states(); ++i) {
    Vector error(states());
    error[i] = 1;
    sum += lyapunov(error);
  }
  return finite_positive(sum) ? sum / static_cast<double>(states() - scales().is_ignored.count())
                              : 1;
}

void KnownSystem::use_error_units(In units) {
  error_units_ = without_ignored(units, scales());
  error_frame_.assign(task().error_matrix().begin(), task().error_matrix().end());
  error_axes_.clear();
  for (std::size_t i = 0; i < states(); ++i) {
    scale(row(error_frame_, i, states()), 1 / error_units_[i]);
    Vector one(states());
    one[i] = 1;
    add_scaled(error_axes_.emplace_back(state_at(one)), -1, state_at(Vector(states())));
  }
}

void KnownSystem::save(Knowledge& knowledge) const {
  knowledge["error_units"] = Numbers(error_units_.begin(), error_units_.end());
  knowledge["lyapunov_unit"] = {lyapunov_unit_};
  knowledge["time_unit"] = {time_unit_};
}

void KnownSystem::restore(const Knowledge& knowledge) {
  use_error_units(saved_sizes(knowledge, "error_units", Numbers(states(), 1)));
  lyapunov_unit_ = saved_sizes(knowledge, "lyapunov_unit", {1})[0];
  time_unit_ = saved_sizes(knowledge, "time_unit", {1})[0];
}

int KnownSystem::samples_in(double time_constants) const {
  return static_cast<int>(
      std::clamp(std::round(time_constants * time_constant() / sampling_time()), 1.0, 1e6));
}

void KnownSystem::begin_journey(In state) {
  if (options_.family < Family::fallback) return;
  const int horizon = time_scales().horizon_from(state);
  const double seconds = std::max<double>(time_scales().horizon(), horizon / 2.0) * sampling_time();
  relative_decay_ = options_.relative_decay / (kDecayShare * seconds);
  swing_ = 0;
  if (!time_scales().is_unstable_or_oscillatory()) return;
  terminal_controller().run(Policy::nominal, Vector(state), [&](std::int64_t sample, In error) {
    Vector scaled(error);
    add_scaled(scaled, -1, scales().origin);
    for (std::size_t i = 0; i < states(); ++i) scaled[i] /= certificate_units_[i];
    swing_ = std::max(swing_, norm(scaled));
    return sample < horizon;
  });
}

Vector KnownSystem::error(In state) const {
  Vector error(states());
  task().error(state, error);
  add_scaled(error, -1, scales().origin);
  for (std::size_t i = 0; i < states(); ++i) error[i] /= error_units_[i];
  return error;
}

/// An ignored state is put where it starts.
Vector KnownSystem::plain_error(In error) const {
  Vector plain = scales().origin;
  for (std::size_t i = 0; i < states(); ++i) {
    if (!scales().is_ignored[i]) plain[i] += error[i] * error_units_[i];
  }
  return plain;
}

Vector KnownSystem::state_at(In error) const {
  Vector state(states());
  task().state_at(plain_error(error), state);
  return state;
}

double KnownSystem::lyapunov(In error) const {
  return lyapunov_->lyapunov(plain_error(error));
}

double KnownSystem::length_of(In error) const {
  double squares = 0;
  for (std::size_t i = 0; i < states(); ++i) {
    squares += square(error[i] * (error_units_[i] / certificate_units_[i]));
  }
  return std::sqrt(squares);
}

/// With the monitor's own arithmetic, so that both draw the core's edge alike.
double KnownSystem::distance(In state) const {
  Vector error(states());
  task().error(state, error);
  add_scaled(error, -1, scales().origin);
  for (std::size_t i = 0; i < states(); ++i) error[i] /= certificate_units_[i];
  return norm(error);
}

Vector KnownSystem::slope_by_error(In slope_by_state) const {
  Vector slope(states());
  for (std::size_t i = 0; i < states(); ++i) slope[i] = dot(error_axes_[i], slope_by_state);
  return slope;
}

Vector KnownSystem::predict(In state, In action) const {
  Vector next = whole_state(state);
  if (options_.euler) {
    Vector rate(next.size());
    whole().model().dynamics(next, action, rate);
    add_scaled(next, sampling_time(), rate);
  } else {
    motion_.advance(next, action);
  }
  return Vector(In(next).first(states()));
}

PlanSolverFactory plan_solver_for(const Options& options) {
  return options.ceres ? make_ceres_plan_solver : make_ilqr;
}

Planner make_planner(const KnownSystem& system, const Options& options,
                     const TerminalCost* terminal) {
  return {system,
          {.horizon = options.horizon,
           .euler = options.euler,
           .iterations = options.iterations,
           .starts = options.starts,
           .discount = options.discount,
           .steadiness = options.neural_actor ? 0 : options.actor_regularization,
           .make_solver = plan_solver_for(options)},
          terminal,
          make_router(system.whole()),
          system.random(planner_stream)};
}

}  // namespace calf::agents
