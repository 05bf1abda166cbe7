#pragma once

#include <memory>
#include <optional>

#include "core/control/problem/action_set.hpp"
#include "core/control/problem/motion.hpp"
#include "core/control/promise.hpp"
#include "core/simulation/monitor.hpp"
#include "core/simulation/promise_judge.hpp"
#include "core/simulation/sample.hpp"
#include "core/simulation/scenario_task.hpp"

namespace calf {

class EpisodePlanner;
class ModelLearner;
class Shield;
class Surroundings;

/// What a front end brings of its own.
struct Outside {
  std::unique_ptr<Plant> plant{};  ///< In place of the environment's.
  Knowledge knowledge{};           ///< In place of `agent.start_from`.
};

/// The sample-and-hold loop of one run, for the window, batch mode and tests alike. One thread
/// drives it. An exception from any function fails the run, and its text says when and why.
class Simulation {
 public:
  /// Touches no plant until it prepares or steps, so it also serves to try a scenario's plugins.
  /// Throws Refusal if a plugin declines. `plugins` must outlive the simulation.
  Simulation(Scenario scenario, const PluginRegistry& plugins, Outside outside = {});
  ~Simulation();
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  bool finished() const { return episode_ == scenario_.episodes; }

  /// Begins the next episode, if one is due, and moves nothing. A step does so itself, but a real
  /// plant takes seconds to connect, and by then the user may have asked to stop.
  void prepare();

  /// Gives the next sample, which is valid until the next call.
  const Sample& step();

  /// The two halves of a step, between which a plant outside the lab moves. A `proposal` takes the
  /// agent's place, and the shield may replace it. The episode must not be over.
  const Sample& decide(In proposal);
  void follow_through();
  bool is_episode_over() const { return step_ == timeline_.steps; }

  /// Drops the episode under way, and begins one at `start`, or if that is empty where the plant
  /// is. `seed` is for its noise. It does not count among the scenario's episodes. If the plant
  /// `goes_on`, or `start` is empty, the commands that are on their way stay so.
  void restart(In start, std::uint64_t seed, bool goes_on = false);

  /// A simulation of `scenario`, one episode long, that has begun where this one's plant is, with
  /// what this one has learned. The states must be the same, and an episode under way. This one is
  /// then spent, unless there is an exception.
  std::unique_ptr<Simulation> successor(Scenario scenario, std::uint64_t seed);

  /// Goes on with the episode of `earlier`, whose scenario differs only in its target, from
  /// `state`. The clock, the summary so far and the added states carry over, and the promise is
  /// made anew as after a push. If that episode is over, the next begins.
  void take_over(const Simulation& earlier, In state);

  /// Of the next sample, within its episode.
  double time() const { return timeline_.time_of(step_); }

  /// Whether the body would touch an obstacle there.
  bool is_occupied(In state) const;

  /// What an agent is told of the present state.
  In observed_state() const { return now_.state; }

  /// Of the episode that the latest sample belongs to.
  const EpisodeSummary& summary() const { return summary_; }

  /// Displaces the true state and begins a new certificate. False if no episode is under way, or
  /// if the plant cannot be displaced.
  bool push(In state);

  bool shielded() const { return shielded_; }

  /// The latest one, once an episode has been prepared. Null without a shield.
  const Promise* promise() const;

  /// What the shield would promise at the start. It searches, and touches no plant.
  std::optional<Promise> foresee_promise();

  /// States along the way home, one after another. Empty without a shield.
  In way_home() const;

  /// Stops a physical plant until the next step.
  void halt() noexcept;

  /// The same, and waits for a plant that can confirm it. Throws if that may still be moving.
  void halt_and_confirm();

  /// Times the agent from now on. Off by default, as the clock costs as much as a nominal action.
  void measure_latency() { timed_ = true; }
  const Latency& latency() const { return latency_; }

  const Scenario& scenario() const { return scenario_; }
  const ScenarioTask& task() const { return task_; }

  /// On the model that the shield predicts with.
  const Task& believed_task() const;

  /// What the agent has learned, with the steps that the model was learned from.
  Knowledge knowledge() const;

  const PlantInfo& plant_info() const { return plant_info_; }

  /// The agent's optional interface, such as Critic or Planning, or null. `prepare` may replace the
  /// agent once, on finding that the plant is not the model.
  template <class Interface>
  Interface* agent_as() const {
    return dynamic_cast<Interface*>(agent_.get());
  }

 private:
  template <class Work>
  void attempt(const Work& work);
  std::string stop_warning() noexcept;
  void require_stop();
  template <class Work>
  void ask_agent(const Work& work);
  void note_agent_fault(const std::string& cause);
  void make_agent(const Task& task);
  void start_learning();
  Knowledge knowledge_for(const Scenario& next) const;
  void learn_model();
  void spread_revision();
  Numbers episode_start() const;
  void advance();
  void begin_episode(In start, std::uint64_t seed, const EpisodeSummary* so_far = nullptr);
  void restart_agent(Renewal reason);
  Shield& shield();
  void renew_promise();
  void renew_certificate(Renewal reason);
  void observe(Observation& into);
  void record_instant();
  void judge_instant();
  void act(In proposal);
  void apply_shield(Mode claimed, bool is_tempered);
  Vector whole_state() const { return {now_.state, added_}; }
  void count_step();
  void move_on();
  void judge_on_model(Vector state, double spent);
  void report_overruling();
  Mode verified(Mode claimed);
  void draw_disturbance(double seconds, In applied);
  void hold_and_integrate(double seconds);
  void learn_and_judge(bool whole_sample);
  void end_episode();

  // On a planned task.
  EpisodePlanner& planner(int horizon = 0);
  void make_plan_follower(int horizon);
  void begin_plans();
  void adopt_plan();
  void record_outputs();
  double planned_cost(int substep);
  double final_cost() const;

  Scenario scenario_;
  const PluginRegistry& plugins_;
  ScenarioTask task_;
  const Formulation* formulation_ = task_.formulation();  ///< Null unless the task is planned.
  const EnvironmentPlugin& environment_;
  PlantInfo plant_info_;
  const AgentPlugin& agent_factory_;
  Knowledge saved_;  ///< What the agent starts from.
  std::unique_ptr<ModelLearner> learner_;
  struct Planned {
    std::unique_ptr<EpisodePlanner> planner;
    bool is_begun = false;  ///< Since the latest reset or push.
  };
  std::array<Planned, 2> planned_;   ///< For the whole episode, and for an agent's own horizon.
  std::optional<int> follows_plan_;  ///< That horizon, if the agent is a PlanFollower.
  double deadline_ = 0;
  bool agent_learns_model_ = false;
  bool exploring_ = false;     ///< The learner acts in the agent's place.
  bool agent_is_out_ = false;  ///< It was not asked for the latest action.
  std::unique_ptr<Agent> agent_;
  const Critic* critic_ = nullptr;
  Certified* certified_ = nullptr;
  std::optional<Monitor> monitor_;
  bool shielded_;
  std::unique_ptr<Shield> shield_;  ///< Made when it is first needed, as that takes roll-outs.
  const Routed* routed_ = nullptr;
  PlansAhead* plans_ahead_ = nullptr;
  PromiseJudge judge_;
  bool has_limits_;
  ActionSet action_set_{task_.model()};
  std::unique_ptr<const Surroundings> surroundings_;  ///< The true ones. Null if there are none.
  std::unique_ptr<Plant> plant_;
  bool is_outside_ = plant_ != nullptr;

  /// The actuators that are predicted with, and those that the lab puts before the plant.
  Actuators actuators_{task_.model(), task_.actuators(), scenario_.sampling_time,
                       task_.action_rates()};
  Actuators plant_actuators_;
  Vector added_ = actuators_.initial();
  Vector plant_added_ = plant_actuators_.initial();
  bool keeps_actuators_ = false;  ///< For the next episode, which goes on from another's.
  Vector mean_action_;            ///< What the model's equations got in the latest sample.
  std::unique_ptr<Noise> noise_;
  bool noisy_ = false;
  Timeline timeline_;
  int substeps_;

  int episode_ = 0;
  std::int64_t step_ = 0;
  bool begun_ = false;
  bool pushed_ = false;
  std::int64_t faulted_at_ = -1;  ///< The latest step with a fault of the agent's.
  double state_cost_ = 0;         ///< At the plant's present state.
  Observation now_;
  Observation next_;
  Numbers scratch_;
  Numbers disturbance_;
  Sample sample_;
  EpisodeSummary summary_;
  bool timed_ = false;
  double decision_seconds_ = 0;
  Work planner_work_ = 0;  ///< These two are of the latest sample.
  Work refit_work_ = 0;
  Latency latency_;
};

/// Under the shield, an agent that throws has made a fault, and the run goes on.
template <class Work>
void Simulation::ask_agent(const Work& work) {
  if (!shielded_) return work();
  try {
    work();
  } catch (const std::exception& error) {
    note_agent_fault(error.what());
  } catch (...) {
    note_agent_fault("the agent threw something that is no std::exception");
  }
}

}  // namespace calf
