#include "app/report/report.hpp"

#include <QTest>
#include <QXmlStreamReader>

#include "app/report/charts.hpp"
#include "app/report/plot.hpp"
#include "app/report/wording.hpp"
#include "tests/core/study/folders.hpp"
#include "tests/core/study/probe_plugins.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using namespace report;

/// Gives the page.
std::string report_on(const std::string& yaml, const StudyOptions& options) {
  StudyRunner runner(study_of(yaml, probes()), probes(), options);
  runner.run(false);
  write_report(Results(runner.study(), options.folder, probes()), runner);
  return contents(options.folder / kReportFile);
}

/// What an XML parser finds in the `text` elements, or nothing if the file is not well formed.
QStringList texts_of(const fs::path& svg) {
  QXmlStreamReader xml(QByteArray::fromStdString(contents(svg)));
  QStringList texts;
  while (!xml.atEnd()) {
    if (xml.readNext() == QXmlStreamReader::StartElement && xml.name() == u"text")
      texts << xml.readElementText();
  }
  return xml.hasError() ? QStringList() : texts;
}

/// The page's words, with a bar for each run of tags.
std::string words_of(const std::string& page) {
  std::string words;
  bool in_tag = false;
  for (const char letter : page) {
    if (letter == '<' && !words.ends_with('|')) words += '|';
    if (!in_tag && letter != '<' && letter != '\n') words += letter;
    in_tag = letter == '<' || (in_tag && letter != '>');
  }
  return words;
}

/// At rest, the costs are the squares of the distances.
constexpr const char* kKnownCosts = R"(
duration: 1
cost: {weights: [1, 0, 0, 0, 0]}
sweep:
  agent: [{type: probe, label: rest}, {type: probe, speed: 0.2, label: drive}, {type: probe, breaks_after: 3, label: broken}]
  target: [[1, 0, 0], [2, 0, 0], [3, 0, 0], [4, 0, 0], [5, 0, 0], [6, 0, 0], [7, 0, 0], [8, 0, 0], [12, 0, 0]]
)";

class ReportTest : public QObject {
  Q_OBJECT

 private slots:
  void the_tables_give_known_values_and_show_failures() {
    const Scratch out;
    const std::string words = words_of(report_on(kKnownCosts, {.folder = out.path()}));
    QVERIFY(contains(words, "|rest|9|0|38.67|"));
    QVERIFY(contains(words, "|25.00|0%|-|100%|0|-|0|drive|"));
    QVERIFY(contains(words, "|broken|9|9|-|-|-|0%|-|-|0|"));
    // Nine differences of one sign have p = 2/2⁹, and Holm triples the least of three.
    QVERIFY(contains(words, "|drive|rest|9|9 : 0|0.961|-1.00|0.0039|0.012|cheaper|"));
    QVERIFY(contains(words, "|broken|rest|9|0 : 9|-|1.00|0.0039|0.012|dearer|"));
    QVERIFY(contains(words, "9 runs failed."));
    QVERIFY(contains(words, "|26|broken, target = [12, 0, 0]|failed: at t = 0.15 s"));
    QVERIFY(texts_of(out / "figures/cost.svg").contains("9 failed"));
  }

  void the_table_counts_kept_promises_and_breaches() {
    const Scratch out;
    // The plant of `counting` never moves, whatever its model says.
    const std::string words = words_of(report_on(R"(
agent: {type: probe, speed: 0.2}
target: [0.5, 0, 0]
limits: {x: [-1, 0.995]}
duration: 20
sweep: {environment: [robot, counting], shield: [true, false]})",
                                                 {.folder = out.path()}));
    using Texts = std::vector<std::string>;
    QCOMPARE(column_of(out / "summary.csv", "kept"), (Texts{"1", "", "0", ""}));
    // At 0.01 m a sample, it crosses the limit in the 100th of 400.
    QCOMPARE(column_of(out / "summary.csv", "breaches"), (Texts{"0", "301", "0", "0"}));
    for (const char* cells : {"|Kept|Breaches|", "|1/1|0|", "|-|301|", "|0/1|0|"}) {
      QVERIFY2(contains(words, cells), cells);
    }
  }

  void a_box_is_drawn_where_its_axis_says() {
    const Scratch out;
    report_on(kKnownCosts, {.folder = out.path()});
    const Figure figure = cost_figures(Results::open(out.path(), probes())).front();
    std::map<std::string, double> ticks;
    std::vector<Line> boxes;
    std::vector<Circle> outliers;
    for (const auto& shape : figure.shapes) {
      if (const auto* text = std::get_if<Text>(&shape)) ticks[text->text] = text->at.x;
      if (const auto* line = std::get_if<Line>(&shape); line && line->fill) boxes.push_back(*line);
      if (const auto* circle = std::get_if<Circle>(&shape)) outliers.push_back(*circle);
    }
    const auto cost_at = [&](Point point) {
      return 100 * (point.x - ticks["0"]) / (ticks["100"] - ticks["0"]);
    };
    QVERIFY(boxes.size() == 2 && outliers.size() == 2);
    VERIFY_NEAR(cost_at(boxes[0].points[0]), 9, 1e-6);
    VERIFY_NEAR(cost_at(boxes[0].points[1]), 49, 1e-6);
    VERIFY_NEAR(cost_at(outliers[0].center), 144, 1e-6);
  }

  void every_figure_is_inline_and_a_file_even_without_traces() {
    const Scratch out;
    const std::string page = report_on(
        "{duration: 2, episodes: 2, sweep: {agent.type: [nominal, calf-sarsa], seed: [1, 2]}}",
        {.folder = out.path(), .traces = false});
    for (const std::string name : {"cost", "learning", "trajectories", "values", "states"}) {
      const fs::path stem = out / ("figures/" + name);
      QVERIFY2(texts_of(stem.string() + ".svg").contains("calf-sarsa"), name.c_str());
      QVERIFY(contains(page, contents(stem.string() + ".svg")));
      const std::string pdf = contents(stem.string() + ".pdf");
      QVERIFY(pdf.starts_with("%PDF-") && contains(pdf, "/FontFile") && contains(pdf, "%%EOF"));
    }
    const QStringList labels = texts_of(out / "figures/values.svg");
    QVERIFY(labels.contains("critic") && labels.contains("Lyapunov value") &&
            labels.contains("total cost"));
    for (const char* fetch : {"src=", "href=\"http", "url(", "@import", "<link"})
      QVERIFY(!contains(page, fetch));

    const StudyRunner emptied(study_of("{}"), plugins(),
                              {.folder = out.path(), .occupied = Occupied::overwrite});
    QVERIFY(!fs::exists(out / "figures") && !fs::exists(out / "report.html"));
  }

  void names_stay_text() {
    const Scratch out;
    const std::string page = report_on(R"(
name: </title><script>alert(1)</script>
description: <img onerror=alert(1)>
duration: 1
sweep:
  agent: [{type: probe, label: '=<b>"a", &amp; é'}, {type: probe, breaks_after: 2, label: </svg><script>}]
  noise: [{type: none, label: <script>}, {type: dcl, label: <b>}]
  seed: [1, 2]
)",
                                       {.folder = out.path()});
    for (const char* markup : {"<script", "<img", "<b>"}) QVERIFY2(!contains(page, markup), markup);
    const QStringList texts = texts_of(out / "figures/cost.svg");
    QVERIFY(texts.contains("=<b>\"a\", &amp; é") && texts.contains("noise = <script>"));
    QCOMPARE(column_of(out / "summary.csv", "agent")[0], "'=<b>\"a\", &amp; é");
  }

  void a_large_study_says_what_the_page_leaves_out() {
    const Scratch out;
    const std::string page = report_on(
        "{agent: probe, duration: 0.1, sweep: {agent.breaks_after: [0, 9], environment.max_speed: "
        "{from: 1, to: 600}}}",
        {.folder = out.path(), .traces = false});
    QVERIFY(contains(page, "Only the first 500 of 600 settings"));
    QVERIFY(contains(page, "Only the first 500 of 600 failed runs"));
    QVERIFY(contains(page, "Only the first 47 settings have a panel"));
  }

  void any_range_gets_a_few_ticks_inside_it() {
    const Numbers ends{0,    1,    1 + 1e-15, -3,    5e-324,    1e-200,
                       0.07, 1e12, -1e308,    1e308, kInfinity, kAbsent};
    for (std::size_t i = 0; i < 2 * ends.size() * ends.size(); ++i) {
      Scale scale(i % 2 == 1);
      scale.include(ends[i / 2 % ends.size()]);
      scale.include(ends[i / 2 / ends.size()]);
      scale.settle();
      const Numbers ticks = scale.ticks(6, false);
      QVERIFY2(ticks.size() >= 2 && ticks.size() <= 9, qPrintable(QString::number(i)));
      for (std::size_t k = 1; k < ticks.size(); ++k)
        QVERIFY(scale.place(ticks[k - 1]) < scale.place(ticks[k]));
    }
  }

  void rounding_hides_no_exception() {
    QCOMPARE(percent_text(0.9999), ">99%");
    QCOMPARE(percent_text(0.0001), "<1%");
    QCOMPARE(figure_text(54), "54.00");
    QCOMPARE(figure_text(123456.7), "123457");
    QCOMPARE(shortened("ééééééab", 5), "éé…ab");
  }
};

}  // namespace
}  // namespace calf::test

QTEST_APPLESS_MAIN(calf::test::ReportTest)
#include "report_test.moc"
