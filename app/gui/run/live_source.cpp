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

const Sample& LiveSource::next() {
  if (sample_.ends_episode()) {
    stretch_.began = stretch_.spent = 0;
    earlier_ = {};
  } else if (amendment_) {
    try_amendment();
  }
  if (endless_ && simulation_->is_episode_over()) {
    const double seconds = simulation_->time();
    simulation_->restart({}, stretch_seed());
    begin_stretch(seconds, false);
  }
  sample_ = simulation_->step();
  sample_.episode += first_episode_;
  sample_.t += stretch_.began;
  sample_.total_cost += stretch_.spent;
  join_summary();
  return sample_;
}

/// The same for all runs of a race, so that they go on meeting the same noise.
std::uint64_t LiveSource::stretch_seed() const {
  return Random(simulation_->scenario().seed, stretch_.number + 1).bits();
}

/// An obstacle may have been dropped on the body, which then has to get clear first.
void LiveSource::try_amendment() {
  if (refusals_++ % kSamplesBetweenTries != 0) return;
  const double seconds = simulation_->time();
  try {
    simulation_ = simulation_->successor(*amendment_, stretch_seed());
  } catch (const std::exception& error) {
    if (refusals_ == 1) remark_ = error.what();
    return;
  }
  amendment_.reset();
  first_episode_ = sample_.episode;
  steer(axes_);
  begin_stretch(seconds, true);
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
