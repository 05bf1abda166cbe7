#include <QTest>

#include "tests/core/systems/workshop.hpp"

namespace calf::test {
namespace {

std::string failure_of(const Scenario& scenario) {
  return refusal_of<std::runtime_error>([&] { run(scenario); });
}

class BadSystemTest : public QObject {
  Q_OBJECT

 private slots:
  void a_fault_has_its_line_cause_and_remedy_data() {
    QTest::addColumn<QString>("system");
    QTest::addColumn<QString>("place");
    QTest::addColumn<QString>("words");
    const auto row = [](const char* part, const char* by, const char* place, const char* words) {
      QTest::newRow(by) << QString::fromStdString(replaced(kCart, part, by)) << place << words;
    };
    row("pull/mass", "pull/mas", "8: rates.v: at character 6", "did you mean 'mass'?");
    row("pull/mass", "(pull/mass", "8: rates.v: at character 1", "add a ')'");
    row("drag*v", "0,5*v", "5: let.pull: at character 9", "write 0.5");
    row("drag: 0.5", "drag: 0,5", "1: parameters.drag", "0.5");
    row("drag*v", "drag*pull", "5: let.pull: at character 14", "uses itself");
    row("drag*v", "loss\n  loss: v", "5: let.pull", "move it up");
    row("drag*v", "sin(time)", "5: let.pull", "write `t` for the time");
    row("  x: v\n", "#\n", "6: rates", "the rate of 'x' is missing; add `x: expression`");
    row("x: v\n", "x: v + target_x\n", "7: rates.x", "depends on the target");
    row("rates:", "next:", "6: next", "add `sampling_time`");
    row("mass: 2", "x: 2", "1: parameters.x", "already the name of a state");
    row("low: -4", "low: 5", "3: actions.force", "is not below the high one");
    row("[0.01, 0.01]", "[0.01, 0]", "11: tolerance", "above 0");
    row("[1, 1, 0.1]", "[1, 1]", "12: weights", "x, v, force");
    row("[1, 1, 0.1]", "[[1, 0], [0, 1]]", "12: weights", "write its 3 entries as [x, v, force]");
    row("duration", "durtion", "13: durtion", "did you mean 'duration'?");
    row("duration: 12", "version: 2", "13: version", "install a newer release");
    row("duration: 12", "nominal: {force: pull}", "13: nominal.force", "depends on the action");
    row("duration: 12", "actuators: {forse: {lag: 1}}", "13: actuators.forse", "'force'");
    row("duration: 12", "actuators: {force: {lags: 1}}", "13: actuators.force.lags", "'lag'");
    row("duration: 12", "actuators: {force: 1}", "13: actuators.force", "a map with delay, lag");
    row("duration: 12", "actuators: {force: {lag: -mass}}", "13: actuators.force.lag", "0 or more");
    row("duration: 12", "actuators: {force: {delay: x}}", "13: actuators.force.delay", "changes");
    row("duration: 12", "lyapunov: x^2", "13: lyapunov", "add `nominal`");
    row("duration: 12", "drawing: {trail: [x], shapes: []}", "13: drawing.trail", "write [x, y]");
    row("target: [0, 0]", "target: [0, 100]", "10: target", "the planner found no way");
    row("pull/mass", "pull/mass - 9.8", "10: target", "widen their limits");
    row("drag*v", "g*v", "5: let.pull", "define it under `parameters` or `let`, or use one of");
    row("drag*v", "v2", "5: let.pull", "use one of");
    row("drag*v", "e*v", "5: let.pull", "write exp(1)");
    row("mass: 2", "sin: 2", "1: parameters.sin", "already has a meaning");
    row("drag*v", "v^3/abs(v)", "5: let.pull: at character 9",
        "is not finite at x = 0, v = 0: it is 0/0");
    row("drag*v", "sqrt(x)*v", "5: let.pull: at character 9", "no value just beside the target");
    row("pull/mass", "sqrt(force) - x", "8: rates.v: at character 1", "just beside the target");
    row("pull/mass", "1e12*(force - v)", "8: rates.v", "v changes so fast");
    row("pull/mass", "1e40*(force - v)", "8: rates.v", "steps, and the limit is 1000000");
    row("x: v\n", "x: x\n", "10: target", "no way that brings x within");
  }
  void a_fault_has_its_line_cause_and_remedy() {
    QFETCH(QString, system);
    QFETCH(QString, place);
    QFETCH(QString, words);
    const std::string refusal = refusal_of([&] { Workshop().scenario(system.toStdString()); });
    QVERIFY2(contains(refusal, "my.system.yaml:" + place.toStdString()), refusal.c_str());
    QVERIFY2(contains(refusal, words.toStdString()), refusal.c_str());
  }

  void the_scenario_is_blamed_for_its_own_values() {
    const Workshop shop;
    const auto refusal = [&](std::string_view system, const std::string& more) {
      return refusal_of([&] { shop.scenario(system, more); });
    };
    QVERIFY(contains(refusal(kCart, "target: [0, 100]"), "s.yaml:3: target"));
    const std::string discrete = replaced(kCart, "rates:", "sampling_time: 0.1\nnext:");
    QVERIFY(contains(refusal(discrete, "sampling_time: 0.2"),
                     "s.yaml:3: sampling_time: my moves in steps of 0.1 s"));
    QVERIFY(contains(refusal_of([&] { shop.study("environment: gone.system.yaml"); }),
                     "s.yaml:1: environment.type: there is no system file"));
    QVERIFY(contains(refusal_of([&] { shop.study(std::string(kCart)); }), "this is a system"));
  }

  void a_value_that_stops_being_finite_names_its_expression() {
    const Workshop shop;
    const std::string pushed = std::string(kCart) + "nominal: {force: -1}";
    const std::string rate =
        failure_of(shop.scenario(replaced(pushed, "drag*v", "drag*v*sqrt(x + 1)")));
    QVERIFY2(contains(rate, "my.system.yaml:5: let.pull: at character 16"), rate.c_str());
    QVERIFY2(contains(rate, "'sqrt(x + 1)' is not finite at x = -1"), rate.c_str());
    const std::string policy =
        failure_of(shop.scenario(replaced(pushed, "force: -1}", "force: -1 - abs(log(x + 1))}")));
    QVERIFY2(contains(policy, "nominal.force") && contains(policy, "'log(x + 1)' is not finite"),
             policy.c_str());
  }

  void a_planner_may_try_states_where_it_is_not_finite() {
    const ScenarioTask task(Workshop().scenario(replaced(kCart, "drag*v", "v*sqrt(x + 1)")),
                            plugins());
    Numbers rate(2);
    task.model().dynamics(Numbers{-2, 1}, Numbers{0}, rate);
    QVERIFY(std::isnan(rate[1]));
  }

  void every_expression_without_a_value_is_named() {
    const std::string twice = replaced(replaced(kCart, "x: v\n", "x: v^2/v\n"), "drag*v", "x/x");
    const std::string refusal = refusal_of([&] { Workshop().scenario(twice); });
    QVERIFY2(contains(refusal, "'v^2/v' is not finite") && contains(refusal, "'x/x' in let.pull"),
             refusal.c_str());
  }

  void a_stiff_state_is_named_with_the_steps_that_it_needs() {
    const Workshop shop;
    for (const double rate : {1e6, 1e7}) {
      shop.write("my.system.yaml",
                 "states: [x, i, v]\nactions: {u: {low: -1, high: 1}}\nnominal: -x - v\n"
                 "start: [1, 0, 0]\ntarget: 0\ntolerance: 1e-3\nweights: 1\nsampling_time: 0.1\n"
                 "duration: 0.2\nrates: {x: v, v: i, i: " +
                     std::to_string(rate) + "*(u - i)}");
      const Study study = shop.study("{environment: my.system.yaml, agent: nominal}");
      QCOMPARE(study.warnings().size(), 1U);
      const Problem& warning = study.warnings()[0];
      QCOMPARE(warning.key, "rates.i");
      // Runge–Kutta is stable up to a step of 2.785 over the rate.
      const double steps = std::stod(warning.message.substr(warning.message.find("takes") + 5));
      QVERIFY(steps > 0.1 * rate / 2.785 && steps < 10 * rate);
      // The current follows at once, so this is a double integrator under u = −1 and then −0.895.
      QVERIFY(std::abs(run(study.scenario(0)).samples.back().state[2] + 0.1895) < 1e-4);
    }
  }

  void chatter_at_a_jump_is_not_refused_as_stiffness() {
    const std::string rough =
        replaced(replaced(kCart, "drag*v", "3*sign(v)"), "0.01, 0.01", "1e-8, 1e-8");
    QCOMPARE(refusal_of([&] { Workshop().scenario(rough + "nominal: -x - v"); }), "");
  }

  void a_huge_system_is_refused() {
    std::string lets = "let:\n";
    for (int i = 0; i <= 1000; ++i) lets += "  a" + std::to_string(i) + ": x\n";
    QVERIFY(contains(refusal_of([&] { Workshop().scenario(replaced(kCart, "let:\n", lets)); }),
                     "the limit is 1000"));
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::BadSystemTest)
#include "bad_system_test.moc"
