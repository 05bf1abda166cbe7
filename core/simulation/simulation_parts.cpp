// How a simulation puts its agent and its learner together, and what they have learned.
#include "core/control/learning/model_learner.hpp"
#include "core/control/shield/shield.hpp"
#include "core/control/trajectory/episode_planner.hpp"
#include "core/scenario/agent_file.hpp"
#include "core/simulation/scenario_actuators.hpp"
#include "core/simulation/scenario_family.hpp"
#include "core/simulation/simulation.hpp"

namespace calf {
namespace {

constexpr const char* kSavedSteps = "plant_steps";
constexpr const char* kSavedTimes = "plant_step_times";
constexpr const char* kSavedSamplingTime = "plant_sampling_time";

Knowledge agents_own(Knowledge knowledge) {
  for (const char* key : {kSavedSteps, kSavedTimes, kSavedSamplingTime}) knowledge.erase(key);
  return knowledge;
}

bool wants_shield(const Scenario& scenario, const PluginRegistry& plugins) {
  const auto& agent = factory_of<AgentPlugin>(plugins, PluginKind::agent, scenario.agent);
  if (scenario.shield != Shielding::automatic) return scenario.shield == Shielding::on;
  return dynamic_cast<const ShieldedByDefault*>(&agent) != nullptr;
}

}  // namespace

Simulation::Simulation(Scenario scenario, const PluginRegistry& plugins, Outside outside)
    : scenario_(std::move(scenario)),
      plugins_(plugins),
      task_(scenario_, plugins),
      environment_(
          factory_of<EnvironmentPlugin>(plugins, PluginKind::environment, scenario_.environment)),
      plant_info_(environment_.plant_info()),
      agent_factory_(factory_of<AgentPlugin>(plugins, PluginKind::agent, scenario_.agent)),
      saved_(std::move(outside.knowledge)),
      shielded_(wants_shield(scenario_, plugins)),
      has_limits_(
          std::ranges::any_of(task_.limits(), [](Limit limit) { return limit != Limit{}; })),
      plant_(std::move(outside.plant)),
      plant_actuators_(task_.model(),
                       is_outside_ || plant_info_.real_time
                           ? std::vector<Actuator>()
                           : declared_actuators(scenario_, task_.true_model()),
                       scenario_.sampling_time, task_.action_rates()),
      timeline_(scenario_.sampling_time, scenario_.duration),
      substeps_(substeps_of(task_.true_model(), scenario_.sampling_time)),
      scratch_(kMaxDimension),
      disturbance_(task_.model().state_size()) {
  if (const std::filesystem::path file = start_file(scenario_); !file.empty() && saved_.empty()) {
    saved_ = read_agent_file(file, scenario_, task_.model().info());
  }
  if (has_obstacles(task_.true_model())) {
    surroundings_ = std::make_unique<Surroundings>(task_.true_model());
  }
  const Modelling model = scenario_.model;
  if (model == Modelling::automatic || model == Modelling::given) make_agent(task_);
  if (!agent_ || (model == Modelling::automatic && (plant_ || !scenario_.plant.empty())))
    start_learning();
}

void Simulation::make_agent(const Task& task) {
  monitor_.reset();
  if (const auto* plans = dynamic_cast<const FollowsPlans*>(&agent_factory_);
      plans && formulation_) {
    make_plan_follower(plans->horizon(scenario_.agent.settings));
  } else {
    agent_ = agent_factory_.make_agent(scenario_.agent.settings, task);
  }
  critic_ = agent_as<Critic>();
  certified_ = agent_as<Certified>();
  routed_ = agent_as<Routed>();
  plans_ahead_ = agent_as<PlansAhead>();
  if (certified_) monitor_.emplace(*certified_, scenario_.sampling_time);
  // An agent that has only followed plans has nothing of its own to restore.
  const Knowledge own = agents_own(saved_);
  if (auto* trainable = agent_as<Trainable>(); trainable && !own.empty()) trainable->restore(own);
}

/// Unless it is asked for, a learned model goes only to agents that say they can do with one.
/// Others may cast their model to the environment's own class.
void Simulation::start_learning() {
  agent_learns_model_ = !agent_ || agent_as<Adaptive>() || follows_plan_;
  if (!agent_learns_model_ && !shielded_) return;
  std::optional<ModelFamily> equations;
  if (scenario_.model != Modelling::unknown)
    equations = family_of(scenario_, plugins_, task_.model());
  learner_ = std::make_unique<ModelLearner>(task_, std::move(equations));
  // Steps of another length would teach another model.
  if (saved_.contains(kSavedSteps) &&
      saved_[kSavedSamplingTime] == Numbers{scenario_.sampling_time}) {
    learner_->restore(saved_[kSavedSteps],
                      saved_.contains(kSavedTimes) ? In(saved_[kSavedTimes]) : In());
    learner_->take_revision();
  }
  shield_.reset();
  planned_ = {};
  if (agent_learns_model_) make_agent(learner_->task());
}

const Task& Simulation::believed_task() const {
  if (learner_) return learner_->task();
  return task_;
}

Knowledge Simulation::knowledge() const {
  const auto* trainable = agent_as<Trainable>();
  Knowledge knowledge = trainable ? trainable->knowledge() : Knowledge();
  // A critic is idle on a planned task, and is kept for a later task that has a use for it.
  if (follows_plan_) knowledge = agents_own(saved_);
  if (learner_) {
    knowledge[kSavedSteps] = learner_->experience().numbers();
    if (as_time_varying(task_.model())) knowledge[kSavedTimes] = learner_->experience().times();
    knowledge[kSavedSamplingTime] = {scenario_.sampling_time};
  }
  return knowledge;
}

Simulation::~Simulation() {
  halt();
}

}  // namespace calf
