#include "app/report/report.hpp"

#include "app/report/charts.hpp"
#include "app/report/statistics_tables.hpp"
#include "app/report/wording.hpp"

namespace calf::report {
namespace {

constexpr std::size_t kMostScenarioLetters = 20000;

// The policy lets the page run nothing and fetch nothing.
constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 66rem;
       margin: 2rem auto; padding: 0 1.2rem; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; line-height: 1.25; margin: 0 0 .4rem; }
h2 { font-size: 1.2rem; margin: 2.4rem 0 .6rem; }
a { color: #0060a0; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: .87rem; font-variant-numeric: tabular-nums;
        border-top: 1.5px solid #222; border-bottom: 1.5px solid #222; }
th, td { padding: .2rem .55rem; text-align: right; white-space: nowrap; }
thead th { border-bottom: 1px solid #222; white-space: normal; vertical-align: bottom; }
tbody tr:hover { background: #f4f8fb; }
.name, .group { text-align: left; white-space: normal; min-width: 9rem; }
.group { background: #f0f0f0; font-weight: 600; }
.alarm { color: #b3261e; font-weight: 600; }
.found { font-weight: 600; }
.note, .quiet, figcaption { color: #5c5c5c; }
.note, figcaption { font-size: .87rem; }
figure { margin: 0; break-inside: avoid; }
svg { width: 100%; height: auto; }
pre { background: #f6f6f6; padding: .8rem; overflow-x: auto; font-size: .82rem; }
</style>
)";

constexpr std::string_view kAgentNote =
    "A run counts by its last episode, but its violations, breaches and promises count in all. "
    "The interval is the percentile bootstrap's for the mean, over the cases. Reach time is the "
    "median of the runs that parked. Own share is the mean share of the steps outside the core "
    "ball at which the agent's own action was used. Violations are the steps that broke the "
    "agent's certificate, with a dash if it has none. Kept is how many of the runs with a promise "
    "from the shield held the deadline, the cost cap and the limits. Breaches are the samples in "
    "which the true state broke a limit or touched an obstacle. Proved is what was a theorem in "
    "those runs with a promise: all of it, the limits alone, or none. A failed run counts as not "
    "parked, and has no cost.";

constexpr std::string_view kPairNote =
    "Wilcoxon's signed-rank test, two-sided, on the costs of the same cases, with Holm's "
    "correction over the pairs of each block. The effect is the rank-biserial correlation: −1 if "
    "the agent is cheaper in every case, and 1 if dearer. The cost ratio is the median over the "
    "cases, with a dash if a cost is negative. A failed run counts as dearer than any other. Over "
    "all settings, a case counts once, "
    "by its mean cost. The test takes the cases to be independent, which symmetric targets, or "
    "seeds that change nothing, are not.";

std::string file_of(const Figure& figure, const std::string& extension) {
  return "figures/" + figure.name + "." + extension;
}

std::string figure_section(const Figure& figure, const std::string& svg) {
  return "<h2 id=\"" + figure.name + "\">" + escaped(figure.title) + "</h2>\n<figure>\n" + svg +
         "<figcaption>" + escaped(figure.caption) + " <a href=\"" + file_of(figure, "svg") +
         "\">SVG</a>, <a href=\"" + file_of(figure, "pdf") + "\">PDF</a></figcaption>\n</figure>\n";
}

std::string overview(const Results& results) {
  const Design& design = results.design();
  std::string html = "<p>" + counted(results.study().run_count(), "run") + ": " +
                     counted(design.agents.size(), "agent") + " on " +
                     counted(design.cases.size(), "case");
  if (design.settings.size() > 1) html += ", under " + counted(design.settings.size(), "setting");
  if (results.failures().empty()) return html + ". None failed.</p>\n";
  return html + ". <a class=\"alarm\" href=\"#failures\">" +
         counted(results.failure_count(), "run") + " failed.</a></p>\n";
}

std::string opening(const Results& results) {
  const Scenario first = results.study().scenario(0);
  const std::string title =
      escaped(first.name.empty() ? "CALF Lab study" : shortened(first.name, 200));
  std::string html = std::string(kHead) + "<title>" + title + "</title>\n</head>\n<body>\n<h1>" +
                     title + "</h1>\n";
  if (!first.description.empty())
    html += "<p>" + escaped(shortened(first.description, 5000)) + "</p>\n";
  return html + overview(results);
}

/// Writes `stem` as CSV and as LaTeX, and gives its HTML with links to them.
std::string exported(Table (*make)(const Results&, const CsvSink&), const Results& results,
                     ResultsFolder& folder, const std::string& stem, std::string_view note) {
  folder.adopt({stem + ".csv", stem + ".tex"});
  make_folder((folder.path() / stem).parent_path());
  AtomicFile csv(folder.path() / (stem + ".csv"), folder.staging("table"));
  const Table table = make(results, [&](std::string_view line) { csv.write(line); });
  csv.commit(AtomicFile::Sync::no);
  folder.publish(stem + ".tex", latex_of(table));
  return html_of(table) + "<p class=\"note\">" + escaped(note) + " <a href=\"" + stem +
         ".csv\">CSV</a>, <a href=\"" + stem + ".tex\">LaTeX</a></p>\n";
}

std::string summary_section(const Results& results, ResultsFolder& folder) {
  std::string html = "<h2 id=\"summary\">Summary</h2>\n" +
                     exported(agent_table, results, folder, "tables/agents", kAgentNote);
  for (std::size_t counter = 0; counter < results.counters().size(); ++counter) {
    const std::string counts = counts_by_agent(results, counter, 100);
    if (!counts.empty())
      html += "<p>" + escaped(results.counters()[counter] + ": " + counts) + "</p>\n";
  }
  if (const std::string faults = faults_by_agent(results, 100); !faults.empty()) {
    html +=
        "<p>Steps at which the shield stood in for a failing agent: " + escaped(faults) + "</p>\n";
  }
  return html;
}

std::string comparison_section(const Results& results, ResultsFolder& folder) {
  if (results.design().agents.size() == 1) return "";
  return "<h2 id=\"comparisons\">Agents in pairs</h2>\n" +
         (has_pairs(results.design())
              ? exported(pair_table, results, folder, "tables/pairs", kPairNote)
              : "<p class=\"note\">One case allows no test. Sweep over target, start or seed to "
                "get one.</p>\n");
}

std::string failure_section(const Results& results) {
  if (results.failures().empty()) return "";
  return "<h2 id=\"failures\">Failed runs</h2>\n" + html_of(failure_table(results));
}

std::string scenario_section(const Results& results) {
  return "<h2 id=\"scenario\">Scenario</h2>\n<details><summary>With every default written "
         "out</summary>\n<pre>" +
         escaped(shortened(results.study().stored().scenario, kMostScenarioLetters)) +
         "</pre>\n</details>\n";
}

}  // namespace

void write_report(const Results& results, StudyRunner& runner) {
  std::vector<Figure> figures = cost_figures(results);
  std::ranges::move(run_figures(results, runner.plugins(), runner.sketches()),
                    std::back_inserter(figures));
  const std::vector<std::string> pdfs = pdfs_of(figures);

  ResultsFolder& folder = runner.folder();
  std::vector<std::string> files;
  for (const Figure& figure : figures)
    files.insert(files.end(), {file_of(figure, "svg"), file_of(figure, "pdf")});
  folder.adopt(files);

  std::string page = opening(results) + summary_section(results, folder);
  for (std::size_t i = 0; i < figures.size(); ++i) {
    const std::string svg = svg_of(figures[i]);
    folder.publish(file_of(figures[i], "svg"), svg);
    folder.publish(file_of(figures[i], "pdf"), pdfs[i]);
    page += figure_section(figures[i], svg);
  }
  page +=
      comparison_section(results, folder) + failure_section(results) + scenario_section(results);
  folder.publish(kReportFile, page + "</body>\n</html>\n");
}

}  // namespace calf::report
