#include <QTest>

#include "core/checks/guarantee.hpp"
#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

using namespace calf;

namespace {

enum class Cheat {
  none,
  raise_critic,
  sink_below_l,
  stand_still,
  leave_bounds,
  nan,
  feign_nominal
};
constexpr int kCheatingStep = 5;

/// The nominal policy with the critic 2L, which is a valid certificate, but for one step.
class Cheater : public Agent, public Certified {
 public:
  Cheater(const Task& task, Certificate::Kind kind, Cheat cheat)
      : task_(task), kind_(kind), cheat_(cheat) {}

  Certificate certificate() const override {
    return {kind_, 1e-8, 1e-7, {1e-3, 4, 2}, {1e3, 1, 4}, 0.04};
  }
  void renew_certificate(In /*state*/, Renewal /*reason*/) override { scale_ = 2; }
  double critic(In state) const override {
    return scale_ * dynamic_cast<const LyapunovFunction&>(task_.model()).lyapunov(error(state));
  }

  Mode act(In state, Out action) override {
    task_.model().nominal_action(error(state), task_.target(), action);
    if (step_++ != kCheatingStep) return Mode::own;
    if (cheat_ == Cheat::raise_critic) scale_ = 3;
    if (cheat_ == Cheat::sink_below_l) scale_ = 0.5;
    if (cheat_ == Cheat::leave_bounds) scale_ = 1e-9;
    if (cheat_ == Cheat::nan) scale_ = kAbsent;
    if (cheat_ == Cheat::stand_still || cheat_ == Cheat::feign_nominal)
      std::ranges::fill(action, 0);
    return cheat_ == Cheat::feign_nominal ? Mode::core : Mode::own;
  }

 private:
  Numbers error(In state) const {
    Numbers error(state.size());
    task_.error(state, error);
    return error;
  }

  const Task& task_;
  Certificate::Kind kind_;
  Cheat cheat_;
  double scale_ = 2;
  int step_ = 0;
};

test::StandInAgent::Make cheater(Certificate::Kind kind, Cheat cheat) {
  return [=](const Settings&, const Task& task) {
    return std::make_unique<Cheater>(task, kind, cheat);
  };
}

/// Each broken constraint of a short run, as `step:constraint`.
std::string broken(Certificate::Kind kind, Cheat cheat) {
  const test::StandInAgent agent(cheater(kind, cheat));
  Scenario scenario = agent.scenario();
  scenario.duration = 1;
  const test::Outcome outcome = test::run(scenario, agent.registry());
  std::string list;
  for (std::size_t step = 0; step < outcome.samples.size(); ++step) {
    for (std::size_t i = 0; i < 4; ++i) {
      if (!(outcome.samples[step].margins[i] < 0)) continue;
      list += std::to_string(step) + ":C" + std::to_string(i + 1) + " ";
    }
  }
  return list + "(" + std::to_string(outcome.last().violations) + ")";
}

}  // namespace

class MonitorTest : public QObject {
  Q_OBJECT

 private slots:
  void margins_are_those_of_the_definition() {
    const test::StandInAgent agent(cheater(Certificate::Kind::lyapunov, Cheat::none));
    const test::Outcome outcome = test::run(agent.scenario(), agent.registry());
    const Sample& from = outcome.samples[0];
    const Sample& to = outcome.samples[1];
    VERIFY_NEAR(from.margins[0], 0.05 * 1e-8, 1e-13);
    QCOMPARE(from.margins[1], to.lyapunov);
    QCOMPARE(from.margins[2], 2 * (from.lyapunov - to.lyapunov) - 0.05 * 1e-7);
    QCOMPARE(from.margins[3], from.critic - 1e-3 * (2 + 1.5708 * 1.5708));
    QCOMPARE(outcome.last().violations, 0);
    QVERIFY(std::isnan(outcome.samples[2300].margins[2]));  // In the core ball.
  }

  void each_cheat_on_c1_to_c4_is_caught() {
    constexpr auto kKind = Certificate::Kind::lyapunov;
    QCOMPARE(broken(kKind, Cheat::none), "(0)");
    QCOMPARE(broken(kKind, Cheat::raise_critic), "5:C1 (1)");
    QCOMPARE(broken(kKind, Cheat::sink_below_l), "5:C2 (1)");
    QCOMPARE(broken(kKind, Cheat::stand_still), "5:C3 (1)");
    QCOMPARE(broken(kKind, Cheat::leave_bounds), "5:C2 5:C3 5:C4 (1)");
    QCOMPARE(broken(kKind, Cheat::nan), "5:C1 5:C2 5:C3 5:C4 (1)");
  }

  void each_cheat_on_algorithm_3_is_caught_at_the_next_own_action() {
    constexpr auto kKind = Certificate::Kind::fallback;
    QCOMPARE(broken(kKind, Cheat::none), "(0)");
    QCOMPARE(broken(kKind, Cheat::sink_below_l), "(0)");  // It promises nothing about L.
    QCOMPARE(broken(kKind, Cheat::raise_critic), "6:C3 (1)");
    QCOMPARE(broken(kKind, Cheat::stand_still), "6:C3 (1)");
    QCOMPARE(broken(kKind, Cheat::leave_bounds), "6:C4 (1)");
    QCOMPARE(broken(kKind, Cheat::nan), "6:C3 6:C4 (1)");
  }

  void an_own_action_cannot_pass_for_the_nominal_one() {
    const test::StandInAgent agent(cheater(Certificate::Kind::fallback, Cheat::feign_nominal));
    QCOMPARE(test::run(agent.scenario(), agent.registry()).samples[kCheatingStep].mode, Mode::own);
  }

  void the_theorems_bound_without_noise() {
    Scenario scenario = test::scenario_for("calf-sarsa");
    scenario.target = {1, 0, 0};  // L = 1
    const Guarantee estimate = estimate_guarantee(scenario, test::plugins()).value();
    QCOMPARE(estimate.start_value, 1000.0);
    QCOMPARE(estimate.radius, 1000.0);
    QCOMPARE(estimate.noise_margin(), 0.0);
    QCOMPARE(estimate.time_bound(), (1000 - 1e-3 * std::pow(0.04, 4)) / 9e-8);
    // Along x the critic is 1000·x⁴, so its slope at the edge is a floor for the constant.
    QVERIFY(estimate.critic_lipschitz > 4e12 && std::isfinite(estimate.critic_lipschitz));
    QVERIFY(guarantee_text(scenario, test::plugins()).find("very conservative") !=
            std::string::npos);
    QVERIFY(!estimate_guarantee(test::scenario_for("mpc"), test::plugins()));
  }

  void noise_can_break_the_theorems_condition() {
    Scenario scenario = test::scenario_for("calf-sarsa");
    scenario.noise = test::choose(PluginKind::noise, "ks", {{"amplitude", Numbers{0.03, 0.04, 0}}});
    const Guarantee estimate = estimate_guarantee(scenario, test::plugins()).value();
    QCOMPARE(estimate.disturbance, 0.05);
    QVERIFY(estimate.net_decay() < 0 && std::isinf(estimate.time_bound()));
    QVERIFY(guarantee_text(scenario, test::plugins()).find("fails") != std::string::npos);
  }
};

QTEST_GUILESS_MAIN(MonitorTest)
#include "monitor_test.moc"
