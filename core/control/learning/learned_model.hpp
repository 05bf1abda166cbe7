#pragma once

#include "core/control/learning/parameter_fit.hpp"
#include "core/control/learning/terms.hpp"

namespace calf {

/// The model's `dynamics` at that time. In discrete time, that is the change over a sample, a
/// second.
void rates_at(const Model& model, double time, In state, In action, Out rates);

/// The given model, but with the rates of `equations` plus `correction`, or without `equations`
/// that alone. It has a Lyapunov function, discrete time, and equations that vary with time, if the
/// given one has. All must outlive it.
std::unique_ptr<Model> make_learned_model(const Task& given, const ParameterFit* equations,
                                          const Terms& terms, const Correction& correction);

}  // namespace calf
