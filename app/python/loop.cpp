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

void Loop::reset(In start, std::uint64_t seed) {
  require_fit(told_ ? "state" : "start", start, info().states);
  if (!told_ && !within(simulation_.task().limits(), start)) {
    throw std::invalid_argument("start: " + vector_text(start) + " is outside the limits");
  }
  if (!told_ && simulation_.is_occupied(start)) {
    throw std::invalid_argument("start: at " + vector_text(start) +
                                " the body is inside an obstacle");
  }
  is_ready_ = awaits_state_ = false;
  simulation_.restart(start, seed);
  start_.assign(start.begin(), start.end());
  is_ready_ = true;
}

void Loop::decide(In proposal) {
  const Sample& sample = simulation_.decide(proposal);
  action_ = sample.action;
  was_shielded_ = sample.mode == Mode::shield;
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

void Loop::act(In state, const std::optional<Numbers>& proposal) {
  require_episode();
  require_fit("state", state, info().states);
  if (proposal) require_action("proposal", *proposal);
  if (!told_) throw std::logic_error("the plant is the lab's own; call step");
  is_ready_ = false;
  if (awaits_state_) {
    told_->tell(state);
    simulation_.follow_through();
  }
  const bool has_moved_since_reset = !awaits_state_ && !std::ranges::equal(state, start_);
  if (has_moved_since_reset || simulation_.is_episode_over()) {
    // The plant has kept count of the angles' turns.
    simulation_.restart(Vector(awaits_state_ ? told_->state() : state), 0, awaits_state_);
    start_.assign(state.begin(), state.end());
  }
  decide(proposal ? In(*proposal) : In());
  is_ready_ = awaits_state_ = true;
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
