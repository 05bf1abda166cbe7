#pragma once

#include "app/python/told_plant.hpp"
#include "core/simulation/simulation.hpp"

namespace calf::python {

/// A simulation whose agent, or whose plant, is the caller. It checks all that it is given, and
/// throws std::invalid_argument. After any other failure it needs a reset.
class Loop {
 public:
  /// `knowledge` is what the agent starts from, if it is not empty.
  Loop(Scenario scenario, const PluginRegistry& plugins, bool plant_is_outside,
       Knowledge knowledge);

  const Simulation& simulation() const { return simulation_; }
  const ModelInfo& info() const { return simulation_.task().model().info(); }

  void reset(In start, std::uint64_t seed);

  /// Moves the lab's plant by a sample, and returns what that cost.
  double step(In action);

  /// Shows where the caller's plant is now, and chooses the next action. Past the episode's end,
  /// another begins there. With an `earlier` loop, which differs only in its target, this one first
  /// takes over that one's episode.
  void act(In state, const std::optional<Numbers>& proposal, Loop* earlier = nullptr);

  /// Within its episode, of the state that the next `act` is to be shown.
  double next_time() const;

  /// Whether the target is elsewhere at an episode's end than at its start.
  bool target_jumps_back() const;

  /// Whether the lab's plant may begin there.
  bool is_clear(In start) const { return fault_of_start(start).empty(); }

  /// Of the latest `step` or `act`.
  const Numbers& action() const { return action_; }
  bool was_shielded() const { return was_shielded_; }

  /// These need an episode.
  In state() const;
  /// The task's named expressions at the present state, under the latest action. Before the first,
  /// those that use an action are left out.
  std::map<std::string, double> outputs() const;
  /// The states that are expected from here on, one after another.
  Numbers plan() const;
  std::string promise() const;

 private:
  void require_episode() const;
  void require_action(const std::string& key, In action) const;
  std::string fault_of_start(In start) const;
  void aim_plant(double time);
  void finish_sample(In state);
  void decide(In proposal);

  ToldPlant* told_ = nullptr;  ///< The simulation owns it.
  Simulation simulation_;
  bool is_ready_ = false;
  bool awaits_state_ = false;
  Numbers start_;
  Numbers action_;
  bool was_shielded_ = false;
  bool was_agents_ = false;  ///< The latest action.
};

}  // namespace calf::python
