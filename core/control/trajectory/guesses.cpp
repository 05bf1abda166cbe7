#include "core/control/trajectory/guesses.hpp"

#include "core/control/problem/plan.hpp"

namespace calf {

Actions nominal_actions(const Transcription& transcription) {
  return [&transcription](std::size_t k, In state) {
    Vector action(transcription.actions());
    transcription.formulation().policy(state.first(transcription.plain_states()),
                                       transcription.time_of(k), action);
    return action;
  };
}

Actions steady_actions(const Transcription& transcription, double share) {
  Vector action(transcription.actions());
  for (std::size_t a = 0; a < action.size(); ++a) {
    const ActionVariable& limits = transcription.problem().actions().box()[a];
    action[a] = std::lerp(limits.low, limits.high, share);
  }
  return [action](std::size_t /*k*/, In /*state*/) { return action; };
}

Actions actions_of(const Transcription& transcription, const Trajectory& known) {
  return [&transcription, &known](std::size_t k, In state) {
    Vector action(known.actions[k]);
    steer(action, known.gains[k], known.states[k], state, transcription.problem().actions());
    return action;
  };
}

Actions random_actions(const Transcription& transcription, Window window, Random& random) {
  const double mean_hold = static_cast<double>(window.size()) * std::exp(random.uniform(-3.5, -1));
  const double effort = std::exp(random.uniform(-2.5, 1.5));  // Above a half it saturates.
  return [=, &transcription, &random, offsets = Vector(transcription.actions())](std::size_t k,
                                                                                 In state) mutable {
    Vector action = transcription.free_action(state, k);
    for (std::size_t a = 0; a < action.size(); ++a) {
      const bool changes = k == window.first || random.uniform() * mean_hold < 1;
      if (changes) offsets[a] = effort * random.uniform(-1, 1);
      action[a] += offsets[a] * transcription.sizes()[transcription.states() + a];
    }
    return action;
  };
}

bool roll_out_guess(const Transcription& transcription, In state, Window window,
                    const Actions& actions, std::size_t journey, Trajectory& into) {
  const double far_sizes = journey > 0 ? 2 : 50;
  Vector aim = transcription.aim_from(state, window.first);
  Vector offset(state);
  add_scaled(offset, -1, aim);
  std::ranges::copy(Vector(state), into.states[window.first].begin());
  into.gains.clear(window.first, window.end);
  into.cost = into.magnitude = 0;
  bool has_jumps = false;
  for (std::size_t k = window.first; k < window.end; ++k) {
    Vector moved(into.states[k]);
    Vector action = actions(k, moved);
    if (!all_finite(action)) action = transcription.free_action(moved, k);
    transcription.problem().confine(moved, action);
    std::ranges::copy(action, into.actions[k].begin());
    const double cost =
        transcription.advance(k, Transcription::Precision::rough, moved, action, into.slacks[k]);
    into.cost += cost;
    into.magnitude += std::abs(cost);

    const Out next = into.states[k + 1];
    std::ranges::copy(moved, next.begin());
    aim = transcription.aim_from(aim, k + 1);
    const std::size_t ahead = journey - std::min(journey, k + 1 - window.first);
    const double left = journey > 0 ? static_cast<double>(ahead) / static_cast<double>(journey) : 1;
    for (std::size_t i = 0; i < transcription.plain_states(); ++i) {
      const double on_line = aim[i] + left * offset[i];
      const double reach =
          journey > 0 && transcription.is_aimed(i) ? 0 : far_sizes * transcription.sizes()[i];
      next[i] = std::clamp(next[i], on_line - reach, on_line + reach);
      into.jumps[k][i] = next[i] - moved[i];
      has_jumps = has_jumps || next[i] != moved[i];
    }
  }
  into.scale = finite_positive(into.magnitude) ? into.magnitude : 1;
  return has_jumps;
}

}  // namespace calf
