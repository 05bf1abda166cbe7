#include "app/python/loop.hpp"

#include "core/checks/promise_words.hpp"
#include "core/text/number_text.hpp"
#include "core/yaml/value_reader.hpp"

namespace calf::python {
namespace {

template <class Variables>
void require_length(const std::string& key, In numbers, const Variables& variables) {
  if (numbers.size() != variables.size()) {
    throw std::invalid_argument(key + ": " + wrong_length(numbers.size(), names_of(variables)));
  }
}

template <class Variables>
void require_fit(const std::string& key, In numbers, const Variables& variables) {
  require_length(key, numbers, variables);
  if (!all_finite(numbers)) {
    throw std::invalid_argument(key + ": " + vector_text(numbers) + " is not finite");
  }
}

std::unique_ptr<Plant> plant_for(bool is_outside, ToldPlant*& told) {
  auto plant = is_outside ? std::make_unique<ToldPlant>() : nullptr;
  told = plant.get();
  return plant;
}

}  // namespace

Loop::Loop(Scenario scenario, const PluginRegistry& plugins, bool plant_is_outside,
           Knowledge knowledge)
    : simulation_(std::move(scenario), plugins,
                  {plant_for(plant_is_outside, told_), std::move(knowledge)}) {
  if (told_) told_->describe(simulation_.task());
}

void Loop::require_episode() const {
  if (!is_ready_) throw std::logic_error("no episode is under way; call reset first");
}

/// A shield overrules an action that is not finite, and counts it as the agent's fault.
void Loop::require_action(const std::string& key, In action) const {
  if (simulation_.shielded()) return require_length(key, action, info().actions);
  require_fit(key, action, info().actions);
}

/// Empty if there is none.
std::string Loop::fault_of_start(In start) const {
  const ScenarioTask& task = simulation_.task();
  if (!within(task.limits(), start)) return vector_text(start) + " is outside the limits";
  if (simulation_.is_occupied(start)) {
    return "at " + vector_text(start) + " the body is inside an obstacle";
  }
  std::vector<TypedTask::Reading> readings(task.outputs().size());
  task.read_outputs(start, {}, 0, readings);
  for (std::size_t i = 0; i < readings.size(); ++i) {
    const Output& output = task.outputs()[i];
    const auto [value, target, low, high] = readings[i];
    if (output.uses_action || (value >= low && value <= high)) continue;
    return "at " + vector_text(start) + " " + output.name + " is outside its limits";
  }
  return {};
}

void Loop::aim_plant(double time) {
  Vector target(info().states.size());
  simulation_.task().target_at(time, target);
  told_->aim_at(target);
}

void Loop::reset(In start, std::uint64_t seed) {
  require_fit(told_ ? "state" : "start", start, info().states);
  if (const std::string fault = told_ ? "" : fault_of_start(start); !fault.empty()) {
    throw std::invalid_argument("start: " + fault);
  }
  is_ready_ = awaits_state_ = was_agents_ = false;
  action_.clear();
  if (told_) aim_plant(0);
  simulation_.restart(start, seed);
  start_.assign(start.begin(), start.end());
  is_ready_ = true;
}

void Loop::decide(In proposal) {
  const Sample& sample = simulation_.decide(proposal);
  action_ = sample.action;
  was_shielded_ = sample.mode == Mode::shield;
  was_agents_ = proposal.empty() && (sample.mode == Mode::own || sample.mode == Mode::core);
}

double Loop::step(In action) {
  require_episode();
  require_action("action", action);
  if (told_) throw std::logic_error("the plant is outside the lab; call act");
  if (simulation_.is_episode_over()) throw std::logic_error("the episode is over; call reset");
  const double spent = simulation_.summary().total_cost;
  is_ready_ = false;
  decide(action);
  simulation_.follow_through();
  if (simulation_.is_episode_over()) simulation_.halt_and_confirm();
  is_ready_ = true;
  return simulation_.summary().total_cost - spent;
}

void Loop::finish_sample(In state) {
  is_ready_ = false;
  if (!awaits_state_) return;
  told_->tell(state);
  simulation_.follow_through();
}

void Loop::act(In state, const std::optional<Numbers>& proposal, Loop* earlier) {
  Loop& running = earlier ? *earlier : *this;
  running.require_episode();
  require_fit("state", state, info().states);
  if (proposal) require_action("proposal", *proposal);
  if (!told_ || !running.told_) throw std::logic_error("the plant is the lab's own; call step");
  running.finish_sample(state);
  const bool goes_on = running.awaits_state_;
  const bool has_moved_since_reset = !goes_on && !std::ranges::equal(state, start_);
  const bool is_over = running.simulation_.is_episode_over();
  if (earlier || has_moved_since_reset || is_over) {
    // The plant has kept count of the angles' turns.
    const Vector here(goes_on ? running.told_->state() : state);
    aim_plant(is_over ? 0 : running.simulation_.time());
    earlier ? simulation_.take_over(earlier->simulation_, here)
            : simulation_.restart(here, 0, goes_on);
    start_.assign(state.begin(), state.end());
  }
  decide(proposal ? In(*proposal) : In());
  is_ready_ = awaits_state_ = true;
}

double Loop::next_time() const {
  if (!is_ready_) return 0;
  if (!awaits_state_) return simulation_.time();
  const Timeline timeline(simulation_.scenario().sampling_time, simulation_.scenario().duration);
  const std::int64_t next = timeline.step_by(simulation_.time()) + 1;
  return next >= timeline.steps ? 0 : timeline.time_of(next);
}

bool Loop::target_jumps_back() const {
  const ScenarioTask& task = simulation_.task();
  Vector first(info().states.size());
  Vector last(first.size());
  task.target_at(0, first);
  task.target_at(task.duration(), last);
  for (std::size_t i = 0; i < first.size(); ++i) {
    const double gap = last[i] - first[i];
    const double jump =
        is_angle(info().states[i]) ? std::remainder(gap, 2 * std::numbers::pi) : gap;
    if (std::abs(jump) > 1e-6 * (1 + std::abs(first[i]))) return true;
  }
  return false;
}

std::map<std::string, double> Loop::outputs() const {
  const ScenarioTask& task = simulation_.task();
  std::vector<TypedTask::Reading> readings(task.outputs().size());
  task.read_outputs(state(), action_, simulation_.time(), readings);
  std::map<std::string, double> values;
  for (std::size_t i = 0; i < readings.size(); ++i) {
    const Output& output = task.outputs()[i];
    if (output.state || (output.uses_action && action_.empty())) continue;
    values[output.name] = readings[i].value;
  }
  return values;
}

Numbers Loop::plan() const {
  require_episode();
  const auto* agent = was_agents_ ? simulation_.agent_as<Planning>() : nullptr;
  const In states = agent && !agent->plan().empty() ? agent->plan() : simulation_.way_home();
  return {states.begin(), states.end()};
}

In Loop::state() const {
  require_episode();
  return simulation_.observed_state();
}

std::string Loop::promise() const {
  require_episode();
  const Promise* made = simulation_.promise();
  if (!made) return "There is no shield, so nothing is promised.";
  return promise_words(*made, simulation_.believed_task(), start_).text();
}

}  // namespace calf::python
