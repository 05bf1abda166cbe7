// The ways in which people save and type a scenario, all of which mean the same.
#include <QProcess>
#include <QRegularExpression>
#include <QStringEncoder>
#include <QTemporaryDir>
#include <QTest>
#include <clocale>
#include <fstream>
#include <numbers>

#include "core/text/decoding.hpp"
#include "core/yaml/values.hpp"
#include "tests/core/scenario/reading.hpp"

namespace calf::test {
namespace {

constexpr double kPi = std::numbers::pi;

QByteArray encoded(const QString& text, QStringConverter::Encoding encoding, bool marked) {
  return QStringEncoder(encoding).encode(marked ? QChar(0xFEFF) + text : text);
}

QString replaced(QString text, const char* pattern, const QString& with) {
  return text.replace(QRegularExpression(pattern, QRegularExpression::MultilineOption), with);
}

std::vector<std::pair<const char*, QByteArray>> saved_forms(const QString& clean) {
  return {
      {"UTF-8 with a mark", encoded(clean, QStringConverter::Utf8, true)},
      {"UTF-16 LE", encoded(clean, QStringConverter::Utf16LE, true)},
      {"UTF-16 BE", encoded(clean, QStringConverter::Utf16BE, true)},
      {"UTF-16 LE without a mark", encoded(clean, QStringConverter::Utf16LE, false)},
      {"UTF-16 with CRLF", encoded(replaced(clean, "\n", "\r\n"), QStringConverter::Utf16LE, true)},
      {"UTF-32", encoded(clean, QStringConverter::Utf32LE, true)},
      {"a comment in Windows-1252", "# caf\xE9 \x96 5 \x80\n" + clean.toUtf8()},
      {"CRLF", replaced(clean, "\n", "\r\n").toUtf8()},
      {"CR", replaced(clean, "\n", "\r").toUtf8()},
      {"trailing spaces", replaced(clean, "\n", " \t \n").toUtf8()},
      {"no last line end", clean.chopped(1).toUtf8() + "\n# the end"},
      {"no-break indentation", replaced(clean, "^  ", "\u00A0\u00A0").toUtf8()},
      {"document markers", "%YAML 1.2\n---\n" + clean.toUtf8() + "...\n"},
      {"an empty second document", clean.toUtf8() + "---\n"}};
}

class AcceptedFormsTest : public QObject {
  Q_OBJECT

 private slots:
  void every_key_has_a_default() {
    const Scenario scenario = Study(ScenarioDocument(), probes()).scenario(0);
    QVERIFY(scenario.environment == choose(PluginKind::environment, "robot"));
    QVERIFY(scenario.agent == choose(PluginKind::agent, "calf-sarsa"));
    QCOMPARE(scenario.noise.type, "none");
    QCOMPARE(scenario.cost.weights, (Numbers{10, 10, 10, 0, 0}));
    QCOMPARE(scenario.sampling_time, 0.05);
    QCOMPARE(scenario.duration, 120.0);
    QVERIFY(study_of("version: 1").scenario(0) == scenario);
    QVERIFY(study_of("{}").scenario(0) == scenario);
  }

  void auto_is_zero_only_where_a_plugin_says_so() {
    const Study study = study_of("agent: {type: mpc, horizon: Auto}");
    QCOMPARE(study.scenario(0).agent.settings.integer("horizon"), 0);
    QCOMPARE(study.resolved_text(), study_of("agent: {type: mpc, horizon: 0}").resolved_text());
    QVERIFY(study.resolved_text().find("horizon: auto") != std::string::npos);
    QVERIFY(repeats_itself(study_of("sweep: {agent.horizon: [1, auto]}")));
    const Study range = study_of("sweep: {agent.horizon: {from: 0, to: 2}}");
    QCOMPARE(range.scenario(0).agent.settings.integer("horizon"), 0);
    QCOMPARE(range.scenario(2).agent.settings.integer("horizon"), 2);
    QVERIFY(repeats_itself(range));
    QVERIFY(!parse_value("auto", {}).value);
    QVERIFY(parse_value("automatic", {.zero_is_auto = true}).problem.ends_with("or write auto"));
  }

  void bundled_scenarios_read_the_same_however_they_are_saved() {
    int files = 0;
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(source_path("scenarios"))) {
      // The one for ROS needs a plugin that is not always built.
      const std::string clean = entry.is_regular_file() ? read_bytes(entry, 1U << 20U) : "";
      if (entry.path().extension() != ".yaml" || clean.find("robot-ros") != std::string::npos)
        continue;
      const auto resolved = [&](std::string_view bytes) {
        return Study(ScenarioDocument::read_text(bytes, entry), probes(),
                     Validation::without_agents)
            .resolved_text();
      };
      QVERIFY(repeats_itself(Study(ScenarioDocument::read_file(entry), probes())));
      const std::string expected = resolved(clean);
      for (const auto& [form, bytes] : saved_forms(QString::fromStdString(clean))) {
        QVERIFY2(resolved(bytes.toStdString()) == expected, (entry.path() / form).c_str());
      }
      ++files;
    }
    QVERIFY(files > 0);
  }

  void spellings_data() {
    QTest::addColumn<QByteArray>("typed");
    QTest::addColumn<QByteArray>("clean");
    const auto row = [](const char* typed, const char* clean) {
      QTest::newRow(QByteArray(typed).simplified()) << QByteArray(typed) << QByteArray(clean);
    };
    row("episodes: 1e3", "episodes: 1000");
    row("episodes: 1000.0", "episodes: 1000");
    row("seed: 1E3", "seed: 1000");
    row("seed: 010", "seed: 10");
    row("seed: '+7.00'", "seed: 7");
    row("seed: 0x1F", "seed: 31");
    row("seed: 0xffffffffffffffff", "seed: 18446744073709551615");
    row("sweep: {seed: {from: 0o17, to: 0x10}}", "sweep: {seed: {from: 15, to: 16}}");
    row("duration: 0x1e", "duration: 30");
    row("? seed\n: 2\nagent: {? type : plain}", "seed: 2\nagent: plain");
    row("duration: 010", "duration: 10");
    row("duration: +0.5", "duration: 0.5");
    row("duration: .5", "duration: 0.5");
    row("duration: 5.", "duration: 5");
    row("duration: \" 2.5 \"", "duration: 2.5");
    row("duration:\t!!float 2", "duration: 2");
    row("version: '1.0'", "version: 1");
    row("sampling_time: 1/20", "sampling_time: 0.05");
    row("target: [1,-1,0]", "target: [1, -1, 0]");
    row("target: [1,1,pi]", "target: [1, 1, 180 deg]");
    row("target: [0.5,1, 0]", "target: [0.5, 1, 0]");
    row("target: [1, 1, 0, ]", "target: [1, 1, 0]");
    row("target:\n- '1'\n- \"2\"\n- −3", "target: [1, 2, -3]");
    row("AGENT: {Type: PROBE, Style: Bold, EAGER: No}",
        "agent: {type: probe, style: bold, eager: false}");
    row("Sweep: {Agent.Type: [Probe, PLAIN]}", "sweep: {agent.type: [probe, plain]}");
    row("sweep: {agent: {type: [probe], depth: [1, 2]}}",
        "sweep: {agent.type: [probe], agent.depth: [1, 2]}");
    row("agent: nominal", "agent: {type: nominal}");
    row("agent: {type: probe, layers: 16, spread: [2]}",
        "agent: {type: probe, layers: [16], spread: 2}");
    row("start: &here [1, 2, 0]\ntarget: *here", "start: [1, 2, 0]\ntarget: [1, 2, 0]");
    row("agent: &a {type: probe, depth: 2, gain: 3}\n"
        "sweep: {agent: [{depth: 5, <<: [{gain: 9, depth: 1}, *a]}]}",
        "sweep: {agent: [{type: probe, depth: 5, gain: 9}]}");
    row("{\n\t\"name\":\"a\\/b \\u00e9 \\ud83e\\udd16\",\n\t\"agent\":{\"type\":\"probe\","
        "\"eager\":false}\n}",
        "name: a/b é 🤖\nagent: {type: probe, eager: false}");
    row("agent:\n  type: plain\n\t# a note\n\t\nseed: 2", "agent: plain\nseed: 2");
    row("seed:\u00A02\nname: 'a:\u00A0b'", "seed: 2\nname: \"a:\\u00A0b\"");
    QTest::newRow("a stray byte") << QByteArray("name: Gu\xEB Môfô")
                                  << QByteArray("name: Guë Môfô");
    QTest::newRow("a lookalike") << QByteArray("name: \x93NO\xC9\x94") << QByteArray("name: “NOÉ”");
    QTest::newRow("Windows-1252") << QByteArray("name: Caf\xE9 \x93\x80\x94")
                                  << QByteArray("name: Café “€”");
  }
  void spellings() {
    QFETCH(QByteArray, typed);
    QFETCH(QByteArray, clean);
    QCOMPARE(study_of(typed.toStdString()).resolved_text(),
             study_of(clean.toStdString()).resolved_text());
  }

  void text_is_read_as_yaml_defines_it() {
    const std::vector<std::pair<std::string, std::string>> texts{
        {R"("10\_m \xE9")", "10\u00A0m é"},
        {R"("a\Nb à …\_")", "a\u0085b à …\u00A0"},
        {R"("\\_ \xF8? \L")", "\\_ ø? \u2028"},
        {"what? me", "what? me"},
        {"?a - ? b?", "?a - ? b?"},
        {"'so, ? ø'", "so, ? ø"}};
    for (const auto& [typed, text] : texts) {
      const Study study =
          study_of(("agent: {type: nominal, label: " + typed).append("}\nname: ").append(typed));
      QCOMPARE(study.scenario(0).agent.label, text);
      QCOMPARE(study.scenario(0).name, text);
      QVERIFY(repeats_itself(study));
    }
  }

  void angles() {
    const std::vector<std::pair<std::string, double>> angles{
        {"pi/2", kPi / 2},  {"90 deg", kPi / 2},  {"90°", kPi / 2},
        {"-PI", -kPi},      {"2pi", 2 * kPi},     {"-3*pi/4", -3 * kPi / 4},
        {"π / 4", kPi / 4}, {"-45deg", -kPi / 4}, {"0.5 * pi", kPi / 2}};
    for (const auto& [typed, radians] : angles) {
      QVERIFY2(study_of("target: [0, 0, " + typed + "]").scenario(0).target[2] == radians,
               typed.c_str());
    }
  }

  void seeds_keep_every_digit() {
    const Study study = study_of("seed: 18446744073709551615");
    QCOMPARE(study.scenario(0).seed, 18446744073709551615U);
    QVERIFY(repeats_itself(study));
    QCOMPARE(study_of("seed: 9007199254740993.0").scenario(0).seed, 9007199254740993U);
  }

  void paths_start_from_the_scenario_and_may_have_accents() {
    const QTemporaryDir temporary;
    const auto folder = std::filesystem::canonical(temporary.path().toStdString()) / "Größe é";
    std::filesystem::create_directory(folder);
    std::ofstream(folder / "é.yaml") << "agent: {type: probe, file: ./ñ.json}";
    ScenarioDocument document = ScenarioDocument::read_file(folder / "é.yaml");
    const Study study(document, probes());
    QCOMPARE(study.scenario(0).agent.settings.text("file"), (folder / "ñ.json").string());
    QVERIFY(repeats_itself(study));

    document.set("agent.file", "here.json");
    QCOMPARE(Study(document, probes()).scenario(0).agent.settings.text("file"),
             (std::filesystem::current_path() / "here.json").string());
  }

  void a_german_locale_changes_nothing() {
    const std::string text = "noise: {type: dcl, amplitude: 0.0025}\nduration: 1500.5";
    const std::string expected = study_of(text).resolved_text();
    const QTemporaryDir locales;
    QProcess::execute("localedef", {"-i", "de_DE", "-f", "ISO-8859-1", locales.filePath("de_DE")});
    qputenv("LOCPATH", locales.path().toUtf8());
    if (!std::setlocale(LC_ALL, "de_DE")) QSKIP("The package `locales` is not installed.");
    const std::locale before = std::locale::global(std::locale("de_DE"));
    const auto restore = qScopeGuard([&] { std::locale::global(before); });

    QCOMPARE(std::to_string(0.5), "0,500000");
    QCOMPARE(study_of(text).resolved_text(), expected);
    QVERIFY(parse_value("0.25", {}).value == Value(0.25));
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::AcceptedFormsTest)
#include "accepted_forms_test.moc"
