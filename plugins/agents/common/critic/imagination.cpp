#include "plugins/agents/common/critic/imagination.hpp"

namespace calf::agents {
namespace {

constexpr std::array kStageTimeConstants{0.1, 0.2, 0.3, 0.4, 0.5, 0.5};
constexpr std::size_t kVisitedStates = 1000;
constexpr double kLeastSpread = 0.03;
constexpr double kActualPlanWeight = 2;
constexpr double kAheadShare = 0.4;
constexpr double kShrunkShare = 0.3;
constexpr double kMostSpread = 0.5;  // Of the error's norm.
constexpr int kGuesses = 6;
constexpr double kDamping = 0.1;
constexpr int kIterations = 5;
constexpr std::size_t kTaughtStages = 3;  // Later ones look too little ahead.

}  // namespace

Imagination::Imagination(const KnownSystem& system, const Options& options,
                         const TerminalCost& estimate, double plans_per_sample)
    : system_(system),
      objective_(system, options.euler ? Integration::euler : Integration::midpoint,
                 options.discount, &estimate),
      discount_(options.discount),
      plans_per_sample_(plans_per_sample),
      plan_(system.states(), system.actions(), kStageTimeConstants.size()),
      trial_(plan_),
      solver_(plan_solver_for(options)(system, kStageTimeConstants.size())),
      riccati_(system, kStageTimeConstants.size()),
      visited_(kVisitedStates),
      random_(system.random(imagination_stream)) {
  for (const double time_constants : kStageTimeConstants) {
    plan_.append(system.samples_in(time_constants), system.terminal_controller().holding_action());
  }
}

std::size_t Imagination::most_lessons() const {
  return kTaughtStages * static_cast<std::size_t>(plans_per_sample_ + 1) + 1;
}

void Imagination::teach(In state, const Plan& actual, std::vector<Lesson>& lessons) {
  if (plans_per_sample_ == 0) return;
  visited_.add(system_.error(state));
  // The actor's plan looks furthest, so it is quickest to raise a critic that lets the agent idle.
  if (actual.stages() > 1) {
    lessons.push_back({.error = system_.error(actual.state(0)),
                       .value = actual.cost,
                       .weight = kActualPlanWeight});
  }
  for (plans_due_ += plans_per_sample_; plans_due_ >= 1; --plans_due_) {
    teach_from(draw_error(state, actual), lessons);
  }
}

/// Around where the critic is consulted, which is the plan's end, or where the agent has been.
/// Some are shrunk towards the target, as the values there underlie all others.
Vector Imagination::draw_error(In state, const Plan& actual) {
  const In ahead = actual.stages() > 0 ? actual.state(actual.stages()) : state;
  Vector error = random_.uniform() < kAheadShare ? system_.error(ahead)
                                                 : visited_.aged(random_.index(visited_.size()));
  if (random_.uniform() < kShrunkShare) scale(error, random_.uniform());
  const double spread = random_.uniform(0, kMostSpread) * norm(error) + kLeastSpread;
  for (double& entry : error) entry += spread * random_.normal();
  return error;
}

void Imagination::start_with_best_held_action() {
  plan_.cost = kInfinity;
  trial_ = plan_;
  Vector action(system_.actions());
  for (int guess = 0; guess < kGuesses; ++guess) {
    // Guesses come in opposite pairs, every other pair a gentle one. Some actions are held
    // throughout, and others only at first.
    const bool opposite = guess % 2 == 1;
    const bool gentle = guess % 4 == 2;
    for (std::size_t a = 0; a < action.size(); ++a) {
      action[a] = opposite ? -action[a] : std::clamp(random_.uniform(-2, 2), -1.0, 1.0);
      if (gentle) action[a] *= random_.uniform();
      const std::size_t held = random_.uniform() < 0.5 ? trial_.stages() : 1 + random_.index(3);
      for (std::size_t stage = 0; stage < trial_.stages(); ++stage) {
        trial_.action(stage)[a] = system_.action_from_hold(a, stage < held ? action[a] : 0);
      }
    }
    if (objective_.roll_out(trial_) < plan_.cost) plan_ = trial_;
  }
  plan_.damping = kDamping;
}

void Imagination::teach_from(In error, std::vector<Lesson>& lessons) {
  std::ranges::copy(system_.state_at(error), plan_.state(0).begin());
  start_with_best_held_action();
  solver_->improve(objective_, plan_, kIterations);
  if (!std::isfinite(plan_.cost)) return;
  riccati_.solve(objective_, plan_);
  std::array<double, kStageTimeConstants.size()> costs{};
  objective_.costs_to_go(plan_, costs);

  const std::size_t n = system_.states();
  int elapsed = 0;
  for (std::size_t stage = 0; stage < kTaughtStages; elapsed += plan_.length(stage++)) {
    const In state = plan_.state(stage);
    // The costate includes this state's share of the stage before, which is no part of its value.
    Vector by_state(riccati_.costate(stage));
    if (stage > 0) {
      Vector gradient(n);
      SquareBuffer hessian;
      system_.expand_state_cost(state, gradient, {hessian.data(), n * n});
      const int before = plan_.length(stage - 1);
      add_scaled(by_state,
                 -std::pow(discount_, elapsed - before) * before * system_.sampling_time() / 2,
                 gradient);
    }
    scale(by_state, std::pow(discount_, -elapsed));
    lessons.push_back({system_.error(state), costs[stage], system_.slope_by_error(by_state)});
  }
}

}  // namespace calf::agents
