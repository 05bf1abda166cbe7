#include "plugins/environments/common/integrator_law.hpp"

namespace calf::environments {
namespace {

class Integrator : public Model, public LyapunovFunction {
 public:
  Integrator(double limit, double tolerance, double gain)
      : Model({.states = {{"z1"}, {"z2"}, {"z3"}},
               .actions = {{"u1", "1/s", -limit, limit}, {"u2", "1/s", -limit, limit}},
               .default_start = {0, 0, 0},
               .default_target = {1, 1, 1},
               .default_weights = {10, 10, 10, 0, 0}}),
        tolerance_(tolerance),
        gain_(gain) {}

  void dynamics(In z, In u, Out rate) const override {
    rate[0] = u[0];
    rate[1] = u[1];
    rate[2] = z[0] * u[1] - z[1] * u[0];
  }

  void linearize(In z, In u, Out rate, Out by_state, Out by_action) const override {
    dynamics(z, u, rate);
    std::ranges::copy(std::array{0.0, 0.0, 0.0, 0.0, 0.0, 0.0, u[1], -u[0], 0.0}, by_state.begin());
    std::ranges::copy(std::array{1.0, 0.0, 0.0, 1.0, -z[1], z[0]}, by_action.begin());
  }

  /// The third error is z₃ − t₃ − t₁z₂ + t₂z₁, so that the error obeys the same equations.
  void error_frame(In target, Out matrix) const override {
    matrix[6] = target[1];
    matrix[7] = -target[0];
  }

  void nominal_action(In error, In /*target*/, Out action) const override {
    std::ranges::copy(integrator_policy({error[0], error[1], error[2]}, gain_), action.begin());
    scale_into_limits(info(), action);
  }

  bool arrived(In error) const override {
    return std::hypot(error[0], error[1], error[2]) < tolerance_;
  }

  double lyapunov(In error) const override {
    return integrator_lyapunov({error[0], error[1], error[2]});
  }

 private:
  double tolerance_;
  double gain_;
};

class IntegratorPlugin : public EnvironmentPlugin {
 public:
  PluginInfo info() const override {
    return {"nonholonomic-integrator",
            "Brockett's integrator, which no smooth feedback can stabilize.",
            {{.name = "max_input",
              .default_value = 1.0,
              .range = kPositive,
              .unit = "1/s",
              .help = "The limit on each of the two inputs."},
             {.name = "tolerance",
              .default_value = 0.05,
              .range = kPositive,
              .help = "It has arrived when the error's norm is under this.",
              .advanced = true},
             nominal_gain_parameter()}};
  }
  std::unique_ptr<Model> make_model(const Settings& settings) const override {
    return std::make_unique<Integrator>(settings.real("max_input"), settings.real("tolerance"),
                                        settings.real("nominal_gain"));
  }
};

}  // namespace
}  // namespace calf::environments

CALF_EXPORT_PLUGIN(calf::environments::IntegratorPlugin)
