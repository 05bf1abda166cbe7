// The key `actuators`, as a scenario gives it.
#include <QTest>

#include "tests/core/scenario/reading.hpp"

namespace calf::test {
namespace {

/// Has an action in capitals, and two whose names differ only in case.
class OvenPlugin : public EnvironmentPlugin {
 public:
  PluginInfo info() const override { return {"oven", "Made by a test."}; }
  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    return std::make_unique<Oven>();
  }

 private:
  struct Oven : Model {
    Oven() : Model({{{"x"}}, {{"Heat"}, {"u"}, {"U"}}, {1}, {0}, {1, 1, 1, 1}}) {}

    void dynamics(In /*state*/, In action, Out rate) const override { rate[0] = action[0]; }
    void nominal_action(In /*error*/, In /*target*/, Out action) const override {
      std::ranges::fill(action, 0);
    }
    bool arrived(In /*error*/) const override { return false; }
  };
};

/// Stands in for the simulation's refusal of a delay that needs too many states.
class RefuserPlugin : public AgentPlugin {
 public:
  PluginInfo info() const override { return {"refuser", "Made by a test."}; }
  std::unique_ptr<Agent> make_agent(const Settings& /*settings*/,
                                    const Task& /*task*/) const override {
    throw Refusal("actuators", "too many states");
  }
};

Study with_oven(const std::string& text) {
  static const OvenPlugin oven;
  static const RefuserPlugin refuser;
  static const PluginRegistry registry = [] {
    PluginRegistry all = probes();
    all.add(oven);
    all.add(refuser);
    return all;
  }();
  return {document_of(text), registry};
}

NamedActuators after(std::string_view text, const std::vector<std::string>& overrides) {
  const Study study = study_of(std::string("agent: nominal\n").append(text), overrides);
  return study.scenario(study.run_count() - 1).actuators.value();
}

class ActuatorsTest : public QObject {
  Q_OBJECT

 private slots:
  void it_is_written_back_only_when_it_is_set() {
    for (const char* text : {"agent: nominal", "{agent: nominal, actuators: auto}"}) {
      QVERIFY(!study_of(text).scenario(0).actuators);
      QCOMPARE(study_of(text).resolved_text().find("actuators"), std::string::npos);
    }
    const Study study =
        study_of("{agent: nominal, actuators: {V: {Delay: 1/20, lag: 0.1}, omega: {lag: 0.2}}}");
    QCOMPARE(*study.scenario(0).actuators,
             (NamedActuators{{"v", {0.05, 0.1}}, {"omega", {0, 0.2}}}));
    QVERIFY(study.resolved_text().ends_with(
        "actuators: {omega: {lag: 0.2}, v: {delay: 0.05, lag: 0.1}}\n"));
    QVERIFY(repeats_itself(study));
    QCOMPARE(after("actuators: {}", {}), NamedActuators());
    QVERIFY(repeats_itself(study_of("{agent: nominal, actuators: {}}")));
  }

  void set_changes_one_part_and_keeps_the_others() {
    const char* both = "actuators: {v: {delay: 0.1, lag: 0.2}, omega: {lag: 0.3}}";
    QCOMPARE(after(both, {"actuators.V.delay=0.05"}),
             (NamedActuators{{"v", {0.05, 0.2}}, {"omega", {0, 0.3}}}));
    QCOMPARE(after(both, {"actuators.v={delay: 0.05}"}),
             (NamedActuators{{"v", {0.05, 0}}, {"omega", {0, 0.3}}}));
    QCOMPARE(after("", {"actuators.v.lag=1", "actuators.v.delay=0.1"}),
             (NamedActuators{{"v", {0.1, 1}}}));

    ScenarioDocument document = document_of(both);
    QCOMPARE(document.get("actuators.v.lag"), "0.2");
    for (const char* key : {"actuators.v.lag", "actuators.omega.lag"}) document.remove(key);
    QCOMPARE(document.get("actuators"), "{v: {delay: 0.1}}");
  }

  void set_ends_a_sweep_over_its_key() {
    for (const char* sweep : {"actuators.v.lag: [1, 2]", "actuators.v: [{lag: 1}, {lag: 2}]",
                              "actuators: [{v: {lag: 1}}, {v: {lag: 2}}]"}) {
      const Study study =
          study_of(std::string("agent: nominal\nsweep:\n  ") + sweep, {"actuators.v.lag=3"});
      QCOMPARE(study.run_count(), 1U);
      QCOMPARE(*study.scenario(0).actuators, (NamedActuators{{"v", {0, 3}}}));
    }
  }

  void each_level_can_be_swept_in_any_order() {
    const Study study = study_of(
        "agent: nominal\n"
        "sweep:\n"
        "  actuators.v.delay: {from: 0, to: 0.1, step: 0.05}\n"
        "  actuators.v: [{}, {lag: 0.2}]\n"
        "  actuators: [auto, {omega: {lag: 0.3}}]\n");
    QCOMPARE(study.run_count(), 12U);
    QCOMPARE(*study.scenario(11).actuators,
             (NamedActuators{{"v", {0.1, 0.2}}, {"omega", {0, 0.3}}}));
    QVERIFY(repeats_itself(study));

    const char* nested =
        "actuators: {v: {delay: 0.2, lag: 1}}\nsweep: {actuators: {v: {delay: [0, 0.1]}}}";
    QCOMPARE(after(nested, {}), (NamedActuators{{"v", {0.1, 1}}}));
    QVERIFY(repeats_itself(study_of(nested, {"agent=nominal"})));
  }

  void an_action_takes_the_models_spelling() {
    const Scenario scenario =
        with_oven("{environment: oven, agent: nominal, actuators: {heat: {lag: 2}}}").scenario(0);
    QCOMPARE(*scenario.actuators, (NamedActuators{{"Heat", {0, 2}}}));
    QVERIFY(with_oven(scenario_text(scenario)).scenario(0) == scenario);
  }

  void a_bad_value_is_refused_data() {
    QTest::addColumn<QString>("lines");
    QTest::addColumn<QString>("message");
    const auto row = [](const char* lines, const char* message) {
      QTest::newRow(lines) << lines << message;
    };
    row("actuators:\n  omeg: {lag: 1}",
        "3: actuators.omeg: robot has no action 'omeg'; did you mean 'omega'?");
    row("sweep:\n  actuators.x.lag: [1]", "3: actuators.x: robot has no action 'x'");
    row("actuators: {v: {dely: 1}}", "2: actuators.v.dely: unknown key; did you mean 'delay'?");
    row("actuators: {v: {slew_rate: 1}}", "2: actuators.v.slew_rate: unknown key");
    row("sweep: {actuators.v.lags: [1]}", "2: sweep.actuators.v.lags: unknown key; did you mean");
    row("actuators: {v: {lag: -1}}", "2: actuators.v.lag: '-1' is negative");
    row("actuators: {v: {lag: .inf}}", "2: actuators.v.lag: '.inf' is not finite");
    row("actuators: {v: {delay: .nan}}", "2: actuators.v.delay: '.nan' is not finite");
    row("actuators: {v: {delay: 5 deg}}", "2: actuators.v.delay: '5 deg' is an angle");
    row("actuators: {v: 0.1}", "2: actuators.v: '0.1' does not fit here; write {delay: 0.04");
    row("actuators: {delay: 0.1}", "2: actuators.delay: it belongs under an action's name");
    row("actuators: [0.1]", "2: actuators: a list does not fit here; write a map");
    row("actuators.v.lag: 1", "unknown key; write `actuators: {v: {lag: value}}`");
    row("sweep: {actuators.v.lag: [1], actuators: [{v: {lag: 2}}]}", "is swept on its own too");
    row("sweep: {actuators.v.lag: [1], actuators.v: [{lag: 2}]}", "is swept on its own too");
    row("environment: oven\nactuators: {U: {lag: 1}}", "3: actuators.u: keys have no case");
  }

  void a_bad_value_is_refused() {
    QFETCH(QString, lines);
    QFETCH(QString, message);
    const std::vector<Problem> problems =
        problems_from([&] { with_oven("agent: nominal\n" + lines.toStdString()); });
    QCOMPARE(problems.size(), 1U);
    const QString text = QString::fromStdString(problems[0].text());
    QVERIFY2(text.startsWith("/lab/s.yaml:") && text.contains(message), qPrintable(text));
  }

  void a_refusal_by_the_simulation_is_placed_at_the_key() {
    for (const char* line : {"actuators: {v: {delay: 0.1}}", "sweep: {actuators.v.delay: [0.1]}"}) {
      const std::vector<Problem> problems =
          problems_from([&] { with_oven(std::string("agent: refuser\nseed: 2\n") + line); });
      QCOMPARE(problems.size(), 1U);
      QCOMPARE(problems[0].text(), "/lab/s.yaml:3: actuators: too many states");
    }
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::ActuatorsTest)
#include "actuators_test.moc"
