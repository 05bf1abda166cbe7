// The agents far from the robot's usual task: other distances, units, speeds and systems.
#include <QTest>

#include "core/text/number_text.hpp"
#include "tests/core/systems/workshop.hpp"
#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

namespace calf::test {
namespace {

constexpr std::array kCalfAgents{"calf-sarsa", "calf-actor-critic", "calf-fallback"};

double mean_cost_if_all_arrive(const Study& study) {
  double sum = 0;
  for (std::size_t index = 0; index < study.run_count(); ++index) {
    const EpisodeSummary summary = run(study.scenario(index)).last();
    if (!summary.reached || summary.breaches > 0) return kInfinity;
    sum += summary.total_cost;
  }
  return sum / static_cast<double>(study.run_count());
}

/// One cart with a speed limit, measured in units of `metre` and `second`.
std::string cart_in(double metre, double second) {
  return "parameters: {m: " + number_text(metre, 17) + ", s: " + number_text(second, 17) + R"(}
states: {x: {}, v: {}}
actions: {push: {low: -2*m/s^2, high: 2*m/s^2}}
rates: {x: v, v: push - 0.3*v/s}
limits: {v: [-0.8*m/s, 0.8*m/s]}
start: [3*m, 0]
target: [0, 0]
tolerance: [0.02*m, 0.02*m/s]
weights: [1/m^2, 0.1*s^2/m^2, 0.05*s^4/m^2]
sampling_time: 0.05*s
duration: 12*s
)";
}

}  // namespace

class AnySystemTest : public QObject {
  Q_OBJECT

 private slots:
  void a_far_goal_costs_what_driving_straight_does() {
    // At 0.22 m/s, ∫10·d² dt is 10·d³/(3·0.22).
    const auto straight = [](double metres) { return 10 * std::pow(metres, 3) / (3 * 0.22); };
    const Study goal = study_of("{duration: 1200, target: [50, 50, 1.5], agent: calf-fallback}");
    VERIFY_NEAR(mean_cost_if_all_arrive(goal) / straight(std::hypot(50, 50)), 1, 0.005);
    const Study ahead = study_of("{duration: 1200, target: [100, 0, 0], agent: calf-actor-critic}");
    VERIFY_NEAR(mean_cost_if_all_arrive(ahead) / straight(100), 1, 0.001);
  }

  void the_robot_parks_at_a_sampling_time_at_which_its_policy_does_not() {
    const std::string yaml =
        "sampling_time: 2\nsweep: {target: {random: 6, low: [-1, -1, -pi], high: [1, 1, pi]}}\n";
    QCOMPARE(mean_cost_if_all_arrive(study_of(yaml + "agent: nominal")), kInfinity);
    QVERIFY(mean_cost_if_all_arrive(study_of(yaml)) < 60);
  }

  void a_factor_on_all_weights_is_a_factor_on_the_cost() {
    const Study study = study_of(R"(duration: 60
agent: {type: calf-sarsa, horizon: 5}
sweep: {target: {random: 4, low: [-1, -1, -pi], high: [1, 1, pi]}})");
    for (std::size_t index = 0; index < study.run_count(); ++index) {
      Scenario scenario = study.scenario(index);
      const double cost = run(scenario).last().total_cost;
      scale(scenario.cost.weights, 100);
      VERIFY_NEAR(run(scenario).last().total_cost / cost, 100, 0.5);
    }
  }

  void what_was_learned_carries_over_to_rescaled_weights() {
    Scenario scenario = scenario_for("calf-sarsa", {{"horizon", 1.0}, {"critic", "neural"}});
    scenario.duration = 30;
    scenario.episodes = 3;
    Simulation teacher(scenario, plugins());
    run(teacher);
    const auto cost_at = [&](double factor) {
      Scenario rescaled = scenario;
      rescaled.episodes = 1;
      scale(rescaled.cost.weights, factor);
      Simulation pupil(rescaled, plugins());
      pupil.agent_as<Trainable>()->restore(teacher.agent_as<Trainable>()->knowledge());
      return run(pupil).last().total_cost / factor;
    };
    VERIFY_NEAR(cost_at(0.01) / cost_at(1), 1, 0.03);
  }

  void the_units_of_length_and_time_do_not_matter() {
    const Workshop shop;
    for (const std::string agent : kCalfAgents) {
      const auto cost_in = [&](double metre, double second) {
        shop.write("cart.system.yaml", cart_in(metre, second));
        const Study study = shop.study("environment: cart.system.yaml\nagent: " + agent);
        return mean_cost_if_all_arrive(study) / second;
      };
      const double usual = cost_in(1, 1);
      VERIFY_NEAR(cost_in(1000, 1.0 / 3600) / usual, 1, 0.005);
      VERIFY_NEAR(cost_in(1e-4, 1000) / usual, 1, 0.005);
    }
  }

  void no_agent_drops_a_pole_that_lqr_balances() {
    const std::string yaml = R"(environment: cart-pole
duration: 10
cost: {weights: [1, 0.1, 10, 0.1, 0.1]}
sweep: {start: {random: 4, low: [-0.5, -0.2, -0.2, -0.2], high: [0.5, 0.2, 0.2, 0.2]}}
agent: )";
    // Near the upright, LQR is all but optimal.
    const double lqr = mean_cost_if_all_arrive(study_of(yaml + "nominal"));
    VERIFY_NEAR(mean_cost_if_all_arrive(study_of(yaml + "mpc")) / lqr, 1, 0.02);
    for (const std::string agent : kCalfAgents) {
      VERIFY_NEAR(mean_cost_if_all_arrive(study_of(yaml + agent)) / lqr, 1, 0.02);
      const std::string short_sighted = "{horizon: 1, critic: neural, type: " + agent + "}";
      QVERIFY(mean_cost_if_all_arrive(study_of(yaml + short_sighted)) <= 1.1 * lqr);
    }
  }

  void a_pendulum_with_energy_to_spare_goes_round_once() {
    // Full torque from here gains more than the rod lacks, so one pass of the bottom is enough.
    const Study study = study_of(
        "{environment: rod-pendulum, agent: calf-fallback, sweep: {start: [[-1.7, 0], [1.6, 0]]}}");
    for (std::size_t index = 0; index < study.run_count(); ++index) {
      const Outcome outcome = run(study.scenario(index));
      int passes = 0;
      for (std::size_t k = 1; k < outcome.samples.size(); ++k) {
        const auto side = [&](std::size_t at) {
          return std::cos(outcome.samples[at].state[0] / 2);
        };
        passes += side(k - 1) * side(k) < 0 ? 1 : 0;
      }
      QVERIFY(outcome.last().reached);
      QCOMPARE(passes, 1);
    }
  }

  void mpc_fills_a_tank_to_its_level() {
    const Scenario scenario =
        study_of("{environment: two-tank, agent: mpc, duration: 400}").scenario(0);
    VERIFY_NEAR(run(scenario).samples.back().state[1], scenario.target[1], 1e-3);
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::AnySystemTest)
#include "any_system_test.moc"
