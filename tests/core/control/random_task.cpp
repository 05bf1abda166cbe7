#include "tests/core/control/random_task.hpp"

#include <calf/random.hpp>

#include "core/control/vector.hpp"
#include "core/text/number_text.hpp"

namespace calf::test {
namespace {

constexpr double kIntegrationError = 2e-4;  // The lab's steps are longer than the judge's.

std::string text(double number) {
  return "(" + number_text(number) + ")";
}

}  // namespace

RandomTask::RandomTask(std::uint64_t seed) {
  Random random(seed, 0x7a5c);
  const auto sometimes = [&](double share, double low, double high, double otherwise) {
    const double value = random.uniform(low, high);
    return random.uniform() < share ? value : otherwise;
  };
  unit_ = std::pow(10.0, std::round(random.uniform(-4, 4)));
  spring_ = static_cast<Spring>(random.index(3));
  stiffness_ = random.uniform(spring_ == Spring::cubic ? 0 : -1, 2);
  drag_ = random.uniform(0, 0.5);
  gust_ = sometimes(0.5, 0.1, 0.6, 0);
  pace_ = random.uniform(0.5, 1.5);
  strength_ = random.uniform(2, 5);
  start_ = random.uniform(-1, 0);
  goal_ = static_cast<Goal>(random.index(5));
  tolerance_ = random.uniform(0.02, 0.15);
  is_discrete_ = random.uniform() < 0.2;
  has_policy_ = random.uniform() < 0.3;
  has_delay_ = random.uniform() < 0.15;
  most_speed_ = sometimes(0.4, 0.8, 1.5, kInfinity);
  most_power_ = sometimes(0.4, 0.5, 2, kInfinity);
  ceiling_ = sometimes(0.4, 0.75, 1, kInfinity);
  most_energy_ = sometimes(0.3, 1.1, 2, kInfinity);
  most_rate_ = sometimes(0.4, 4, 20, kInfinity);
  rate_weight_ = sometimes(0.3, 0.001, 0.05, 0);
  initial_ = sometimes(0.3, -1, 1, 0);
  price_ = sometimes(goal_ == Goal::none || goal_ == Goal::fixed ? 1 : 0.3, 0.5, 3, 0);
  final_weight_ = sometimes(0.3, -2, 2, 0);
  sampling_time_ = std::array{0.05, 0.1, 0.125}[random.index(3)];
  const auto samples = static_cast<double>(40 + random.index(30));
  duration_ = sampling_time_ * (samples + (is_discrete_ ? 0 : sometimes(0.2, 0.1, 0.9, 0)));
  deadline_ = sampling_time_ * std::round(samples * sometimes(0.5, 0.6, 1, 0));
  cost_cap_ = std::array{1.0, 1.1, 2.0, 10.0}[random.index(4)];
}

std::string RandomTask::kind() const {
  return std::array{"no target", "fixed target", "sine", "ramp",
                    "output"}[static_cast<std::size_t>(goal_)];
}

std::string RandomTask::goal_text() const {
  const std::string wave = "0.5*sin(" + text(pace_) + "*t)";
  if (goal_ == Goal::none) return "weights: {u: 0.05}\n";
  if (goal_ == Goal::output) {
    return "target: {ahead: " + wave + "}\ntolerance: {ahead: " + text(tolerance_) +
           "}\nweights: {ahead: 2, u: 0.05}\n";
  }
  const std::string aim = goal_ == Goal::fixed ? "0.4" : goal_ == Goal::sine ? wave : "ramp(t)";
  return "target: {x: unit*" + aim + "}\ntolerance: {x: unit*" + text(tolerance_) +
         "}\nweights: {x: 2/unit^2, u: 0.05}\n";
}

std::string RandomTask::limits_text() const {
  std::string limits;
  const auto add = [&](double most, const std::string& entry) {
    if (most < kInfinity) limits += (limits.empty() ? "limits:\n  " : "  ") + entry + "\n";
  };
  add(most_speed_, "v: [-" + text(most_speed_) + ", " + text(most_speed_) + "]");
  add(most_power_, "power: [-.inf, " + text(most_power_) + "]");
  add(ceiling_, "x: [-.inf, unit*(" + text(ceiling_) + " + 0.25*cos(2*t))]");
  add(most_energy_, "energy: [-.inf, " + text(most_energy_) + "]");
  return limits;
}

std::string RandomTask::file() const {
  const std::string h = text(sampling_time_);
  const std::string spring = std::array{"p", "sin(p)", "p^3"}[static_cast<std::size_t>(spring_)];
  const std::string aim =
      goal_ == Goal::output ? "0.5*sin(" + text(pace_) + "*t)" : "target_x/unit";
  return "parameters: {unit: " + number_text(unit_) + "}\nstates: {x: {}, v: {}}\n" +
         "actions:\n  u: {low: -" + text(strength_) + ", high: " + text(strength_) +
         ", initial: " + text(initial_) +
         (most_rate_ < kInfinity ? ", max_rate: " + text(most_rate_) : "") +
         ", rate_weight: " + text(rate_weight_) + "}\n" +
         "tables: {ramp: [[0, -0.3], [1, -0.3], [2.5, 0.45], [4, 0.1]]}\n" +
         "let:\n  p: x/unit\n  ahead: p + 0.2*tanh(v)\n  power: u*v\n  energy: p^2 + v^2\n" +
         "  push: u - " + text(stiffness_) + "*" + spring + " - " + text(drag_) + "*v + " +
         text(gust_) + "*sin(3*t)\n" +
         (is_discrete_ ? "next: {x: x + unit*" + h + "*v, v: v + " + h + "*push}\n"
                       : "rates: {x: unit*v, v: push}\n") +
         (has_policy_ ? "nominal: {u: 8*(" + aim + " - p) - 4*v}\n" : "") +
         (has_delay_ ? "actuators: {u: {delay: " + h + "}}\n" : "") + "start: [unit*" +
         text(start_) + ", 0]\n" + goal_text() + limits_text() +
         "action_target: {u: 0}\ncost: 0.1*v^2 - " + text(price_) +
         "*cos(t)*tanh(v)\nfinal_cost: " + text(final_weight_) + "*tanh(p)\nsampling_time: " + h +
         "\nduration: " + text(duration_) + "\n";
}

std::string RandomTask::scenario() const {
  return "cost_cap: " + number_text(cost_cap_) + "\n" +
         (deadline_ > 0 ? "deadline: " + number_text(deadline_) + "\n" : "");
}

double RandomTask::target(double t) const {
  if (goal_ == Goal::fixed) return 0.4;
  if (goal_ != Goal::ramp) return 0.5 * std::sin(pace_ * t);
  return -0.3 + 0.5 * std::clamp(t - 1, 0.0, 1.5) - 0.35 / 1.5 * std::clamp(t - 2.5, 0.0, 1.5);
}

double RandomTask::miss(const Point& at, double t) const {
  if (goal_ == Goal::none) return 0;
  return at.x + (goal_ == Goal::output ? 0.2 * std::tanh(at.v) : 0) - target(t);
}

RandomTask::Point RandomTask::rates(const Point& at, double force, double command, double t) const {
  const double spring =
      std::array{at.x, std::sin(at.x), at.x * at.x * at.x}[static_cast<std::size_t>(spring_)];
  return {at.v, force - stiffness_ * spring - drag_ * at.v + gust_ * std::sin(3 * t),
          2 * square(miss(at, t)) + 0.05 * square(command) + 0.1 * square(at.v) -
              price_ * std::cos(t) * std::tanh(at.v)};
}

std::string RandomTask::breach(const Point& at, double command, double t, bool sees_action) const {
  const auto is_over = [](double value, double most) { return value > most + kIntegrationError; };
  if (is_over(std::abs(at.v), most_speed_)) return "the speed";
  if (sees_action && is_over(command * at.v, most_power_)) return "the power";
  if (is_over(at.x, ceiling_ + 0.25 * std::cos(2 * t))) return "the ceiling";
  return is_over(square(at.x) + square(at.v), most_energy_) ? "the energy" : "";
}

/// Returns the first limit that is broken on the way, if any.
std::string RandomTask::advance(Point& at, double force, double command, double t,
                                double seconds) const {
  const int parts = is_discrete_ ? 1 : 12;
  const double h = seconds / parts;
  const auto moved = [](const Point& from, double by, const Point& rate) {
    return Point{from.x + by * rate.x, from.v + by * rate.v, from.cost + by * rate.cost};
  };
  std::string broken = breach(at, command, t, true);
  for (int part = 0; part < parts; ++part, t += h) {
    const Point a = rates(at, force, command, t);
    const Point b = rates(moved(at, h / 2, a), force, command, t + h / 2);
    const Point c = rates(moved(at, h / 2, b), force, command, t + h / 2);
    const Point d = rates(moved(at, h, c), force, command, t + h);
    at = is_discrete_ ? moved(at, h, a)
                      : moved(moved(moved(moved(at, h / 6, a), h / 3, b), h / 3, c), h / 6, d);
    if (broken.empty()) broken = breach(at, command, t + h, !is_discrete_);
  }
  return broken;
}

std::string RandomTask::fault_in(std::span<const Sample> samples, double cap) const {
  double last = initial_;
  double cost = 0;
  double magnitude = 1;
  for (std::size_t k = 0; k + 1 < samples.size(); ++k) {
    const Sample& next = samples[k + 1];
    const double command = samples[k].action[0];
    const double seconds = next.t - samples[k].t;
    const std::string when = " at " + number_text(next.t, 5);
    if (std::abs(command - last) > most_rate_ * sampling_time_ + 1e-12) return "too quick" + when;
    Point at{samples[k].state[0] / unit_, samples[k].state[1], 0};
    const std::string broken =
        advance(at, has_delay_ ? last : command, command, samples[k].t, seconds);
    if (!broken.empty()) return std::string("past ").append(broken).append(when);
    const Point reported{next.state[0] / unit_, next.state[1], 0};
    if (std::hypot(at.x - reported.x, at.v - reported.v) > kIntegrationError)
      return "off the equations" + when;
    const bool is_due = next.t >= (deadline_ > 0 ? deadline_ : duration_) - 1e-9;
    if (is_due && std::abs(miss(reported, next.t)) > tolerance_ * (1 + 1e-9))
      return "not home" + when;
    cost += at.cost + seconds * rate_weight_ * square((command - last) / sampling_time_);
    magnitude += std::abs(at.cost);
    last = command;
  }
  cost += final_weight_ * std::tanh(samples.back().state[0] / unit_);
  if (std::abs(cost - samples.back().total_cost) > kIntegrationError * magnitude)
    return "the cost is miscounted";
  return samples.back().total_cost > cap + 1e-9 * magnitude ? "over the cap" : "";
}

}  // namespace calf::test
