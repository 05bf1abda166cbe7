#include "core/control/problem/free_states.hpp"

#include <calf/random.hpp>

#include "core/control/problem/scales.hpp"

namespace calf {
namespace {

constexpr Work kMostWork = 5 * kMillisecond;
constexpr double kFarUnits = 20;
constexpr int kTriesAtState = 3;

/// An error that the model's frame mixes with others is not the state's alone.
bool is_free(const Task& task, std::size_t i) {
  const std::size_t n = task.target().size();
  for (std::size_t j = 0; j < n; ++j) {
    const double entry = i == j ? 1 : 0;
    if (task.error_matrix()[i * n + j] != entry || task.error_matrix()[j * n + i] != entry) {
      return false;
    }
  }
  Vector far(n);
  far[i] = 1e30;
  return task.cost_weights()[i] == 0 && task.model().arrived(far);
}

/// The middle of the actions' ranges, and from there each action at each of its limits.
std::vector<Vector> step_actions(const Model& model) {
  const std::span<const ActionVariable> limits = model.info().actions;
  Vector middle(limits.size());
  for (std::size_t a = 0; a < limits.size(); ++a) middle[a] = (limits[a].low + limits[a].high) / 2;
  std::vector<Vector> actions{middle};
  for (std::size_t a = 0; a < limits.size(); ++a) {
    actions.emplace_back(middle)[a] = limits[a].low;
    actions.emplace_back(middle)[a] = limits[a].high;
  }
  return actions;
}

/// How the states answer steps of the actions from the start, until those have moved each state of
/// the goal by a unit.
class StepResponses {
 public:
  StepResponses(const Task& task, const std::vector<bool>& free)
      : extent(task.start().size()), visited{Vector(task.start())} {
    const Vector unit = Scales(task).unit;
    const Motion motion(task, Stepping::rough);
    const std::vector<Vector> actions = step_actions(task.model());
    std::vector<Vector> states(actions.size(), visited[0]);
    const WorkBudget budget(kMostWork);
    const auto samples = static_cast<std::uint64_t>(task.duration() / task.sampling_time());
    for (std::uint64_t sample = 1; sample <= samples && !WorkBudget::is_spent(); ++sample) {
      for (std::size_t run = 0; run < states.size(); ++run) {
        Vector next = states[run];
        motion.advance(next, actions[run]);
        if (all_finite(next)) states[run] = next;
      }
      if (std::has_single_bit(sample)) visited.push_back(states[visited.size() % states.size()]);
      if (has_gone_far(states, unit, free)) break;
    }
  }

  Vector extent;  ///< The furthest that each state came from its start.
  std::vector<Vector> visited;

 private:
  bool has_gone_far(const std::vector<Vector>& states, In unit, const std::vector<bool>& free) {
    Interval spreads{kInfinity, 0};  // Of the goal's states, in units.
    for (std::size_t i = 0; i < extent.size(); ++i) {
      Interval spread = states[0][i];
      for (const Vector& state : states) spread = hull(spread, state[i]);
      extent[i] = std::max(extent[i], (spread - visited[0][i]).magnitude());
      if (!free[i]) spreads = hull(spreads, (spread.high - spread.low) / unit[i]);
    }
    return spreads.high >= kFarUnits || (spreads.low >= 1 && spreads.high > 0);
  }
};

bool differ(double a, double b) {
  return a != b && !(std::isnan(a) && std::isnan(b));
}

/// Which rates depend on one state, and last of all whether the readout does.
class Dependence {
 public:
  Dependence(const Model& model, const Model& plant, const Readout& readout, std::size_t state)
      : models_{&model, &plant},
        readout_(readout),
        state_(state),
        n_(model.state_size()),
        depends_(n_ + 1) {}

  /// Moves the state both ways, from a small share of `size` to many times it.
  void try_at(In point, In action, double size) {
    const Numbers before = values_at(point, action);
    for (const double sizes : {0.03, -0.03, 0.7, -0.7, 4.0, -4.0, 50.0, -50.0, 1e4, -1e4}) {
      Vector moved(point);
      moved[state_] += sizes * size;
      const Numbers after = values_at(moved, action);
      for (std::size_t i = 0; i < after.size(); ++i) {
        if (differ(after[i], before[i])) depends_[i < 2 * n_ ? i % n_ : n_] = true;
      }
    }
    try_all_values(point, action, 1e4 * size);
  }

  bool of_rate(std::size_t i) const { return depends_[i]; }
  bool of_readout() const { return depends_[n_]; }

 private:
  Numbers values_at(In point, In action) const {
    Numbers values(2 * n_);
    for (std::size_t k = 0; k < models_.size(); ++k) {
      models_[k]->dynamics(point, action, row(values, k, n_));
    }
    const Numbers read = readout_(point, action);
    values.insert(values.end(), read.begin(), read.end());
    return values;
  }

  /// Intervals find a narrow bump that the points step over.
  void try_all_values(In point, In action, double reach) {
    const auto* equations = dynamic_cast<const Enclosable*>(models_[0]);
    Intervals box(point.begin(), point.end());
    box.insert(box.end(), action.begin(), action.end());
    Intervals values(n_);
    Intervals slopes(n_ * box.size());
    if (!equations || !equations->enclose(box, values, slopes)) return;
    box[state_] = box[state_] + Interval(-reach, reach);
    // Where some rate has no bound, there is no telling which.
    const bool is_known = equations->enclose(box, values, slopes);
    for (std::size_t i = 0; i < n_; ++i) {
      if (!is_known || slopes[i * box.size() + state_].magnitude() > 0) depends_[i] = true;
    }
  }

  std::array<const Model*, 2> models_;
  const Readout& readout_;
  std::size_t state_;
  std::size_t n_;
  std::vector<bool> depends_;
};

/// Near a state that the system comes to, since a product of states is flat where they are zero.
void try_near(Dependence& dependence, const Task& task, In state, In sizes, double size,
              Random& random) {
  Vector point(state);
  for (std::size_t i = 0; i < point.size(); ++i) point[i] += sizes[i] * random.uniform(-1, 1);
  Vector action(task.model().action_size());
  for (std::size_t a = 0; a < action.size(); ++a) {
    const ActionVariable& limits = task.model().info().actions[a];
    action[a] = random.uniform(limits.low, limits.high);
  }
  dependence.try_at(point, action, size);
}

/// A state matters if it is limited or read, or if the rate of one that matters depends on it.
void mark_ignored(std::vector<FreeState>& states, const std::vector<Dependence>& dependences,
                  const Task& task, const std::vector<bool>& free) {
  std::vector<bool> matters = free;
  matters.flip();
  for (std::size_t round = 0; round < states.size(); ++round) {
    for (std::size_t k = 0; k < states.size(); ++k) {
      bool feeds = dependences[k].of_readout() || task.limits()[states[k].index] != Limit{};
      for (std::size_t i = 0; i < matters.size(); ++i) {
        feeds = feeds || (matters[i] && dependences[k].of_rate(i));
      }
      matters[states[k].index] = feeds;
      states[k].is_ignored = !feeds;
    }
  }
}

}  // namespace

std::vector<FreeState> find_free_states(const Task& task, const Model& plant,
                                        const Readout& readout) {
  const std::size_t n = task.target().size();
  std::vector<bool> free(n);
  for (std::size_t i = 0; i < n; ++i) free[i] = is_free(task, i);
  if (std::ranges::count(free, true) == 0) return {};

  StepResponses responses(task, free);
  Vector& goal = responses.visited.emplace_back(task.target());
  Vector sizes = Scales(task).state_tolerance;
  std::vector<FreeState> states;
  for (std::size_t i = 0; i < n; ++i) {
    if (!free[i]) continue;
    goal[i] = task.start()[i];
    double unit = responses.extent[i] > 0 ? responses.extent[i] : std::abs(task.start()[i]);
    unit = std::min(unit > 0 ? unit : kInfinity, task.limits()[i].high - task.limits()[i].low);
    sizes[i] = (finite_positive(unit) ? unit : 1) / Scales::kTolerancesInUnit;
    states.push_back({.index = i, .size = sizes[i]});
  }

  Random random(1);
  std::vector<Dependence> dependences;
  for (const FreeState& state : states) {
    Dependence& dependence = dependences.emplace_back(task.model(), plant, readout, state.index);
    for (std::size_t k = 0; k < kTriesAtState * responses.visited.size(); ++k) {
      try_near(dependence, task, responses.visited[k / kTriesAtState], sizes,
               Scales::kTolerancesInUnit * state.size, random);
    }
  }
  mark_ignored(states, dependences, task, free);
  return states;
}

}  // namespace calf
