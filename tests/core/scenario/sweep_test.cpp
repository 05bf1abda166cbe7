// Sweeps, overrides, and the text that repeats a study.
#include <QTest>

#include "tests/core/scenario/reading.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using Texts = std::vector<std::string>;

Texts values_of(const Study& study, std::size_t axis) {
  Texts texts;
  for (const std::string& text : study.axes().at(axis).values) texts.push_back(text);
  return texts;
}

/// Each run's agent, with its depth if it has one.
Texts agents_of(const Study& study) {
  Texts agents;
  for (std::size_t run = 0; run < study.run_count(); ++run) {
    const PluginChoice agent = study.scenario(run).agent;
    const bool has_depth = agent.settings.all().contains("depth");
    agents.push_back(agent.title() +
                     (has_depth ? " " + std::to_string(agent.settings.integer("depth")) : ""));
  }
  return agents;
}

class SweepTest : public QObject {
  Q_OBJECT

 private slots:
  void the_first_key_is_slowest() {
    const Study study = study_of(
        "sweep:\n  target: [[1, 0, 0], [0, 1.0, 0], [0, 0, .5]]\n  agent.type: [nominal, Plain]");
    QCOMPARE(study.run_count(), 6U);
    QCOMPARE(study.coordinates(3), (std::vector<std::size_t>{1, 1}));
    QCOMPARE(study.scenario(3).target, (Numbers{0, 1, 0}));
    QCOMPARE(study.scenario(3).agent.type, "plain");
    QCOMPARE(study.axes()[1].key, "agent");
    QCOMPARE(values_of(study, 0), (Texts{"[1, 0, 0]", "[0, 1, 0]", "[0, 0, 0.5]"}));
    QCOMPARE(values_of(study, 1), (Texts{"nominal", "plain"}));
    QVERIFY_THROWS_EXCEPTION(std::out_of_range, study.scenario(6));
  }

  void agents_under_sweeps_and_overrides_data() {
    QTest::addColumn<std::string>("text");
    QTest::addColumn<Texts>("overrides");
    QTest::addColumn<Texts>("agents");
    const auto row = [](const char* name, const std::string& text, const Texts& overrides,
                        const Texts& agents) {
      QTest::newRow(name) << text << overrides << agents;
    };
    const std::string types = "sweep: {agent.type: [nominal, probe, plain]}";
    const std::string depths = "agent: probe\nsweep: {agent.depth: [1, 2]}";
    const std::string mixed = "sweep: {agent: [nominal, {type: probe, depth: 2, label: A}]}";
    const std::string alike =
        "sweep: {agent: [{type: probe, depth: 1, gain: 2, label: A}, {type: probe, label: B}]}";

    row("each type has its own defaults", types, {}, {"nominal", "probe 4", "plain 7"});
    row("a parameter goes to those that have it", "agent: {depth: 3}\n" + types, {},
        {"nominal", "probe 3", "plain 3"});
    row("so does a set one", types, {"agent.depth=5"}, {"nominal", "probe 5", "plain 5"});
    row("so does a swept one", "sweep: {agent.depth: [1, 2], agent.type: [nominal, plain]}", {},
        {"nominal", "plain 1", "nominal", "plain 2"});
    row("the file's own type counts", "agent: {type: probe, gain: 1}\nsweep: {agent: [plain]}", {},
        {"plain 7"});
    row("maps lie over the base",
        "agent: {type: probe, depth: 9}\nsweep: {agent: [{label: A}, {label: B, depth: 1}, plain]}",
        {}, {"A 9", "B 1", "plain 9"});
    row("alike maps are told apart", "sweep: {agent: [probe, {type: probe, gain: 2}, plain]}", {},
        {"probe gain=0.5 4", "probe gain=2 4", "plain 7"});
    row("a set type ends its sweep", "agent: {gain: 1}\n" + types, {"agent.type=plain"},
        {"plain 7"});
    row("a set type spares the old one's keys", "agent: {type: probe, gain: 1, depth: 3, label: A}",
        {"AGENT.Type=plain"}, {"plain 3"});
    row("and its sweeps", depths, {"agent.type=nominal"}, {"nominal", "nominal"});
    row("a set parameter ends its sweep", depths, {"agent.depth=6"}, {"probe 6"});
    row("the last override wins", depths, {"agent.depth=6", "agent.depth=8"}, {"probe 8"});
    row("a set map ends the sweeps of its keys", depths, {"agent=plain"}, {"plain 7"});
    row("a set type ends a sweep of mixed maps", mixed, {"agent.type=plain"}, {"plain 7"});
    row("a set type keeps settings of one type", alike, {"agent.type=plain"}, {"A 1", "B 7"});
    row("a set parameter reaches into maps", mixed, {"agent.depth=5"}, {"nominal", "A 5"});
    row("and ends maps that hold nothing else",
        "agent: probe\nsweep: {agent: [{depth: 1, label: A}, {depth: 2}]}", {"agent.depth=5"},
        {"probe 5"});
    row("a sweep can be set", mixed, {"sweep.agent.type=[plain, probe]"}, {"plain 7", "probe 4"});
    row("or added", "agent: plain", {"sweep.agent.depth={from: 2, to: 3}"}, {"plain 2", "plain 3"});
    row("or ended", depths, {"sweep={}"}, {"probe 4"});
  }
  void agents_under_sweeps_and_overrides() {
    QFETCH(std::string, text);
    QFETCH(Texts, overrides);
    QFETCH(Texts, agents);
    const Study study = study_of(text, overrides);
    QCOMPARE(agents_of(study), agents);
    QVERIFY(repeats_itself(study));
  }

  void resolved_text_has_the_defaults_of_each_plugin() {
    const QString text = QString::fromStdString(
        study_of("sweep: {agent.type: [probe, plain]}", {"duration=3"}).resolved_text());
    for (const char* part : {"depth: 4", "depth: 7", "reach: 1", "max_speed: 0.22", "duration: 3",
                             "start: [0, 0, 0]", "frame: target", "seed: 1"}) {
      QVERIFY2(text.contains(part), part);
    }
  }

  void defaults_follow_a_swept_environment() {
    const Study study = study_of("agent: nominal\nsweep: {environment.type: [robot, pendulum]}");
    QCOMPARE(study.scenario(0).cost.weights.size(), 5U);
    QCOMPARE(study.scenario(1).start, scenario_for("nominal", {}, "pendulum", probes()).start);
    QVERIFY(repeats_itself(study));
  }

  void costs_can_be_labelled() {
    const Study study = study_of(
        "cost: {frame: world}\n"
        "sweep: {cost: [{label: H2, weights: [1, 2, 3, 4, 5]}, {zones: [{center: [1, 2]}]}]}");
    QCOMPARE(study.axes()[0].values[0], "H2");
    QVERIFY(study.scenario(0).cost == (CostSettings{{1, 2, 3, 4, 5}, CostFrame::world}));
    QVERIFY(study.scenario(1).cost ==
            (CostSettings{{10, 10, 10, 0, 0}, CostFrame::world, {{1, 2, 0.1, 160}}}));
    QVERIFY(repeats_itself(study));
  }

  void ranges_include_their_ends_and_stay_round() {
    const auto gains = [](const std::string& range) {
      return values_of(study_of("agent: probe\nsweep: {agent.gain: " + range + "}"), 0);
    };
    QCOMPARE(gains("{from: 1, to: 3}"), (Texts{"1", "2", "3"}));
    QCOMPARE(gains("{from: 1, to: 6, step: 2}"), (Texts{"1", "3", "5"}));
    QCOMPARE(gains("{from: 2, to: 2}"), (Texts{"2"}));
    QCOMPARE(gains("{from: -0.3, to: 0.3, step: 0.1}"),
             (Texts{"-0.3", "-0.2", "-0.1", "0", "0.1", "0.2", "0.3"}));
    QCOMPARE(gains("{from: 1, to: 0, step: -0.5}"), (Texts{"1", "0.5", "0"}));
    QCOMPARE(gains("{from: 0, to: 180 deg, step: pi/3}").size(), 4U);

    const Study seeds =
        study_of("sweep: {seed: {from: 18446744073709551613, to: 18446744073709551615}}");
    QCOMPARE(seeds.scenario(1).seed, 18446744073709551614U);
    QVERIFY(repeats_itself(seeds));
  }

  void millions_of_runs_stay_compact() {
    const Study study = study_of("sweep: {agent: [plain, probe], seed: {from: 1, to: 5e6}}");
    QCOMPARE(study.run_count(), 10'000'000U);
    QCOMPARE(study.scenario(9'999'999).seed, 5'000'000U);
    QCOMPARE(study.axes()[1].values[99'999], "100000");
    QVERIFY(study.resolved_text().size() < 1000);
    QVERIFY(repeats_itself(study));
  }

  void random_draws_are_uniform_and_independent() {
    const std::string draws = "{random: 2000, low: [-1, 2, 0.5], high: [1, 5, 0.5]}";
    const Study study =
        study_of("agent: nominal\nsweep: {start: " + draws + ", target: " + draws + "}");
    Numbers ys;
    double product = 0;
    for (std::size_t i = 0; i < 2000; ++i) {
      const Scenario scenario = study.scenario(i * 2001);
      QCOMPARE(scenario.target[2], 0.5);
      ys.push_back(scenario.target[1]);
      product += scenario.start[0] * scenario.target[0] / 2000;
    }
    // Kolmogorov's bound at the level 0.001, and four standard errors.
    std::ranges::sort(ys);
    for (std::size_t i = 0; i < ys.size(); ++i) {
      VERIFY_NEAR((ys[i] - 2) / 3, static_cast<double>(i) / 2000, 1.95 / std::sqrt(2000));
    }
    VERIFY_NEAR(product, 0, 4.0 / 3 / std::sqrt(2000));
    QVERIFY(repeats_itself(study));
  }

  void more_draws_keep_the_first_and_a_new_seed_changes_them() {
    const auto third = [](const std::string& keys) {
      return study_of("sweep: {duration: {low: 1, high: 2, " + keys + "}}").scenario(2).duration;
    };
    QVERIFY(third("random: 3, seed: 7") == third("random: 50, seed: 7"));
    QVERIFY(third("random: 3, seed: 7") != third("random: 3, seed: 8"));
  }

  void results_open_without_making_agents() {
    const ScenarioDocument document = document_of("agent: {type: probe, depth: 13}");
    QCOMPARE(Study(document, probes(), Validation::without_agents).run_count(), 1U);
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::SweepTest)
#include "sweep_test.moc"
