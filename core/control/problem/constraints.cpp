#include "core/control/problem/constraints.hpp"

namespace calf {
namespace {

/// Positive outside.
double beyond(const Limit& limit, Interval extent) {
  return std::max(limit.low - extent.low, extent.high - limit.high);
}

}  // namespace

Constraints::Constraints(const Task& task, const Scales& scales)
    : limits_(task.limits()),
      tightened_(limits_.begin(), limits_.end()),
      tolerance_(scales.state_tolerance),
      surroundings_(task.model()) {
  for (std::size_t i = 0; i < limits_.size(); ++i) {
    if (limits_[i] != Limit{}) limited_.push_back(i);
    names_.push_back(task.model().info().states[i].name);
  }
  const Formulation* formulation = formulation_of(task);
  if (!formulation) return;
  bounds_ = formulation->bounds();
  bound_units_.resize(bounds_.size());
  formulation->evaluate(task.start().first(plain_model(task.model()).state_size()),
                        task.action_target(), 0, bound_units_);
  for (double& unit : bound_units_)
    unit = finite_positive(std::abs(unit)) ? std::abs(unit) / 20 : 1;
  for (const Formulation::Bound& bound : bounds_) names_.push_back(bound.name);
}

void Constraints::tighten(In margins, double gap, In start, In rest) {
  constexpr double kShareAtEnds = 0.7;  // Of the gap there.
  // On a plant that strays, up to half of the clearance is there to be used.
  const double clearance = surroundings_.clearance();
  surroundings_.set_margins(std::max({gap, clearance - 2 * gap, clearance / 2}));
  for (const In end : {start, rest}) surroundings_.make_room_for(end, kShareAtEnds);
  for (const std::size_t i : limited_) {
    const auto margin = [&](double room) { return std::fmax(0, std::fmin(room / 2, margins[i])); };
    const auto [low, high] = limits_[i];
    tightened_[i] = {low + margin(rest[i] - low), high - margin(high - rest[i])};
  }
}

std::span<Interval> Constraints::Check::begin_sample(In state) {
  violation_ = intrusion_ = 0;
  if (constraints_.limited_.empty()) return {};
  for (std::size_t i = 0; i < state.size(); ++i) extent_[i] = {kInfinity, -kInfinity};
  return {extent_.data(), state.size()};
}

void Constraints::Check::visit_among_obstacles(In state) {
  const double depth = swept_.violation_to(state);
  intrusion_ = std::max(intrusion_, depth);
  note(depth / constraints_.tolerance_[constraints_.surroundings_.x()], {});
}

double Constraints::Check::end_sample() {
  for (const std::size_t i : constraints_.limited_) {
    note(beyond(constraints_.tightened_[i], extent_[i]) / constraints_.tolerance_[i], i);
    has_breached_ = has_breached_ || beyond(constraints_.limits_[i], extent_[i]) > 0;
  }
  for (std::size_t j = 0; j < constraints_.bounds_.size(); ++j) {
    note(-slacks_[j] / constraints_.bound_units_[j], constraints_.limits_.size() + j);
    has_breached_ = has_breached_ || slacks_[j] < 0;
  }
  return violation_;
}

void Constraints::Check::note(double violation, Row row) {
  if (violation <= 0) return;
  if (!std::exchange(has_broken_, true)) first_broken_ = row;
  violation_ += violation;
}

}  // namespace calf
