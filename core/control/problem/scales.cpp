#include "core/control/problem/scales.hpp"

namespace calf {
namespace {

constexpr double kLeastWeightShare = 1e-3;

/// How far the error can go along `direction`, both ways, and still have arrived. Infinite if the
/// model does not care.
double edge_along(const Model& model, In direction) {
  const auto arrived = [&](double length) {
    Vector error(direction);
    scale(error, length);
    if (!model.arrived(error)) return false;
    scale(error, -1);
    return model.arrived(error);
  };
  double inside = 1e-30;
  if (!arrived(inside)) return kInfinity;
  while (arrived(4 * inside)) {
    inside *= 4;
    if (inside > 1e30) return kInfinity;
  }
  double outside = 4 * inside;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (inside + outside) / 2;
    (arrived(middle) ? inside : outside) = middle;
  }
  const double digit = std::pow(10.0, 9 - std::floor(std::log10(outside)));
  return std::round(outside * digit) / digit;
}

/// An error that arrival ignores gets the size at which it costs as much as the others' tolerances.
void fill_gaps(Out tolerance, const Task& task) {
  const In weights = task.cost_weights();
  double largest_cost = 0;
  for (std::size_t i = 0; i < tolerance.size(); ++i) {
    if (tolerance[i] < kInfinity) {
      largest_cost = std::max(largest_cost, weights[i] * square(tolerance[i]));
    }
  }
  for (std::size_t i = 0; i < tolerance.size(); ++i) {
    const Limit& limit = task.limits()[i];
    for (const double size : {std::sqrt(largest_cost / weights[i]),
                              (limit.high - limit.low) / Scales::kTolerancesInUnit,
                              std::abs(task.start()[i] - task.target()[i]), 1.0}) {
      if (tolerance[i] == kInfinity && finite_positive(size)) tolerance[i] = size;
    }
  }
}

}  // namespace

Scales::Scales(const Task& task) {
  const Model& model = task.model();
  const std::size_t n = model.state_size();
  origin = tolerance = state_tolerance = unit = weights = Vector(n);
  for (std::size_t i = 0; i < n; ++i) {
    Vector direction(n);
    direction[i] = 1;
    tolerance[i] = edge_along(model, direction);
    for (std::size_t j = 0; j < n; ++j) direction[j] = task.error_matrix()[j * n + i];
    state_tolerance[i] = edge_along(model, direction);
  }
  // An added state is a command, whose unit is half of its range.
  const std::size_t plain = plain_model(model).state_size();
  for (std::size_t i = plain; i < n; ++i) {
    const ActionVariable& action = model.info().actions[actuators_of(model)->action_of(i - plain)];
    tolerance[i] = state_tolerance[i] = (action.high - action.low) / 2 / kTolerancesInUnit;
  }
  fill_gaps(tolerance, task);
  fill_gaps(state_tolerance, task);
  for (const FreeState& state : free_states_of(task)) {
    is_free[state.index] = true;
    is_ignored[state.index] = state.is_ignored;
    origin[state.index] = state.rest;
    tolerance[state.index] = state_tolerance[state.index] = state.size;
  }

  double largest = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const Role role = model.info().states[i].role;
    unit[i] = kTolerancesInUnit * tolerance[i];
    if (role == Role::angle || role == Role::heading) unit[i] = std::min(unit[i], 1.0);
    largest = std::max(largest, task.cost_weights()[i] * square(unit[i]));
  }
  double least = kLeastWeightShare * largest;
  for (std::size_t a = 0; a < model.action_size() && largest == 0; ++a) {
    const ActionVariable& action = model.info().actions[a];
    least = std::max(least, task.cost_weights()[n + a] * square((action.high - action.low) / 2));
  }
  const auto counted = static_cast<double>(plain - is_ignored.count());
  for (std::size_t i = 0; i < n; ++i) {
    if (is_ignored[i]) continue;
    weights[i] = std::max(task.cost_weights()[i], (least > 0 ? least : 1) / square(unit[i]));
    if (i >= plain) continue;
    unit_cost += weights[i] * square(unit[i]) / counted;
    tolerance_cost += weights[i] * square(tolerance[i]) / counted;
  }
}

}  // namespace calf
