#include "core/simulation/way_check.hpp"

#include "core/control/trajectory/episode_planner.hpp"
#include "core/text/number_text.hpp"

namespace calf {

void require_way(const ScenarioTask& task) {
  if (!task.is_planned_for_want_of_policy()) return;
  const std::unique_ptr<Task> actuated = ActuatedTask::of(task);
  EpisodePlanner planner(task);
  planner.begin(actuated ? actuated->start() : task.start(), 0,
                Timeline(task.sampling_time(), task.duration()).steps, TrajectorySearch::Aim::any);
  if (planner.has_way()) return;
  const std::string& name = planner.at_fault();
  const std::string fault =
      name.empty()                  ? "gets past the obstacles, with equations that have a value"
      : planner.is_limit_at_fault() ? "keeps " + name + " within its limits"
                                    : "brings " + name + " within its tolerance";
  throw Refusal("target", "no policy can hold the system at " + vector_text(task.target()) +
                              ", and the planner found no way that " + fault + " in " +
                              number_text(task.duration(), 6) +
                              " s; check that the actions can move it, widen their limits, raise "
                              "duration, or leave out a state that need not arrive");
}

}  // namespace calf
