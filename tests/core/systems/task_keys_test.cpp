// What a system file may ask for, and the integration step that follows from it.
#include <QTest>

#include "core/control/problem/motion.hpp"
#include "tests/core/systems/typed_system.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

constexpr std::string_view kTracker = R"(parameters: {pace: 2}
states: [x, v]
actions: {u: {low: 1, high: 4, max_rate: 3*pace, rate_weight: 0.5}}
let:
  tip: x + 2*v
  power: u*v
rates: {x: v, v: u - t}
start: [1, 0]
target: {v: pace*t, tip: 1 + t}
tolerance: {tip: 0.1}
weights: {tip: 3, power: 4, x: 5}
limits: {x: [-1 - t, 9], v: [-7, 7], power: [-.inf, 6]}
cost: u*t - target_v
final_cost: x*t
action_target: {u: x + t}
nominal: t
duration: 3
)";

constexpr std::string_view kPuck = R"(parameters: {size: 0.1}
states: {x: {role: x}, y: {role: y}}
actions: {vx: {low: -1, high: 1}, vy: {low: -1, high: 1}}
rates: {x: vx, y: vy}
start: [-1, 0.05]
target: [1, 0]
tolerance: 0.02
weights: [1, 1, 0.1, 0.1]
duration: 8
sampling_time: 0.1
)";

/// A current that drives a speed, which is no part of the goal.
std::string motor_with(const std::string& more) {
  return "parameters: {unit: 1}\nstates: [i, w]\nactions: {u: {low: -300, high: 300}}\nstart: 0\n"
         "rates: {i: (u - 3.5*i)/0.0175, w: 2550*i/unit - 900*w}\nsampling_time: 0.01\n"
         "duration: 1\nweights: {i: 200, u: 0.001}\n" +
         more;
}

class TaskKeysTest : public QObject {
  Q_OBJECT

 private slots:
  void everything_may_depend_on_the_time() {
    const TypedSystem system(kTracker);
    const auto& task = system.as<TypedTask>();
    Numbers target(2);
    task.target_at(3, target);
    QCOMPARE(target, (Numbers{0, 6}));
    const Numbers state{2, 5};
    Numbers action{1.5};
    const Instant at{state, action, target, 3};
    QCOMPARE(task.cost(at), -1.5);
    QCOMPARE(task.final_cost(at), 6.0);
    QCOMPARE(system.motion(state, action, 3), (Numbers{5, -1.5}));

    std::array<TypedTask::Reading, 3> readings{};
    task.read_outputs(at, readings);
    Numbers flat;
    for (const auto& [value, aim, low, high] : readings)
      flat.insert(flat.end(), {value, aim, low, high});
    QCOMPARE(flat, (Numbers{12, 4, -kInfinity, kInfinity, 7.5, 0, -kInfinity, 6, 2, 0, -4, 9}));
    Numbers free(1);
    task.action_target(at, free);
    QCOMPARE(free[0], 5.0);
    QVERIFY(task.target_moves() && task.action_target_varies() && task.policy_varies());
  }

  void the_installed_interfaces_show_the_present() {
    const TypedSystem system(kTracker);
    system.as<TypedModel>().set_time(2.5);
    Numbers rate(2);
    system.model().dynamics(Numbers{0, 0}, Numbers{1}, rate);
    QCOMPARE(rate[1], -1.5);
    Numbers action(1);
    system.model().nominal_action(Numbers(2), Numbers(2), action);
    QCOMPARE(action[0], 2.5);
    Intervals room(6);
    QVERIFY(!system.as<Enclosable>().enclose(Intervals(3), std::span(room).first(2), room));
  }

  void outputs_and_rates_are_described() {
    const TypedSystem system(kTracker);
    const std::span<const Output> outputs = system.as<TypedTask>().outputs();
    QVERIFY(outputs[0].name == "tip" && outputs[0].has_target && !outputs[0].uses_action);
    QVERIFY(outputs[0].tolerance == 0.1 && outputs[0].weight == 3);
    QVERIFY(outputs[1].uses_action && !outputs[1].has_low && outputs[1].has_high);
    QVERIFY(outputs[2].state == 0U && outputs[2].has_low);
    QCOMPARE(system.as<ScenarioDefaults>().default_limits(), (std::vector<Limit>{{}, {-7, 7}}));
    const ActionRate rate = system.as<TypedTask>().action_rates()[0];
    QCOMPARE((Numbers{rate.most, rate.weight, rate.initial}), (Numbers{6, 0.5, 1}));
  }

  void a_files_own_t_wins() {
    const TypedSystem system(replaced(replaced(kCart, "mass: 2", "t: 2"), "/mass", "/t"));
    QVERIFY(!as_time_varying(system.model()));
    QCOMPARE(system.motion({0, 0}, {1}, 7)[1], 0.5);
  }

  void a_fault_has_its_line_and_remedy_data() {
    QTest::addColumn<std::string>("system");
    QTest::addColumn<std::string>("words");
    const auto row = [](const char* part, const char* by, const char* words) {
      QTest::newRow(by) << replaced(kTracker, part, by) << std::string(words);
    };
    row("tip: 1 + t", "power: 1",
        ":9: target.power: 'power' uses an action, so it can have no target");
    row("tip: 0.1", "power: 0.1", ":10: tolerance.power: 'power' uses an action");
    row("tip: 0.1", "tip: 1 + t", "'t' changes during a run");
    row("tip: 0.1", "tipp: 0.1", "did you mean 'tip'?");
    row("pace*t", "x", "'x' is not known in advance");
    row("pace*t", "sqrt(2 - t)", ":9: target: at t = 2.05 s the target of v is");
    row("u*t - target_v", "log(v)",
        ":13: cost: at character 1 of 'log(v)': 'log(v)' is not finite at x = 1, v = 0");
    row("final_cost: x*t", "final_cost: power",
        ":14: final_cost: at character 1 of 'power': 'power' depends on the action");
    row("final_cost: x*t", "final_cost: 1/(pace - 2)", "its divisor is 0");
    row("-1 - t, 9", "-1 + 4*t, 9", ":12: limits.x: at t = 2.55 s the limits of x cross");
    row("-.inf, 6", "7, 6", ":12: limits.power: the low limit 7 is not below");
    row("v: [-7, 7]", "u: [1, 2 + t]", ":12: limits.u: an action's fixed limits are");
    row("max_rate: 3*pace", "max_rate: 0", ":3: actions.u.max_rate: 0 is out of range");
    row("max_rate: 3*pace", "initial: 0", ":3: actions.u.initial: 0 is out of range");
    row("duration: 3", "body: {radius: 1}", ":17: body: the system has no position");
    const auto puck = [](const char* more, const char* words) {
      QTest::newRow(more) << std::string(kPuck) + more << std::string(words);
    };
    puck("obstacles: {discs: [[0, 0]]}", ":11: obstacles.discs: each is 3 numbers");
    puck("obstacles: {walls: [[1, 1, 1, 1]]}", ":11: obstacles.walls: the length in row 1");
    puck("body: {polygon: [[0, 0], [2, 0], [1, 0.1], [1, 2]]}",
         ":11: body.polygon: it is not convex");
    puck("clearance: -size", ":11: clearance: -0.1 is out of range");
  }
  void a_fault_has_its_line_and_remedy() {
    QFETCH(std::string, system);
    QFETCH(std::string, words);
    const std::string refusal = refusal_of([&] { Workshop().scenario(system); });
    QVERIFY2(contains(refusal, words), refusal.c_str());
  }

  void a_cost_that_stops_being_finite_is_named() {
    const TypedSystem system(replaced(kTracker, "u*t - target_v", "u + sqrt(2 - t)"));
    const Numbers zeros(2);
    const std::string failure = refusal_of<std::runtime_error>([&] {
      system.as<TypedTask>().blame_task({zeros, Numbers{1}, zeros, 2.5}, false);
    });
    QVERIFY2(contains(failure, "my.system.yaml:13: cost: at character 5") &&
                 contains(failure, "'sqrt(2 - t)' is not finite at x = 0, v = 0, t = 2.5"),
             failure.c_str());
  }

  void a_body_is_steered_around_its_obstacles() {
    const Workshop shop;
    shop.write("my.system.yaml", std::string(kPuck) +
                                     "obstacles: {discs: [[0, 0, 0.3]]}\n"
                                     "body: {radius: size}\nclearance: 0.05");
    const Outcome outcome = run(shop.study("environment: my.system.yaml").scenario(0));
    double nearest = kInfinity;
    for (const Sample& sample : outcome.samples) {
      nearest = std::min(nearest, std::hypot(sample.state[0], sample.state[1]));
    }
    QVERIFY(nearest > 0.44 && nearest < 0.7);
    VERIFY_NEAR(outcome.samples.back().state[0], 1, 0.02);
  }

  void a_scenario_sets_the_obstacles() {
    const TypedSystem system(std::string(kPuck) + "body: {polygon: [[0, 1], [1, 0], [0, -1]]}",
                             {{"boxes", Rows{{1, 2, 4, 2, std::numbers::pi / 2}}}});
    const auto& obstructed = system.as<Obstructed>();
    VERIFY_NEAR(obstructed.obstacles()[0].corners[0].x, 2, 1e-12);
    VERIFY_NEAR(obstructed.obstacles()[0].corners[0].y, 0, 1e-12);
    QCOMPARE(obstructed.body().corners[0].y, -1.0);  // Now anticlockwise.
  }

  void a_files_own_walls_are_a_number() {
    const std::string own = replaced(replaced(kPuck, "size", "walls"), "x: vx", "x: walls*vx");
    QCOMPARE(TypedSystem(own, {{"walls", 3.0}}).motion({0, 0}, {1, 1}), (Numbers{3, 1}));
  }

  void a_free_states_unit_and_target_do_not_change_the_step() {
    for (const std::string tolerance : {"tolerance: {i: 0.2}\n", ""}) {
      const TypedSystem usual(motor_with(tolerance + "target: {i: 9.5}"));
      const double step = usual.model().info().integration_step;
      QVERIFY(step < 1 / 900.0 && step > 1e-5);
      for (const double unit : {1e-9, 1e9}) {
        const TypedSystem other(motor_with(tolerance + "target: {i: 9.5, w: 777}"),
                                {{"unit", unit}});
        QCOMPARE(other.model().info().integration_step, step);
        VERIFY_NEAR(other.as<SplitsSteps>().state_tolerances()[1] * unit /
                        usual.as<SplitsSteps>().state_tolerances()[1],
                    1, 1e-9);
      }
    }
  }

  void the_step_suits_a_system_without_tolerances_data() {
    QTest::addColumn<std::string>("keys");
    QTest::addColumn<double>("error");
    QTest::newRow("none") << std::string() << 1e-3;
    QTest::newRow("on an output") << std::string("let: {y: 1e9*x}\ntolerance: {y: 1e-3}") << 1e-6;
  }
  /// A tiny mass on a spring is shaken from rest at t = 1, and rings 5 radians in each sample.
  void the_step_suits_a_system_without_tolerances() {
    QFETCH(std::string, keys);
    QFETCH(double, error);
    const TypedSystem system(
        "states: [x, v]\nactions: {u: {low: -1e-9, high: 1e-9}}\nstart: 0\ncost: x^2\n"
        "rates: {x: v, v: 2500*(u - x) + 1.6e-3*sin(30*max(t - 1, 0))}\n"
        "sampling_time: 0.1\nduration: 3\n" +
        keys);
    const int steps = substeps_of(system.model(), 0.1);
    QVERIFY(steps < 2000);
    Numbers state(2);
    for (int k = 0; k < steps; ++k) {
      Stepper(system.model())
          .advance(state, Numbers(1), 0.1 / steps, Numbers(2), {}, 1 + 0.1 * k / steps);
    }
    VERIFY_NEAR(1e6 * state[0], std::sin(3.0) - 0.6 * std::sin(5.0), error);
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::TaskKeysTest)
#include "task_keys_test.moc"
