#include "plugins/agents/common/planning/planner.hpp"

#include <bit>

namespace calf::agents {
namespace {

constexpr double kDefaultLookAhead = 12;  // s
constexpr double kLongestStage = 0.4;     // s
constexpr double kRivalRounds = 2;        // Times `starts` rivals while the horizon passes.
constexpr double kWholeGuessShare = 0.3;  // The other rivals keep the beginning of the plan.
constexpr int kRivalIterations = 20;
constexpr int kStartIterations = 25;
constexpr double kHopelessRatio = 1.5;

int longest_stage(int horizon, const KnownSystem& system) {
  const int most = std::clamp(horizon / 8, 1, system.samples_in(kLongestStage));
  return static_cast<int>(std::bit_floor(static_cast<unsigned>(most)));
}

/// A critic that is a little too low lets a plan put off its last manoeuvre for ever, while one
/// that is too high costs a long plan almost nothing. So the weight grows from the paper's 1 to 2.
double terminal_weight(int horizon, const KnownSystem& system) {
  return 1 + std::min(1.0, (horizon - 1.0) / system.samples_in(kDefaultLookAhead));
}

/// Each halving of the longest stage adds a few shorter ones at the front.
std::size_t capacity_for(int horizon, int longest) {
  return horizon / longest + 4 * std::bit_width(static_cast<unsigned>(longest));
}

}  // namespace

Planner::Planner(const KnownSystem& system, const Options& options, const TerminalCost* terminal)
    : system_(system),
      options_(options),
      horizon_(options.horizon > 0 ? options.horizon : system.samples_in(kDefaultLookAhead)),
      objective_(system, options, terminal, terminal_weight(horizon_, system)),
      longest_stage_(longest_stage(horizon_, system)),
      best_(system.states(), system.actions(), capacity_for(horizon_, longest_stage_)),
      rival_(best_),
      solver_(make_plan_solver(system, options, best_.capacity())),
      random_(system.random(planner_stream)) {}

void Planner::replan(In state) {
  const bool fresh = best_.stages() == 0;
  fit_stages_to_horizon();
  if (fresh) return search_afresh(state);

  rival_ = best_;
  std::ranges::copy(state, best_.state(0).begin());
  objective_.track(rival_, best_);
  if (!std::isfinite(best_.cost)) return search_afresh(state);
  solver_->improve(objective_, best_, options_.iterations);

  // Each rival gets about the same work per second of plan, whatever the horizon.
  rivals_due_ += options_.starts * kRivalRounds / horizon_;
  if (rivals_due_ < 1) return;
  rivals_due_ = std::fmod(rivals_due_, 1);
  guess(random_.uniform() < kWholeGuessShare ? 0 : random_.index(best_.stages()));
  try_rival(kRivalIterations);
}

/// Far stages are added at the longest length, and are halved as they come near.
void Planner::fit_stages_to_horizon() {
  int planned = 0;
  for (std::size_t stage = 0; stage < best_.stages(); ++stage) planned += best_.length(stage);
  for (; planned + longest_stage_ <= horizon_; planned += longest_stage_) {
    best_.append(longest_stage_);
  }
  int offset = 0;
  for (std::size_t stage = 0; stage < best_.stages(); ++stage) {
    while (best_.length(stage) > std::max(1, offset / 2)) best_.split(stage);
    offset += best_.length(stage);
  }
}

void Planner::search_afresh(In state) {
  std::ranges::copy(state, best_.state(0).begin());
  best_.cost = kInfinity;
  // One sample is nearly a convex problem.
  const int iterations = horizon_ == 1 ? options_.iterations : kStartIterations;
  const int starts = horizon_ == 1 ? std::min(options_.starts, 3) : options_.starts;
  for (int start = 0; start < starts; ++start) {
    if (start == 0) {
      guess_nominal();
    } else {
      guess(0);
    }
    try_rival(iterations);
  }
  solver_->improve(objective_, best_, iterations);
}

/// From `first_stage` on, each action jumps between two opposite levels at a random rhythm.
void Planner::guess(std::size_t first_stage) {
  rival_ = best_;
  for (std::size_t a = 0; a < system_.actions(); ++a) {
    const double effort = random_.uniform() < 0.5 ? 1 : square(random_.uniform()) / 2;
    const double mean_hold = horizon_ * std::exp(random_.uniform(-3, -0.5));
    bool high = random_.uniform() < 0.5;
    for (std::size_t stage = first_stage; stage < rival_.stages(); ++stage) {
      rival_.action(stage)[a] = system_.action_at(a, high ? effort : -effort);
      if (random_.uniform() * mean_hold < rival_.length(stage)) high = !high;
    }
  }
}

/// The nominal policy's mean action over each stage.
void Planner::guess_nominal() {
  constexpr int kMostActionsPerStage = 8;
  rival_ = best_;
  Vector state(rival_.state(0));
  Vector action(system_.actions());
  Vector rate(system_.states());
  for (std::size_t stage = 0; stage < rival_.stages(); ++stage) {
    const int parts = std::min(rival_.length(stage), kMostActionsPerStage);
    std::ranges::fill(rival_.action(stage), 0);
    for (int part = 0; part < parts; ++part) {
      system_.nominal_action(state, action);
      system_.model().dynamics(state, action, rate);
      add_scaled(state, system_.sampling_time() * rival_.length(stage) / parts, rate);
      add_scaled(rival_.action(stage), 1.0 / parts, action);
    }
  }
}

void Planner::try_rival(int iterations) {
  rival_.damping = 1;
  objective_.roll_out(rival_);
  // A rival that is still far behind after a few iterations rarely wins.
  const int trial = (iterations + 2) / 3;
  solver_->improve(objective_, rival_, trial);
  if (rival_.cost > kHopelessRatio * best_.cost) return;
  solver_->improve(objective_, rival_, iterations - trial);
  if (rival_.cost < best_.cost) std::swap(best_, rival_);
}

double Planner::cost_with(In action) {
  rival_ = best_;
  std::ranges::copy(action, rival_.action(0).begin());
  return objective_.track(best_, rival_);
}

void Planner::advance(In action) {
  if (!options_.neural_actor) objective_.resist_change_from(action, options_.actor_regularization);
  if (best_.stages() > 0) best_.consume_sample();
}

}  // namespace calf::agents
