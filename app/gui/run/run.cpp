#include "app/gui/run/run.hpp"

#include "core/control/obstacles/surroundings.hpp"

namespace calf::gui {

void Run::note_abilities(const Simulation& simulation) {
  note_promises(simulation);
  has_critic = simulation.agent_as<Critic>() != nullptr;
  plans = simulation.agent_as<Planning>() != nullptr;
  steerable = simulation.agent_as<Steerable>() != nullptr;
  trainable = simulation.agent_as<Trainable>() != nullptr;
}

void Run::note_promises(const Simulation& simulation) {
  const auto* certified = simulation.agent_as<Certified>();
  certificate = certified ? std::optional(certified->certificate().kind) : std::nullopt;
  shielded = simulation.shielded();
}

bool Run::has_limits() const {
  return has_obstacles(task->true_model()) ||
         std::ranges::any_of(task->limits(), [](Limit limit) { return limit != Limit(); });
}

}  // namespace calf::gui
