#include "core/control/trajectory/episode_planner.hpp"

#include "core/control/problem/plan.hpp"

namespace calf {
namespace {

constexpr Work kSearchForSample = kMillisecond;  // A long episode gets this to find a way.
constexpr std::size_t kLeastWindow = 10;
constexpr int kIterations = 3;
constexpr double kErrorMemory = 50;  // Samples.

}  // namespace

EpisodePlanner::EpisodePlanner(const Task& plain, int horizon)
    : actuated_(ActuatedTask::of(plain)),
      task_(actuated_ ? *actuated_ : plain),
      horizon_(static_cast<std::size_t>(horizon)) {}

Work EpisodePlanner::share_of_work(const Task& task) {
  const double quarter = task.sampling_time() / 4 * 1000 * kMillisecond;
  return static_cast<Work>(std::clamp<double>(quarter, kShare, 8 * kShare));
}

void EpisodePlanner::begin(In state, std::int64_t step, std::int64_t deadline,
                           TrajectorySearch::Aim aim) {
  const auto first = static_cast<std::size_t>(step);
  const std::size_t samples = transcription_.samples();
  const Window window{first, horizon_ > 0 ? std::min(samples, first + horizon_) : samples};
  if (first == 0) error_.reset();
  optimiser_.expect_errors(error_.mean_squares());
  const bool is_known = first >= posed_step_ ? planned_end_ >= window.end : false;
  const bool repeats = first == 0 && posed_step_ == 0 && same_bits(state, first_state_);
  planned_end_ = window.end;
  refined_at_ = first;
  if (repeats) return plan_.copy(first_plan_, window);
  if (window.size() == 0) return;

  posed_state_ = Vector(state);
  posed_step_ = first;
  deadline_ = static_cast<std::size_t>(deadline);
  transcription_.pose(state, first, deadline_);
  optimiser_.begin();
  Work work =
      std::max(TrajectorySearch::kEnoughWork, kSearchForSample * static_cast<Work>(window.size()));
  TrajectorySearch::Outcome outcome = search_.search(plan_, is_known, state, window, aim, work);
  has_way_ = outcome.audit.is_feasible();
  for (const std::size_t later : {samples, samples + 1}) {
    if (outcome.audit.is_feasible() || deadline_ >= later ||
        transcription_.formulation().goals().empty())
      continue;
    // What stands in the way is a tolerance if the limits can be kept without it.
    const Transcription::Audit before = outcome.audit;
    if (before.miss > 0) at_fault_ = transcription_.name_of(before.worst_miss);
    transcription_.set_deadline(deadline_ = later);
    if (before.breach == 0 && later > samples) break;
    outcome = search_.search(plan_, std::isfinite(outcome.cost), state, window,
                             later > samples ? TrajectorySearch::Aim::any : aim, work /= 3);
    has_way_ = outcome.audit.is_feasible() && later == samples;
  }
  is_limit_at_fault_ = outcome.audit.breach > 0 && std::isfinite(outcome.cost);
  if (is_limit_at_fault_) at_fault_ = transcription_.name_of(outcome.audit.worst_breach);
  if (has_way_ || !std::isfinite(outcome.cost)) at_fault_.clear();
  if (!std::isfinite(outcome.cost)) {
    planned_end_ = first;
    extend_to(window.end);
  }
  first_state_ = first == 0 ? Vector(state) : Vector();
  if (first == 0) first_plan_.copy(plan_, window);
}

void EpisodePlanner::begin_like(const EpisodePlanner& other) {
  posed_state_ = other.posed_state_;
  posed_step_ = other.posed_step_;
  deadline_ = other.deadline_;
  planned_end_ = other.planned_end_;
  if (posed_state_.size() == 0) return;
  transcription_.pose(posed_state_, posed_step_, deadline_);
  optimiser_.begin();
  optimiser_.expect_errors(other.error_.mean_squares());
  optimiser_.expect_work(other.optimiser_.work_of_sample());
  plan_.copy(other.plan_, {posed_step_, planned_end_});
}

/// New samples repeat the last action, with no feedback.
void EpisodePlanner::extend_to(std::size_t end) {
  for (std::size_t k = planned_end_; k < end; ++k) {
    std::ranges::copy(k > posed_step_ ? Vector(plan_.actions[k - 1])
                                      : transcription_.free_action(posed_state_, k),
                      plan_.actions[k].begin());
    for (Series* series : {&plan_.gains, &plan_.multipliers, &plan_.margins, &plan_.states})
      series->clear(k, k + 1);
  }
  planned_end_ = std::max(planned_end_, end);
}

Vector EpisodePlanner::action_at(In state, std::int64_t step) const {
  const auto k = static_cast<std::size_t>(step);
  Vector action(plan_.actions[k]);
  steer(action, plan_.gains[k], plan_.states[k], state, transcription_.problem().actions());
  transcription_.problem().confine(state, action);
  return action;
}

/// As long as the work of a decision allows for a few iterations.
Window EpisodePlanner::window_from(std::size_t first) const {
  const auto affordable =
      static_cast<std::size_t>(share_of_work(task_) / (2 * optimiser_.work_of_sample()));
  return {first, std::min(transcription_.samples(),
                          first + (horizon_ > 0 ? horizon_ : std::max(affordable, kLeastWindow)))};
}

void EpisodePlanner::observe(In from, In action, std::int64_t step, In to) {
  Vector expected(from);
  transcription_.problem().advance(expected, action, step);
  error_.observe(expected, to, 1 / kErrorMemory);
}

void EpisodePlanner::replan(In state, std::int64_t step) {
  const auto k = static_cast<std::size_t>(step);
  if (horizon_ == 0 && same_bits(state, plan_.states[k])) return;
  const Window window = window_from(k);
  const WorkBudget budget(horizon_ > 0 ? WorkBudget::kUnlimited : share_of_work(task_));
  extend_to(window.end);
  optimiser_.expect_errors(error_.mean_squares());
  const bool is_clear = optimiser_.restart(plan_, window, state, horizon_ == 0);
  if (is_clear && horizon_ == 0 && k < refined_at_ + window.size() / 4) return;
  refined_at_ = k;
  optimiser_.refine(plan_, kIterations);
}

void EpisodePlanner::try_from(In state, std::int64_t step) {
  tried_ = window_from(static_cast<std::size_t>(step));
  spare_.copy(plan_, tried_);
  if (tried_.size() == 0) return;
  const WorkBudget budget(share_of_work(task_));
  optimiser_.restart(plan_, tried_, state, true);
  optimiser_.refine(plan_, kIterations);
}

Route EpisodePlanner::route(std::int64_t step) const {
  const std::size_t first = std::min(static_cast<std::size_t>(step), planned_end_);
  return {std::span(lengths_).first(planned_end_ - first), plan_.states.rows(first, planned_end_),
          plan_.actions.rows(first, planned_end_), plan_.gains.rows(first, planned_end_)};
}

In EpisodePlanner::path(std::int64_t step) const {
  constexpr std::size_t kMostStates = 256;
  const std::size_t first = std::min(static_cast<std::size_t>(step), planned_end_);
  path_.clear();
  for (std::size_t k = first; k <= planned_end_; k += 1 + (planned_end_ - first) / kMostStates) {
    const In state = plan_.states[k].first(transcription_.plain_states());
    path_.insert(path_.end(), state.begin(), state.end());
  }
  return path_;
}

}  // namespace calf
