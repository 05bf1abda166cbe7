#include "core/control/routing/lattice.hpp"

#include <bit>
#include <numbers>
#include <queue>
#include <unordered_map>

#include "core/control/analysis/stage_motion.hpp"

namespace calf {
namespace {

struct Attempt {
  double fineness;
  double greed;  ///< The weight on the estimate of the cost that is left.
  int most_nodes;
  double squeeze;  ///< Off each margin, in the body's sizes. Refining the route wins it back.
};

constexpr std::array<Attempt, 5> kAttempts{{{1, 1.3, 8'000, 0},
                                            {1, 2.5, 15'000, 0},
                                            {2, 4, 25'000, 0.04},
                                            {1, 10, 50'000, 0.04},
                                            {4, 10, 40'000, 0.04}}};
constexpr double kCell = 0.4;  // In the body's sizes.
constexpr double kHeadingCell = std::numbers::pi / 12;
constexpr double kOtherCell = 0.1;  // In units, for any other state.
constexpr int kMostChunks = 4;
constexpr double kChunk = 0.75;        // In cells.
constexpr double kSwitchCharge = 0.4;  // In cells, so that a route has few legs.
constexpr double kLookSpacing = 0.05;  // In the body's sizes.

}  // namespace

class LatticeSearch::Lattice {
 public:
  Lattice(const PlanningTask& task, const FloorMap& map, const Surroundings& surroundings,
          const Attempt& attempt, In start)
      : task_(task),
        map_(map),
        surroundings_(surroundings),
        attempt_(attempt),
        motion_(task, Integration::runge_kutta),
        home_(surroundings.pose_of(task.task().target())),
        cells_(task.states()) {
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      cells_[i] = kOtherCell * task.scales().unit[i] / attempt.fineness;
    }
    cell_ = std::max(kCell * task.body_size(), map.cell()) / attempt.fineness;
    heading_cell_ = kHeadingCell / attempt.fineness;
    cells_[surroundings.x()] = cells_[surroundings.y()] = cell_;
    if (const auto heading = surroundings.heading()) cells_[*heading] = heading_cell_;
    surroundings_.narrow_margins(attempt.squeeze * task.body_size());
    choose_moves();
    add({.slack = surroundings_.room_at(surroundings_.pose_of(start)).slack}, start, 0);
  }

  bool has_failed() const {
    return top_.speed == 0 || expanded_ == attempt_.most_nodes || open_.empty();
  }

  std::optional<std::vector<Leg>> search() {
    while (!has_failed() && !WorkBudget::is_spent()) {
      const std::size_t index = open_.top().second;
      open_.pop();
      const Vector state(row(states_, index, cells_.size()));
      if (is_beside_target(state)) return legs_to(index);
      Visit& visit = visits_[key_of(state)];
      if (std::exchange(visit.is_closed, true)) continue;
      ++expanded_;
      for (std::size_t move = 0; move < moves_.size(); ++move) extend(index, state, move);
    }
    return std::nullopt;
  }

 private:
  struct Node {
    std::size_t parent = 0;
    std::size_t move = 0;
    int samples = 0;
    double cost = 0;
    double slack = 0;
  };

  struct Visit {
    double estimate = kInfinity;
    bool is_closed = false;
  };

  /// An action that would cross a cell within one sample is weakened.
  void choose_moves() {
    const In hold = task_.terminal_controller().holding_action();
    for (Vector action : extreme_actions(task_.action_set(), hold)) {
      const Agility own = agility_under(action, task_.task(), surroundings_, task_.time_scales());
      const double samples =
          std::min(cell_ / own.speed, heading_cell_ / own.turn_rate) / task_.sampling_time();
      if (!finite_positive(samples)) continue;
      const double effort = std::min({1.0, samples, effort_to_follow(action, samples)});
      for (std::size_t a = 0; a < hold.size(); ++a)
        action[a] = std::lerp(hold[a], action[a], effort);
      moves_.push_back({action, static_cast<int>(ceiling(
                                    std::min(kChunk * std::max(1.0, samples / effort), 1e5)))});
      top_ = {std::max(top_.speed, effort * own.speed),
              std::max(top_.turn_rate, effort * own.turn_rate)};
    }
  }

  /// The share of an action that its actuators take up while it crosses a cell.
  double effort_to_follow(In action, double samples) const {
    const Actuators* actuators = actuators_of(task_.whole().model());
    double effort = 1;
    for (std::size_t a = 0; actuators && a < action.size(); ++a) {
      const double change = std::abs(action[a] - task_.terminal_controller().holding_action()[a]);
      const double slewing = change / actuators->slew_rate(a);
      effort = std::fmin(effort, std::sqrt(samples * task_.sampling_time() / slewing));
    }
    return effort;
  }

  std::uint64_t key_of(In state) const {
    std::uint64_t key = 0;
    for (std::size_t i = 0; i < state.size(); ++i) {
      const double cell = std::floor((state[i] - task_.task().target()[i]) / cells_[i] + 0.5);
      key = (std::rotl(key, 23) ^ std::bit_cast<std::uint64_t>(cell + 0.5)) * 0x9e3779b97f4a7c15U;
      key ^= key >> 32U;
    }
    return key;
  }

  bool is_beside_target(In state) const {
    const Pose pose = surroundings_.pose_of(state);
    return length_of(pose.place - home_.place) < cell_ &&
           std::abs(pose.heading - home_.heading) < heading_cell_;
  }

  double cost_left(In state) const {
    double cost = map_.cost_from(map_.middle_of(state)) / top_.speed;
    if (const auto heading = surroundings_.heading(); heading && top_.turn_rate > 0) {
      const double turn = std::abs(state[*heading] - home_.heading);
      const double rate = map_.time_charge() / 2 + task_.state_weight(*heading) * square(turn) / 3;
      cost += rate * turn / top_.turn_rate;
    }
    return cost;
  }

  bool is_clear(const Pose& from, double from_slack, const Pose& to, double to_slack) const {
    const double sweep = surroundings_.sweep(from, to);
    if (!(to_slack >= 0)) return false;
    if (from_slack + to_slack >= sweep || sweep < kLookSpacing * task_.body_size()) return true;
    const Pose middle{0.5 * (from.place + to.place), (from.heading + to.heading) / 2};
    const double slack = surroundings_.room_at(middle).slack;
    return is_clear(from, from_slack, middle, slack) && is_clear(middle, slack, to, to_slack);
  }

  void extend(std::size_t parent, In from, std::size_t move) {
    count_work(20);
    const Node before = nodes_[parent];
    const Leg& leg = moves_[move];
    const std::uint64_t left = key_of(from);
    std::uint64_t key = left;
    Vector state(from);
    Node node{parent, move};
    for (int chunk = 0; chunk < kMostChunks && key == left; ++chunk) {
      motion_.advance(state, leg.action, leg.samples, state);
      node.samples += leg.samples;
      key = key_of(state);
    }
    if (!within(task_.task().limits(), state)) return;
    const double rate = (map_.rate_at(from) + map_.rate_at(state)) / 2;
    const double switching =
        parent > 0 && move != before.move ? kSwitchCharge * cell_ / top_.speed : 0;
    node.cost = before.cost + rate * switching +
                (rate + task_.action_cost(leg.action)) * node.samples * task_.sampling_time();
    const double estimate = node.cost + attempt_.greed * cost_left(state);
    if (!(estimate < kInfinity)) return;
    Visit& visit = visits_[key];
    if ((visit.is_closed || estimate >= visit.estimate) && !is_beside_target(state)) return;

    const Pose pose = surroundings_.pose_of(state);
    node.slack = surroundings_.room_at(pose).slack;
    if (!is_clear(surroundings_.pose_of(from), before.slack, pose, node.slack)) return;
    visit.estimate = estimate;
    add(node, state, estimate);
  }

  void add(const Node& node, In state, double estimate) {
    open_.emplace(estimate, nodes_.size());
    nodes_.push_back(node);
    states_.insert(states_.end(), state.begin(), state.end());
  }

  std::vector<Leg> legs_to(std::size_t index) const {
    std::vector<Leg> legs;
    for (std::size_t later = moves_.size(); index != 0; index = nodes_[index].parent) {
      const Node& node = nodes_[index];
      if (std::exchange(later, node.move) != node.move) legs.push_back({moves_[node.move].action});
      legs.back().samples += node.samples;
    }
    std::ranges::reverse(legs);
    return legs;
  }

  using Entry = std::pair<double, std::size_t>;

  const PlanningTask& task_;
  const FloorMap& map_;
  Surroundings surroundings_;
  Attempt attempt_;
  int expanded_ = 0;
  StageMotion motion_;
  Pose home_;
  Vector cells_;
  double cell_;
  double heading_cell_;
  std::vector<Leg> moves_;
  Agility top_;
  std::vector<Node> nodes_;
  Numbers states_;
  std::unordered_map<std::uint64_t, Visit> visits_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open_;
};

LatticeSearch::LatticeSearch(const PlanningTask& task, const FloorMap& map,
                             Surroundings surroundings, In start)
    : task_(task), map_(map), surroundings_(std::move(surroundings)), start_(start) {}

LatticeSearch::~LatticeSearch() = default;

bool LatticeSearch::has_failed() const {
  return attempt_ == kAttempts.size();
}

std::optional<std::vector<Leg>> LatticeSearch::go_on() {
  while (!has_failed() && !WorkBudget::is_spent()) {
    if (!lattice_) {
      lattice_ = std::make_unique<Lattice>(task_, map_, surroundings_, kAttempts[attempt_], start_);
    }
    if (auto legs = lattice_->search()) return legs;
    if (!lattice_->has_failed()) break;
    lattice_.reset();
    ++attempt_;
  }
  return std::nullopt;
}

}  // namespace calf
