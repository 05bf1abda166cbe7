// Bad input gets a message with its line, key, cause and remedy.
#include <QTemporaryDir>
#include <QTest>
#include <fstream>

#include "tests/core/scenario/reading.hpp"

namespace calf::test {
namespace {

std::string repeated(const std::string& part, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += part;
  return text;
}

/// A billion values from a few hundred bytes.
std::string alias_bomb() {
  std::string text = "a0: &a0 [1]\n";
  for (int level = 1; level < 10; ++level) {
    const std::string name = "a" + std::to_string(level);
    text.append(name).append(": &").append(name).append(" [");
    text.append(repeated("*a" + std::to_string(level - 1) + ", ", 10)).append("]\n");
  }
  return text;
}

void row(const std::string& text, int line, const char* key, const char* words) {
  QTest::newRow(QByteArray::fromStdString(text.substr(0, 70)).simplified())
      << QByteArray::fromStdString(text) << line << QString(key) << QString(words);
}

void add_syntax_rows() {
  row("", 1, "", "the file is empty");
  row("# only a comment\n", 1, "", "the file is empty");
  row("- 1\n- 2", 1, "", "no scenario");
  row("agent:\n\ttype: probe", 2, "", "a tab is used as indentation");
  row("agent:\n  type: probe\n\tdepth: 2", 3, "", "tab");
  row("seed: 1\nname: a\nSeed: 2", 3, "seed", "repeated from line 1");
  row("agent: {type: probe,\n  type: plain}", 2, "agent.type", "repeated");
  row("seed: 1\n---\nseed: 2", 2, "", "second document");
  row("{seed: 1}\n, seed: 2", 2, "", "stray text");
  row("seed: 1\ntarget: [1, 1, 0\nduration: 5\nname: a\n", 2, "", "closing ]");
  row("name: \"open\nseed: 2\n", 1, "", "never closed");
  row("seed: 2\nname: 'open", 2, "", "never closed");
  row("seed: 2\nname: CALF: a test", 2, "", "quote any text that holds a colon");
  row("name: \"C:\\work\"", 1, "", "single quotes");
  row("seed: 2\nduration:5", 2, "duration:5", "with a colon and a space");
  row("seed: 3\n\tduration: 5", 2, "", "tab");
  row("```yaml\nseed: 3\n```", 1, "", "Markdown");
  row("start: [0, 0, 0]]", 1, "", "pair up");
  row("seed: *none", 1, "", "define `&name` before");
  row("seed: !env 1", 1, "seed", "tag");
  row("agent: {<<: 1}", 1, "agent.<<", "only maps");
  row("seed: 1\nname: a\x04z\nseed: 2", 2, "", "control character");
}

void add_key_rows() {
  row("seed: 1\ndurration: 5", 2, "durration", "did you mean 'duration'?");
  row("xyzzy: 5", 1, "xyzzy", "use one of: environment, agent");
  row("weights: [1]", 1, "weights", "belongs under `cost`");
  row("agent.depth: 1", 1, "agent.depth", "write `agent: {depth: value}`");
  row("cost:\n  wieghts: [1]", 2, "cost.wieghts", "'weights'");
  row("cost: {zones: [{centre: [0, 0]}]}", 1, "cost.zones.centre", "'center'");
  row("agent:\n  type: probe\n  dept: 3", 3, "agent.dept", "'depth'");
  row("agent:\n  type: probe\n  seed: 3", 3, "agent.seed", "top of the file");
  row("agent: {type: nominal, depth: 3}", 1, "agent.depth", "such as probe");
  row("agent:\n  type: calf_sarsa\n  horizon: 3", 2, "agent.type", "did you mean 'calf-sarsa'?");
  row("agent: dcl", 1, "agent.type", "put it under `noise`");
  row("agent: [probe, plain]", 1, "agent", "a list does not fit");
  row("version: 2\nnovelty: 1", 1, "version", "newer");
  row("version: 0", 1, "version", "write 1");
}

void add_value_rows() {
  row("seed: 1\nduration:\nname: a", 2, "duration", "no value");
  row("agent:", 1, "agent", "no value");
  row("noise: {type: ~}", 1, "noise.type", "no value");
  row("sampling_time: 0,05", 1, "sampling_time", "decimal comma; write 0.05");
  row("noise: {type: dcl, amplitude: 0,002, shape: 1}", 1, "noise.amplitude", "write 0.002");
  row("target: [0,5, 1,5]", 1, "target", "decimal comma; write [0.5, 1.5]");
  row("target: [-0,5, 1,5, 0]", 1, "target", "[-0.5, 1.5, 0]");
  row("noise: {type: dcl, amplitude: [0,01,0]}", 1, "noise.amplitude", "decimal comma");
  row("cost: {zones: [{center: [0,5, 1,5]}]}", 1, "cost.zones.center", "decimal comma");
  row("duration: .nan", 1, "duration", "not finite");
  row("start: [0, 0,\n  -.Inf]", 2, "start", "not finite");
  row("duration: 1e999", 1, "duration", "not a finite number");
  row("duration: 1/0", 1, "duration", "not a finite number");
  row("duration: 0x1G", 1, "duration", "not a number");
  row("duration: 5 s", 1, "duration", "no other unit");
  row("duration: 90 deg", 1, "duration", "is an angle");
  row("target: [90 deg, 1, 1]", 1, "target", "x is in m");
  row("duration: 0", 1, "duration", "above 0");
  row("episodes: 1.5", 1, "episodes", "whole number");
  row("seed: -1", 1, "seed", "from 0");
  row("seed: 18446744073709551616", 1, "seed", "out of range");
  row("cost: {weights: [1, 1, -1, 0, 0]}", 1, "cost.weights", "negative");
  row("cost: {weights: [1, 1, 1]}", 1, "cost.weights", "needs 5; write [x, y, heading, v, omega]");
  const char* diagonal =
      "diagonal of H, and not a matrix; write its 5 entries as [x, y, heading, v,";
  row("seed: 1\ncost: {weights: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}", 2, "cost.weights", diagonal);
  row("sweep:\n  cost.weights:\n  - [1, 1, 1, 0, 0]\n  - [[1]]", 4, "cost.weights", diagonal);
  row("sweep:\n  cost:\n  - {label: a}\n  - {weights: [[1]]}", 4, "cost.weights", diagonal);
  row("target: [[1, 1], 0]", 1, "target", "numbers alone; write [x, y, heading]");
  row("agent: {type: probe, spread: [[1, 0], [0, 1]]}", 1, "agent.spread", "numbers alone");
  row("cost: {frame: wrold}", 1, "cost.frame", "'world'");
  row("seed: 1\nstart: [0, 0]", 2, "start", "has 2 numbers and needs 3");
  row("start: [1 1 0]", 1, "start", "more than one number");
  row("start: []", 1, "start", "empty");
  row("name: [draft]", 1, "name", "in quotes");
  row("agent: {type: probe, eager: maybe}", 1, "agent.eager", "neither true nor false");
  row("agent: {type: probe, spread: [1, 2]}", 1, "agent.spread", "or one number for all");
  row("agent: {type: probe, layers: [1, 2, 3, 4, 5]}", 1, "agent.layers", "limit is 4");
  row("agent: {type: probe, layers: [1e10]}", 1, "agent.layers", "at most 2147483647");
  row("agent: {type: probe, posts: [1, 2]}", 1, "agent.posts", "[[x, y]]");
}

void add_plugin_rows() {
  row("agent:\n  type: probe\n  depth: 13", 3, "agent.depth", "probe: unlucky; take another");
  row("agent:\n  type: probe\n  depth: 14", 2, "agent.type", "out of order");
  row("environment: pendulum\nagent: calf-sarsa", 2, "agent.type", "Lyapunov");
  row("environment: live-robot\nepisodes: 2", 2, "episodes", "one episode at a time");
  row("environment: live-robot\nsweep: {seed: [1, 2]}", 2, "sweep", "one run at a time");
  row("agent: nominal\nenvironment: pendulum\ncost: {zones: [{}]}", 3, "cost.zones", "no position");
}

void add_sweep_rows() {
  row("sweep:\n  sede: [1]", 2, "sweep.sede", "'seed'");
  row("sweep:\n  target.x: [1]", 2, "sweep.target.x", "no parts");
  row("sweep:\n  cost.wieghts: [1]", 2, "sweep.cost.wieghts", "'weights'");
  row("sweep:\n  seed: 3", 2, "sweep.seed", "a list like");
  row("sweep:\n  seed: []", 2, "sweep.seed", "no runs");
  row("sweep:\n  target: [1, 1, 0]", 2, "sweep.target", "[[1, 1, 0], ...]");
  row("sweep:\n  target:\n  - [1, 1, 0]\n  - [1, 1]", 4, "target", "needs 3");
  row("sweep:\n  duration: [0,5, 1,5]", 2, "sweep.duration", "decimal comma");
  row("sweep:\n  name: {from: 1, to: 2}", 2, "sweep.name", "list its values");
  row("agent: probe\nsweep:\n  agent.file: {from: 1, to: 2}", 3, "sweep.agent.file", "list its");
  row("sweep:\n  seed: {from: 1}", 2, "sweep.seed", "`to` is missing");
  row("sweep:\n  seed: {from: 5, to: 1}", 2, "sweep.seed", "never reaches");
  row("sweep:\n  seed: {from: 1, to: 5, step: 0}", 2, "sweep.seed", "never reaches");
  row("sweep:\n  seed: {from: 1, to: 5, step: 0.5}", 2, "sweep.seed", "whole number");
  row("sweep:\n  duration: {random: 5, low: -0.001, high: 9}", 2, "sweep.duration", "above 0");
  row("sweep:\n  start: {random: 5, low: [0, 0], high: [1, 1]}", 2, "start", "needs 3");
  row("sweep:\n  start: {random: 5, low: [0, 2, 0], high: [1, 1, 1]}", 2, "sweep.start", "match");
  row("sweep:\n  agent: [probe]\n  agent.type: [plain]", 3, "sweep.agent.type", "already swept");
  row("sweep:\n  agent.type: [probe, nominal]\n  agent.reach: [1]", 3, "sweep.agent.reach",
      "probe or nominal");
  row("sweep:\n  agent.type: [probe, plain]\n  agent.depth: [50]", 3, "sweep.agent.depth",
      "at most 20");
  row("sweep:\n  agent:\n  - probe\n  - {type: plain, gain: 1}", 4, "sweep.agent.gain", "plain");
  row("sweep:\n  agent: [{type: probe, depth: 2}]\n  agent.depth: [1]", 2, "sweep.agent.depth",
      "on its own too");
  row("sweep:\n  agent:\n  - {type: probe, label: A}\n  - {type: plain, label: A}", 4,
      "sweep.agent", "label of its own");
  row("agent: probe\nsweep:\n  seed: {from: 1, to: 1e5}\n  agent.depth:\n  - 1\n  - 13", 6,
      "agent.depth", "unlucky");
  row("agent: {type: probe, depth: 15}\nsweep: {environment: [robot, pendulum]}", 1, "agent.type",
      "needs a robot");
  row("agent: nominal\nstart: [0, 0, 0]\nsweep: {environment: [robot, pendulum]}", 2, "start",
      "for pendulum");
}

void add_limit_rows() {
  row("start: " + repeated("[", 1000) + repeated("]", 1000), 1, "", "too deep");
  row("name:\n" + repeated("- ", 10'000), 2, "", "too deep");
  row("target: " + repeated("[", 1'000'000), 1, "", "100000 values");
  row(alias_bomb(), 6, "", "aliases expanded");
  row("name: &a " + repeated("x", 100'000) + "\nstart: [" + repeated("*a, ", 99) + "]", 2, "",
      "MiB");
  row("start: &a [1, *a]", 1, "", "cycle");
  row("agent: &a {<<: *a}", 1, "", "cycle");
  row("duration: 1e12", 1, "duration", "at most 10000000");
  row("duration: 1e6\nsampling_time: 1e-5", 1, "duration", "1e+11 steps");
  row("duration: 1e7\nsampling_time: 1000\nepisodes: 100", 1, "duration", "integration steps");
  row("sampling_time: 1e9", 1, "sampling_time", "at most 3600");
  row("sweep:\n  duration:\n  - 1\n  - 1e6\n  episodes: [1, 1000]", 4, "duration", "steps");
  row("sweep:\n  seed: {from: 0, to: 18446744073709551615}", 2, "sweep.seed", "too many runs");
  row("sweep:\n  seed: {from: 1, to: 1e5}\n  episodes: {from: 1, to: 1e3}", 1, "sweep",
      "too many runs");
}

bool mentions(const std::vector<Problem>& problems, const std::string& words) {
  return problems.size() == 1 && problems[0].text().find(words) != std::string::npos;
}

class BadScenarioTest : public QObject {
  Q_OBJECT

 private slots:
  void one_fault_gives_one_message_data() {
    QTest::addColumn<QByteArray>("text");
    QTest::addColumn<int>("line");
    QTest::addColumn<QString>("key");
    QTest::addColumn<QString>("words");
    add_syntax_rows();
    add_key_rows();
    add_value_rows();
    add_plugin_rows();
    add_sweep_rows();
    add_limit_rows();
  }
  void one_fault_gives_one_message() {
    QFETCH(QByteArray, text);
    QFETCH(int, line);
    QFETCH(QString, key);
    QFETCH(QString, words);
    const std::vector<Problem> problems = problems_of(text.toStdString());
    QVERIFY2(mentions(problems, words.toStdString()), InputError(problems).what());
    QCOMPARE(problems[0].source, "/lab/s.yaml");
    QCOMPARE(problems[0].line, line);
    QCOMPARE(QString::fromStdString(problems[0].key), key);
  }

  void all_faults_come_at_once_in_order() {
    const std::vector<Problem> problems = problems_of(
        "start: [0, 0]\n"
        "durration: 5\n"
        "noise:\n"
        "\ttype: dlc\n"
        "seed: 1\n"
        "seed: 2\n"
        "cost: {weights: [1, 1, 1, -1, 0], frame: }\n"
        "---\n"
        "name: b\n",
        {"episodes=0"});
    std::vector<int> lines(problems.size());
    std::ranges::transform(problems, lines.begin(), &Problem::line);
    QCOMPARE(lines, (std::vector{1, 2, 4, 4, 6, 7, 7, 8, 0}));
    QVERIFY(problems.back().text().starts_with("--set episodes=0: episodes: '0' is out of range"));
  }

  void a_refusal_is_found_beside_other_faults() {
    QCOMPARE(problems_of("agent: {type: probe, depth: 13}\nnoise: dlc\nsede: 1").size(), 3U);
  }

  void a_flood_of_faults_is_cut_short() {
    std::string text;
    for (int i = 0; i < 5000; ++i) text += "key" + std::to_string(i) + ": 1\n";
    QCOMPARE(problems_of(text).size(), 101U);
  }

  void bad_overrides() {
    QVERIFY(mentions(problems_of("{}", {"target=[1, 1"}), "--set target=[1, 1: broken YAML"));
    QVERIFY(mentions(problems_of("{}", {"seed="}), "no value"));
    QVERIFY(mentions(problems_of("{}", {"agent.=1"}), "incomplete"));
    QVERIFY(mentions(problems_of("{}", {"target.0=1"}), "no parts"));
    QVERIFY(mentions(problems_of("{}", {"cost.zones.0.peak=1"}), "`zones` has no parts"));
    QVERIFY(mentions(problems_of("{}", {"agnet.type=plain"}), "did you mean 'agent'?"));
    QVERIFY(mentions(problems_of("agent: plain", {"agent.gain=1"}), "unknown key for plain"));
  }

  void files_that_cannot_be_read() {
    const QTemporaryDir temporary;
    const std::filesystem::path folder = temporary.path().toStdString();
    const auto opening = [](const std::filesystem::path& file) {
      return problems_from([&] { ScenarioDocument::read_file(file); });
    };
    QVERIFY(mentions(opening(folder / "gone.yaml"), "gone.yaml: there is no such file"));
    QVERIFY(mentions(opening(folder), "this is a folder"));
    std::ofstream(folder / "huge.yaml") << "seed: 1\n";
    std::filesystem::resize_file(folder / "huge.yaml", 1U << 26U);
    QVERIFY(mentions(opening(folder / "huge.yaml"), "too large: the limit is 2 MiB"));
  }

  void missing_plugins_are_explained() {
    const QTemporaryDir temporary;
    const std::filesystem::path folder = temporary.path().toStdString();
    std::ofstream(folder / "rover.missing") << "install librover-dev";
    PluginRegistry registry;
    registry.load_folder(folder);
    const auto reading = [&] {
      return problems_from([&] { Study(document_of("environment: Rover"), registry); });
    };
    QVERIFY(mentions(reading(), "no plugins were found: the lab looked in " + folder.string()));

    registry = probes();
    registry.load_folder(folder);
    QVERIFY(mentions(reading(), "'rover' is not available: install librover-dev"));
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::BadScenarioTest)
#include "bad_scenario_test.moc"
