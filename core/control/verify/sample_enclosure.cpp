#include "core/control/verify/sample_enclosure.hpp"

namespace calf {
namespace {

/// The most that the plant's own rounding moves a state in a step, as a share of its size plus its
/// tolerance. That is some hundreds of units in the last place.
constexpr double kRounding = 1e-13;

AffineForm sum(AffineForm first, Interval factor, const AffineForm& second) {
  return std::move(first.add(factor, second));
}

class Enclosing {
 public:
  Enclosing(const ControlProblem& problem, const Scales& scales)
      : problem_(problem),
        tolerance_(scales.state_tolerance),
        model_(plain_model(problem.task().model())),
        n_(model_.state_size()) {}

  /// By the mean value theorem, about the middle of the forms.
  bool evaluate(const AffineForms& state, const AffineForms& action, AffineForms& result) const {
    AffineForms inputs(state.begin(), state.begin() + static_cast<std::ptrdiff_t>(n_));
    inputs.insert(inputs.end(), action.begin(), action.end());
    Intervals middle;
    Intervals box;
    for (AffineForm& input : inputs) {
      box.push_back(input.range());
      middle.emplace_back(input.constant.middle());
      input.constant = input.constant - middle.back();
    }
    Intervals values(n_);
    Intervals slopes(n_ * inputs.size());
    const auto& equations = dynamic_cast<const Enclosable&>(model_);
    count_work(slopes.size() * (state.size() + 10));
    if (!std::ranges::all_of(box, &Interval::is_finite)) return false;
    if (!equations.enclose(middle, values, slopes)) return false;
    result.clear();
    for (const Interval value : values) result.emplace_back(value, state.size());
    if (!equations.enclose(box, values, slopes)) return false;
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      result[i / inputs.size()].add(slopes[i], inputs[i % inputs.size()]);
    }
    return true;
  }

  /// Stepper::advance.
  bool step(AffineForms& state, const std::array<AffineForms, 3>& action, double seconds) const {
    if (!std::ranges::all_of(action, [&](const AffineForms& one) { return allows(one); }))
      return false;
    std::array<AffineForms, 4> k;
    if (!evaluate(state, action[0], k[0])) return false;
    const bool is_discrete = as_discrete(model_) != nullptr;
    for (std::size_t stage = 1; stage < k.size() && !is_discrete; ++stage) {
      AffineForms probe = state;
      const double reach = stage == 3 ? seconds : seconds / 2;
      for (std::size_t i = 0; i < n_; ++i) probe[i].add(reach, k[stage - 1][i]);
      if (!evaluate(probe, action[stage == 3 ? 2 : 1], k[stage])) return false;
    }
    const Interval third = Interval::outward(seconds / 3, seconds / 3);
    for (std::size_t i = 0; i < n_; ++i) {
      if (is_discrete) {
        state[i] = k[0][i];
        continue;
      }
      const AffineForm outer = sum(k[0][i], 1, k[3][i]);
      const AffineForm inner = sum(k[1][i], 1, k[2][i]);
      if (may_split(i, seconds * sum(outer, -1, inner).range().magnitude())) return false;
      if (!keeps_limit(i, sum(state[i], third, k[0][i]))) return false;
      state[i].add(third * 0.5, outer).add(third, inner);
      if (!keeps_limit(i, sum(state[i], -third, k[3][i]))) return false;
    }
    for (std::size_t i = 0; i < state.size(); ++i) {
      state[i].constant = state[i].constant + rounding_of(i, state[i]);
      if (!keeps_limit(i, state[i])) return false;
    }
    return true;
  }

  /// Actuators::drive. Without a slew rate its pieces are the same for all states and commands.
  AffineForms drive(const Actuators& actuators, AffineForms& state, const AffineForms& command,
                    double from, double seconds) const {
    AffineForms mean(command.size(), AffineForm(0, state.size()));
    Vector added(actuators.size());
    actuators.drive(added, Vector(command.size()), from, seconds, [&](const auto& piece) {
      const AffineForm& source =
          piece.source == Actuators::kCommand ? command[piece.action] : state[n_ + piece.source];
      mean[piece.action].add(piece.share, source);
      if (!piece.state) return;
      AffineForm& action = state[n_ + *piece.state];
      const AffineForm gap = sum(action, -1, source);
      mean[piece.action].add(piece.memory, gap);
      action = sum(source, piece.decay, gap);
    });
    return mean;
  }

  /// The same as one call of the step in Actuators::for_steps.
  std::array<AffineForms, 3> path_of(const Actuators& actuators, AffineForms& state,
                                     const AffineForms& command, double from,
                                     double seconds) const {
    if (!actuators.is_followed()) {
      const AffineForms mean = drive(actuators, state, command, from, seconds);
      return {mean, mean, mean};
    }
    const std::span added = std::span(state).subspan(n_);
    const AffineForms before(added.begin(), added.end());
    AffineForms middle = drive(actuators, state, command, from, seconds / 2);
    AffineForms start = middle;
    actuators.take_states(before, start);
    actuators.take_states(added, middle);
    AffineForms end = drive(actuators, state, command, from + seconds / 2, seconds / 2);
    actuators.take_states(added, end);
    return {start, middle, end};
  }

  /// So that confining an action changes nothing.
  bool allows(const AffineForms& action) const {
    return std::ranges::equal(action, problem_.actions().box(),
                              [](const auto& form, const auto& box) {
                                return Interval(box.low, box.high).contains(form.range());
                              });
  }

 private:
  Interval rounding_of(std::size_t i, const AffineForm& form) const {
    return Interval(-kRounding, kRounding) * (form.range().magnitude() + tolerance_[i]);
  }

  bool keeps_limit(std::size_t i, const AffineForm& form) const {
    const Limit& limit = problem_.task().limits()[i];
    const Interval range = form.range() + rounding_of(i, form);
    return range.is_finite() && Interval(limit.low, limit.high).contains(range);
  }

  bool may_split(std::size_t i, double bend) const {
    const auto* splits = dynamic_cast<const SplitsSteps*>(&model_);
    if (!splits || splits->state_tolerances().empty()) return false;
    return !(2 * bend <= SplitsSteps::kHarmlessBend * splits->state_tolerances()[i]);
  }

  const ControlProblem& problem_;
  In tolerance_;
  const Model& model_;
  std::size_t n_;
};

}  // namespace

AffineForm& AffineForm::add(Interval factor, const AffineForm& other) {
  constant = constant + factor * other.constant;
  for (std::size_t j = 0; j < slopes.size(); ++j) slopes[j] = slopes[j] + factor * other.slopes[j];
  return *this;
}

Interval AffineForm::range() const {
  Interval squares;
  for (const Interval slope : slopes) squares = squares + square(slope.magnitude());
  const double reach = std::sqrt(squares.high);
  return constant + Interval::outward(-reach, reach);
}

std::optional<SampleEnclosure> SampleEnclosure::of(const ControlProblem& problem,
                                                   const Scales& scales, AffineForms state,
                                                   const AffineForms& command, double seconds) {
  const Task& task = problem.task();
  const Enclosing enclosing(problem, scales);
  const Actuators* actuators = actuators_of(task.model());
  const Model& model = plain_model(task.model());
  const int substeps = substeps_of(model, task.sampling_time());
  const double substep = seconds / substeps;
  if (!enclosing.allows(command)) return std::nullopt;
  SampleEnclosure sample{{state}};
  for (int i = 0; i < substeps; ++i) {
    bool holds = actuators || enclosing.step(state, {command, command, command}, substep);
    if (actuators) {
      actuators->for_parts(i * substep, substep, [&](double from, double length) {
        holds = holds &&
                enclosing.step(state, enclosing.path_of(*actuators, state, command, from, length),
                               length);
      });
    }
    if (!holds) return std::nullopt;
    sample.states.push_back(state);
  }
  if (!actuators) return sample;
  const std::span added = std::span(sample.states.back()).subspan(model.state_size());
  actuators->shift(1, [&](std::size_t to, std::size_t from) {
    added[to] = from == Actuators::kCommand ? command[actuators->action_of(to)] : added[from];
  });
  return sample;
}

}  // namespace calf
