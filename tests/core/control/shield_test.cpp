#include <QTest>

#include "tests/core/control/bad_agent.hpp"
#include "tests/core/control/shield_trials.hpp"
#include "tests/core/systems/workshop.hpp"
#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

namespace calf::test {
namespace {

constexpr int kTrials = 420;

Scenario read(const std::string& yaml) {
  return study_of(yaml).scenario(0);
}

Outcome outcome_with(Vice vice, Scenario scenario) {
  const StandInAgent plugin([&](const Settings& /*settings*/, const Task& task) {
    return std::make_unique<BadAgent>(task, vice);
  });
  scenario.agent = {StandInAgent::kName};
  scenario.shield = Shielding::on;
  return run(scenario, plugin.registry());
}

EpisodeSummary run_with(Vice vice, Scenario scenario) {
  return outcome_with(vice, std::move(scenario)).last();
}

/// A unit mass, 1 m from its target, whose policy overshoots by 0.44 m.
constexpr std::string_view kMass = R"(states: {x: {}, v: {}}
actions: {u: {low: -1, high: 1}}
rates: {x: v, v: u}
nominal: {u: -x - 0.5*v}
start: [-1, 0]
target: [0, 0]
tolerance: [0.02, 0.02]
weights: [1, 0, 0.01]
sampling_time: 0.02
duration: 25
)";

Promise promise_for(const Scenario& scenario) {
  return Simulation(scenario, plugins()).foresee_promise().value_or(Promise{});
}

}  // namespace

class ShieldTest : public QObject {
  Q_OBJECT

 private slots:
  void no_bad_agent_breaks_a_promise() {
    int promised = 0;
    int planned = 0;
    for (int seed = 0; seed < kTrials; ++seed) {
      const TrialVerdict verdict = run_shield_trial(seed);
      const std::string trial = std::to_string(seed) + ": " + verdict.setting + ": ";
      QVERIFY2(verdict.fault.empty(), (trial + verdict.fault).c_str());
      QVERIFY2(verdict.shortfall.empty(), (trial + verdict.shortfall).c_str());
      QVERIFY2(!verdict.was_promised || verdict.proved == Proved::all, trial.c_str());
      promised += verdict.was_promised ? 1 : 0;
      planned += verdict.was_planned() ? 1 : 0;
    }
    QVERIFY(promised > kTrials * 2 / 3 && planned > kTrials / 20);
  }

  void without_the_shield_the_same_trials_fail() {
    int due = 0;
    int failed = 0;
    for (int seed = 0; seed < kTrials; ++seed) {
      const TrialVerdict verdict = run_shield_trial(seed, {.shield = Shielding::off});
      due += verdict.nominal_is_fine ? 1 : 0;
      failed += verdict.fault.empty() ? 0 : 1;
    }
    QVERIFY(due > kTrials / 3 && failed > due * 3 / 4);
  }

  void a_bad_agent_gets_the_room_that_the_cap_allows() {
    Scenario scenario = read("{agent: nominal, target: [1, 1, 0]}");
    const double nominal = run(scenario).last().total_cost;
    for (const double cap : {1.05, 1.5, 4.0}) {
      scenario.cost_cap = cap;
      const EpisodeSummary summary = run_with(Vice::idle, scenario);
      QVERIFY(summary.reached && summary.total_cost <= cap * nominal);
      VERIFY_NEAR(summary.total_cost / nominal, cap, 0.03);
    }
  }

  void a_good_agent_is_left_alone() {
    for (const char* environment : {"robot", "two-tank", "lander", "rod-pendulum"}) {
      Scenario scenario = read(std::string("agent: mpc\nenvironment: ") + environment);
      const double free = run(scenario).last().total_cost;
      scenario.shield = Shielding::on;
      const EpisodeSummary shielded = run(scenario).last();
      QVERIFY2(shielded.kept == true && shielded.total_cost <= 1.01 * free, environment);
    }
  }

  void it_plans_where_the_policy_breaks_a_limit() {
    const Workshop shop;
    Scenario scenario = shop.scenario(kMass, "limits: {x: [-2, 0.1], v: [-0.4, 0.4]}");
    QVERIFY(run(scenario).last().breaches > 0);
    scenario.shield = Shielding::on;
    QCOMPARE(promise_for(scenario).nominal, Promise::Nominal::breaks_limit);
    const Outcome outcome = run(scenario);
    QVERIFY(outcome.last().kept == true && outcome.last().shield_steps > 0);
    for (const Sample& sample : outcome.samples) {
      QVERIFY(sample.state[0] <= 0.1 && std::abs(sample.state[1]) <= 0.4);
    }
  }

  void past_the_deadline_it_goes_home_as_soon_as_it_can() {
    // Full force and then full brake take 2 s, and the tolerance spares a little of that.
    const Workshop shop;
    const Scenario scenario = shop.scenario(kMass, "shield: true\ndeadline: 1");
    QCOMPARE(promise_for(scenario).kind, Promise::Kind::late);
    const EpisodeSummary summary = run_with(Vice::contrary, scenario);
    QVERIFY(!summary.kept && std::isnan(summary.promised_cost));
    VERIFY_NEAR(summary.reach_time, 2.05, 0.15);
  }

  void with_no_way_home_it_says_so_and_does_its_best() {
    // At 2 m/s it needs 2 m to stop, and then passes the limit by 0.5 m.
    const Workshop shop;
    const Scenario scenario =
        shop.scenario(kMass, "shield: true\nstart: [-1, 2]\nlimits: {x: [-2, 0.5]}");
    const Promise promise = promise_for(scenario);
    QVERIFY(promise.kind == Promise::Kind::none && !promise.keeps_limits);
    const Outcome outcome = run(scenario);
    QVERIFY(outcome.last().reached && outcome.last().breaches > 0 && !outcome.last().kept);
    for (const Sample& sample : outcome.samples) QVERIFY(sample.state[0] < 1.02);
  }

  void a_push_gets_a_new_promise() {
    Simulation simulation(read("{agent: manual, shield: true, deadline: 30}"), plugins());
    for (int step = 0; step < 1000; ++step) simulation.step();
    const double first = simulation.summary().promised_cost;
    QVERIFY(simulation.push(Numbers{-1, 0.5, 2}));
    const EpisodeSummary summary = run(simulation).last();
    QVERIFY(summary.kept == true && summary.promised_cost > first);
    QVERIFY(summary.reach_time > 50 && summary.reach_time <= 80);
  }

  void the_agent_hears_which_action_was_applied() {
    struct Listener : BadAgent, Overrulable {
      Listener(const Task& task, Rows& log) : BadAgent(task, Vice::contrary), heard(log) {}
      void overrule(In applied) override { heard.emplace_back(applied.begin(), applied.end()); }
      Rows& heard;
    };
    Rows heard;
    const StandInAgent plugin([&](const Settings& /*settings*/, const Task& task) {
      return std::make_unique<Listener>(task, heard);
    });
    Scenario scenario = plugin.scenario();
    scenario.shield = Shielding::on;
    Rows applied;
    for (const Sample& sample : run(scenario, plugin.registry()).samples) {
      if (sample.mode == Mode::shield && !sample.ends_episode()) applied.push_back(sample.action);
    }
    QVERIFY(!applied.empty());
    QCOMPARE(heard, applied);
  }

  void a_promise_outlasts_a_policy_that_has_no_value_where_the_agent_goes() {
    const Workshop shop;
    const Scenario scenario = shop.scenario(
        replaced(kMass, "-x - 0.5*v", "-x - 0.5*v + 1e-9*x*sqrt(1.1 - abs(x))"), "cost_cap: 20");
    const Outcome outcome = outcome_with(Vice::stuck, scenario);
    QVERIFY(std::ranges::any_of(outcome.samples,
                                [](const Sample& at) { return std::abs(at.state[0]) > 1.1; }));
    QCOMPARE(outcome.last().kept, std::optional(true));
  }

  void with_no_way_home_and_no_limits_the_agent_is_left_to_try() {
    const Outcome outcome =
        run(read("environment: acrobot\nmodel: given\nplant: {mass2: 1.2, inertia: 0.8}"));
    int lost = 0;
    int overruled = 0;
    for (const Sample& sample : outcome.samples) {
      if (!std::isnan(sample.way_home_cost)) continue;
      ++lost;
      overruled += sample.mode == Mode::shield ? 1 : 0;
    }
    QVERIFY2(lost > 10 && overruled < lost / 10,
             qPrintable(QString("%1 of %2").arg(overruled).arg(lost)));
  }

  void the_cap_of_a_long_episode_counts_from_the_exact_cost() {
    const Workshop shop;
    const Scenario scenario = shop.scenario(
        "{states: {x: {role: x}, y: {role: y}}, rates: {x: u, y: v}, start: [1, 1], target: [0, 0],"
        " actions: {u: {low: -1, high: 1}, v: {low: -1, high: 1}}, tolerance: [0.1, 0.1],"
        " weights: [1, 1, 1, 1], duration: 10}",
        "shield: true\ndeadline: 60\nduration: 10001\ncost_cap: 1.5\n"
        "cost: {zones: [{center: [0.5, 0], sigma: 0.1, peak: 160}]}");
    Simulation simulation(scenario, plugins());
    while (!simulation.finished()) simulation.step();
    VERIFY_NEAR(simulation.summary().promised_cost / simulation.summary().total_cost, 1.5, 1e-6);
  }

  void a_last_sample_shorter_than_rounding_still_counts() {
    const Workshop shop;
    shop.write("my.system.yaml",
               "{states: {x: {}}, actions: {u: {low: -1, high: 1}}, next: {x: x + u}, start: [3],"
               " target: [0], tolerance: [0.1], weights: [1e-3, 1], sampling_time: 0.33333333333,"
               " duration: 10}");
    const Study study =
        shop.study("{environment: my.system.yaml, agent: manual, shield: true, cost_cap: 1000}");
    const EpisodeSummary summary = run(study.scenario(0)).last();
    QCOMPARE(summary.reach_time, 10);
    QCOMPARE(summary.kept, std::optional(true));
  }

  void under_noise_it_keeps_a_margin_to_the_limits() {
    const Workshop shop;
    Scenario scenario = shop.scenario(
        replaced(kMass, "[0.02, 0.02]", "[0.1, 0.1]"),
        "limits: {x: [-1.5, 0.6]}\ncost_cap: 20\nnoise: {type: sine-wiener, amplitude: [0, 0.05]}");
    for (scenario.seed = 0; scenario.seed < 5; ++scenario.seed) {
      const EpisodeSummary summary = run_with(Vice::stuck, scenario);
      QCOMPARE(summary.breaches, 0);
      QCOMPARE(summary.kept, std::optional(true));
    }
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::ShieldTest)
#include "shield_test.moc"
