#include "app/gui/run/run.hpp"

#include "app/gui/run/source.hpp"
#include "core/control/obstacles/surroundings.hpp"

namespace calf::gui {

void Run::set_task(const Scenario& source, const PluginRegistry& plugins) {
  view = std::make_shared<report::TaskView>(source, plugins);
  task = {view, &view->task()};
}

double Run::task_time(double clock) const {
  double time = clock;
  if (!history.empty()) {
    const std::size_t row = history.row_at(clock);
    time = history.at(Columns::task_time, row) + (clock - history.at(Columns::clock, row));
  }
  return within_episode(time, scenario.duration);
}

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
  const auto is_limited = [](const Output& output) { return output.has_low || output.has_high; };
  return has_obstacles(task->true_model()) || std::ranges::any_of(task->outputs(), is_limited) ||
         std::ranges::any_of(task->limits(), [](Limit limit) { return limit != Limit(); });
}

}  // namespace calf::gui
