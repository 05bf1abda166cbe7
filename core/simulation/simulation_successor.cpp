// How one simulation takes over from another in mid-run.
#include "core/scenario/agent_file.hpp"
#include "core/simulation/model_plant.hpp"
#include "core/simulation/simulation.hpp"

namespace calf {
namespace {

/// Tables, such as those of obstacles, are no part of the dynamics that a learner fits.
bool moves_alike(const Settings& a, const Settings& b) {
  return std::ranges::equal(a.all(), b.all(), [](const auto& one, const auto& other) {
    return std::holds_alternative<Rows>(one.second) || one == other;
  });
}

}  // namespace

Knowledge Simulation::knowledge_for(const Scenario& next) const {
  if (next.agent.type != scenario_.agent.type || start_file(next) != start_file(scenario_)) {
    return {};
  }
  // The steps of a plant that is gone would teach a model that is neither the old nor the new. A
  // few seconds of a body that merely lags would teach a wild one, which no contest has yet put
  // right.
  const bool must_learn =
      next.model == Modelling::unknown || dynamic_cast<ModelPlant*>(plant_.get());
  if (must_learn && moves_alike(next.plant_settings(), scenario_.plant_settings()))
    return knowledge();
  const auto* trainable = agent_as<Trainable>();
  return trainable ? trainable->knowledge() : Knowledge();
}

std::unique_ptr<Simulation> Simulation::successor(Scenario scenario, std::uint64_t seed) {
  const In state = plant_->state();
  scenario.start.assign(state.begin(), state.end());
  scenario.episodes = 1;
  std::unique_ptr<Simulation> next;
  try {
    next = std::make_unique<Simulation>(scenario, plugins_,
                                        Outside{.knowledge = knowledge_for(scenario)});
  } catch (const Refusal&) {
    // A critic of another shape cannot take the old weights.
    next = std::make_unique<Simulation>(scenario, plugins_);
  }
  // A body that already leans on a wall may never get clear of it.
  if (next->is_occupied(scenario.start) && !is_occupied(scenario.start)) {
    throw std::runtime_error("an obstacle lies on the body");
  }

  if (std::ranges::equal(task_.actuators(), next->task_.actuators()) &&
      plant_added_.size() == next->plant_added_.size() && added_.size() == next->added_.size()) {
    next->added_ = added_;
    next->plant_added_ = plant_added_;
    next->keeps_actuators_ = true;
  }

  // A plant of its own has more state than it shows, such as its wheels' speeds.
  const bool keeps_plant = !dynamic_cast<ModelPlant*>(plant_.get()) &&
                           &next->environment_ == &environment_ &&
                           scenario.plant_settings() == scenario_.plant_settings();
  if (!keeps_plant) {
    next->restart(scenario.start, seed);
    return next;
  }
  if (!next->learner_ && scenario.model == Modelling::automatic) next->start_learning();
  next->plant_ = std::move(plant_);
  try {
    next->restart({}, seed);
  } catch (...) {
    plant_ = std::move(next->plant_);
    throw;
  }
  return next;
}

void Simulation::take_over(const Simulation& earlier, In state) {
  added_ = earlier.added_;
  plant_added_ = earlier.plant_added_;
  keeps_actuators_ = true;
  if (earlier.is_episode_over()) return restart(state, scenario_.seed);
  step_ = earlier.step_;
  begin_episode(state, scenario_.seed, &earlier.summary_);
  judge_instant();
}

}  // namespace calf
