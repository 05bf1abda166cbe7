#include "app/report/report.hpp"

#include <QTest>
#include <QXmlStreamReader>
#include <fstream>

#include "app/report/charts.hpp"
#include "app/report/palette.hpp"
#include "app/report/table.hpp"
#include "app/report/ticks.hpp"
#include "app/report/wording.hpp"
#include "tests/core/study/folders.hpp"
#include "tests/core/study/probe_plugins.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using namespace report;
using Texts = std::vector<std::string>;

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

/// The figures of one run of a point that is steered by its velocity. Its report is in `results`.
std::vector<Figure> point_figures(const Scratch& out, const std::string& task) {
  const fs::path file = out.path() / "point.system.yaml";
  std::ofstream(file) << R"(
states: {x: {role: x}, y: {role: y}, odometer: {}}
actions: {vx: {low: -3, high: 3}, vy: {low: -3, high: 3}}
let: {speed: vx^2 + vy^2}
rates: {x: vx, y: vy, odometer: vx}
start: 0
sampling_time: 0.1
duration: 2
)" << task;
  StudyRunner runner(study_of("environment: " + file.string()), plugins(),
                     {.folder = out.path() / "results"});
  runner.run(false);
  const Results results(runner.study(), out.path() / "results", plugins());
  write_report(results, runner);
  return run_figures(results, plugins(), runner.sketches());
}

Pen dotted() {
  return {.dashes = {1, 1.6}};
}

/// Those with the pen's colour and dashes.
std::vector<std::vector<Point>> lines_of(const Figure& figure, const Pen& pen) {
  std::vector<std::vector<Point>> lines;
  for (const auto& shape : figure.shapes) {
    const auto* line = std::get_if<Line>(&shape);
    if (line && line->pen.colour == pen.colour && line->pen.dashes == pen.dashes)
      lines.push_back(line->points);
  }
  return lines;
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
  void draws_a_moving_target_and_an_expression_against_its_bounds() {
    const Scratch out;
    const std::vector<Figure> figures = point_figures(out, R"(
target: {x: t/2, y: t*t/4}
tolerance: {x: 0.1, y: 0.1}
weights: {x: 1, y: 1, vx: 0.1, vy: 0.1}
limits: {speed: [-.inf, 4 - t]}
)");
    QCOMPARE(figures.size(), 4U);
    QCOMPARE(figures[1].title, "Cost over time");
    // On a map the parabola keeps its shape: from (0, 0) through (0.5, 0.25) to (1, 1).
    const auto path = lines_of(figures[0], dotted()).at(0);
    const double unit = path.back().x - path.front().x;
    for (const Point point : path) {
      VERIFY_NEAR((path[0].y - point.y) / unit, std::pow((point.x - path[0].x) / unit, 2), 1e-9);
    }
    QCOMPARE(lines_of(figures[2], dotted()).size(),
             3U);  // The legend's, x and y: not the free state.
    const auto bound = lines_of(figures[3], {.colour = kAlarm}).at(1);
    QVERIFY(bound.back().y > bound.front().y + 20);
  }

  void draws_no_target_where_there_is_none_and_a_negative_cost() {
    const Scratch out;
    const std::vector<Figure> figures = point_figures(out, "cost: speed - 2*vx");
    QCOMPARE(figures.size(), 3U);
    QVERIFY(!contains(figures[0].caption, "target"));
    QVERIFY(lines_of(figures[0], dotted()).empty() && lines_of(figures[2], dotted()).empty());
    QVERIFY(contains(words_of(contents(out.path() / "results" / kReportFile)), "|-2.000|"));
    QVERIFY(texts_of(out.path() / "results/figures/cost.svg").contains("−1.0"));
  }

  void the_tables_give_known_values_and_show_failures() {
    const Scratch out;
    const std::string words = words_of(report_on(kKnownCosts, {.folder = out.path()}));
    QVERIFY(contains(words, "|rest|9|0|38.67|"));
    QVERIFY(contains(words, "|25.00|0%|–|100%|–|–|0|–|drive|"));
    QVERIFY(contains(words, "|broken|9|9|–|–|–|0%|–|–|–|"));
    // Nine differences of one sign have p = 2/2⁹, and Holm triples the least of three.
    QVERIFY(contains(words, "|drive|rest|9|9 : 0|0.961|-1.00|0.0039|0.012|cheaper|"));
    QVERIFY(contains(words, "|broken|rest|9|0 : 9|–|1.00|0.0039|0.012|dearer|"));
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
    QCOMPARE(column_of(out / "summary.csv", "kept"), (Texts{"1", "", "0", ""}));
    // At 0.01 m a sample, it crosses the limit in the 100th of 400.
    QCOMPARE(column_of(out / "summary.csv", "breaches"), (Texts{"0", "301", "0", "0"}));
    for (const char* cells :
         {"|Kept|Breaches|Proved|", "|1/1|0|all|", "|–|301|–|", "|0/1|0|none|"}) {
      QVERIFY2(contains(words, cells), cells);
    }
    QCOMPARE(column_of(out / "tables/agents.csv", "proved_all").front(), "1");
  }

  void runs_that_differ_in_what_is_proved_are_counted() {
    QCOMPARE(report::proved_text({}), "-");
    QCOMPARE(report::proved_text({.proved = {0, 3, 0}}), "limits");
    QCOMPARE(report::proved_text({.proved = {4, 0, 12}}), "12 all, 4 none");
  }

  void a_box_is_drawn_where_its_axis_says() {
    const Scratch out;
    report_on(kKnownCosts, {.folder = out.path()});
    const Figure figure = cost_figures(Results::open(out.path(), probes())).front();
    std::map<std::string, double> ticks;
    std::vector<Line> boxes;
    std::vector<Circle> dots;
    for (const auto& shape : figure.shapes) {
      if (const auto* text = std::get_if<Text>(&shape)) ticks[text->text] = text->at.x;
      if (const auto* line = std::get_if<Line>(&shape); line && line->fill) boxes.push_back(*line);
      if (const auto* circle = std::get_if<Circle>(&shape)) dots.push_back(*circle);
    }
    const auto cost_at = [&](Point point) {
      return 100 * (point.x - ticks["0"]) / (ticks["100"] - ticks["0"]);
    };
    QVERIFY(boxes.size() == 2 && dots.size() == 18);
    VERIFY_NEAR(cost_at(boxes[0].points[0]), 9, 1e-6);
    VERIFY_NEAR(cost_at(boxes[0].points[1]), 49, 1e-6);
    const Numbers costs{1, 4, 9, 16, 25, 36, 49, 64, 144};
    for (std::size_t i = 0; i < costs.size(); ++i)
      VERIFY_NEAR(cost_at(dots[i].center), costs[i], 1e-6);
    QVERIFY(dots[0].fill == agent_colour(0) && dots[9].fill == agent_colour(1));
  }

  void only_an_agent_with_a_certificate_has_a_count_of_violations() {
    const Scratch out;
    const std::string words = words_of(
        report_on("{duration: 1, shield: false, sweep: {agent.type: [actor-critic, calf-sarsa]}}",
                  {.folder = out.path()}));
    QVERIFY2(contains(words, "%|–|–|0|–|calf-sarsa|") && contains(words, "%|0|–|0|"),
             words.c_str());
    QCOMPARE(column_of(out / "tables/agents.csv", "violations"), (Texts{"", "0"}));
    QCOMPARE(column_of(out / "summary.csv", "violations"), (Texts{"0", "0"}));
  }

  void the_statistics_are_exported() {
    const Scratch out;
    const std::string page = report_on(kKnownCosts, {.folder = out.path()});
    const auto first = [&](const char* file, const char* column) {
      return std::stod(column_of(out / file, column).at(0));
    };
    VERIFY_NEAR(first("tables/agents.csv", "mean_cost"), 348.0 / 9, 1e-9);
    VERIFY_NEAR(first("tables/agents.csv", "median_cost"), 25, 1e-9);
    QCOMPARE(column_of(out / "tables/agents.csv", "failed"), (Texts{"0", "0", "9"}));
    QCOMPARE(column_of(out / "tables/pairs.csv", "against"), (Texts{"rest", "rest", "drive"}));
    QCOMPARE(first("tables/pairs.csv", "p_holm"), 3.0 / 256);
    QVERIFY(contains(contents(out / "tables/agents.tex"), "& 25.00 & 0\\% & 100\\% & 0 \\\\\n"));
    QVERIFY(contains(contents(out / "tables/pairs.tex"),
                     "drive & rest & 9 & 9 : 0 & 0.961 & $-$1.00 & 0.0039 & 0.012 & \\textbf{"));
    QVERIFY(contains(page, "href=\"tables/pairs.tex\"") && contains(page, "tables/agents.csv"));
  }

  void latex_prints_a_label_as_it_is() {
    const auto set = [](const Cell& cell) {
      const std::string tex = latex_of({{{"A"}}, {{"", {{cell}}}}});
      const std::size_t start = tex.find("\\midrule\n") + 9;
      return tex.substr(start, tex.rfind(" \\\\\n") - start);
    };
    QCOMPARE(set({"[1]\\input{a_b}\n50% & $#", Cell::name}),
             R"({[}1{]}\textbackslash{}input\{a\_b\} 50\% \& \$\#)");
    QCOMPARE(set({"--α^^M é 1e-5", Cell::name}),
             R"(-\kern0pt -\ensuremath{\alpha}\textasciicircum{}\textasciicircum{}M é 1e-5)");
    QCOMPARE(set({"-2.5e-07 to 1e+08"}), R"($-$2.5$\times10^{-7}$ to 1$\times10^{8}$)");
  }

  void a_task_on_a_map_has_the_figures_of_the_same_task_at_the_origin() {
    const auto curves_of = [](const std::string& task, QStringList& texts) {
      const Scratch out;
      StudyRunner runner(study_of("agent: nominal\nduration: 20\n" + task), plugins(),
                         {.folder = out.path()});
      runner.run(false);
      std::vector<Point> points;
      for (const Figure& figure :
           run_figures(Results::open(out.path(), plugins()), plugins(), runner.sketches())) {
        for (const auto& shape : figure.shapes) {
          if (const auto* text = std::get_if<Text>(&shape)) texts << text->text.c_str();
          const auto* line = std::get_if<Line>(&shape);
          if (line && line->pen.colour == agent_colour(0))
            points.insert(points.end(), line->points.begin(), line->points.end());
        }
      }
      return points;
    };
    QStringList near_texts;
    QStringList far_texts;
    const auto near = curves_of("start: [0.25, 0.5, 0]\ntarget: [1.25, 1.5, 1.5]", near_texts);
    const auto far = curves_of(
        "start: [412345.25, 5612345.5, 0]\ntarget: [412346.25, 5612346.5, 1.5]", far_texts);
    QVERIFY(far.size() > 300);
    for (const Point& point : near) {
      const auto is_close = [&](Point other) {
        return std::hypot(other.x - point.x, other.y - point.y) < 2;
      };
      QVERIFY(std::ranges::any_of(far, is_close));
    }
    QVERIFY(far_texts.contains("x − 412345 (m)") && far_texts.contains("y − 5612345 (m)"));
    far_texts.replaceInStrings(" − 412345", "").replaceInStrings(" − 5612345", "");
    QCOMPARE(far_texts, near_texts);
  }

  void the_states_are_drawn_with_their_target() {
    const Scratch out;
    StudyRunner runner(study_of("{agent: nominal, duration: 60, target: [1, 2, 370 deg]}"),
                       plugins(), {.folder = out.path()});
    runner.run(false);
    const Figure states =
        run_figures(Results::open(out.path(), plugins()), plugins(), runner.sketches()).back();
    std::vector<Line> targets;
    std::vector<Line> curves;
    for (const auto& shape : states.shapes) {
      const auto* line = std::get_if<Line>(&shape);
      if (line && !line->pen.dashes.empty()) targets.push_back(*line);
      if (line && line->pen.colour == agent_colour(0)) curves.push_back(*line);
    }
    // The first of each is the legend's, and the actions have no target.
    QVERIFY(targets.size() == 4 && curves.size() == 6);
    for (std::size_t i = 1; i < targets.size(); ++i)
      VERIFY_NEAR(targets[i].points[0].y, curves[i].points.back().y, 2);
  }

  void names_have_the_digits_that_tell_them_apart() {
    const auto name = [](const std::string& sweep) {
      return Design(study_of("sweep: {" + sweep + "}")).conditions(0);
    };
    QCOMPARE(name("target: [[412345.25, 5612346.123456789, -pi/2]]"),
             "target = [412345.25, 5612346.123, -1.571]");
    QCOMPARE(name("noise.amplitude: [1e-4/3], noise.type: [dcl]"),
             "noise.amplitude = 3.333e-05, noise = dcl");
    QCOMPARE(name("cost_cap: [1.000011111111111, 1.000022222222222]"), "cost_cap = 1.00001");
    QCOMPARE(name("seed: [18446744073709551615]"), "seed = 18446744073709551615");
  }

  void an_axis_has_one_notation() {
    const auto words = [](double low, double high, bool logarithmic = false) {
      Axis axis{.label = "v", .scale = Scale(logarithmic), .unit = "m"};
      axis.scale.include(low);
      axis.scale.include(high);
      axis.scale.settle();
      const Ticks ticks = ticks_of(axis, 4);
      std::string text = ticks.title + ":";
      for (const Ticks::Mark& mark : ticks.marks) text += " " + mark.label;
      return text;
    };
    QCOMPARE(words(-0.5, 1), "v (m): −0.5 0.0 0.5 1.0");
    QCOMPARE(words(0, 150000), "v (×10⁵ m): 0.0 0.5 1.0 1.5");
    QCOMPARE(words(0, 0.0015), "v (×10⁻³ m): 0.0 0.5 1.0 1.5");
    QCOMPARE(words(-412346, -412344.5), "v + 412346 (m): 0.0 0.5 1.0 1.5");
    QCOMPARE(words(0.1, 100, true), "v (m): 0.1 1 10 100");
    QCOMPARE(words(1e-4, 0.1, true), "v (m): 10⁻⁴ 10⁻³ 10⁻² 10⁻¹");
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
    QVERIFY(!fs::exists(out / "figures") && !fs::exists(out / "tables") &&
            !fs::exists(out / "report.html"));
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
    QCOMPARE(column_of(out / "tables/agents.csv", "agent")[0], "'=<b>\"a\", &amp; é");
    QCOMPARE(column_of(out / "tables/pairs.csv", "against")[0], "'=<b>\"a\", &amp; é");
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
    QCOMPARE(column_of(out / "tables/agents.csv", "setting").size(), 2 * 601);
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
      const std::vector<Ticks::Mark> marks = ticks_of({"", scale}, 3).marks;
      QVERIFY(marks.size() >= 2 &&
              std::ranges::adjacent_find(marks, {}, &Ticks::Mark::label) == marks.end());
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
