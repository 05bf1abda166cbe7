// Planned tasks, against closed forms and against a judge with arithmetic of its own.
#include <QTest>

#include "core/checks/promise_words.hpp"
#include "tests/core/control/planned_trials.hpp"
#include "tests/core/systems/workshop.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

/// Bryson and Denham's problem: turn back within a distance, for the least effort. With the
/// distance l under 1/6 that is 4/(9l).
constexpr std::string_view kTurnBack = R"(parameters: {unit: 1}
states: {x: {}, v: {}}
actions: {u: {low: -50, high: 50}}
let: {reach: x/unit}
rates: {x: unit*v, v: u}
limits: {reach: [-.inf, 1/9]}
start: [0, 1]
target: [0, -1]
tolerance: [1e-4*unit, 1e-4]
action_target: {u: 0}
weights: {u: 0.5}
sampling_time: 0.01
duration: 1
)";

constexpr std::string_view kFollower = R"(states: {x: {}, v: {}}
actions: {u: {low: -3, high: 3, max_rate: 10}}
rates: {x: v, v: u}
limits: {v: [-1.2, 1.2]}
start: [-1, 0]
target: {x: sin(t)}
tolerance: {x: 0.05}
weights: {x: 1, u: 0.001}
sampling_time: 0.05
duration: 8
)";

Scenario scenario_of(const Workshop& shop, std::string_view system, const std::string& more = "") {
  shop.write("my.system.yaml", system);
  return shop.study("environment: my.system.yaml\n" + more).scenario(0);
}

Outcome outcome_of(std::string_view system, const std::string& more = "") {
  const Workshop shop;
  return run(scenario_of(shop, system, more));
}

std::string words_for(std::string_view system, const std::string& more = "") {
  const Workshop shop;
  try {
    const Scenario scenario = scenario_of(shop, system, more);
    Simulation simulation(scenario, plugins());
    const Promise promise = simulation.foresee_promise().value_or(Promise{});
    return promise_words(promise, simulation.task(), scenario.start).text();
  } catch (const std::exception& error) {
    return error.what();
  }
}

bool has(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace

class PlannedTest : public QObject {
  Q_OBJECT

 private slots:
  void no_bad_agent_breaks_a_promise() {
    constexpr int kTrials = 100;
    int promised = 0;
    int failed_alone = 0;
    for (int seed = 0; seed < kTrials; ++seed) {
      const TrialVerdict verdict = run_planned_trial(seed);
      const std::string trial = std::to_string(seed) + ": " + verdict.setting + ": ";
      QVERIFY2(verdict.fault.empty(), (trial + verdict.fault).c_str());
      QVERIFY2(verdict.refusal.empty(), (trial + verdict.refusal).c_str());
      QVERIFY2(!verdict.was_promised || verdict.proved == Proved::all, trial.c_str());
      promised += verdict.was_promised ? 1 : 0;
      if (seed < 20 && !run_planned_trial(seed, Shielding::off).fault.empty()) ++failed_alone;
    }
    QVERIFY(promised > kTrials * 3 / 4);
    QVERIFY(failed_alone > 10);
  }

  void a_limit_on_an_expression_costs_what_the_closed_form_says_in_any_unit() {
    for (const char* unit : {"1", "1e-6", "1e5"}) {
      const EpisodeSummary summary =
          outcome_of(replaced(kTurnBack, "unit: 1", std::string("unit: ") + unit)).last();
      VERIFY_NEAR(summary.total_cost, 4.01, 0.02);
      QVERIFY(summary.kept == true && summary.proved == Proved::all && summary.breaches == 0);
    }
  }

  /// From the costate: u = (1 − t)/2 + 1/2 gives −(1/4)∫(2 − t)² dt = −7/12.
  void a_task_with_no_target_may_earn_and_its_cap_is_above_its_cost() {
    const EpisodeSummary summary = outcome_of(R"(states: {x: {}}
actions: {u: {low: -5, high: 5}}
rates: {x: u}
start: 0
cost: u^2 - x
final_cost: -x
sampling_time: 0.02
duration: 1
)")
                                       .last();
    VERIFY_NEAR(summary.total_cost, -7.0 / 12, 1e-3);
    VERIFY_NEAR(summary.promised_cost, 0.9 * summary.total_cost, 1e-9);
    QVERIFY(summary.reached && summary.kept == true);
  }

  /// Flat out from 0.2 at a rate of 1, the k-th action is 0.2 + (k + 1)/10.
  void an_action_keeps_its_rate_and_pays_for_it() {
    const Outcome outcome = outcome_of(R"(states: {x: {}}
actions: {u: {low: -5, high: 5, initial: 0.2, max_rate: 1, rate_weight: 0.3}}
rates: {x: u}
nominal: 5
weights: 0
start: 0
sampling_time: 0.1
duration: 1
)",
                                       "agent: nominal\n");
    for (int k = 0; k < 10; ++k) VERIFY_NEAR(outcome.samples[k].action[0], 0.3 + 0.1 * k, 1e-12);
    VERIFY_NEAR(outcome.last().total_cost, 0.3, 1e-12);
  }

  void the_plant_follows_equations_that_vary_with_time() {
    const Outcome outcome = outcome_of(R"(states: {x: {}}
actions: {u: {low: -1, high: 1}}
let: {twice: 2*x + u}
rates: {x: cos(t) + u}
nominal: 0
weights: 0
limits: {twice: [-.inf, 1]}
start: 0
sampling_time: 0.1
duration: 3
)",
                                       "agent: nominal\n");
    for (const Sample& sample : outcome.samples)
      VERIFY_NEAR(sample.state[0], std::sin(sample.t), 1e-7);
    VERIFY_NEAR(outcome.samples[10].outputs[0], 2 * std::sin(1.0), 1e-6);
    // The sine is above a half from 0.524 to 2.618.
    QCOMPARE(outcome.last().breaches, 22);
  }

  /// It may rise at 1 a second, but not above 0.5 before t = 1, and the price triples then.
  void a_price_and_a_limit_may_jump_between_samples() {
    const Outcome outcome = outcome_of(R"(states: {x: {}}
actions: {u: {low: 0, high: 1}}
tables:
  price: {points: [[0, 1], [1, 3]], between: steps}
  roof: {points: [[0, 0.5], [1, 100]], between: steps}
rates: {x: u}
limits: {x: [-.inf, roof(t)]}
start: 0
cost: price(t)*u
final_cost: -10*x
sampling_time: 0.25
duration: 2
)");
    VERIFY_NEAR(outcome.last().total_cost, 0.5 + 3 - 15, 0.01);
    QVERIFY(outcome.last().kept == true);
  }

  void a_limit_on_an_expression_holds_between_the_steps() {
    // From the limit at a speed of 1, full braking takes it 1/16 past.
    QVERIFY(has(words_for(R"(states: [x, v]
actions: {u: {low: -8, high: 8}}
let: {place: x}
rates: {x: v, v: u}
limits: {place: [-.inf, 1]}
start: [1, 1]
cost: u^2
sampling_time: 1
duration: 3
)"),
                "breaks the limit on place"));
    // By its energy, the ball presses the floor with over 1300.
    QVERIFY(has(words_for(R"x(states: [x, v]
actions: {u: {low: -1, high: 1}}
let: {push: "1e5*max(-x, 0)"}
rates: {x: v, v: u - 9.81 + push}
limits: {push: [-1, 600]}
start: [1, 0]
cost: u^2
sampling_time: 0.1
duration: 0.8
)x"),
                "breaks the limit on push"));
  }

  void a_limit_that_eases_within_a_sample_is_not_taken_for_broken() {
    const EpisodeSummary summary = outcome_of(R"(states: [x]
actions: {u: {low: -1, high: 1}}
tables: {least: {points: [[0, 20], [1.4, 0]], between: steps}}
rates: {x: u}
limits: {x: [least(t), 21]}
start: 20.5
cost: u^2
sampling_time: 0.5
duration: 3
)")
                                       .last();
    QVERIFY(summary.kept == true);
    VERIFY_NEAR(summary.total_cost, 0, 1e-6);
  }

  void a_short_pulse_in_a_table_is_not_stepped_over() {
    const Outcome outcome = outcome_of(R"(states: [c]
actions: {u: {low: 0, high: 1}}
tables: {meal: {points: [[0, 0], [3.05, 100], [3.15, 0]], between: steps}}
rates: {c: meal(t) - u}
nominal: 0
start: 0
cost: u
sampling_time: 1
duration: 5
)",
                                       "agent: nominal\n");
    VERIFY_NEAR(outcome.samples.back().state[0], 10, 1);
  }

  /// A car that is away for ten hours takes its 49 kWh evenly in the other fourteen.
  void limits_that_move_may_meet() {
    const EpisodeSummary summary = outcome_of(R"(states: [charge]
actions: {power: {low: 0, high: 7}}
tables: {home: {points: [[0, 7], [8, 0], [18, 7]], between: steps}}
let: {draw: power}
rates: {charge: power}
limits: {draw: [0, home(t)]}
start: 10
target: 60
tolerance: 1
cost: power^2
sampling_time: 1
duration: 24
)")
                                       .last();
    QVERIFY(summary.kept == true);
    VERIFY_NEAR(summary.total_cost, 49.0 * 49 / 14, 1);
  }

  /// Eating a cake for the most log utility, in equal bites.
  void a_cost_may_have_no_value_at_an_actions_limit() {
    const EpisodeSummary summary = outcome_of(R"(states: [cake]
actions: {bite: {low: 0, high: 5}}
rates: {cake: -bite}
limits: {cake: [0, .inf]}
start: 10
cost: -log(bite)
sampling_time: 0.5
duration: 50
)")
                                       .last();
    QVERIFY(summary.kept == true);
    VERIFY_NEAR(summary.total_cost, 50 * std::log(5.0), 0.5);
  }

  void a_limit_on_a_quick_state_is_kept() {
    for (const char* sample : {"0.002", "0.05"}) {
      const EpisodeSummary summary = outcome_of(R"(states: [x, v, i]
actions: {u: {low: -12, high: 12}}
rates: {x: v, v: 5*i - 0.1*v, i: (u - i - 0.5*v)/0.003}
limits: {i: [-3, 3]}
start: [2, 0, 0]
target: 0
tolerance: {x: 0.01}
weights: {x: 1, u: 0.001}
duration: 2
)",
                                                std::string("sampling_time: ") + sample)
                                         .last();
      QVERIFY(summary.kept == true && summary.proved == Proved::all);
      VERIFY_NEAR(summary.total_cost, 1.15, 0.06);
    }
  }

  void nominal_and_every_planning_agent_follow_the_plan() {
    const double planned = outcome_of(kFollower).last().total_cost;
    for (const char* agent :
         {"nominal", "mpc", "calf-sarsa", "calf-actor-critic", "actor-critic"}) {
      const EpisodeSummary summary = outcome_of(kFollower, std::string("agent: ") + agent).last();
      QCOMPARE(summary.total_cost, planned);
      QVERIFY(summary.reached && summary.breaches == 0 && summary.shield_steps == 0);
    }
    const auto with_horizon = [](const char* samples) {
      return outcome_of(kFollower, std::string("agent: {type: mpc, horizon: ") + samples + "}")
          .last()
          .total_cost;
    };
    VERIFY_NEAR(with_horizon("40") / planned, 1, 0.02);
    QVERIFY(with_horizon("2") > 1.1 * planned);
  }

  void the_deadline_holds_along_a_moving_target() {
    const Outcome outcome = outcome_of(replaced(kFollower, "u: 0.001", "u: 1"), "deadline: 3\n");
    for (const Sample& sample : outcome.samples) {
      QVERIFY(sample.t < 3 || std::abs(sample.state[0] - std::sin(sample.t)) <= 0.05);
    }
    QVERIFY(outcome.last().kept == true);
  }

  void a_push_gets_a_new_plan_and_a_new_promise() {
    const Workshop shop;
    Simulation simulation(scenario_of(shop, kFollower), plugins());
    for (int k = 0; k < 60; ++k) simulation.step();
    QVERIFY(simulation.push(Numbers{1.5, 0.5}));
    const EpisodeSummary summary = run(simulation).last();
    QVERIFY(summary.kept == true && summary.proved == Proved::all && summary.reached);
  }

  void under_noise_or_on_another_plant_it_keeps_margins() {
    const std::string heavy =
        "parameters: {mass: 1}\n" + replaced(kFollower, "v: u}", "v: u/mass}");
    for (const char* more :
         {"noise: {type: dcl, amplitude: [0.005, 0.05]}\n", "plant: {mass: 1.15}\n"}) {
      const EpisodeSummary summary = outcome_of(heavy, more).last();
      QVERIFY2(summary.reached && summary.breaches == 0 && summary.proved == Proved::none, more);
    }
  }

  void it_says_what_stands_in_the_way() {
    const std::string stuck = words_for(R"(states: {x: {}, heat: {}}
actions: {u: {low: -1, high: 1}}
rates: {x: u, heat: 0.1}
start: [1, 1]
target: 0
tolerance: 0.1
weights: 1
duration: 3
)");
    QVERIFY2(has(stuck, "no way that brings heat within its tolerance"), stuck.c_str());
    const std::string slow = words_for(replaced(kFollower, "sin(t)", "2*t"));
    QVERIFY2(has(slow, "nothing is promised") && has(slow, "leaves x outside"), slow.c_str());
    const std::string fast = words_for(replaced(kTurnBack, "low: -50", "low: -3"));
    QVERIFY2(has(fast, "breaks the limit on reach"), fast.c_str());
    const std::string late = words_for(kFollower, "deadline: 0.5\n");
    QVERIFY2(has(late, "makes the deadline") && has(late, "Raise deadline"), late.c_str());
    QVERIFY(has(words_for(kFollower, "duration: 10000\n"), "100000 samples"));
  }

  /// IPOPT's costs, from tests/benchmarks/casadi_problems.py.
  void it_comes_near_the_best_known_data() {
    QTest::addColumn<double>("best");
    QTest::newRow("bioreactor") << -104.074;
    QTest::newRow("crane") << 35.2633;
    QTest::newRow("cstr") << 4.21499e-05;
    QTest::newRow("figure-eight") << 1.55693;
    QTest::newRow("heaters") << 26981.6;
    QTest::newRow("motor") << 36.0766;
    QTest::newRow("rocket") << 11938.0;
    QTest::newRow("truck") << 162.913;
  }

  void it_comes_near_the_best_known() {
    QFETCH(double, best);
    const std::string name = QTest::currentDataTag();
    const auto file = source_path("tests/benchmarks/problems/" + name + ".system.yaml");
    const EpisodeSummary summary =
        run(Study(ScenarioDocument::read_file(file), plugins()).scenario(0)).last();
    QVERIFY(summary.kept == true && summary.proved == Proved::all);
    VERIFY_NEAR(summary.total_cost / best, 1, 0.03);
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::PlannedTest)
#include "planned_test.moc"
