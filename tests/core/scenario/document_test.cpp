// Editing and writing: what is written reads back the same.
#include <QTest>
#include <bit>
#include <numbers>

#include <calf/random.hpp>

#include "core/scenario/keys.hpp"
#include "core/yaml/values.hpp"
#include "tests/core/scenario/reading.hpp"

namespace calf::test {
namespace {

/// Made of whatever means something to YAML.
std::string awkward_text(Random& random) {
  static const std::vector<std::string> parts{
      " ",  "  ", "\n", "\t",   "\r",   "#",    ": ",     ":",      "- ",     "'",      "\"",
      "\\", ",",  "[",  "]",    "{",    "}",    "&a",     "*a",     "!",      "|",      ">",
      "%",  "@",  "`",  "?",    "~",    "null", "true",   "010",    "---",    "...",    "<<",
      "=",  "é",  "🤖", "\x01", "\x7F", "word", "\u00A0", "\u0085", "\u2028", "\uFEFF", {'\0'}};
  std::string text;
  const std::size_t length = random.index(random.index(8) == 0 ? 200 : 5);
  for (std::size_t i = 0; i < length; ++i) text += parts[random.index(parts.size())];
  return text;
}

/// Of any size, subnormal ones included.
double any_number(Random& random) {
  const auto number = std::bit_cast<double>(random.bits() >> (random.index(8) == 0 ? 13U : 0U));
  if (random.index(2) == 0 && std::isfinite(number)) return number;
  return std::round(random.normal() * 1000) / (random.index(2) == 0 ? 1 : 1000);
}

Numbers any_numbers(Random& random, std::size_t size) {
  Numbers numbers(size);
  for (double& number : numbers) number = any_number(random);
  return numbers;
}

Scenario any_scenario(Random& random) {
  Scenario scenario =
      scenario_for("probe",
                   {{"gain", any_number(random)},
                    {"eager", random.index(2) == 0},
                    {"style", random.index(2) == 0 ? "calm" : "bold"},
                    {"note", awkward_text(random)},
                    {"layers", Numbers(random.index(4), 1e5)},
                    {"spread", any_numbers(random, 1 + 2 * random.index(2))},
                    {"posts", Rows(random.index(9), any_numbers(random, 2))}},
                   random.index(2) == 0 ? "robot" : "nonholonomic-integrator", probes());
  scenario.name = awkward_text(random);
  scenario.description = awkward_text(random);
  scenario.agent.label = awkward_text(random);
  scenario.start = any_numbers(random, 3);
  scenario.target = any_numbers(random, 3);
  for (double& weight : scenario.cost.weights) weight = std::abs(any_number(random));
  scenario.cost.frame = random.index(2) == 0 ? CostFrame::target : CostFrame::world;
  if (scenario.environment.type == "robot") {
    scenario.cost.zones.assign(random.index(3), {any_number(random), 1, random.uniform(0.1, 1), 5});
  }
  scenario.sampling_time = random.uniform(0.01, 1);
  scenario.duration = random.uniform(1, 1000);
  scenario.seed = random.bits();
  scenario.episodes = static_cast<int>(random.index(100)) + 1;
  scenario.shield = static_cast<Shielding>(random.index(3));
  scenario.deadline = random.index(2) == 0 ? 0 : random.uniform(0.5, scenario.duration);
  scenario.model = static_cast<Modelling>(random.index(4));
  scenario.cost_cap = 1 + std::abs(any_number(random));
  scenario.cost.action_target.kind = static_cast<ActionTarget::Kind>(random.index(4));
  if (scenario.cost.action_target.kind == ActionTarget::Kind::numbers) {
    scenario.cost.action_target.numbers = any_numbers(random, 2);
  }
  if (scenario.environment.type == "robot" && random.index(2) == 0) {
    scenario.limits = {{"x", {std::min(scenario.start[0], scenario.target[0]), kInfinity}}};
  }
  return scenario;
}

class DocumentTest : public QObject {
  Q_OBJECT

 private slots:
  void any_scenario_reads_back_exactly() {
    Random random(1);
    for (int trial = 0; trial < 300; ++trial) {
      const Scenario scenario = any_scenario(random);
      const std::string text = scenario_text(scenario);
      const Study study = study_of(text);
      QVERIFY2(study.scenario(0) == scenario, text.c_str());
      QVERIFY2(repeats_itself(study), text.c_str());
    }
  }

  void any_scenario_survives_a_form() {
    Random random(2);
    for (int trial = 0; trial < 200; ++trial) {
      const Scenario scenario = any_scenario(random);
      ScenarioDocument document = document_of(scenario_text(any_scenario(random)));
      const auto set = [&](const std::string& key, const std::string& yaml) {
        document.set(key, yaml, Editor::form);
      };
      set("environment", scenario.environment.type);
      for (const Parameter& key : scenario_parameters({})) {
        set(key.name, scenario_value_yaml(scenario_value(scenario, key.name), key.name));
      }
      for (const auto& [name, value] : scenario.agent.settings.all()) {
        set("agent." + name, value_yaml(value));
      }
      set("agent.label", quoted_yaml(scenario.agent.label));
      set("cost.zones", zones_yaml(scenario.cost.zones));
      set("limits", limits_yaml(scenario.limits));
      set("seed", std::to_string(scenario.seed));
      set("name", *document.get("name"));
      QVERIFY2(study_of(document.text()).scenario(0) == scenario, document.text().c_str());
    }
  }

  void an_unedited_document_keeps_its_text() {
    const std::string text = "start:   &a [0,0,0]   # here\ntarget: *a\n";
    QCOMPARE(document_of(text).text(), text);
  }

  void an_edit_keeps_comments_spellings_and_sweeps() {
    const std::string head =
        "# The head\n"
        "name: \"No. #1\"  # after a quoted sign\n"
        "\n"
        "target: [1, 1, 90 deg]\n"
        "agent:  # who\n"
        "  # the first\n"
        "  type: probe\n";
    const std::string tail =
        "  # how far\n"
        "sweep:\n"
        "  agent:\n"
        "    - {label: A, gain: 1}  # gentle\n"
        "    - label: B\n"
        "      gain: 2\n"
        "  seed: {from: 1, to: 9}\n"
        "# The end\n";
    QCOMPARE(document_of(head + "  depth: 2" + tail, {"agent.depth=3"}).text(),
             head + "  depth: 3" + tail);
  }

  void signs_in_block_text_are_no_comments() {
    QCOMPARE(document_of("description: |\n  # one\n  two\n# real\nseed: 1\n", {"seed=2"}).text(),
             "description: \"# one\\ntwo\\n\"\n# real\nseed: 2\n");
  }

  void getting_and_removing() {
    const ScenarioDocument original =
        document_of("# Head\nseed: 4\nagent: probe\nsweep: {agent.depth: [1, 2]}");
    QVERIFY(original.get("agent.type") == "probe");
    QVERIFY(original.get("sweep.agent.depth") == "[1, 2]");
    QVERIFY(!original.get("agent.gain") && !original.get("seed.x"));

    ScenarioDocument copy = original;
    copy.remove("seed");
    copy.remove("noise.type");
    copy.remove("sweep.agent.depth");
    QCOMPARE(copy.text(), "# Head\nagent: probe\n");
    QVERIFY(original.get("seed") == "4");

    copy = original;
    copy.remove("agent");
    QCOMPARE(copy.text(), "# Head\nseed: 4\n");
  }

  void a_failed_edit_changes_nothing() {
    ScenarioDocument document = document_of("seed: 4");
    QVERIFY_THROWS_EXCEPTION(InputError, document.set("seed", "[1"));
    QCOMPARE(document.text(), "seed: 4");
  }

  void a_new_type_can_shed_the_old_parameters() {
    ScenarioDocument document =
        document_of("agent: {type: probe, depth: 2, gain: 1}\nsweep: {agent.note: [a, b]}");
    document.set("agent.type", "plain", Editor::form);
    document.drop_unused_parameters(probes());
    QCOMPARE(document.text(), "agent: {type: plain, depth: 2}\n");
  }

  void a_moved_document_finds_the_same_files() {
    ScenarioDocument document =
        document_of("agent: {type: probe, note: a.json}\nsweep: {agent.file: [a.json, /b.json]}");
    document.move_to("/lab/new/s.yaml", probes());
    QCOMPARE(document.text(),
             "agent: {type: probe, note: a.json}\nsweep: {agent.file: [../a.json, /b.json]}\n");
    QCOMPARE(Study(document, probes()).scenario(0).agent.settings.text("file"), "/lab/a.json");
  }

  void fields_follow_the_rules_of_files() {
    const Parameter pair{.type = Type::reals, .columns = {"x", "y"}};
    const Parameter rows{.type = Type::rows, .columns = {"x", "y"}};
    const auto gives = [](const char* typed, const Parameter& parameter, const Value& value) {
      return parse_value(typed, parameter).value == value;
    };
    QVERIFY(gives(" 90 deg ", {}, std::numbers::pi / 2));
    QVERIFY(gives("1e3", {.type = Type::integer}, 1000.0));
    QVERIFY(gives(" a: #b ", {.type = Type::text}, " a: #b "));
    QVERIFY(gives("1,5", pair, Numbers{1, 5}));
    QVERIFY(gives("[1, pi]", pair, Numbers{1, std::numbers::pi}));
    QVERIFY(gives("32,32", {.type = Type::integers}, Numbers{32, 32}));
    QVERIFY(gives("0.1", {.type = Type::per_state}, Numbers{0.1}));
    QVERIFY(gives("", rows, Rows{}));
    QVERIFY(gives("[ ]", rows, Rows{}));
    QVERIFY(gives("1, 2", rows, Rows{{1, 2}}));
    QVERIFY(gives("[1, 2], [3, 4]", rows, Rows{{1, 2}, {3, 4}}));
    QVERIFY(gives("[[1, 2], [3, 4]]", rows, Rows{{1, 2}, {3, 4}}));

    const auto says = [](const char* typed, const Parameter& parameter, const char* words) {
      const ParsedValue parsed = parse_value(typed, parameter);
      return !parsed.value && parsed.problem.find(words) != std::string::npos;
    };
    QVERIFY(says("0,05", {}, "decimal comma"));
    QVERIFY(says("0,5", {.type = Type::per_state}, "decimal comma"));
    QVERIFY(says("0,5, 1,5", pair, "decimal comma"));
    QVERIFY(says("", {}, "type a value"));
    QVERIFY(says("-1", {.range = kPositive}, "above 0"));
    QVERIFY(says("1, 2, 3", pair, "needs 2"));
    QVERIFY(says("[1, 2", pair, "closing ]"));
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::DocumentTest)
#include "document_test.moc"
