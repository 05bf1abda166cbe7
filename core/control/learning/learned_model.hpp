#pragma once

#include "core/control/learning/parameter_fit.hpp"
#include "core/control/learning/terms.hpp"

namespace calf {

/// The given model, but with the rates of `equations` plus `correction`, or without `equations`
/// that alone. It has a Lyapunov function, and discrete time, if the given one has. All must
/// outlive it.
std::unique_ptr<Model> make_learned_model(const Task& given, const ParameterFit* equations,
                                          const Terms& terms, const Correction& correction);

}  // namespace calf
