#include "core/simulation/scenario_actuators.hpp"

#include "core/control/problem/actuators.hpp"
#include "core/scenario/actuators.hpp"
#include "core/systems/typed_task.hpp"
#include "core/text/number_text.hpp"

namespace calf {
namespace {

/// An action's slew rate is the one at which it gives the body those accelerations.
std::vector<Actuator> from_braking(const Model& model, const Braking& braking, In start) {
  const std::size_t n = model.state_size();
  const std::size_t m = model.action_size();
  Vector rate(n);
  SquareBuffer by_state;
  SquareBuffer by_action;
  model.linearize(start, Vector(m), rate, {by_state.data(), n * n}, {by_action.data(), n * m});
  std::vector<Actuator> list;
  for (std::size_t a = 0; a < m; ++a) {
    double speed = 0;
    double turn_rate = 0;
    for (std::size_t i = 0; i < n; ++i) {
      const Role role = model.info().states[i].role;
      if (role == Role::x || role == Role::y) speed = std::hypot(speed, by_action[i * m + a]);
      if (role == Role::heading) turn_rate = std::abs(by_action[i * m + a]);
    }
    list.push_back(
        {braking.delay, 0,
         std::fmin(braking.acceleration / speed, braking.turn_acceleration / turn_rate)});
  }
  return list;
}

/// A plugin's figures are taken as far as they make sense.
std::vector<Actuator> own_actuators(const Model& model, In start) {
  std::vector<Actuator> list;
  if (const auto* own = dynamic_cast<const OwnActuators*>(&model)) {
    list = own->own_actuators();
  } else if (const auto* body = dynamic_cast<const Obstructed*>(&model)) {
    if (body->braking() != Braking{}) list = from_braking(model, body->braking(), start);
  }
  list.resize(model.action_size());
  for (Actuator& one : list) {
    if (!finite_positive(one.delay)) one.delay = 0;
    if (!finite_positive(one.lag)) one.lag = 0;
    if (!(one.slew_rate > 0)) one.slew_rate = Actuator().slew_rate;
  }
  return list;
}

std::span<const ActionRate> rates_of(const Model& model) {
  const auto* typed = dynamic_cast<const TypedTask*>(&model);
  return typed ? typed->action_rates() : std::span<const ActionRate>();
}

}  // namespace

std::vector<Actuator> declared_actuators(const Scenario& scenario, const Model& model) {
  std::vector<Actuator> list = actuators_by_action(scenario.actuators, model);
  const auto room = static_cast<double>(kMaxDimension - model.state_size());
  if (const double needed = Actuators::states_for(list, scenario.sampling_time, rates_of(model));
      needed > room) {
    throw Refusal(
        "actuators",
        "they need " + number_text(needed, 9) +
            " states, one for each lag, each sample of each delay and each action with a rate, "
            "and this system has room for " +
            number_text(room, 9) + "; raise sampling_time, or give part of a delay as a lag");
  }
  return list;
}

std::vector<Actuator> modelled_actuators(const Scenario& scenario, const Model& model,
                                         bool physical) {
  const auto room = static_cast<double>(kMaxDimension - model.state_size());
  const std::vector<Actuator> declared = declared_actuators(scenario, model);
  // Each sample of delay is a state, and slows planning. A body of its own is never predicted
  // exactly anyway, so what its delay has beyond a few samples is taken as a lag.
  const double longest = 4 * scenario.sampling_time;
  std::vector<Actuator> list = own_actuators(model, scenario.start);
  for (std::size_t a = 0; a < list.size(); ++a) {
    Actuator& one = list[a];
    if (physical && scenario.actuators &&
        scenario.actuators->contains(model.info().actions[a].name)) {
      one.delay = one.lag = 0;
    }
    one.lag += std::max(0.0, one.delay - longest) + declared[a].lag;
    one.delay = std::min(one.delay, longest) + declared[a].delay;
  }
  return Actuators::states_for(list, scenario.sampling_time, rates_of(model)) > room ? declared
                                                                                     : list;
}

}  // namespace calf
