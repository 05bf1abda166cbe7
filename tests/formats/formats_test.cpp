// Every release must open the samples in v1. Add to them, and never change one.
#include <QJsonDocument>
#include <QJsonObject>
#include <QTemporaryDir>
#include <QTest>
#include <bit>
#include <numbers>

#include <calf/random.hpp>

#include "core/scenario/agent_file.hpp"
#include "core/study/results.hpp"
#include "core/study/study_runner.hpp"
#include "core/study/trace.hpp"
#include "core/text/decoding.hpp"
#include "core/yaml/problem.hpp"
#include "tests/core/study/folders.hpp"

namespace calf::test {
namespace {

std::filesystem::path sample(const std::string& name) {
  return source_path("tests/formats/v1/" + name);
}

ModelInfo model_of(const Scenario& scenario) {
  return ScenarioTask(scenario, plugins()).model().info();
}

/// Why the scenario's agent cannot start from these bytes, or empty.
QString agent_refusal(std::string_view bytes,
                      const Scenario& scenario = scenario_for("calf-sarsa")) {
  try {
    read_agent_text(bytes, scenario, model_of(scenario));
  } catch (const Refusal& refusal) {
    return refusal.what();
  }
  return {};
}

class FormatsTest : public QObject {
  Q_OBJECT

 private slots:
  void the_scenario_opens() {
    const Study study(ScenarioDocument::read_file(sample("scenario.yaml")), plugins());
    QCOMPARE(study.run_count(), 48U);
    const Scenario last = study.scenario(47);
    QCOMPARE(last.description, "Two lines, folded.");
    QCOMPARE(last.environment.settings.real("max_speed"), 0.2);
    QCOMPARE(last.agent.title(), "Frozen");
    QCOMPARE(last.agent.settings.integer("horizon"), 20);
    QVERIFY(!last.agent.settings.flag("learning"));
    QCOMPARE(last.noise.settings.numbers("amplitude"), (Numbers{0.001, 0.001, 0}));
    QCOMPARE(last.start, (Numbers{0, -0.5, std::numbers::pi / 2}));
    QVERIFY(last.cost ==
            (CostSettings{{1, 1, 10, 0, 0}, CostFrame::world, {{0.5, 0.2, 0.1, 160}}}));
    QCOMPARE(last.sampling_time, 0.05);
    QCOMPARE(last.seed, 30U);
    QCOMPARE(last.episodes, 2);
    // From another implementation of SplitMix64. A published study must keep its random targets.
    QCOMPARE(last.target, (Numbers{0.8357254571902595, 0.04903317551178965, -0.7665795631080647}));
  }

  void the_systems_open() {
    const auto rates_of = [](const std::string& name, const Numbers& state, const Numbers& action) {
      const Study study(ScenarioDocument::read_text("environment: " + name, sample("s.yaml")),
                        plugins());
      Numbers rates(state.size());
      ScenarioTask(study.scenario(0), plugins()).model().dynamics(state, action, rates);
      return rates;
    };
    QCOMPARE(rates_of("task.system.yaml", {0, 0, 1, 0}, {3, 0}), (Numbers{1, 0, 2, -1}));
    QCOMPARE(rates_of("linear.system.yaml", {1, 2}, {1}), (Numbers{2, 3.5}));
  }

  void the_saved_agents_open_data() {
    QTest::addColumn<std::string>("name");
    QTest::addColumn<std::string>("agent");
    QTest::newRow("linear") << std::string("linear.agent.json") << std::string("calf-sarsa");
    QTest::newRow("neural") << std::string("neural.agent.json")
                            << std::string(
                                   "{type: calf-actor-critic, horizon: 1, critic: neural, "
                                   "actor: neural, critic_layers: [4], actor_layers: [4]}");
  }
  void the_saved_agents_open() {
    QFETCH(std::string, name);
    QFETCH(std::string, agent);
    ScenarioDocument document = ScenarioDocument::read_text("agent: " + agent, sample("s.yaml"));
    document.set("agent.start_from", name, Editor::form);
    document.set("duration", "1");
    const Scenario scenario = Study(document, plugins()).scenario(0);
    Simulation simulation(scenario, plugins());

    const Knowledge saved = read_agent_file(sample(name), scenario, model_of(scenario));
    QVERIFY(!saved.empty());
    const Knowledge held = simulation.agent_as<Trainable>()->knowledge();
    for (const auto& [array, numbers] : saved) QCOMPARE(held.at(array), numbers);
    QCOMPARE(run(simulation).last().violations, 0);
  }

  void the_results_open() {
    const Results results = Results::open(sample("results"), plugins());
    QCOMPARE(results.study().run_count(), 2U);
    QCOMPARE(results.study().scenario(1).agent.label, "Short, \"near\"");
    QCOMPARE(results.failure_count(), 0U);
    QVERIFY(results.outcome(0).total_cost == 0.45736800395284294);

    const std::vector<Sample> trace =
        read_trace(trace_file(sample("results"), 1), model_of(results.study().scenario(1)));
    QCOMPARE(trace.size(), 10U);
    QCOMPARE(trace.back().episode, 1);
    QVERIFY(trace.back().ends_episode() && std::isnan(trace.front().budget));
    QVERIFY(std::isnan(results.outcome(1).breaches) && !results.outcome(1).kept);
    QVERIFY(!Simulation(results.study().scenario(1), plugins()).shielded());
    QVERIFY(trace.back().total_cost == results.outcome(1).total_cost);
  }

  void the_results_resume_with_their_finished_runs() {
    const QTemporaryDir temporary;
    const std::filesystem::path copy = temporary.path().toStdString();
    std::filesystem::copy(sample("results"), copy, std::filesystem::copy_options::recursive);
    std::filesystem::remove(copy / kSummaryFile);
    const Study study(ScenarioDocument::read_file(copy / kScenarioFile), plugins());
    const std::atomic<bool> cancelled = false;
    StudyRunner runner(study, plugins(), {.folder = copy, .occupied = Occupied::resume});
    QCOMPARE(runner.run(cancelled).earlier, 2U);
    QVERIFY(Results::open(copy, plugins()).outcome(0).total_cost == 0.45736800395284294);
  }

  void the_results_resume_without_a_shield_and_gain_the_new_columns() {
    const Scratch copy;
    fs::copy(sample("results"), copy.path(), fs::copy_options::recursive);
    fs::remove(trace_file(copy.path(), 1));
    const Study study(ScenarioDocument::read_file(copy / "scenario.yaml"), plugins());
    for (const std::size_t earlier : {1U, 2U}) {
      StudyRunner runner(study, plugins(), {.folder = copy.path(), .occupied = Occupied::resume});
      QCOMPARE(runner.run(false).earlier, earlier);
      using Texts = std::vector<std::string>;
      QCOMPARE(column_of(copy / "summary.csv", "breaches"), (Texts{"", "", "0", "0"}));
      QCOMPARE(column_of(copy / "summary.csv", "promised_cost"), Texts(4));
      QCOMPARE(column_of(copy / "summary.csv", "proved"), Texts(4));
      QCOMPARE(column_of(copy / "summary.csv", "agent_faults"), (Texts{"", "", "0", "0"}));
      const Texts setup_times = column_of(copy / "timing.csv", "setup_time");
      QVERIFY(setup_times.at(0).empty() && !setup_times.at(1).empty());
      QVERIFY(!column_of(copy / "timing.csv", "wall_time").at(0).empty());
      QCOMPARE(column_of(copy / "summary.csv", "agent").back(), "Short, \"near\"");
    }
  }

  void any_knowledge_reads_back_exactly() {
    Scenario scenario = scenario_for("calf-sarsa");
    scenario.name = "\"Quotes\", \\, é and\na line";
    scenario.cost.zones = {{1, 2, 0.1, 5}, {3, 4, 0.2, 6}};
    scenario.cost.action_target = {ActionTarget::Kind::numbers, {0.1, 0}};
    scenario.shield = Shielding::off;
    scenario.deadline = 0.5;
    scenario.limits = {{"x", {-kInfinity, 9}}};
    scenario.actuators = {{"v", {.lag = 0.1}}};
    Knowledge knowledge{{"empty", {}}, {"a \"name\"", {0, 5e-324, -0x1p63, 0x1p64, 1e21, 0.1}}};
    Random random(1);
    while (knowledge["any"].size() < 10'000) {
      const auto number = std::bit_cast<double>(random.bits());
      if (std::isfinite(number)) knowledge["any"].push_back(number);
    }
    const std::string text = agent_file_text(scenario, model_of(scenario), knowledge);
    QVERIFY(read_agent_text(text, scenario, model_of(scenario)) == knowledge);

    const QJsonObject record = QJsonDocument::fromJson(text.c_str())["trained_on"].toObject();
    const auto document = ScenarioDocument::read_text(QJsonDocument(record).toJson().data(), "s");
    QVERIFY(Study(document, plugins()).scenario(0) == scenario);

    QVERIFY_THROWS_EXCEPTION(std::runtime_error,
                             agent_file_text(scenario, model_of(scenario), {{"w", {kInfinity}}}));
  }

  void a_saved_agent_fits_any_body_of_its_model() {
    const std::string text = read_bytes(sample("linear.agent.json"), 1U << 20U);
    QCOMPARE(agent_refusal(text, scenario_for("calf-sarsa", {}, "robot-box2d")), "");
    QVERIFY(agent_refusal(text, scenario_for("calf-sarsa", {}, "nonholonomic-integrator"))
                .contains("is for the states [x, y, heading]"));
    QVERIFY(agent_refusal(text, scenario_for("calf-fallback")).contains("of type 'calf-sarsa'"));
  }

  void a_damaged_or_newer_agent_is_refused() {
    const std::string text = read_bytes(sample("linear.agent.json"), 1U << 20U);
    const auto changed = [&](const char* from, const char* to) {
      return QString::fromStdString(text).replace(from, to).toStdString();
    };
    QVERIFY(agent_refusal(changed("\"version\": 1", "\"version\": 2")).contains("newer"));
    QVERIFY(agent_refusal(changed("\"knowledge\"", "\"other\"")).contains("damaged"));
    QVERIFY(agent_refusal(changed("weights\": [", "weights\": [null, ")).contains("damaged"));
    QVERIFY(agent_refusal("version: 1").contains("no saved agent"));
    for (std::size_t length = 40; length + 1 < text.size(); length += 7) {
      QVERIFY(agent_refusal(text.substr(0, length)).contains("damaged"));
    }
  }

  void a_missing_agent_is_blamed_on_its_line() {
    try {
      const Study study(
          ScenarioDocument::read_text("agent:\n  start_from: gone.json", "/lab/s.yaml"), plugins());
      QFAIL("It was accepted.");
    } catch (const InputError& error) {
      QVERIFY2(QString(error.what()).startsWith("/lab/s.yaml:2: agent.start_from:"), error.what());
      QVERIFY(QString(error.what()).contains("/lab/gone.json: there is no such file"));
    }
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::FormatsTest)
#include "formats_test.moc"
