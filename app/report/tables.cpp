#include "app/report/tables.hpp"

#include "app/report/figure.hpp"
#include "app/report/wording.hpp"

namespace calf::report {
namespace {

constexpr std::size_t kMostRows = 1000;
constexpr std::size_t kMostAgentsInAllPairs = 10;
constexpr double kSignificance = 0.05;

using Setting = std::optional<std::size_t>;

struct Cell {
  std::string text;
  const char* style = nullptr;
};

Cell name_cell(const std::string& name) {
  return {shortened(name, 120), "name"};
}

Cell alarm_cell(double count) {
  return {count_text(count), count > 0 ? "alarm" : nullptr};
}

/// Escapes all that it is given.
class Table {
 public:
  explicit Table(const std::vector<Cell>& header) : columns_(header.size()) {
    add_cells("th", header);
    html_ += "</thead><tbody>\n";
  }

  void add_row(const std::vector<Cell>& cells) { add_cells("td", cells); }

  void add_heading(const std::string& text) {
    html_ += "<tr><th class=\"group\" colspan=\"" + std::to_string(columns_) + "\">" +
             escaped(shortened(text, 200)) + "</th></tr>\n";
  }

  std::string html() const { return html_ + "</tbody></table></div>\n"; }

 private:
  void add_cells(const std::string& tag, const std::vector<Cell>& cells) {
    html_ += "<tr>";
    for (const Cell& cell : cells) {
      html_ += "<" + tag + (cell.style ? std::string(" class=\"") + cell.style + "\">" : ">");
      html_ += escaped(cell.text) + "</" + tag + ">";
    }
    html_ += "</tr>\n";
  }

  std::size_t columns_;
  std::string html_ = "<div class=\"wide\"><table><thead>";
};

std::string note(const std::string& text) {
  return "<p class=\"note\">" + escaped(text) + "</p>\n";
}

/// All settings together first, and then as many single ones as there is room for.
std::vector<Setting> settings_for(const Design& design, std::size_t rows_each) {
  std::vector<Setting> settings(1);
  if (design.settings.size() == 1) return settings;
  const std::size_t count = std::min(design.settings.size(), kMostRows / rows_each);
  for (std::size_t setting = 0; setting < count; ++setting) settings.emplace_back(setting);
  return settings;
}

void add_setting_heading(Table& table, const Design& design, Setting setting) {
  if (design.settings.size() > 1)
    table.add_heading(setting ? design.settings.name(*setting) : "All settings");
}

std::string left_out(std::size_t shown, std::size_t all, const std::string& noun) {
  if (shown >= all) return "";
  return note("Only the first " + std::to_string(shown) + " of " + counted(all, noun) +
              " are listed. summary.csv has every run.");
}

std::string settings_left_out(const Design& design, const std::vector<Setting>& shown) {
  return design.settings.size() > 1 ? left_out(shown.size() - 1, design.settings.size(), "setting")
                                    : "";
}

std::vector<Cell> summary_row(const Results& results, const Group& group) {
  const GroupSummary summary = results.summarize(group);
  const Interval interval = results.interval(group);
  return {
      name_cell(results.design().agent_name(group.agent)),
      {std::to_string(summary.runs)},
      alarm_cell(static_cast<double>(summary.failed)),
      {figure_text(summary.mean_cost)},
      {std::isnan(interval.low) ? "-"
                                : figure_text(interval.low) + " to " + figure_text(interval.high)},
      {figure_text(summary.median_cost)},
      {percent_text(static_cast<double>(summary.reached) / static_cast<double>(summary.runs))},
      {figure_text(summary.median_reach_time, 3)},
      {percent_text(summary.mean_own_share)},
      alarm_cell(summary.violations),
      {kept_text(summary), summary.kept < summary.promised ? "alarm" : nullptr},
      alarm_cell(summary.breaches)};
}

struct Pair {
  std::size_t agent;
  std::size_t other;
};

/// Among many agents, each meets only the first.
std::vector<Pair> pairs_of(std::size_t agents) {
  const std::size_t others = agents <= kMostAgentsInAllPairs ? agents : 1;
  std::vector<Pair> pairs;
  for (std::size_t other = 0; other < others; ++other) {
    for (std::size_t agent = other + 1; agent < agents; ++agent) pairs.push_back({agent, other});
  }
  return pairs;
}

std::string p_text(double p) {
  return p < 1e-300 ? "<1e-300" : figure_text(p, 2);
}

/// The tests of each setting are one family for Holm's correction.
void add_comparisons(Table& table, const Results& results, const std::vector<Pair>& pairs,
                     Setting setting) {
  std::vector<Comparison> comparisons;
  Numbers p_values;
  for (const Pair& pair : pairs) {
    p_values.push_back(
        comparisons.emplace_back(results.compare({pair.agent, setting}, pair.other)).test.p);
  }
  const Numbers adjusted = holm_adjusted(p_values);
  for (std::size_t i = 0; i < std::min(pairs.size(), kMostRows); ++i) {
    const Comparison& each = comparisons[i];
    const bool significant = adjusted[i] < kSignificance;
    const char* direction = each.test.effect < 0 ? "cheaper" : "dearer";
    table.add_row({name_cell(results.design().agent_name(pairs[i].agent)),
                   name_cell(results.design().agent_name(pairs[i].other)),
                   {std::to_string(each.cases)},
                   {std::to_string(each.cheaper) + " : " + std::to_string(each.dearer)},
                   {figure_text(each.median_ratio, each.median_ratio < 1 ? 3 : 4)},
                   {fixed_text(each.test.effect, 2)},
                   {p_text(each.test.p)},
                   {p_text(adjusted[i])},
                   {significant ? direction : "undecided", significant ? "found" : "quiet"}});
  }
}

}  // namespace

std::string summary_section(const Results& results) {
  const Design& design = results.design();
  const std::size_t agents = std::min(design.agents.size(), kMostRows);
  const std::vector<Setting> settings = settings_for(design, agents);
  Table table({name_cell("Agent"),
               {"Runs"},
               {"Failed"},
               {"Mean cost"},
               {"95% interval"},
               {"Median"},
               {"Parked"},
               {"Reach time (s)"},
               {"Own share"},
               {"Violations"},
               {"Kept"},
               {"Breaches"}});
  for (const Setting& setting : settings) {
    add_setting_heading(table, design, setting);
    for (std::size_t agent = 0; agent < agents; ++agent)
      table.add_row(summary_row(results, {agent, setting}));
  }
  std::string html = "<h2 id=\"summary\">Summary</h2>\n" + table.html() +
                     left_out(agents, design.agents.size(), "agent") +
                     settings_left_out(design, settings);
  for (std::size_t counter = 0; counter < results.counters().size(); ++counter) {
    const std::string counts = counts_by_agent(results, counter, 100);
    if (!counts.empty())
      html += "<p>" + escaped(results.counters()[counter] + ": " + counts) + "</p>\n";
  }
  return html +
         note(
             "A run counts by its last episode, but its violations, breaches and promises count in "
             "all. Kept is how many of the runs with a promise from the shield held the deadline, "
             "the cost cap and the limits. Breaches are the samples in which the true state broke "
             "a limit or touched an obstacle. "
             "The interval is the percentile bootstrap's for the mean, over the cases. "
             "Reach time is the median of the runs that parked. Own share is the mean share of "
             "the steps outside the core ball at which the agent's own action was used. A "
             "failed run counts as not parked, and has no cost.");
}

std::string comparison_section(const Results& results) {
  const Design& design = results.design();
  const std::vector<Pair> pairs = pairs_of(design.agents.size());
  if (pairs.empty()) return "";
  const std::string heading = "<h2 id=\"comparisons\">Agents in pairs</h2>\n";
  if (design.cases.size() * design.settings.size() == 1) {
    return heading + note("One case allows no test. Sweep over target, start or seed to get one.");
  }
  // With one case, a single setting has nothing to test.
  const std::vector<Setting> settings =
      design.cases.size() > 1 ? settings_for(design, pairs.size()) : std::vector<Setting>(1);
  Table table({name_cell("Agent"),
               name_cell("Against"),
               {"Cases"},
               {"Cheaper : dearer"},
               {"Cost ratio"},
               {"Effect"},
               {"p"},
               {"p, Holm"},
               {"At 5%"}});
  for (const Setting& setting : settings) {
    add_setting_heading(table, design, setting);
    add_comparisons(table, results, pairs, setting);
  }
  return heading + table.html() + left_out(kMostRows, pairs.size(), "pair") +
         (design.cases.size() > 1 ? settings_left_out(design, settings) : "") +
         note(
             "Wilcoxon's signed-rank test, two-sided, on the costs of the same cases, with Holm's "
             "correction over the pairs of each block. The effect is the rank-biserial "
             "correlation: "
             "-1 if the agent is cheaper in every case, and 1 if dearer. The cost ratio is the "
             "median "
             "over the cases. A failed run counts as dearer than any other. Over all settings, a "
             "case "
             "counts once, by its mean cost. The test takes the cases to be independent, which "
             "symmetric targets, or seeds that change nothing, are not.");
}

std::string failure_section(const Results& results) {
  if (results.failures().empty()) return "";
  Table table({{"Run"}, name_cell("Swept values"), name_cell("Status")});
  for (const auto& [run, status] : results.failures()) {
    table.add_row({{std::to_string(run)},
                   {shortened(results.design().run_name(run), 200), "name"},
                   {shortened(status, 300), "name"}});
  }
  return "<h2 id=\"failures\">Failed runs</h2>\n" + table.html() +
         left_out(results.failures().size(), results.failure_count(), "failed run");
}

}  // namespace calf::report
