// How a Transcription finds the sizes of its quantities, from the task and from trying the model.
#include "core/control/trajectory/transcription.hpp"

namespace calf {
namespace {

using Kind = Transcription::Constraint::Kind;
constexpr std::size_t kLooks = 16;    // Along a moving target.
constexpr double kLimitInset = 3e-4;  // Of its size.
constexpr double kGoalInset = 0.05;   // Of the tolerance.

}  // namespace

/// Holds random actions until a state of known size has moved that far. A range that takes it there
/// in one sample only says that there is no limit, and the action's size is then less.
void Transcription::probe(In state, std::size_t first, Random& random, Out reach) {
  const std::size_t last = first + std::clamp<std::size_t>((samples() - first) / 4, 1, 500);
  Vector effort(m_);
  for (double& entry : effort) entry = random.uniform(-0.5, 0.5);
  Vector moved(state);
  const auto is_beyond = [&](double sizes) {
    for (std::size_t i = 0; i < plain_states(); ++i) {
      if (sizes_[i] > 0 && !(std::abs(moved[i] - state[i]) <= sizes * sizes_[i])) return true;
    }
    return !all_finite(moved);
  };
  Numbers slacks(rows_.size());
  int shrinks = 0;
  for (std::size_t k = first; k < last; ++k) {
    Vector action = free_action(moved, k);
    for (std::size_t a = 0; a < m_; ++a) action[a] += effort[a] * sizes_[n_ + a];
    problem_.actions().confine(action);
    advance(k, Precision::rough, moved, action, slacks);
    if (k == first && is_beyond(10) && ++shrinks < 12) {
      scale(Out(sizes_).subspan(n_), 0.1);
      moved = Vector(state);
      --k;
      continue;
    }
    if (k > first && is_beyond(1)) return;
    for (std::size_t i = 0; i < n_ && all_finite(moved); ++i) {
      reach[i] = std::max(reach[i], std::abs(moved[i] - state[i]));
    }
  }
}

void Transcription::measure_sizes(In state, std::size_t first) {
  const ModelInfo& info = task_.model().info();
  std::ranges::fill(sizes_, 0);
  for (std::size_t a = 0; a < m_; ++a) sizes_[n_ + a] = info.actions[a].high - info.actions[a].low;
  for (std::size_t look = 0; look <= kLooks; ++look) {
    const Vector aim = aim_from(state, first + (samples() - first) * look / kLooks);
    for (std::size_t i = 0; i < n_; ++i)
      sizes_[i] = std::fmax(sizes_[i], std::abs(aim[i] - state[i]));
  }
  // A state that begins all but at its target may still have to go far.
  Vector error(plain_states());
  for (std::size_t i = 0; i < plain_states(); ++i) {
    error[i] = sizes_[i] / 20;
    if (task_.model().arrived(Vector(error, Vector(n_ - plain_states())))) sizes_[i] = 0;
    if (sizes_[i] == 0 && info.states[i].role == Role::angle) sizes_[i] = 1;
    error[i] = 0;
  }
  Vector reach(n_);
  for (std::size_t i = 0; i < n_; ++i)
    reach[i] = std::abs(aim_from(state, samples())[i] - state[i]);
  Random random(1);
  for (int attempt = 0; attempt < 6; ++attempt) probe(state, first, random, reach);
  for (std::size_t i = 0; i < n_; ++i) {
    const Limit& limit = task_.limits()[i];
    sizes_[i] = std::min(std::max(sizes_[i], reach[i]), limit.high - limit.low);
    if (i >= plain_states())
      sizes_[i] = sizes_[n_ + problem_.actuators()->action_of(i - plain_states())];
    for (const double fallback : {std::abs(state[i]), 1.0}) {
      if (!finite_positive(sizes_[i])) sizes_[i] = fallback;
    }
  }
}

/// The size of a bound or of a goal is how much it changes with the states and the actions, by
/// their sizes.
Numbers Transcription::changes_of_rows(In state, std::size_t first) const {
  constexpr double kPart = 0.1;
  const std::size_t bounds = formulation_.bounds().size();
  const auto values_at = [&](In at, In action, double time) {
    Numbers values(bounds + formulation_.goals().size());
    formulation_.evaluate(at.first(plain_states()), action, time, values);
    formulation_.misses(at.first(plain_states()), time, Out(values).subspan(bounds));
    return values;
  };
  Numbers changes(bounds + formulation_.goals().size());
  for (std::size_t look = 0; look <= kLooks; ++look) {
    const std::size_t k = first + (samples() - first) * look / kLooks;
    const double time = time_of(k);
    const Vector here = look == 0 ? Vector(state) : aim_from(state, k);
    const Vector action = free_action(here, k);
    const Numbers before = values_at(here, action, time);
    // A product of quantities that are both zero here changes with neither.
    for (std::size_t j = 0; j < bounds && look == 0; ++j)
      changes[j] = finite_positive(before[j]) ? before[j] : 0;
    for (std::size_t z = 0; z < n_ + m_; ++z) {
      Vector moved = here;
      Vector pushed = action;
      (z < n_ ? moved[z] : pushed[z - n_]) += kPart * sizes_[z];
      const Numbers after = values_at(moved, pushed, time);
      for (std::size_t j = 0; j < changes.size(); ++j) {
        const double change = std::abs(after[j] - before[j]) / kPart;
        if (std::isfinite(change)) changes[j] = std::max(changes[j], change);
      }
    }
  }
  return changes;
}

void Transcription::measure_constraints(In state, std::size_t first) {
  const std::size_t bounds = formulation_.bounds().size();
  const Numbers changes = changes_of_rows(state, first);
  for (Constraint& constraint : constraints_) {
    const std::size_t i = constraint.index;
    if (constraint.kind == Kind::goal) {
      constraint = {Kind::goal, i, std::max(changes[bounds + i / 2], 1.0), kGoalInset};
    } else if (constraint.kind == Kind::obstacle) {
      const double journey = std::max(sizes_[surroundings_.x()], sizes_[surroundings_.y()]);
      constraint.size =
          std::max(2 * (surroundings_.reach() + surroundings_.clearance()), journey / 4);
      constraint.inset = 10 * kLimitInset * constraint.size;
    } else {
      constraint.size = constraint.kind == Kind::bound ? changes[i] : sizes_[i];
      if (constraint.size == 0) constraint.size = 1;
      constraint.inset = kLimitInset * constraint.size;
    }
  }
}

/// The fewest steps that get a sample's change right to a percent, on the way to the target.
void Transcription::choose_coarse_steps(In state, std::size_t first) {
  Numbers slacks(rows_.size());
  const auto will_do = [&] {
    Random random(1);
    int failures = 0;
    for (std::size_t look = 0; look < kLooks; ++look) {
      const std::size_t k = first + (samples() - first) * look / kLooks;
      Vector from = aim_from(state, k);
      Vector action = free_action(from, k);
      const double share = random.uniform();
      for (std::size_t i = 0; i < plain_states(); ++i) {
        from[i] = std::lerp(state[i], from[i], share) + random.uniform(-0.2, 0.2) * sizes_[i];
      }
      for (std::size_t a = 0; a < m_; ++a) action[a] += random.uniform(-0.5, 0.5) * sizes_[n_ + a];
      problem_.actions().confine(action);
      Vector fine = from;
      Vector coarse = from;
      advance(k, Precision::rough, fine, action, slacks);
      advance(k, Precision::coarse, coarse, action, slacks);
      double change = 0;
      double error = 0;
      for (std::size_t i = 0; i < n_; ++i) {
        change += square((fine[i] - from[i]) / sizes_[i]);
        error += square((fine[i] - coarse[i]) / sizes_[i]);
      }
      if (std::isfinite(change) && !(error <= 1e-4 * change)) ++failures;
    }
    return failures <= 2;
  };
  for (int substeps = 2;; substeps *= 2) {
    coarse_.emplace(task_, Stepping::rough, std::min(substeps, exact_.substeps()));
    if (is_coarse_exact() || will_do()) return;
  }
}

}  // namespace calf
