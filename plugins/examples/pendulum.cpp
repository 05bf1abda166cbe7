// An environment: a pendulum whose motor is too weak to lift it, so that it has to swing up.
// It has a stabilizing policy but no Lyapunov function, and leaves its derivatives to the lab.
#include <numbers>

#include <calf/environment.hpp>

namespace {

using calf::In;
using calf::Out;

constexpr double kGravity = 9.81;
constexpr double kAngleTolerance = 0.05;
constexpr double kRateTolerance = 0.1;

/// A point mass on a light rod. The angle is 0 when upright.
class Pendulum : public calf::Model, public calf::Drawing {
 public:
  explicit Pendulum(const calf::Settings& settings)
      : Model(describe(settings.real("max_torque"))),
        length_(settings.real("length")),
        inertia_(settings.real("mass") * length_ * length_),
        frequency_(std::sqrt(kGravity / length_)) {}

  void dynamics(In state, In action, Out rate) const override {
    rate[0] = state[1];
    rate[1] = kGravity / length_ * std::sin(state[0]) + action[0] / inertia_;
  }

  void nominal_action(In error, In target, Out action) const override {
    const double angle = target[0] + error[0];
    const double rate = target[1] + error[1];
    const bool near = std::abs(error[0]) < 0.4 && std::abs(rate) < 0.6 * frequency_;
    const double push = near ? hold(angle, rate, error[0]) : pump(angle, rate, target[0]);
    action[0] = std::clamp(inertia_ * push, info().actions[0].low, info().actions[0].high);
  }

  bool arrived(In error) const override {
    return std::abs(error[0]) < kAngleTolerance && std::abs(error[1]) < kRateTolerance;
  }

  calf::Point position(In state) const override {
    return {length_ * std::sin(state[0]), length_ * std::cos(state[0])};
  }

  void draw_body(calf::Canvas& canvas, In state) const override {
    canvas.line({0, 0}, position(state), calf::Ink::detail);
    canvas.circle(position(state), 0.08 * length_, calf::Ink::body);
  }

  void draw_surroundings(calf::Canvas& canvas, In target) const override {
    canvas.circle({0, 0}, 0.03 * length_, calf::Ink::obstacle);
    canvas.circle(position(target), (0.08 + kAngleTolerance) * length_, calf::Ink::tolerance);
  }

 private:
  static calf::ModelInfo describe(double max_torque) {
    return {.states = {{"angle", "rad", calf::Role::angle}, {"rate", "rad/s"}},
            .actions = {{"torque", "N·m", -max_torque, max_torque}},
            .default_start = {std::numbers::pi, 0},
            .default_target = {0, 0},
            .default_weights = {1, 0.1, 0.01}};
  }

  /// Pushes along the motion, or against it, until the energy is that of rest at the target.
  double pump(double angle, double rate, double target_angle) const {
    const double lacking =
        kGravity / length_ * (std::cos(target_angle) - std::cos(angle)) - rate * rate / 2;
    return rate < 0 ? -2 * lacking : 2 * lacking;
  }

  /// Cancels gravity, and acts as a critically damped spring.
  double hold(double angle, double rate, double offset) const {
    return -frequency_ * (frequency_ * (std::sin(angle) + offset) + 2 * rate);
  }

  double length_;
  double inertia_;
  double frequency_;  ///< Of small swings, in rad/s.
};

class PendulumPlugin : public calf::EnvironmentPlugin {
 public:
  calf::PluginInfo info() const override {
    return {"pendulum",
            "A pendulum that has to swing up, since its motor cannot lift it.",
            {{.name = "mass",
              .default_value = 1.0,
              .range = calf::kPositive,
              .unit = "kg",
              .help = "The mass at the rod's end."},
             {.name = "length",
              .default_value = 1.0,
              .range = calf::kPositive,
              .unit = "m",
              .help = "The rod's length."},
             {.name = "max_torque",
              .default_value = 3.0,
              .range = calf::kPositive,
              .unit = "N·m",
              .help = "The motor's limit."}}};
  }

  std::unique_ptr<calf::Model> make_model(const calf::Settings& settings) const override {
    return std::make_unique<Pendulum>(settings);
  }
};

}  // namespace

CALF_EXPORT_PLUGIN(PendulumPlugin)
