// How a simulation moves its plant through a sample, and sums the cost.
#include "core/simulation/model_plant.hpp"
#include "core/simulation/simulation.hpp"

namespace calf {
namespace {

Vector mean_of(const Actuators& actuators, Vector added, In command, double seconds) {
  return actuators.empty() ? Vector(command) : actuators.drive(added, command, 0, seconds);
}

/// Only the lab's own plant takes a changing action. Any other gets the sample's mean.
void drive(const Actuators& actuators, Out added, In command, double from, double seconds,
           ModelPlant* plant, In disturbance) {
  if (actuators.empty()) return;
  actuators.for_steps(added, command, from, seconds, [&](const ActionPath& path, double length) {
    if (plant) plant->follow(path, length, disturbance);
  });
}

}  // namespace

void Simulation::draw_disturbance(double seconds, In applied) {
  const Out mean_noise(scratch_.data(), disturbance_.size());
  noise_->advance(seconds, mean_noise);
  if (!noisy_) return;
  const In amplitude = noise_->amplitude();
  for (std::size_t j = 0; j < mean_noise.size(); ++j) mean_noise[j] *= amplitude[j];
  task_.true_model().mix_noise(plant_->state(), applied, mean_noise, disturbance_);
}

void Simulation::hold_and_integrate(double seconds) {
  const double substep = seconds / substeps_;
  auto* own_plant =
      formulation_ || !plant_actuators_.empty() ? dynamic_cast<ModelPlant*>(plant_.get()) : nullptr;
  ModelPlant* follower = plant_actuators_.empty() ? nullptr : own_plant;
  const Vector applied = mean_of(plant_actuators_, plant_added_, sample_.action, seconds);
  mean_action_ = mean_of(actuators_, added_, sample_.action, seconds);
  plant_->hold(applied);
  // On a planned task the running cost has no separate part for the action, but one for its rate.
  const double action_cost = formulation_ ? actuators_.rate_cost(added_, sample_.action)
                                          : task_.action_cost(sample_.action);
  if (formulation_) {
    sample_.running_cost = state_cost_ = planned_cost(0);
    record_outputs();
  }
  double weighted_sum = cost_weight(0, substeps_) * state_cost_;
  for (int i = 1; i <= substeps_; ++i) {
    const double from = (i - 1) * substep;
    if (own_plant && formulation_) own_plant->set_time(time() + from);
    draw_disturbance(substep, applied);
    drive(actuators_, added_, sample_.action, from, substep, nullptr, disturbance_);
    drive(plant_actuators_, plant_added_, sample_.action, from, substep, follower, disturbance_);
    if (!follower) plant_->advance(substep, disturbance_);
    state_cost_ = formulation_ ? planned_cost(i) : task_.state_cost(plant_->state());
    weighted_sum += cost_weight(i, substeps_) * state_cost_;
    if (has_limits_ && !within(task_.limits(), plant_->state())) sample_.breach = true;
    if (is_occupied(plant_->state())) sample_.breach = true;
  }
  actuators_.shift(added_, sample_.action, 1);
  plant_actuators_.shift(plant_added_, sample_.action, 1);
  if (surroundings_ && !plant_->contacts().empty()) sample_.breach = true;
  if (sample_.breach) ++summary_.breaches;
  sample_.running_cost += action_cost;
  summary_.total_cost += weighted_sum * substep / 3 + action_cost * seconds;
  if (formulation_ && step_ + 1 == timeline_.steps) summary_.total_cost += final_cost();
}

}  // namespace calf
