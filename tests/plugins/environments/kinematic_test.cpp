// The two environments whose plant is their model: `robot` and `nonholonomic-integrator`.
#include <QTest>
#include <numbers>

#include <calf/random.hpp>

#include "tests/support/lab.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

constexpr double kPi = std::numbers::pi;
const char* const integrator = "nonholonomic-integrator";

/// An environment's task of reaching `target` from `start`.
struct Setting {
  explicit Setting(const std::string& type, const Settings::Map& changes = {},
                   const Numbers& target = {0, 0, 0}, const Numbers& start = {0, 0, 0})
      : scenario([&] {
          Scenario made = scenario_for("nominal", {}, type);
          made.environment = choose(PluginKind::environment, type, changes);
          made.target = target;
          made.start = start;
          return made;
        }()),
        task(scenario, plugins()) {}

  double lyapunov(In error) const { return task.lyapunov_function()->lyapunov(error); }

  Numbers policy(In error) const {
    Numbers action(2);
    task.model().nominal_action(error, task.target(), action);
    return action;
  }

  Numbers rate(In state, In action) const {
    Numbers result(3);
    task.model().dynamics(state, action, result);
    return result;
  }

  Numbers error(In state) const {
    Numbers result(3);
    task.error(state, result);
    return result;
  }

  /// dL/dt under `action`, by central differences.
  double lyapunov_rate(const Numbers& error, const Numbers& action) const {
    constexpr double kStep = 1e-6;
    const Numbers velocity = rate(error, action);
    return (lyapunov(moved(error, velocity, kStep)) - lyapunov(moved(error, velocity, -kStep))) /
           (2 * kStep);
  }

  static Numbers moved(Numbers point, const Numbers& velocity, double time) {
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += time * velocity[i];
    return point;
  }

  Scenario scenario;
  ScenarioTask task;
};

Numbers random_point(Random& random, double reach) {
  return {random.uniform(-reach, reach), random.uniform(-reach, reach),
          random.uniform(-reach, reach)};
}

/// The paper's definition of L, with its minimum over ζ taken on a grid.
double lyapunov_by_search(const Numbers& z) {
  constexpr int kAngles = 4000;
  double least = kInfinity;
  for (int i = 0; i < kAngles; ++i) {
    const double zeta = 2 * kPi * i / kAngles;
    const double gap = z[0] * std::cos(zeta) + z[1] * std::sin(zeta) + std::sqrt(std::abs(z[2]));
    least = std::min(least, std::pow(std::abs(z[2]), 3) / (gap * gap));
  }
  return std::pow(z[0], 4) + std::pow(z[1], 4) + least;
}

void add_both_environments() {
  QTest::addColumn<QString>("type");
  QTest::newRow("robot") << "robot";
  QTest::newRow("integrator") << integrator;
}

}  // namespace

class KinematicTest : public QObject {
  Q_OBJECT

 private slots:
  void lyapunov_function_is_the_minimum_over_zeta() {
    const Setting setting(integrator);
    Random random(1);
    for (int i = 0; i < 200; ++i) {
      const Numbers z = random_point(random, i % 2 == 0 ? 3 : 0.03);
      VERIFY_NEAR(setting.lyapunov(z) / lyapunov_by_search(z), 1, 1e-6);
    }
  }

  void policy_is_the_cube_root_of_the_slope() {
    constexpr double kGain = 0.7;
    const Setting setting(integrator, {{"max_input", 1e9}, {"nominal_gain", kGain}});
    Random random(2);
    for (int i = 0; i < 200; ++i) {
      const Numbers z = random_point(random, 2);
      const Numbers action = setting.policy(z);
      VERIFY_NEAR(std::pow(-action[0] / kGain, 3), setting.lyapunov_rate(z, {1, 0}), 1e-6);
      VERIFY_NEAR(std::pow(-action[1] / kGain, 3), setting.lyapunov_rate(z, {0, 1}), 1e-6);
    }
  }

  void robot_gives_the_reference_values() {
    // x, y, heading, L, v, ω
    const Rows table{{1, 0, 0, 1, -0.22, 0},
                     {-1, 0, 0, 1, 0.22, 0},
                     {0, 1, 0, 4, -0.22, 0.22},
                     {0, 0, 1, 1, 0, -1.58740105197},
                     {1, 1, 0, 2.37258300203, -0.22, 0.100000820081},
                     {-1, 0.5, 2, 18.5623816746, 0.22, -1.66352793453},
                     {0.3, -0.2, -3, 81.1292032914, -0.11513642397, 2.84},
                     {5, 5, -2.356, 2565.5759337, 0.22, 0.0440024226777},
                     {0.01, 0.02, -0.03, 0.00121489428623, 0.175852111467, -0.210048316044},
                     {0, 1e-06, 0, 4e-12, -1.78179743628e-09, 0.00178179743628},
                     {1e-200, 0, 0, 0, 0, 0},
                     {0, 0, 0, 0, 0, 0}};
    const Setting robot("robot");
    for (const Numbers& row : table) {
      const In error(row.data(), 3);
      VERIFY_NEAR(robot.lyapunov(error), row[3], 1e-10 * std::abs(row[3]));
      VERIFY_NEAR(robot.policy(error)[0], row[4], 1e-10 * std::abs(row[4]));
      VERIFY_NEAR(robot.policy(error)[1], row[5], 1e-10 * std::abs(row[5]));
    }
  }

  void lyapunov_function_falls_within_any_limits() {
    Random random(3);
    for (int i = 0; i < 2000; ++i) {
      const double first = std::pow(10, random.uniform(-2, 1));
      const double second = std::pow(10, random.uniform(-2, 1));
      const Setting setting =
          i % 2 == 0 ? Setting("robot", {{"max_speed", first}, {"max_turn_rate", second}})
                     : Setting(integrator, {{"max_input", first}});
      const Numbers error = random_point(random, std::pow(10, random.uniform(-1, 1)));
      const Numbers action = setting.policy(error);
      QVERIFY(std::abs(action[0]) <= first);
      QVERIFY(std::abs(action[1]) <= (i % 2 == 0 ? second : first));
      QVERIFY(setting.lyapunov_rate(error, action) < 0);
    }
  }

  void stays_finite_next_to_the_target_data() { add_both_environments(); }
  void stays_finite_next_to_the_target() {
    QFETCH(QString, type);
    const Setting setting(type.toStdString());
    Random random(4);
    for (int power = 3; power < 324; ++power) {
      Numbers error = random_point(random, std::pow(10, -power));
      error[power % 3] = 0;
      const Numbers action = setting.policy(error);
      QVERIFY(setting.lyapunov(error) < 1e-4);
      QVERIFY(std::abs(action[0]) + std::abs(action[1]) < 0.2);
    }
  }

  void robot_follows_the_exact_flow() {
    Setting robot("robot", {}, {1, -2, 2.5}, {0.3, 0.2, -0.4});
    robot.scenario.duration = 20;
    const std::vector<Sample> samples = run(robot.scenario).samples;
    for (std::size_t k = 0; k + 1 < samples.size(); ++k) {
      const Numbers& from = samples[k].state;
      const double half_turn = samples[k].action[1] * robot.scenario.sampling_time / 2;
      const double chord =
          samples[k].action[0] * robot.scenario.sampling_time * std::sin(half_turn) / half_turn;
      VERIFY_NEAR(samples[k + 1].state[0], from[0] + chord * std::cos(from[2] + half_turn), 1e-10);
      VERIFY_NEAR(samples[k + 1].state[1], from[1] + chord * std::sin(from[2] + half_turn), 1e-10);
      VERIFY_NEAR(samples[k + 1].state[2], from[2] + 2 * half_turn, 1e-12);
    }
  }

  /// Under a held input z₁u₂ − z₂u₁ is constant, so one Euler step is exact.
  void integrator_follows_the_exact_flow() {
    const Setting setting(integrator, {}, {1, -2, 0.5});
    const double step = setting.scenario.sampling_time;
    const Outcome outcome = run(setting.scenario);
    for (std::size_t k = 0; k + 1 < outcome.samples.size(); ++k) {
      const Numbers& z = outcome.samples[k].state;
      const Numbers& u = outcome.samples[k].action;
      const Numbers exact = Setting::moved(z, {u[0], u[1], z[0] * u[1] - z[1] * u[0]}, step);
      for (std::size_t i = 0; i < 3; ++i) {
        VERIFY_NEAR(outcome.samples[k + 1].state[i], exact[i], 1e-12);
      }
    }
    QVERIFY(outcome.last().reached);
  }

  void error_obeys_the_equations_of_the_state_data() { add_both_environments(); }
  void error_obeys_the_equations_of_the_state() {
    QFETCH(QString, type);
    Random random(5);
    for (int trial = 0; trial < 100; ++trial) {
      const Setting setting(type.toStdString(), {}, random_point(random, 3));
      const Numbers state = random_point(random, 3);
      const Numbers action{random.uniform(-1, 1), random.uniform(-1, 1)};
      const Numbers error = setting.error(state);
      const Numbers later = setting.error(Setting::moved(state, setting.rate(state, action), 1));
      for (std::size_t i = 0; i < 3; ++i) {
        VERIFY_NEAR(later[i] - error[i], setting.rate(error, action)[i], 1e-12);
      }
      QCOMPARE(setting.error(setting.scenario.target), Numbers({0, 0, 0}));
    }
  }

  void robot_sees_its_error_from_the_target() {
    const Numbers error = Setting("robot", {}, {1, 2, kPi / 2}).error(Numbers{0.5, 5, 2});
    VERIFY_NEAR(error[0], 3, 1e-12);
    VERIFY_NEAR(error[1], 0.5, 1e-12);
    VERIFY_NEAR(error[2], 2 - kPi / 2, 1e-12);
  }

  void heading_error_is_wrapped_at_the_start_alone() {
    const Setting robot("robot", {}, {0, 0, -3}, {0, 0, 3});
    VERIFY_NEAR(robot.error(Numbers{0, 0, 3})[2], 6 - 2 * kPi, 1e-12);
    VERIFY_NEAR(robot.error(Numbers{0, 0, -1})[2], 2 - 2 * kPi, 1e-12);
  }

  void arrives_within_its_tolerance() {
    const Setting robot("robot");
    QVERIFY(robot.task.model().arrived(Numbers{0.035, -0.035, 0.099}));
    QVERIFY(!robot.task.model().arrived(Numbers{0.036, -0.036, 0}));
    QVERIFY(!robot.task.model().arrived(Numbers{0, 0, -0.101}));
    const Setting other(integrator);
    QVERIFY(other.task.model().arrived(Numbers{0.028, 0.028, 0.028}));
    QVERIFY(!other.task.model().arrived(Numbers{0.029, 0.029, 0.029}));
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::KinematicTest)
#include "kinematic_test.moc"
