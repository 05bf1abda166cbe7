#include "app/gui/run/live_source.hpp"

#include <calf/random.hpp>

namespace calf::gui {
namespace {

constexpr int kSamplesBetweenTries = 10;

}  // namespace

void LiveSource::amend(Scenario scenario) {
  amendment_ = std::move(scenario);
  refusals_ = 0;
}

void LiveSource::steer(const Numbers& axes) {
  axes_ = axes;
  auto* agent = simulation_->agent_as<Steerable>();
  if (agent && !axes.empty()) agent->steer(axes);
}

report::TaskView& LiveSource::view() {
  if (!view_) view_.emplace(simulation_->scenario(), plugins_);
  return *view_;
}

const Sample& LiveSource::next() {
  if (std::exchange(plays_again_, false)) play_again();
  if (sample_.ends_episode()) {
    stretch_.began = stretch_.spent = 0;
    earlier_ = {};
  } else if (amendment_) {
    try_amendment();
  }
  if (endless_ && simulation_->is_episode_over()) go_on();
  sample_ = simulation_->step();
  task_time_ = sample_.t;
  sample_.episode += first_episode_;
  sample_.t += stretch_.began;
  sample_.total_cost += stretch_.spent;
  join_summary();
  return sample_;
}

void LiveSource::go_on() {
  const double seconds = simulation_->time();
  plays_again_ = !view().repeats(sample_.state);
  if (plays_again_) return;
  if (simulation_->task().target_moves()) {
    // A heading that has gone round with its target must not be turned back.
    take_over(simulation_->successor(scenario_, stretch_seed()));
  } else {
    simulation_->restart({}, stretch_seed());
  }
  begin_stretch(seconds, false);
}

void LiveSource::play_again() {
  Scenario again = scenario_;
  again.seed = stretch_seed();
  take_over(std::make_unique<Simulation>(again, plugins_,
                                         Outside{.knowledge = simulation_->knowledge()}));
  ++first_episode_;
  stretch_ = {.number = stretch_.number + 1};
}

void LiveSource::take_over(std::unique_ptr<Simulation> next) {
  simulation_ = std::move(next);
  view_.reset();
  first_episode_ = sample_.episode;
  steer(axes_);
}

/// The same for all runs of a race, so that they go on meeting the same noise.
std::uint64_t LiveSource::stretch_seed() const {
  return Random(scenario_.seed, stretch_.number + 1).bits();
}

/// An obstacle may have been dropped on the body, which then has to get clear first.
void LiveSource::try_amendment() {
  if (refusals_++ % kSamplesBetweenTries != 0) return;
  const double seconds = simulation_->time();
  const bool keeps_time = can_keep_time();
  try {
    take_over(keeps_time ? continuation() : simulation_->successor(*amendment_, stretch_seed()));
  } catch (const std::exception& error) {
    if (refusals_ == 1) remark_ = error.what();
    return;
  }
  scenario_ = *std::exchange(amendment_, std::nullopt);
  if (!keeps_time) return begin_stretch(seconds, true);
  ++stretch_.number;
  stretch_.amended = true;
}

/// A successor begins at the time 0, which would make a moving target jump back.
bool LiveSource::can_keep_time() {
  return view().varies_with_time() && !simulation_->is_episode_over() &&
         amendment_->duration == scenario_.duration && amendment_->actuators == scenario_.actuators;
}

/// The amended simulation, at this one's time and state.
std::unique_ptr<Simulation> LiveSource::continuation() const {
  Scenario scenario = *amendment_;
  scenario.start = simulation_->scenario().start;
  scenario.seed = stretch_seed();
  scenario.episodes = 1;
  auto next = std::make_unique<Simulation>(scenario, plugins_);
  const In state = simulation_->observed_state();
  if (next->is_occupied(state) && !simulation_->is_occupied(state)) {
    throw std::runtime_error("an obstacle lies on the body");
  }
  next->take_over(*simulation_, state);
  return next;
}

void LiveSource::begin_stretch(double seconds_of_last, bool amended) {
  stretch_ = {stretch_.number + 1, stretch_.began + seconds_of_last, summary_.total_cost, amended};
  earlier_ = summary_;
  // A plant that is kept goes on counting, and a new one begins at zero.
  std::ranges::transform(earlier_.counts, simulation_->summary().counts, earlier_.counts.begin(),
                         std::minus());
}

void LiveSource::join_summary() {
  summary_ = simulation_->summary();
  const bool has_stayed = earlier_.reached && summary_.reach_time == 0;
  summary_.reach_time = has_stayed ? earlier_.reach_time : stretch_.began + summary_.reach_time;
  summary_.total_cost += earlier_.total_cost;
  if (earlier_.agent_faults > 0) summary_.first_agent_fault = earlier_.first_agent_fault;
  for (const auto count :
       {&EpisodeSummary::steps, &EpisodeSummary::steps_outside_core, &EpisodeSummary::own_steps,
        &EpisodeSummary::shield_steps, &EpisodeSummary::violations, &EpisodeSummary::breaches,
        &EpisodeSummary::agent_faults}) {
    summary_.*count += earlier_.*count;
  }
  for (std::size_t i = 0; i < earlier_.counts.size(); ++i) summary_.counts[i] += earlier_.counts[i];
}

}  // namespace calf::gui
