// First guesses of a trajectory.
#pragma once

#include <functional>

#include "core/control/trajectory/transcription.hpp"

namespace calf {

/// Costs that differ by less than this share of their magnitude belong to the same optimum.
inline constexpr double kSameOptimum = 0.01;

/// Gives the action at a sample and a state.
using Actions = std::function<Vector(std::size_t k, In state)>;

/// The nominal policy's, or else those that cost nothing.
Actions nominal_actions(const Transcription& transcription);
/// Held at that share of the way from their lower limits to their upper.
Actions steady_actions(const Transcription& transcription, double share);
/// With its feedback.
Actions actions_of(const Transcription& transcription, const Trajectory& known);
/// Each jumps between random levels at a random rhythm.
Actions random_actions(const Transcription& transcription, Window window, Random& random);

/// Rolls actions out over a window of `into`. With a `journey`, the states that have a target jump
/// along a straight line that meets it after so many samples. Any state that runs away jumps back.
/// Returns whether there were jumps.
bool roll_out_guess(const Transcription& transcription, In state, Window window,
                    const Actions& actions, std::size_t journey, Trajectory& into);

}  // namespace calf
