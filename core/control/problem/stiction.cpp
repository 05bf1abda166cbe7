#include "core/control/problem/stiction.hpp"

#include "core/control/problem/task_with_model.hpp"

namespace calf {
namespace {

constexpr int kStiffenings = 5;  // Each makes a weight this many times as high:
constexpr double kStiffer = 5;
constexpr double kNear = 3;  // Tolerances.
constexpr int kPatience = 400;
constexpr int kStay = 5;  // Samples at home, after which it is not just passing through.
constexpr Work kMostWork = 500 * kMillisecond;

Vector state_at(const Task& task, In error) {
  Vector state(error.size());
  task.state_at(error, state);
  return state;
}

class LinearizedModel final : public Model {
 public:
  LinearizedModel(const Model& model, In state, In action)
      : Model(model.info()),
        state_(state),
        action_(action),
        by_state_(state.size() * state.size()),
        by_action_(state.size() * action.size()) {
    Vector rate(state.size());
    model.linearize(state, action, rate, by_state_, by_action_);
  }

  void dynamics(In state, In action, Out rate) const override {
    Vector offset(state);
    Vector push(action);
    add_scaled(offset, -1, state_);
    add_scaled(push, -1, action_);
    for (std::size_t i = 0; i < rate.size(); ++i) {
      rate[i] = dot(row(by_state_, i, offset.size()), offset) +
                dot(row(by_action_, i, push.size()), push);
    }
  }
  void nominal_action(In /*error*/, In /*target*/, Out action) const override {
    std::ranges::copy(action_, action.begin());
  }
  bool arrived(In /*error*/) const override { return true; }

 private:
  Vector state_;
  Vector action_;
  Numbers by_state_;
  Numbers by_action_;
};

/// Across a jump a rate differs as much over a tiny step as over a hundred times that.
std::bitset<kMaxDimension> jumping_rates(const Task& task, const Scales& scales,
                                         const Equilibrium& equilibrium) {
  const Vector rest = state_at(task, equilibrium.error);
  const auto across = [&](std::size_t j, double tolerances) {
    std::array rates{Vector(rest.size()), Vector(rest.size())};
    for (const int side : {0, 1}) {
      Vector state = rest;
      state[j] += (2 * side - 1) * tolerances * scales.state_tolerance[j];
      task.model().dynamics(state, equilibrium.action, rates[side]);
    }
    add_scaled(rates[1], -1, rates[0]);
    return rates[1];
  };
  std::bitset<kMaxDimension> jumping;
  for (std::size_t j = 0; j < rest.size(); ++j) {
    const Vector fine = across(j, 1e-5);
    const Vector coarse = across(j, 1e-3);
    for (std::size_t i = 0; i < rest.size(); ++i) {
      const double change = std::abs(fine[i]) * task.sampling_time() / scales.state_tolerance[i];
      if (change > 1e-6 && std::abs(fine[i]) > std::abs(coarse[i]) / 2) jumping[i] = true;
    }
  }
  return jumping & ~scales.is_ignored;
}

bool is_well_within(const Model& model, In error) {
  Vector doubled(error);
  scale(doubled, 2);
  return model.arrived(doubled);
}

void act(const LinearPolicy& policy, const Model& model, In error, Out action) {
  for (std::size_t a = 0; a < action.size(); ++a) {
    const ActionVariable& limits = model.info().actions[a];
    action[a] = std::clamp(policy.hold[a] - dot(row(policy.gain, a, error.size()), error),
                           limits.low, limits.high);
  }
}

/// Under `stiff` and then the model's LQR. Infinite if it does not come home for less than `most`.
double cost_to_come_home(const Task& task, const LinearPolicy& stiff, Vector state, double most) {
  const Motion motion(task, Stepping::rough);
  Vector error(state.size());
  Vector action(stiff.hold.size());
  double cost = 0;
  for (int sample = 0, stay = 0; sample < kPatience && cost < most; ++sample) {
    task.error(state, error);
    stay = is_well_within(task.model(), error) ? stay + 1 : 0;
    if (stay > kStay) return cost;
    stay > 0 ? task.model().nominal_action(error, task.target(), action)
             : act(stiff, task.model(), error, action);
    cost += motion.advance(state, action, task.sampling_time(), {}, [](In /*state*/) {});
  }
  return kInfinity;
}

/// From the start and from near the rest. Less is better, and the start counts first.
using Score = std::pair<double, double>;

Score score_of(const Task& task, const Scales& scales, const Equilibrium& equilibrium,
               const LinearPolicy& stiff, Score best) {
  const double from_start =
      cost_to_come_home(task, stiff, Vector(task.start()), best.first * (1 + 1e-9) + 1e-300);
  if (from_start > best.first) return {kInfinity, kInfinity};
  double from_near = 0;
  for (std::size_t i = 0; i < 2 * equilibrium.error.size(); ++i) {
    Vector error = equilibrium.error;
    error[i / 2] += (i % 2 == 0 ? kNear : -kNear) * scales.tolerance[i / 2];
    from_near += cost_to_come_home(task, stiff, state_at(task, error), kInfinity);
    if (from_near == kInfinity) return {kInfinity, kInfinity};
  }
  return {from_start, from_near};
}

}  // namespace

bool MayStick::breaks_away(const Model& model, In error, Out action) const {
  if (!breakaway || is_well_within(model, error)) return false;
  act(*breakaway, model, error, action);
  return true;
}

bool jumps_at(const Task& task, const Scales& scales, const Equilibrium& equilibrium) {
  return !as_discrete(task.model()) && jumping_rates(task, scales, equilibrium).any();
}

std::optional<LinearPolicy> lqr_between_jumps(const Task& task, const Scales& scales,
                                              const Equilibrium& equilibrium) {
  const LinearizedModel model(task.model(), state_at(task, equilibrium.error), equilibrium.action);
  return derive_lqr(TaskWithModel(task, model), scales, equilibrium);
}

std::optional<LinearPolicy> find_breakaway(const Task& task, const Scales& scales,
                                           const Equilibrium& equilibrium) {
  const std::bitset<kMaxDimension> jumping = jumping_rates(task, scales, equilibrium);
  std::optional<LinearPolicy> best;
  Score least{kInfinity, kInfinity};
  const Work first = work_done;
  // The stiffest come first, since they are the quickest to try. A state whose rate jumps, like a
  // speed, is stiffened less than the others, since weight on it holds the body back.
  for (int all = kStiffenings - 1; all >= 0; --all) {
    for (int more = kStiffenings - 1; more >= 0 && work_done - first < kMostWork; --more) {
      Scales stiffer = scales;
      for (std::size_t i = 0; i < stiffer.weights.size(); ++i) {
        stiffer.weights[i] *= std::pow(kStiffer, jumping[i] ? all : all + more);
      }
      std::optional<LinearPolicy> policy = lqr_between_jumps(task, stiffer, equilibrium);
      const Score score = policy ? score_of(task, scales, equilibrium, *policy, least) : least;
      if (!(score < least)) continue;
      least = score;
      best = std::move(policy);
    }
  }
  return best;
}

}  // namespace calf
