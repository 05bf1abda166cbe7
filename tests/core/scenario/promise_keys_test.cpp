// The keys that say what the shield is to promise.
#include <QTest>
#include <numbers>

#include "tests/core/scenario/reading.hpp"

namespace calf::test {
namespace {

/// Has limits of its own, a state in capitals, and two whose names differ only in case.
class BoilerPlugin : public EnvironmentPlugin {
 public:
  PluginInfo info() const override { return {"boiler", "Made by a test."}; }
  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    return std::make_unique<Boiler>();
  }

 private:
  struct Boiler : Model, ScenarioDefaults {
    Boiler()
        : Model({.states = {{"Temp", "K"}, {"v"}, {"V"}},
                 .actions = {{"heat"}},
                 .default_start = {300, 0, 0},
                 .default_target = {350, 0, 0},
                 .default_weights = {1, 1, 1, 1}}) {}

    void dynamics(In /*state*/, In action, Out rate) const override {
      std::ranges::fill(rate, action[0]);
    }
    void nominal_action(In /*error*/, In /*target*/, Out action) const override { action[0] = 0; }
    bool arrived(In /*error*/) const override { return false; }
    std::vector<Limit> default_limits() const override { return {{273, 373}, {}, {}}; }
  };
};

Study with_boiler(const std::string& text) {
  static const BoilerPlugin boiler;
  static const PluginRegistry registry = [] {
    PluginRegistry all = probes();
    all.add(boiler);
    return all;
  }();
  return {document_of(text), registry};
}

class PromiseKeysTest : public QObject {
  Q_OBJECT

 private slots:
  void the_defaults_leave_it_to_the_agent_and_the_environment() {
    const Study study = study_of("agent: nominal");
    const Scenario scenario = study.scenario(0);
    QCOMPARE(scenario.shield, Shielding::automatic);
    QCOMPARE(scenario.deadline, 0.0);
    QCOMPARE(scenario.cost_cap, 1.1);
    QVERIFY(!scenario.limits);
    QCOMPARE(scenario.cost.action_target, ActionTarget());
    QVERIFY(study.resolved_text().ends_with(
        "shield: auto\ndeadline: auto\ncost_cap: 1.1\nplant: {}\nmodel: auto\nlimits: auto\n"));
  }

  void each_key_is_read_and_written_back() {
    const Study study = study_of(
        "{shield: Yes, deadline: 30, cost_cap: 2, cost: {action_target: [0.1, 0]},\n"
        " limits: {X: [-.inf, 2], heading: [-90 deg, .inf]}}");
    const Scenario scenario = study.scenario(0);
    QCOMPARE(scenario.shield, Shielding::on);
    QCOMPARE(scenario.deadline, 30.0);
    QCOMPARE(scenario.cost_cap, 2.0);
    QCOMPARE(scenario.cost.action_target.numbers, (Numbers{0.1, 0}));
    QCOMPARE(*scenario.limits, (NamedLimits{{"x", {-kInfinity, 2}},
                                            {"heading", {-std::numbers::pi / 2, kInfinity}}}));
    QVERIFY(repeats_itself(study));
    QCOMPARE(study_of("limits: {}").scenario(0).limits, NamedLimits());
    QVERIFY(repeats_itself(study_of("limits: {}")));
  }

  void set_changes_one_limit_and_keeps_the_others() {
    const Scenario scenario =
        study_of("limits: {x: [-5, 5], y: [-5, 5]}",
                 {"limits.X=[-2,3]", "shield=false", "cost.action_target=equilibrium"})
            .scenario(0);
    QCOMPARE(*scenario.limits, (NamedLimits{{"x", {-2, 3}}, {"y", {-5, 5}}}));
    QCOMPARE(scenario.shield, Shielding::off);
    QCOMPARE(scenario.cost.action_target.kind, ActionTarget::Kind::equilibrium);
  }

  void each_key_can_be_swept() {
    const Study study = study_of(
        "agent: nominal\n"
        "sweep:\n"
        "  limits.x: [[-2, 2], [-3, .inf]]\n"
        "  limits: [auto, {y: [-4, 4]}]\n"
        "  shield: [auto, on, false]\n"
        "  deadline: [auto, 60]\n"
        "  cost_cap: {from: 1, to: 1.5, step: 0.25}\n"
        "  cost.action_target: [zero, [0.1, 0.2]]\n");
    QCOMPARE(study.run_count(), 144U);
    QVERIFY(repeats_itself(study));
    QCOMPARE(study.axes()[2].values[1], "true");
    const Scenario last = study.scenario(143);
    QCOMPARE(*last.limits, (NamedLimits{{"x", {-3, kInfinity}}, {"y", {-4, 4}}}));
    QCOMPARE(last.shield, Shielding::off);
    QCOMPARE(last.deadline, 60.0);
    QCOMPARE(last.cost_cap, 1.5);
    QCOMPARE(last.cost.action_target.numbers, (Numbers{0.1, 0.2}));
  }

  void a_limit_takes_the_models_spelling_and_replaces_its_own() {
    const Scenario scenario = with_boiler(
                                  "{environment: boiler, agent: nominal, target: [380, 0, 0],\n"
                                  " limits: {Temp: [0, 400]}}")
                                  .scenario(0);
    QCOMPARE(*scenario.limits, (NamedLimits{{"Temp", {0, 400}}}));
    QVERIFY(with_boiler(scenario_text(scenario)).scenario(0) == scenario);
  }

  void a_bad_value_is_refused_data() {
    QTest::addColumn<QString>("lines");
    QTest::addColumn<QString>("message");
    const auto row = [](const char* lines, const char* message) {
      QTest::newRow(lines) << lines << message;
    };
    row("cost_cap: 0.9", "2: cost_cap: '0.9' is out of range; it must be at least 1");
    row("shield: ture", "2: shield: unknown choice 'ture'; did you mean 'true'?");
    row("deadline: 0", "2: deadline: '0' is out of range");
    row("deadline: 121", "2: deadline: 121 s is past the episode's end at 120 s; lower");
    row("sweep: {deadline: [5, 50], duration: [60, 40]}", "2: deadline: 50 s is past");
    row("limits: {headin: [-4, 4]}",
        "2: limits.headin: robot has no state 'headin'; did you mean 'heading'?");
    row("limits: {x: [2, -2]}", "2: limits.x: the low end is above the high end; write [-2, 2]");
    row("limits: {x: [.inf, .inf]}", "2: limits.x: no number lies between");
    row("limits: {x: [.nan, 1]}", "2: limits.x: '.nan' is not finite");
    row("limits: {x: 2}", "2: limits.x: '2' does not fit here; write [low, high]");
    row("limits: {x: [-1,5, 1,5]}", "seems to have a decimal comma");
    row("limits: {x: [-2, 90 deg]}", "2: limits.x: '90 deg' is an angle, but x is in m");
    row("limits: [-1, 1]", "2: limits: a list does not fit here; write a map");
    row("limits.x: [-1, 1]", "2: limits.x: unknown key; write `limits: {x: value}`");
    row("sweep: {limits.x: [-2, 2]}", "2: sweep.limits.x: each run needs a whole list");
    row("limits: {x: [-2, 2]}\nstart: [3, 0, 0]",
        "3: start: the start has x = 3, outside its limits [-2, 2]; move the start inside");
    row("limits: {y: [-2, .inf]}\ntarget: [0, -3, 0]",
        "3: target: the target has y = -3, outside its limits [-2, .inf]");
    row("start: [5, 0, 0]\nlimits: {x: [4, 6]}", "3: limits.x: the target has x = ");
    row("sweep: {start: [[0, 0, 0], [3, 0, 0]], limits.x: [[-5, 5], [-2, 2]]}",
        "2: start: the start has x = 3");
    row("limits: {x: [-2, 2]}\nsweep: {start: {random: 900, low: [0, 0, 0], high: [2.02, 0, 0]}}",
        "3: start: the start has x = 2.0");
    row("environment: boiler\ntarget: [380, 0, 0]",
        "3: target: the target has Temp = 380, outside boiler's own limits [273, 373]");
    row("environment: boiler\nlimits: {V: [-1, 1]}", "3: limits.v: keys have no case");
    row("cost: {action_target: [1]}",
        "2: cost.action_target: for robot, the list has 1 number and needs 2");
    row("cost: {action_target: equilibrum}", "did you mean 'equilibrium'?");
    row("action_target: zero", "it belongs under `cost`");
  }

  void a_bad_value_is_refused() {
    QFETCH(QString, lines);
    QFETCH(QString, message);
    const std::vector<Problem> problems =
        problems_from([&] { with_boiler("agent: nominal\n" + lines.toStdString()); });
    QCOMPARE(problems.size(), 1U);
    const QString text = QString::fromStdString(problems[0].text());
    QVERIFY2(text.startsWith("/lab/s.yaml:") && text.contains(message), qPrintable(text));
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::PromiseKeysTest)
#include "promise_keys_test.moc"
