// How the bounds of a planned task are checked between the plant's steps.
#include "core/control/problem/problem.hpp"

namespace calf {
namespace {

using Slacks = std::array<double, Formulation::kMostRows>;

/// The least value between three at equal distances, on the parabola through them.
double least_on_parabola(double first, double middle, double last) {
  const double bend = first - 2 * middle + last;
  const double slope = (last - first) / 2;
  return std::abs(slope) < bend && bend < kInfinity ? middle - square(slope) / (2 * bend) : last;
}

/// Follows the bounds through one sample. Beside the steps' ends it looks at where a state turns
/// within a step, as in a bounce, and at the parabola through each two steps.
class BoundWatch {
 public:
  BoundWatch(const ControlProblem& problem, In state, In action, std::int64_t step, int substeps)
      : problem_(problem),
        action_(action),
        step_(step),
        substeps_(substeps),
        before_(state.first(problem.plain_states())) {
    for (Slacks* least : {&at_steps, &at_turns, &on_parabolas})
      std::fill_n(least->begin(), bounds_.size(), kInfinity);
  }

  /// For Motion to widen in the next step.
  std::span<Interval> extent() { return {extent_.data(), before_.size()}; }

  /// Also widens `whole` by the step, unless that is empty.
  void visit(int substep, In state, In slacks, std::span<Interval> whole) {
    for (std::size_t j = 0; j < bounds_.size(); ++j) {
      if (bounds_[j].counts_at(substep, substeps_)) lower(at_steps[j], slacks[j]);
      if (substep > 0 && substep % 2 == 0)
        lower(on_parabolas[j], least_on_parabola(before_last_[j], last_[j], slacks[j]));
      if (substep > 0) before_last_[j] = last_[j];
      last_[j] = slacks[j];
    }
    for (std::size_t i = 0; i < before_.size(); ++i) {
      if (substep > 0 && !whole.empty()) whole[i] = hull(whole[i], extent_[i]);
      if (substep > 0 && !bounds_.empty()) look_at_turns(i, substep, state);
      extent_[i] = {kInfinity, -kInfinity};
    }
    std::copy_n(state.begin(), before_.size(), before_.begin());
  }

  // Each bound's least slack.
  Slacks at_steps;
  Slacks at_turns;
  Slacks on_parabolas;

 private:
  static void lower(double& least, double slack) {
    if (std::isnan(slack)) least = -kInfinity;
    if (slack < least) least = slack;
  }

  void look_at_turns(std::size_t i, int substep, In state) {
    for (const double extreme : {extent_[i].low, extent_[i].high}) {
      if (hull(before_[i], state[i]).contains(extreme)) continue;
      Vector halfway = before_;
      for (std::size_t other = 0; other < halfway.size(); ++other)
        halfway[other] = (halfway[other] + state[other]) / 2;
      halfway[i] = extreme;
      Slacks slacks;
      const double time = problem_.timeline().time_within(step_, 2 * substep - 1, 2 * substeps_);
      problem_.formulation()->evaluate(halfway, action_, time, slacks);
      for (std::size_t j = 0; j < bounds_.size(); ++j) lower(at_turns[j], slacks[j]);
    }
  }

  const ControlProblem& problem_;
  std::span<const Formulation::Bound> bounds_ = problem_.formulation()->bounds();
  In action_;
  std::int64_t step_;
  int substeps_;
  Vector before_;
  std::array<Interval, kMaxDimension> extent_;
  Slacks before_last_;
  Slacks last_;
};

}  // namespace

/// A parabola also dips where a limit has a kink, so a doubt is settled in much shorter steps.
double ControlProblem::advance_checked(Out state, In action, std::int64_t step,
                                       Constraints::Check& check) const {
  constexpr int kFiner = 32;
  const std::size_t bounds = formulation_->bounds().size();
  const std::span<Interval> whole = check.begin_sample(state);
  Vector again(state);
  BoundWatch watch(*this, state, action, step, motion_.substeps());
  const double cost =
      advance_planned(motion_, state, action, step, watch.extent(), [&](int substep, In slacks) {
        if (substep > 0) check.visit(state);
        watch.visit(substep, state, slacks, whole);
      });
  const auto are_kept = [&](const Slacks& least) {
    return std::all_of(least.begin(), least.begin() + bounds,
                       [](double slack) { return slack >= 0; });
  };
  if (are_kept(watch.at_steps) && !(are_kept(watch.at_turns) && are_kept(watch.on_parabolas))) {
    const Motion finer(task_, Stepping::exact, kFiner * motion_.substeps());
    BoundWatch closely(*this, again, action, step, finer.substeps());
    advance_planned(finer, again, action, step, closely.extent(),
                    [&](int substep, In slacks) { closely.visit(substep, again, slacks, {}); });
    for (std::size_t j = 0; j < bounds; ++j) {
      watch.at_steps[j] = std::min({watch.at_steps[j], closely.at_steps[j], closely.at_turns[j]});
    }
  }
  check.note_bounds(watch.at_steps);
  return cost;
}

}  // namespace calf
