#include <QTest>

#include <calf/drawing.hpp>

#include "core/control/problem/motion.hpp"
#include "tests/core/study/folders.hpp"

namespace calf::test {
namespace {

/// The state after two seconds with no action.
Numbers left_alone(const std::string& system, Numbers state) {
  const ScenarioTask task(study_of("{agent: nominal, environment: " + system + "}").scenario(0),
                          plugins());
  const Motion motion(task);
  for (int sample = 0; sample * task.sampling_time() < 2; ++sample) {
    motion.advance(state, Numbers{0});
  }
  return state;
}

class BundledSystemsTest : public QObject {
  Q_OBJECT

 private slots:
  void the_acrobot_keeps_its_energy() {
    // From the speeds and heights of the links' middles, and not from the file's mass matrix.
    const auto energy = [](In state) {
      const double upper = state[2];
      const double lower = state[2] + state[3];
      const double speeds =
          1.25 * upper * upper + lower * lower / 4 + upper * lower * std::cos(state[1]);
      const double heights = 1.5 * std::cos(state[0]) + 0.5 * std::cos(state[0] + state[1]);
      return (speeds + upper * upper + lower * lower) / 2 + 9.8 * heights;
    };
    const Numbers start{0.5, 1, 0, -1};
    QVERIFY(std::abs(energy(left_alone("acrobot", start)) - energy(start)) < 1e-2);
  }

  void the_cart_pole_keeps_its_momentum_and_energy() {
    const auto momentum = [](In x) { return 1.1 * x[1] + 0.05 * x[3] * std::cos(x[2]); };
    const auto energy = [](In x) {
      return 0.55 * x[1] * x[1] + 0.05 * (x[1] * x[3] + 9.8) * std::cos(x[2]) + x[3] * x[3] / 60;
    };
    const Numbers start{0, 0.3, 1, 2};
    const Numbers end = left_alone("cart-pole", start);
    QVERIFY(std::abs(momentum(end) - momentum(start)) < 1e-5);
    QVERIFY(std::abs(energy(end) - energy(start)) < 1e-5);
  }

  void the_double_pendulum_keeps_its_momentum_and_energy() {
    // From the motion of the links' middles, and not from the file's mass matrix.
    const auto totals = [](In x) {
      double momentum = 0.6 * x[3];
      double energy = 0.3 * x[3] * x[3];
      Point speed{x[3], 0};
      double height = 0;
      for (const std::size_t link : {1, 2}) {
        const double rate = x[link + 3];
        const Point half{0.25 * rate * std::cos(x[link]), -0.25 * rate * std::sin(x[link])};
        const Point middle{speed.x + half.x, speed.y + half.y};
        momentum += 0.2 * middle.x;
        energy += 0.1 * (middle.x * middle.x + middle.y * middle.y + rate * rate / 48) +
                  0.2 * 9.80665 * (height + 0.25 * std::cos(x[link]));
        speed = {middle.x + half.x, middle.y + half.y};
        height += 0.5 * std::cos(x[link]);
      }
      return std::pair(momentum, energy);
    };
    const Numbers start{0, 2, 2.5, 0.3, 1, -1};
    const auto [momentum, energy] = totals(left_alone("double-pendulum", start));
    QVERIFY(std::abs(momentum - totals(start).first) < 1e-3);
    QVERIFY(std::abs(energy - totals(start).second) < 1e-3);
  }

  void the_car_overtakes_without_touching_the_other() {
    Simulation simulation(study_of("environment: overtaking").scenario(0), plugins());
    double lead = 0;
    while (!simulation.finished()) {
      const Sample& sample = simulation.step();
      lead = sample.state[0] - (15 + 3 * sample.t);
      QVERIFY(std::abs(lead) > 4.4 || sample.state[1] > 1.8);
    }
    QVERIFY(lead > 4.4 && simulation.summary().reached && simulation.summary().kept == true);
  }

  void the_force_robots_policy_parks_from_anywhere() {
    const Study study = study_of(
        "{environment: force-robot, agent: nominal, duration: 30, target: [1, -1, 2, 0, 0], sweep: "
        "{start: {random: 200, low: [-3, -5, -4, -1, -2], high: [5, 3, 4, 1, 2]}}}");
    for (std::size_t index = 0; index < study.run_count(); ++index) {
      QVERIFY2(run(study.scenario(index)).last().reached, std::to_string(index).c_str());
    }
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::BundledSystemsTest)
#include "bundled_systems_test.moc"
