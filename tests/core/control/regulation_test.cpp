// Regulation without a policy: free states, spare actions, conserved quantities, and hard searches.
#include <QTest>

#include <calf/random.hpp>

#include "core/text/number_text.hpp"
#include "tests/core/systems/workshop.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

constexpr std::string_view kCruise = R"(states: {s: {}, v: {}}
actions: {u: {low: -3000, high: 3000}}
rates: {s: v, v: (u - 0.4*v^2 - 150)/1200}
start: [0, 10]
target: {v: 25}
tolerance: {v: 0.1}
weights: [0, 1, 1e-6]
sampling_time: 0.1
duration: 60
)";

constexpr std::string_view kMotor = R"(states: {i: {}, w: {}}
actions: {u: {low: -300, high: 300}}
rates: {i: (u - 3.5*i)/0.0175, w: 2550*i}
nominal: {u: 3.5*i + 40*(target_i - i)}
start: 0
target: {i: 9.5}
tolerance: {i: 0.2}
weights: {i: 200, u: 0.001}
sampling_time: 0.000125
duration: 0.05
)";

constexpr std::string_view kHeater = R"(states: {heater: {}, sensor: {}}
actions: {Q: {low: 0, high: 100}}
rates: {heater: (0.6*Q - (heater - 21))/120, sensor: (heater - sensor)/20}
start: [21, 21]
target: {sensor: 50}
tolerance: {sensor: 0.5}
weights: {sensor: 1, Q: 0.1}
sampling_time: 2
duration: 600
)";

constexpr std::string_view kLift = R"(states: {z: {}, v: {}}
actions: {cheap: {low: 0, high: 20}, dear: {low: 0, high: 20}}
rates: {z: v, v: cheap + dear - 9.81}
start: [-1, 0]
target: 0
tolerance: 0.02
weights: [1, 1, 0.001, 1]
sampling_time: 0.05
duration: 20
)";

constexpr std::string_view kAttitude =
    R"(states: {qw: {}, qx: {}, qy: {}, qz: {}, p: {}, q: {}, r: {}}
actions: {tx: {low: -1, high: 1}, ty: {low: -1, high: 1}, tz: {low: -1, high: 1}}
rates:
  qw: -(qx*p + qy*q + qz*r)/2
  qx: (qw*p + qy*r - qz*q)/2
  qy: (qw*q + qz*p - qx*r)/2
  qz: (qw*r + qx*q - qy*p)/2
  p: (tx - q*r)/2
  q: (ty + 2*r*p)/3
  r: (tz - p*q)/4
start: [0.8, 0.6, 0, 0, 0, 0, 0]
target: [1, 0, 0, 0, 0, 0, 0]
tolerance: 0.01
weights: 1
sampling_time: 0.1
duration: 40
)";

/// After do-mpc's double pendulum on a cart. It has no start.
constexpr std::string_view kDoublePendulum = R"(states:
  {p: {}, a: {role: angle}, b: {role: angle}, v: {}, wa: {}, wb: {}}
actions: {F: {low: -4, high: 4}}
let:
  J: 0.2*0.25^2/3
  M12: 0.15*cos(a)
  M13: 0.05*cos(b)
  M22: 0.0625 + J
  M23: 0.025*cos(a - b)
  M33: 0.0125 + J
  r1: F + 0.15*wa^2*sin(a) + 0.05*wb^2*sin(b)
  r2: 9.80665*0.15*sin(a) - 0.025*wb^2*sin(a - b)
  r3: 9.80665*0.05*sin(b) + 0.025*wa^2*sin(a - b)
  C11: M22*M33 - M23^2
  C12: M13*M23 - M12*M33
  C13: M12*M23 - M13*M22
  C22: M33 - M13^2
  C23: M12*M13 - M23
  C33: M22 - M12^2
  det: C11 + M12*C12 + M13*C13
rates:
  p: v
  a: wa
  b: wb
  v: (C11*r1 + C12*r2 + C13*r3)/det
  wa: (C12*r1 + C22*r2 + C23*r3)/det
  wb: (C13*r1 + C23*r2 + C33*r3)/det
target: [-0.8, 0, 0, 0, 0, 0]
tolerance: [0.05, 0.05, 0.05, 0.2, 0.2, 0.2]
weights: [10, 0.7355, 0.2452, 0, 0, 0, 0.01]
sampling_time: 0.04
duration: 9.6
)";

Scenario scenario_of(std::string_view system, const std::string& more) {
  static const Workshop workshop;
  workshop.write("my.system.yaml", system);
  return workshop.study("environment: my.system.yaml\n" + more).scenario(0);
}

Outcome outcome_of(std::string_view system, const std::string& more = "") {
  return run(scenario_of(system, more));
}

/// Infinite unless it arrives, and keeps a promise if it is shielded.
double cost_of(std::string_view system, const std::string& more = "") {
  const EpisodeSummary summary = outcome_of(system, more).last();
  const bool is_shielded = more.find("agent") == std::string::npos;
  if (!summary.reached || !summary.kept.value_or(!is_shielded)) return kInfinity;
  return summary.total_cost;
}

Numbers hold_of(std::string_view system) {
  const ScenarioTask task(scenario_of(system, ""), plugins());
  return {task.action_target().begin(), task.action_target().end()};
}

bool is_planned(std::string_view system) {
  return ScenarioTask(scenario_of(system, ""), plugins()).formulation() != nullptr;
}

/// The heater, with a meter of the energy that it has used. Both are free, in random units and with
/// random targets.
std::string heater_in_random_units(Random& random, bool has_policy) {
  const auto number = [&](double value) { return number_text(value, 17); };
  return "parameters: {h: " + number(std::pow(10, random.uniform(-4, 4))) +
         ", e: " + number(std::pow(10, random.uniform(-6, 6))) + "}\n" +
         "target: {sensor: 50, heater: " + number(random.uniform(-500, 30)) +
         "*h, energy: " + number(random.uniform(-1000, 1000)) + "}\n" +
         (has_policy ? "nominal: {Q: 29/0.6 + 3*(50 - heater/h)}\n"
                       "lyapunov: (sensor - 50)^2 + (heater/h - 50)^2*10\n"
                     : "") +
         R"(states: {heater: {}, sensor: {}, energy: {}}
actions: {Q: {low: 0, high: 100}}
rates: {heater: h*(0.6*Q - (heater/h - 21))/120, sensor: (heater/h - sensor)/20, energy: e*Q}
start: [21*h, 21, 0]
tolerance: {sensor: 0.5}
weights: {sensor: 1, Q: 0.1}
sampling_time: 4
duration: 400
)";
}

}  // namespace

class RegulationTest : public QObject {
  Q_OBJECT

 private slots:
  // The right costs are those of the same tasks with the free state left out, or given its target.

  void a_distance_that_feeds_nothing_is_left_alone() {
    const std::string with_policy = std::string(kCruise) + "nominal: {u: 400 + 1000*(25 - v)}\n";
    for (const std::string_view system : {kCruise, std::string_view(with_policy)}) {
      const EpisodeSummary summary = outcome_of(system).last();
      VERIFY_NEAR(summary.total_cost, 529.28, 1);
      QCOMPARE(summary.shield_steps, 0);
      VERIFY_NEAR(cost_of(system, "agent: mpc"), 529.28, 1);
    }
  }

  void a_speed_that_runs_up_is_left_alone() {
    VERIFY_NEAR(cost_of(kMotor), 3.48, 0.02);
    VERIFY_NEAR(cost_of(kMotor, "agent: mpc"), 3.48, 0.02);
  }

  void a_free_state_that_cannot_rest_but_matters_needs_a_plan() {
    const std::string braked = replaced(kMotor, "u - 3.5*i", "u - 3.5*i - 0.01*w");
    QVERIFY(is_planned(braked));
    QVERIFY(!is_planned(replaced(braked, "duration: 0.05", "duration: 50")));
    QVERIFY(is_planned(replaced(kCruise, "- 150", "- if(s > 500 and s < 501, 900, 150) - s/1e9")));
  }

  void a_free_state_is_solved_for() {
    VERIFY_NEAR(hold_of(kHeater)[0], 29 / 0.6, 1e-6);
    VERIFY_NEAR(cost_of(kHeater) / 46888, 1, 0.01);
  }

  void a_delay_line_is_solved_for() {
    std::string states = "states: {y: {}";
    std::string next = "next: {y: 0.95*y + 0.05*(20 + 0.6*d12), d1: u";
    for (int i = 1; i <= 12; ++i) {
      states += ", d" + std::to_string(i) + ": {}";
      if (i > 1) next += ", d" + std::to_string(i) + ": d" + std::to_string(i - 1);
    }
    const std::string system = states + "}\n" + next + R"(}
actions: {u: {low: 0, high: 100}}
start: {y: 20}
target: {y: 50}
tolerance: {y: 0.3}
weights: {y: 1, u: 0.01}
sampling_time: 1
duration: 200
)";
    VERIFY_NEAR(hold_of(system)[0], 50, 1e-6);
    VERIFY_NEAR(outcome_of(system).last().reach_time, 32, 1);
  }

  void a_policy_sees_the_target_that_the_file_gives() {
    const std::string system = replaced(kHeater, "{sensor: 50}", "{sensor: 50, heater: 7}");
    const Outcome outcome = outcome_of(system + "nominal: {Q: target_heater}\n", "agent: nominal");
    QCOMPARE(outcome.samples[0].action[0], 7.0);
  }

  void a_free_state_keeps_what_is_conserved() {
    // The tanks hold 6 in all, so b rests at 2.
    const std::string tanks = R"(states: {a: {}, b: {}}
actions: {u: {low: -1, high: 1}}
rates: {a: u + 0.1*(b - a), b: -u - 0.1*(b - a)}
start: [1, 5]
target: {a: 4}
tolerance: {a: 0.02}
weights: {a: 1, u: 0.1}
sampling_time: 0.1
duration: 20
)";
    VERIFY_NEAR(hold_of(tanks)[0], 0.2, 1e-6);
    QVERIFY(!is_planned(tanks));
    QVERIFY(cost_of(tanks) < kInfinity);
  }

  void an_output_with_a_target_sets_the_action_that_holds_it() {
    const std::string system = R"(states: {h: {}}
actions: {u: {low: 0, high: 10}}
let: {flow: 2*sqrt(h)}
rates: {h: u - flow - 1}
start: 1
target: {flow: 4}
tolerance: {flow: 0.05}
weights: {flow: 1, u: 0.1}
duration: 10
)";
    VERIFY_NEAR(hold_of(system)[0], 5, 1e-6);
    QCOMPARE(hold_of(replaced(system, "{flow: 4}", "{flow: 4 + t/10}"))[0], 0.0);
  }

  void units_and_unused_targets_change_nothing_data() {
    QTest::addColumn<QString>("more");
    for (const char* agent : {"calf-fallback", "calf-sarsa", "mpc", "nominal"}) {
      for (const char* shield : {"true", "false"}) {
        QTest::addRow("%s, %s", agent, shield)
            << QString("agent: %1\nshield: %2\n").arg(agent, shield);
      }
    }
  }
  void units_and_unused_targets_change_nothing() {
    QFETCH(QString, more);
    Random random(20);
    for (const bool has_policy : {false, true}) {
      const double cost = cost_of(heater_in_random_units(random, has_policy), more.toStdString());
      for (int trial = 0; trial < 3; ++trial) {
        const std::string system = heater_in_random_units(random, has_policy);
        VERIFY_NEAR(cost_of(system, more.toStdString()) / cost, 1, 1e-3);
      }
    }
  }

  void spare_actions_share_the_load_by_their_weights() {
    VERIFY_NEAR(hold_of(kLift)[0], 9.81 / 1.001, 1e-5);
    const Numbers spent = hold_of(replaced(kLift, "high: 20", "high: 5"));
    VERIFY_NEAR(spent[0], 5, 1e-6);
    VERIFY_NEAR(spent[1], 4.81, 1e-6);

    const std::string even = "nominal: {cheap: 4.905 - z - v, dear: 4.905 - z - v}\n";
    for (const std::string& system : {std::string(kLift), std::string(kLift) + even}) {
      const Outcome outcome = outcome_of(system, "cost: {action_target: zero}");
      const Numbers& action = outcome.samples[outcome.samples.size() - 2].action;
      VERIFY_NEAR(action[0], 9.8002, 1e-3);
      VERIFY_NEAR(action[1], 0.0098, 1e-3);
    }
  }

  void a_unit_quaternion_is_regulated() {
    QVERIFY(!is_planned(kAttitude));
    VERIFY_NEAR(cost_of(kAttitude, "agent: nominal"), 1.415, 0.01);
    VERIFY_NEAR(cost_of(kAttitude), 1.415, 0.02);
  }

  void a_car_is_planned_even_where_lqr_would_arrive() {
    QVERIFY(is_planned(R"(states: {x: {}, y: {}, heading: {}}
actions: {v: {low: -1, high: 1}, turn: {low: -1, high: 1}}
rates: {x: v*cos(heading), y: v*sin(heading), heading: turn}
start: [1, 0, 0]
target: 0
tolerance: 0.05
weights: 1
duration: 10
)"));
  }

  void a_double_pendulum_is_moved_and_swung_up() {
    // The first is what a fixed horizon pays, and the second is IPOPT's best.
    const std::string system(kDoublePendulum);
    VERIFY_NEAR(cost_of(system + "start: [0.8, 0, 0, 0, 0, 0]\n") / 14.84, 1, 0.03);
    VERIFY_NEAR(cost_of(system + "start: [0, 0.9*pi, 0.9*pi, 0, 0, 0]\n") / 19.1645, 1, 0.1);
  }

  void a_body_with_dry_friction_comes_home() {
    // A policy that was written to cancel the friction pays 10.66.
    QVERIFY(cost_of(R"(states: {x: {}, v: {}}
actions: {u: {low: -5, high: 5}}
rates: {x: v, v: u - 3.5*sign(v) - 0.2*v}
start: [1, 0]
target: 0
tolerance: 0.02
weights: [10, 1, 0.1]
sampling_time: 0.05
duration: 20
)") < 10.66);
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::RegulationTest)
#include "regulation_test.moc"
