#include "core/checks/validation.hpp"

#include <calf/random.hpp>

#include "core/checks/actuator_checks.hpp"
#include "core/checks/limit_checks.hpp"
#include "core/checks/plant_checks.hpp"
#include "core/checks/time_checks.hpp"
#include "core/plugins/declaration.hpp"
#include "core/plugins/variable_names.hpp"
#include "core/scenario/actuators.hpp"
#include "core/scenario/nested_keys.hpp"
#include "core/scenario/own_keys.hpp"
#include "core/scenario/sweep/plugin_reader.hpp"
#include "core/simulation/simulation.hpp"
#include "core/simulation/way_check.hpp"
#include "core/systems/stiffness.hpp"
#include "core/systems/system_plugin.hpp"
#include "core/text/number_text.hpp"
#include "core/text/typed_number.hpp"
#include "core/text/words.hpp"
#include "core/yaml/input_caps.hpp"

namespace calf {
namespace {

/// How many combinations are tried with a model, and how many with an agent, which costs more.
constexpr std::size_t kModelTrials = 20'000;
constexpr std::size_t kAgentTrials = 1000;
constexpr std::size_t kAgentTrialsAfterProblem = 16;

/// One combination of a sweep's axes. It blames each problem on the line that gave the value.
class Combination {
 public:
  Combination(const Sweep& sweep, const Coordinates& coordinates, Problems& problems)
      : sweep_(sweep),
        coordinates_(coordinates),
        problems_(problems),
        scenario_(sweep.combine(coordinates)) {}

  Scenario& scenario() { return scenario_; }
  const ModelInfo& model() const { return model_->info(); }
  bool is_limited() const { return is_limited_; }

  /// Fills in the model's defaults, and says whether the scenario fits the model.
  bool fit_model() {
    const std::size_t before = problems_.count();
    const bool made = attempt(PluginKind::environment, [&] {
      model_ = environment().make_model(scenario_.environment.settings);
      if (!model_) throw std::runtime_error("it made no model");
      require_consistent(model());
    });
    if (!made) {
      check_work(ModelInfo().integration_step);
      return false;
    }
    fit_times();
    if (check_system()) check_work(model().integration_step);
    check_real_time();
    const ModelInfo& info = model();
    fit_vector("start", scenario_.start, info.default_start, info);
    fit_vector("start_spread", scenario_.start_spread, Numbers(info.states.size()), info);
    fit_target();
    fit_vector("cost.weights", scenario_.cost.weights, info.default_weights, info);
    for (const PluginKind kind : kPluginKinds) check_per_state(kind, info);
    if (!scenario_.cost.zones.empty() &&
        !(state_with_role(info, Role::x) && state_with_role(info, Role::y))) {
      refuse("cost.zones", scenario_.environment.name() +
                               " has no position in a plane, which zones need; remove them");
    }
    check_promise_terms();
    fit_actuators(scenario_, info, written_keys());
    fit_plant(scenario_, *model_, *sweep_.plugins, written_keys());
    if (problems_.count() == before && !sweep_.is_record)
      is_limited_ |= check_start_outputs(scenario_, *model_, written_keys());
    return problems_.count() == before;
  }

  /// After `fit_model` has succeeded. Its work grows with the duration.
  void check_times() {
    if (!sweep_.is_record) check_every_sample(scenario_, *model_, written_keys());
  }

  /// Makes the noise and, unless the system is stiff, the agent. It touches no plant.
  void try_plugins(bool plant_is_outside) {
    if (!plant_is_outside && lacks_equations(*model_)) {
      blame_system("",
                   "it has neither `rates` nor `next`, so the lab cannot move it; add one, or "
                   "drive a plant of your own with Python's calflab.Controller");
      return;
    }
    std::optional<ScenarioTask> task;
    // Any noise will do for trying the agent, if the scenario's own is unknown.
    if (scenario_.noise.type.empty()) scenario_.noise.type = default_plugin(PluginKind::noise);
    if (!sweep_.plugins->find(PluginKind::noise, scenario_.noise.type)) return;
    if (!attempt(PluginKind::environment, [&] { task.emplace(scenario_, *sweep_.plugins); }))
      return;
    if (!attempt(PluginKind::noise, [&] { task->make_noise(scenario_.seed); })) return;
    if (is_stiff(*model_, scenario_.sampling_time)) return;
    // A plant outside the lab begins where it is, and not at the scenario's start.
    const bool needs_way = !sweep_.is_record && !plant_is_outside;
    if (needs_way && !attempt(PluginKind::environment, [&] { require_way(*task); })) return;
    attempt(PluginKind::agent, [&] { const Simulation simulation(scenario_, *sweep_.plugins); });
  }

 private:
  const EnvironmentPlugin& environment() const {
    return factory_of<EnvironmentPlugin>(*sweep_.plugins, PluginKind::environment,
                                         scenario_.environment);
  }

  /// This combination's value on an axis, as it was written.
  const Node* swept(std::string_view key) const {
    const Axis* axis = sweep_.axis(key);
    if (!axis || !axis->written.is_list()) return axis ? &axis->written : nullptr;
    return &axis->written.children[coordinates_[axis - sweep_.axes.data()]];
  }

  /// Null if the key has its default.
  const Node* written(std::string_view key) const {
    if (const Node* value = swept(key)) return value;
    // A sweep over `actuators.force.delay` is all that may be written of `actuators`.
    for (const Axis& axis : sweep_.axes) {
      if (actuator_key(key) && !key_within(key, axis.key).empty()) return swept(axis.key);
    }
    const std::size_t dot = key.find('.');
    if (dot == std::string_view::npos) return sweep_.root.find(key);
    for (const Node* map : {swept(key.substr(0, dot)), sweep_.root.find(key.substr(0, dot))}) {
      if (const Node* value = map ? map->find(key.substr(dot + 1)) : nullptr) return value;
    }
    return nullptr;
  }

  void refuse(std::string_view key, std::string message) {
    const Node* node = written(key);
    if (!node) node = written(key.substr(0, key.find('.')));
    problems_.add(node && node->place.source ? node->place : sweep_.root.place, key,
                  std::move(message));
  }

  /// What is refused in a system file's own task, or in its equations, gets that file's line.
  bool blame_system(const std::string& key, const std::string& message) {
    const auto* system = dynamic_cast<const SystemPlugin*>(&environment());
    if (!system || !model_ || (!key.empty() && written(key))) return false;
    problems_.add(key.empty() ? system->place_of_motion() : system->place_of(key), key, message);
    return true;
  }

  /// Passes on a system file's warnings, and judges its stiffness. False if that settles how
  /// much work a run may be.
  bool check_system() {
    const auto* system = dynamic_cast<const SystemPlugin*>(&environment());
    if (!system) return true;
    for (const Problem& warning : system->warnings()) problems_.warn(warning);
    if (!is_stiff(*model_, scenario_.sampling_time)) return true;
    if (sweep_.is_record) return false;
    const std::string key = "rates." + stiff_state(*model_);
    const double most =
        std::min(caps::kPlantStepsPerSample, caps::kPlantSteps * scenario_.sampling_time /
                                                 (scenario_.duration * scenario_.episodes));
    const bool is_refused = steps_in_sample(*model_, scenario_.sampling_time) > most;
    const std::string message = stiffness_words(*model_, scenario_.sampling_time, most);
    is_refused ? problems_.add(system->place_of(key), key, message)
               : problems_.warn(system->place_of(key), key, message);
    return !is_refused;
  }

  void fit_times() {
    if (const auto* defaults = dynamic_cast<const ScenarioDefaults*>(model_.get())) {
      const auto take = [&](const char* key, double& seconds, double own) {
        if (own > 0 && !written(key)) seconds = own;
      };
      take("sampling_time", scenario_.sampling_time, defaults->default_sampling_time());
      take("duration", scenario_.duration, defaults->default_duration());
    }
    const DiscreteTime* discrete = as_discrete(*model_);
    if (!discrete) return;
    const double period = discrete->period();
    if (written("sampling_time") && std::abs(scenario_.sampling_time / period - 1) > 1e-9) {
      refuse("sampling_time", scenario_.environment.name() + " moves in steps of " +
                                  number_text(period) + " s; remove this key, or write that");
    }
    scenario_.sampling_time = period;
  }

  template <class Work>
  bool attempt(PluginKind kind, const Work& work) {
    const std::string type = choice_of(scenario_, kind).name();
    if (type.empty()) return false;
    const std::string group(kind_name(kind));
    try {
      work();
      return true;
    } catch (const Refusal& refusal) {
      const std::string name = lower_case(refusal.parameter());
      const bool is_own =
          is_own_key(name) &&
          !find_parameter(*choice_of(scenario_, kind).plugin(*sweep_.plugins, kind), name);
      // The lab itself refuses actuators, whichever plugin is being tried.
      const bool is_labs = is_own && name == kActuatorsKey;
      if ((is_labs || kind == PluginKind::environment) && blame_system(name, refusal.what()))
        return false;
      refuse(is_own ? name : dotted(group, name.empty() ? "type" : name),
             (is_labs ? "" : type + ": ") + refusal.what());
    } catch (const std::exception& error) {
      refuse(group + ".type", type + " cannot be set up: " + error.what());
    } catch (...) {
      refuse(group + ".type", type + " cannot be set up, and gives no reason");
    }
    return false;
  }

  void fit_vector(std::string_view key, Numbers& numbers, const Numbers& fallback,
                  const ModelInfo& model) {
    if (numbers.empty()) numbers = fallback;
    const bool is_state = key != "cost.weights";
    const auto refuse_shape = [&](const auto& fault) {
      refuse(key, "for " + scenario_.environment.name() + ", " +
                      fault(is_state ? names_of(model.states) : weight_names(model)));
    };
    const Node* list = written(key);
    if (list && is_nested(*list))
      return refuse_shape([&](const auto& names) { return wrong_nesting(key, names); });
    if (numbers.size() != model.states.size() + (is_state ? 0 : model.actions.size()))
      return refuse_shape([&](const auto& names) { return wrong_length(numbers.size(), names); });
    if (!is_state || !list || !list->is_list() || list->children.size() != numbers.size()) return;
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      const StateVariable& state = model.states[i];
      const std::string& typed = list->children[i].text;
      if (admits_degrees(state.unit) || !read_typed_number(typed).in_degrees) continue;
      refuse(key, in_quotes(typed) + " is an angle, but " + state.name + " is in " + state.unit +
                      "; write [" + joined(names_of(model.states)) + "]");
    }
  }

  void fit_target() {
    if (scenario_.target_form.kind == TargetForm::Kind::numbers && written("target")) {
      return fit_vector("target", scenario_.target, model().default_target, model());
    }
    try {
      complete_target(scenario_, *model_);
    } catch (const Refusal& refusal) {
      refuse("target", refusal.what());
      scenario_.target.clear();
    }
  }

  void check_promise_terms() {
    if (scenario_.deadline > scenario_.duration) {
      refuse("deadline", number_text(scenario_.deadline) + " s is past the episode's end at " +
                             number_text(scenario_.duration) +
                             " s; lower the deadline, or raise duration");
    }
    const ActionTarget& target = scenario_.cost.action_target;
    if (target.kind == ActionTarget::Kind::numbers &&
        target.numbers.size() != model().actions.size()) {
      refuse("cost.action_target",
             "for " + scenario_.environment.name() + ", " +
                 wrong_length(target.numbers.size(), names_of(model().actions)));
    }
    const std::size_t states = model().states.size();
    if (scenario_.start.size() != states || scenario_.target.size() != states) return;
    is_limited_ = fit_limits(scenario_, *model_, written_keys());
    if (!sweep_.is_record && check_obstacles(scenario_, *model_, written_keys()))
      is_limited_ = true;
  }

  WrittenKeys written_keys() {
    return {[this](std::string_view key) { return written(key); },
            [this](std::string_view key, std::string message) { refuse(key, std::move(message)); },
            [this](const std::string& key, const std::string& message) {
              const auto* system = dynamic_cast<const SystemPlugin*>(&environment());
              system ? problems_.add(system->place_of(key), key, message) : refuse(key, message);
            }};
  }

  void check_per_state(PluginKind kind, const ModelInfo& model) {
    const PluginChoice& choice = choice_of(scenario_, kind);
    const LoadedPlugin* plugin = choice.plugin(*sweep_.plugins, kind);
    if (!plugin) return;
    for (const Parameter& parameter : plugin->info.parameters) {
      if (parameter.type != Type::per_state) continue;
      const std::size_t length = choice.settings.numbers(parameter.name).size();
      if (length == 1 || length == model.states.size()) continue;
      refuse(dotted(kind_name(kind), parameter.name),
             wrong_length(length, names_of(model.states)) + ", or one number for all");
    }
  }

  /// Nothing carries a real system back to its start, so repeats would walk it away unattended.
  void check_real_time() {
    if (!environment().plant_info().real_time) return;
    const std::string cause = scenario_.environment.type +
                              " drives a real system, which nothing carries back to its start; ";
    if (scenario_.episodes > 1) refuse("episodes", cause + "run one episode at a time");
    if (std::ranges::any_of(sweep_.axes, [](const Axis& axis) { return axis.values.size > 1; })) {
      refuse("sweep", cause + "remove the sweep, and make one run at a time");
    }
  }

  void check_work(double integration_step) {
    const double seconds = scenario_.duration * scenario_.episodes;
    const auto too_many = [&](const char* what, double count, double limit) {
      const char* key = written("duration")   ? "duration"
                        : written("episodes") ? "episodes"
                                              : "sampling_time";
      refuse(key, "a run would take " + number_text(count, 3) + " " + what + ", and the limit is " +
                      number_text(limit) + "; lower duration or episodes" +
                      (limit == caps::kSteps ? ", or raise sampling_time" : ""));
    };
    if (const double steps = seconds / scenario_.sampling_time; steps > caps::kSteps) {
      too_many("steps", steps, caps::kSteps);
    } else if (const double parts = seconds / integration_step; !(parts <= caps::kPlantSteps)) {
      too_many("integration steps", parts, caps::kPlantSteps);
    } else if (scenario_.sampling_time / integration_step > caps::kPlantStepsPerSample) {
      refuse("sampling_time", "a sample would take too many integration steps; write at most " +
                                  number_text(integration_step * caps::kPlantStepsPerSample, 3));
    }
  }

  const Sweep& sweep_;
  const Coordinates& coordinates_;
  Problems& problems_;
  Scenario scenario_;
  std::unique_ptr<Model> model_;
  bool is_limited_ = false;
};

/// Visits every combination of the chosen axes, with the others at their first value. If there
/// are more than `budget`, it visits that many, among which each axis goes through its values.
template <class Chosen, class Visit>
void for_combinations(const Sweep& sweep, const Chosen& chosen, std::size_t budget,
                      const Problems& problems, const Visit& visit) {
  std::vector<std::vector<std::size_t>> probes;
  std::size_t total = 1;
  std::size_t longest = 1;
  for (const Axis& axis : sweep.axes) {
    probes.push_back(chosen(axis) ? axis.values.probes() : std::vector<std::size_t>{0});
    total *= probes.back().size();
    longest = std::max(longest, probes.back().size());
  }
  Random random(1);
  Coordinates coordinates(probes.size());
  for (std::size_t trial = 0; trial < std::min(total, budget) && !problems.full(); ++trial) {
    std::size_t rest = trial;
    for (std::size_t i = 0; i < probes.size(); ++i) {
      const std::size_t size = probes[i].size();
      const std::size_t sampled = trial < longest ? trial : random.index(size);
      coordinates[i] = probes[i][(total <= budget ? rest : sampled) % size];
      rest /= size;
    }
    visit(coordinates);
  }
}

bool shapes_work(const Axis& axis) {
  return axis.group() == "environment" || axis.key == "duration" || axis.key == "sampling_time" ||
         axis.key == "episodes" || axis.key == "deadline";
}

bool is_state(const Axis& axis) {
  return axis.key == "start" || axis.key == "target";
}

/// Any of the random starts or targets may lie outside the limits, and not only those at the ends.
void try_draws(const Sweep& sweep, Problems& problems) {
  for (std::size_t i = 0; i < sweep.axes.size(); ++i) {
    const Axis& axis = sweep.axes[i];
    if (!is_state(axis) || axis.values.bounds.empty()) continue;
    Coordinates at(sweep.axes.size());
    for (; at[i] < std::min(axis.values.size, kModelTrials) && problems.count() == 0; ++at[i]) {
      Combination(sweep, at, problems).fit_model();
    }
  }
}

bool matters_to_agents(const Axis& axis) {
  return kind_named(axis.group()) || axis.group() == "cost" || axis.key == "sampling_time" ||
         axis.key == "model" || axis.group() == kActuatorsKey;
}

}  // namespace

Scenario complete_run(const Sweep& sweep, const Coordinates& coordinates, Problems& problems) {
  Combination combination(sweep, coordinates, problems);
  if (combination.fit_model()) combination.check_times();
  return std::move(combination.scenario());
}

SharedDefaults try_models(const Sweep& sweep, Problems& problems) {
  std::optional<SharedDefaults> shared;
  bool limited = false;
  const auto fit = [&](const Coordinates& coordinates) {
    Combination combination(sweep, coordinates, problems);
    if (!combination.fit_model()) return;
    combination.check_times();
    limited = limited || combination.is_limited();
    const Scenario& run = combination.scenario();
    if (!shared) shared = {combination.model(), run.sampling_time, run.duration};
    if (shared->sampling_time != run.sampling_time) shared->sampling_time.reset();
    if (run.target_form.kind == TargetForm::Kind::environment) shared->target_moves = true;
    if (shared->duration != run.duration) shared->duration.reset();
    for (const auto vector :
         {&ModelInfo::default_start, &ModelInfo::default_target, &ModelInfo::default_weights}) {
      if (shared->model.*vector != combination.model().*vector) (shared->model.*vector).clear();
    }
  };
  for_combinations(sweep, shapes_work, kModelTrials, problems, fit);
  for (const Axis& one : sweep.axes) {
    if (shapes_work(one)) continue;
    const auto matters = [&](const Axis& axis) {
      return &axis == &one || axis.key == one.group() || axis.key == "environment" ||
             (is_state(one) && axis.group() == "limits");
    };
    for_combinations(sweep, matters, std::max(kModelTrials, one.values.size), problems, fit);
  }
  if (limited) try_draws(sweep, problems);
  return shared.value_or(SharedDefaults());
}

void try_agents(const Sweep& sweep, Problems& problems, bool plant_is_outside) {
  // A file that is already refused must not keep its user waiting for large networks.
  const std::size_t budget = problems.count() > 0 ? kAgentTrialsAfterProblem : kAgentTrials;
  for_combinations(sweep, matters_to_agents, budget, problems, [&](const Coordinates& coordinates) {
    Combination combination(sweep, coordinates, problems);
    if (combination.fit_model()) combination.try_plugins(plant_is_outside);
  });
}

}  // namespace calf
