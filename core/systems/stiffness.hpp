// Systems that need very many integration steps, and what to tell their users.
#pragma once

#include "core/control/problem/motion.hpp"
#include "core/systems/typed_model.hpp"
#include "core/text/number_text.hpp"

namespace calf {

inline double steps_in_sample(const Model& model, double sampling_time) {
  return ceiling(sampling_time / model.info().integration_step);
}

/// Even setting an agent up for such a system can take minutes, so checks leave that out.
inline bool is_stiff(const Model& model, double sampling_time) {
  constexpr double kStiffSteps = 5000;
  return dynamic_cast<const TypedModel*>(&model) &&
         steps_in_sample(model, sampling_time) > kStiffSteps;
}

inline const std::string& stiff_state(const Model& model) {
  return model.info().states[dynamic_cast<const TypedModel&>(model).fastest_state()].name;
}

/// The cause and the remedy, for a stiff system. `most` is the limit on the steps in a sample.
inline std::string stiffness_words(const Model& model, double sampling_time, double most) {
  const double steps = steps_in_sample(model, sampling_time);
  const std::string& state = stiff_state(model);
  return "the system is stiff: " + state + " changes so fast that a sample of " +
         number_text(sampling_time, 4) + " s takes " + number_text(steps, 7) +
         " integration steps, " +
         (steps > most ? "and the limit is " + number_text(std::floor(most), 7)
                       : "so runs are slow, and checks try no agent or policy on it") +
         "; if " + state + " settles at once, move it from `states` to `let` with its settled " +
         "value; or else loosen its tolerance, or smooth a jump like sign(v) as tanh(v/0.01)";
}

}  // namespace calf
