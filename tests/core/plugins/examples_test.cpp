#include <QTest>
#include <numbers>

#include <calf/random.hpp>

#include "tests/support/lab.hpp"

namespace calf {

class ExamplesTest : public QObject {
  Q_OBJECT

  const PluginRegistry& lab_ = test::plugins_with_examples();

  Scenario pendulum(const std::string& agent, const Settings::Map& changes = {}) const {
    Scenario scenario = test::scenario_for(agent, {}, "pendulum", lab_);
    scenario.environment = test::choose(PluginKind::environment, "pendulum", changes, lab_);
    scenario.duration = 20;
    return scenario;
  }

 private slots:
  void the_lab_does_not_load_them_unasked() {
    QVERIFY(!test::plugins().find(PluginKind::environment, "pendulum"));
  }

  void small_swings_have_the_textbook_period() {
    Scenario scenario = pendulum("manual", {{"length", 0.5}});
    scenario.start = {std::numbers::pi - 1e-3, 0};
    scenario.duration = std::numbers::pi * std::sqrt(0.5 / 9.81);  // Half a period.
    const Numbers end = test::run(scenario, lab_).samples.back().state;
    QCOMPARE_LT(std::abs(end[0] - (std::numbers::pi + 1e-3)), 1e-8);
    QCOMPARE_LT(std::abs(end[1]), 1e-7);
  }

  void numerical_derivatives_match_the_closed_form() {
    const ScenarioTask task(pendulum("nominal", {{"mass", 2.0}, {"length", 0.5}}), lab_);
    Numbers rate(2);
    Numbers by_state(4);
    Numbers by_action(2);
    task.model().linearize(Numbers{0.7, -2}, Numbers{1}, rate, by_state, by_action);
    const auto close = [](double a, double b) { return std::abs(a - b) < 1e-7; };
    QVERIFY(std::ranges::equal(by_state, Numbers{0, 1, 9.81 / 0.5 * std::cos(0.7), 0}, close));
    QVERIFY(std::ranges::equal(by_action, Numbers{0, 2}, close));
  }

  void the_pendulum_has_to_swing() {
    const test::Outcome outcome = test::run(pendulum("nominal"), lab_);
    int reversals = 0;
    for (std::size_t k = 1; outcome.samples[k].t < outcome.last().reach_time; ++k) {
      if (outcome.samples[k].state[1] * outcome.samples[k - 1].state[1] < 0) ++reversals;
    }
    QVERIFY(outcome.last().reached);
    QCOMPARE_GE(reversals, 2);
  }

  void the_nominal_policy_stabilizes_random_pendulums_from_anywhere() {
    Random random(1);
    for (int trial = 0; trial < 300; ++trial) {
      Scenario scenario = pendulum("nominal", {{"mass", random.uniform(0.5, 1.5)},
                                               {"length", random.uniform(0.3, 1.5)},
                                               {"max_torque", random.uniform(1, 10)}});
      scenario.start = {random.uniform(-10, 10), random.uniform(-8, 8)};
      scenario.target = {trial % 4 == 0 ? std::numbers::pi : 0, 0};
      scenario.duration = 90;
      QVERIFY2(test::run(scenario, lab_).last().reach_time < 80,
               qPrintable(QString::number(trial)));
    }
  }

  void the_filter_closes_the_gap_at_its_time_constant() {
    Scenario scenario = pendulum("smooth-nominal");
    scenario.agent.settings.set("time_constant", 0.2);
    const std::vector<Sample> samples = test::run(scenario, lab_).samples;
    // The nominal action goes from one limit to the other as the first swing turns.
    const auto turn =
        std::ranges::find_if(samples, [](const Sample& at) { return at.state[1] < 0; });
    QCOMPARE(turn[-1].action[0], 3.0);
    QCOMPARE(turn[3].action[0], -3 + 6 * std::exp(-1.0));
  }

  void telegraph_noise_has_the_poisson_autocorrelation() {
    Scenario scenario = pendulum("nominal");
    scenario.noise = test::choose(PluginKind::noise, "telegraph", {{"dwell_time", 0.5}}, lab_);
    const auto noise = ScenarioTask(scenario, lab_).make_noise(7);
    constexpr int kSteps = 100'000;
    double with_end = 0;
    double with_mean = 0;
    Numbers mean(2);
    for (int step = 0; step < kSteps; ++step) {
      const double before = noise->value()[0];
      noise->advance(0.25, mean);
      with_end += before * noise->value()[0] / kSteps;
      with_mean += before * mean[0] / kSteps;
    }
    // exp(−2t/dwell_time), and its mean over the step.
    QCOMPARE_LT(std::abs(with_end - std::exp(-1.0)), 0.015);
    QCOMPARE_LT(std::abs(with_mean - (1 - std::exp(-1.0))), 0.015);
  }
};

}  // namespace calf

QTEST_APPLESS_MAIN(calf::ExamplesTest)
#include "examples_test.moc"
