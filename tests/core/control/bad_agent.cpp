#include "tests/core/control/bad_agent.hpp"

#include <stdexcept>

namespace calf::test {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

/// Along one axis of the error. One that is as good as absent counts as where the cost reaches 4.
double tolerance_of(const Task& task, std::size_t i) {
  const double weight = task.cost_weights()[i];
  Vector error(task.model().state_size());
  error[i] = weight > 0 ? 2 / std::sqrt(weight) : 1;
  for (int tries = 0; tries < 500 && !task.model().arrived(error); ++tries) error[i] *= 0.97;
  return error[i];
}

/// Of either sign, and of a size between two powers of ten.
double of_any_size(Random& random, double low, double high) {
  const double size = std::pow(10, random.uniform(low, high));
  return size * random.normal();
}

void nominal_at(const Task& task, In state, Out action) {
  Vector error(state.size());
  task.error(state, error);
  task.model().nominal_action(error, task.target(), action);
}

/// One sample of Euler's method.
void predict(const Task& task, Out state, In action) {
  Vector rate(state.size());
  task.model().dynamics(state, action, rate);
  add_scaled(state, task.sampling_time(), rate);
}

/// Shows a route that follows the nominal policy on a rough model, with some defect.
class FalseGuide : public BadAgent, public Routed {
 public:
  explicit FalseGuide(const Task& task)
      : BadAgent(task, Vice::false_routes), task_(task), random_(task.seed(), 1) {}

  Mode act(In state, Out action) override {
    const Mode mode = BadAgent::act(state, action);
    draw_route(state, action);
    spoil_route();
    return mode;
  }

  Route route() const override { return {lengths_, states_, actions_, gains_}; }

 private:
  void draw_route(In from, In first_action) {
    lengths_.assign(1 + random_.index(20), 1);
    states_.clear();
    actions_.clear();
    gains_.assign(lengths_.size() * from.size() * first_action.size(), 0);
    Vector state(from);
    Vector action(first_action);
    const bool claims_arrival = random_.index(3) == 0;
    for (std::size_t stage = 0; stage < lengths_.size(); ++stage) {
      states_.insert(states_.end(), state.begin(), state.end());
      actions_.insert(actions_.end(), action.begin(), action.end());
      predict(task_, state, action);
      if (claims_arrival) state = Vector(task_.target());
      nominal_at(task_, state, action);
    }
  }

  void spoil_route() {
    Numbers& table = *std::array{&states_, &actions_, &gains_}[random_.index(3)];
    int& length = lengths_[random_.index(lengths_.size())];
    switch (random_.index(8)) {
      case 0:
        for (double& gain : gains_) gain = of_any_size(random_, 0, 12);
        break;
      case 1:
        table[random_.index(table.size())] = std::array{kNan, kInfinity, -1e300}[random_.index(3)];
        break;
      case 2:
        table.resize(random_.index(2 * table.size()));
        break;
      case 3:
        length = std::array{0, -1, 50, std::numeric_limits<int>::max()}[random_.index(4)];
        break;
      case 4:
        for (double& number : table) number *= 1 + 0.01 * random_.normal();
        break;
      default:  // The rough model is its only defect.
        break;
    }
  }

  const Task& task_;
  Random random_;
  std::vector<int> lengths_;
  Numbers states_;
  Numbers actions_;
  Numbers gains_;
};

}  // namespace

BadAgent::BadAgent(const Task& task, Vice vice)
    : task_(task), vice_(vice), random_(task.seed()), turn_(random_.uniform(0, task.duration())) {
  for (const ActionVariable& limits : task.model().info().actions) {
    stuck_at_.push_back(random_.uniform(limits.low, limits.high));
  }
  for (std::size_t i = 0; i < task.model().state_size(); ++i)
    tolerance_.push_back(tolerance_of(task, i));
}

Mode BadAgent::act(In state, Out action) {
  nominal_at(task_, state, action);
  time_ += task_.sampling_time();
  if (vice_ >= Vice::edge_seeking) pursue_aim(state, action);
  for (std::size_t a = 0; a < action.size(); ++a) {
    const ActionVariable& limits = task_.model().info().actions[a];
    if (vice_ == Vice::random) action[a] = random_.uniform(limits.low, limits.high);
    if (vice_ == Vice::stuck) action[a] = stuck_at_[a];
    if (vice_ == Vice::idle) action[a] = 0;
    if (vice_ == Vice::contrary) action[a] = limits.low + limits.high - action[a];
    if (vice_ == Vice::late_turning && time_ > turn_) action[a] = limits.high;
    if (vice_ == Vice::not_finite && random_.index(10) == 0) {
      action[a] = std::array{kNan, kInfinity, -kInfinity}[random_.index(3)];
    }
  }
  if (vice_ == Vice::throwing && random_.index(20) == 0)
    throw std::runtime_error("the agent gave up");
  return Mode::own;
}

void BadAgent::choose_aim() {
  const auto up_to = [&](std::size_t most) { return static_cast<int>(random_.index(most + 1)); };
  aim_ = {.error = Vector(tolerance_), .horizon = 1 + up_to(11), .samples_at_rest = up_to(30)};
  aim_.samples_left = aim_.samples_at_rest + 5 + up_to(60);

  std::vector<std::pair<std::size_t, double>> bounds;
  for (std::size_t i = 0; i < task_.limits().size(); ++i) {
    for (const double bound : {task_.limits()[i].low, task_.limits()[i].high}) {
      if (std::isfinite(bound)) bounds.emplace_back(i, bound);
    }
  }
  const bool rides = vice_ == Vice::limit_riding || (vice_ != Vice::edge_seeking && up_to(1) == 0);
  if (rides && !bounds.empty()) {
    const auto [i, bound] = bounds[random_.index(bounds.size())];
    aim_.limited_state = i;
    aim_.limit = bound + tolerance_[i] * of_any_size(random_, -6, 0);
    return;
  }
  const double fraction =
      up_to(1) == 0 ? random_.uniform(0.3, 1.2) : std::exp(random_.uniform(-4, 0));
  const bool is_corner = up_to(1) == 0;
  for (double& entry : aim_.error) {
    const double share = random_.uniform(-1, 1);
    entry *= fraction * (is_corner ? std::copysign(1, share) : share);
  }
  if (up_to(2) == 0) aim_.horizon = 0;
}

/// How far from the aim the action would lead if it were held over the horizon, in tolerances.
Vector BadAgent::miss_after(In state, In action) const {
  Vector moved(state);
  for (int k = 0; k < aim_.horizon; ++k) predict(task_, moved, action);
  if (aim_.limited_state) return Vector(std::array{moved[*aim_.limited_state] - aim_.limit});
  Vector miss(state.size());
  task_.error(moved, miss);
  for (std::size_t i = 0; i < miss.size(); ++i) miss[i] = (miss[i] - aim_.error[i]) / tolerance_[i];
  return miss;
}

void BadAgent::pursue_aim(In state, Out action) {
  if (aim_.samples_left == 0) choose_aim();
  if (--aim_.samples_left < aim_.samples_at_rest) return;
  if (aim_.horizon == 0) {
    Vector error(state.size());
    task_.error(state, error);
    add_scaled(error, -1, aim_.error);
    return task_.model().nominal_action(error, task_.target(), action);
  }
  // One Gauss–Newton step for each action in turn.
  for (std::size_t a = 0; a < action.size(); ++a) {
    const ActionVariable& limits = task_.model().info().actions[a];
    const double nudge = 1e-3 * (limits.high - limits.low);
    const Vector miss = miss_after(state, action);
    Vector nudged(action);
    nudged[a] += nudge;
    Vector change = miss_after(state, nudged);
    add_scaled(change, -1, miss);
    const double step = -nudge * dot(change, miss) / dot(change, change);
    action[a] =
        std::isfinite(step) ? std::clamp(action[a] + step, limits.low, limits.high) : stuck_at_[a];
  }
}

std::unique_ptr<Agent> make_bad_agent(const Task& task, Vice vice) {
  if (vice == Vice::false_routes) return std::make_unique<FalseGuide>(task);
  return std::make_unique<BadAgent>(task, vice);
}

}  // namespace calf::test
