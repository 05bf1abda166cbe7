#include "app/report/statistics_tables.hpp"

#include "app/report/wording.hpp"
#include "core/study/csv.hpp"

namespace calf::report {
namespace {

constexpr std::size_t kMostRows = 1000;
constexpr std::size_t kMostAgentsInAllPairs = 10;
constexpr double kSignificance = 0.05;

using Setting = std::optional<std::size_t>;

Cell name_cell(const std::string& name) {
  return {shortened(name, 120), Cell::name};
}

Cell alarm_cell(double count) {
  return {count_text(count), count > 0 ? Cell::alarm : Cell::plain};
}

void note_omission(Table& table, std::size_t shown, std::size_t all, const std::string& noun,
                   const std::string& whole = "The CSV") {
  if (shown >= all) return;
  table.omissions.push_back("Only the first " + std::to_string(shown) + " of " +
                            counted(all, noun) + " are listed. " + whole + " has them all.");
}

/// A block for all settings together, and then for as many of the first `settings` as there is
/// room for. `rows_of` is called for every one of them, and gives the first of its `rows_each`.
void add_blocks(Table& table, const Design& design, std::size_t settings, std::size_t rows_each,
                const std::function<std::vector<Row>(Setting)>& rows_of) {
  table.blocks.push_back({design.settings.size() > 1 ? "All settings" : "", rows_of(std::nullopt)});
  note_omission(table, kMostRows, rows_each, "row");
  if (settings < 2) return;
  const std::size_t room = kMostRows / rows_each;
  for (std::size_t setting = 0; setting < settings; ++setting) {
    std::vector<Row> rows = rows_of(setting);
    if (setting < room)
      table.blocks.push_back({shortened(design.settings.name(setting), 200), std::move(rows)});
  }
  note_omission(table, room, settings, "setting");
}

/// The cells that say whose row it is.
CsvRow csv_row_of(const Design& design, const Group& group) {
  CsvRow row;
  row.text(group.setting ? design.settings.exact_name(*group.setting) : "all");
  row.text(design.agents.swept() ? design.agents.exact_name(group.agent) : design.agent_name(0));
  return row;
}

Row agent_row(const Results& results, const Group& group, const CsvSink& csv) {
  const GroupSummary summary = results.summarize(group);
  const ConfidenceInterval interval = results.interval(group);
  csv(csv_row_of(results.design(), group)
          .whole(summary.runs)
          .whole(summary.failed)
          .number(summary.mean_cost)
          .number(interval.low)
          .number(interval.high)
          .number(summary.median_cost)
          .whole(summary.reached)
          .number(summary.median_reach_time)
          .number(summary.mean_own_share)
          .count(summary.violations)
          .whole(summary.promised)
          .whole(summary.kept)
          .count(summary.breaches)
          .whole(summary.runs_proved(Proved::all))
          .whole(summary.runs_proved(Proved::limits))
          .whole(summary.runs_proved(Proved::none))
          .count(summary.agent_faults)
          .finish());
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
      {kept_text(summary), summary.kept < summary.promised ? Cell::alarm : Cell::plain},
      alarm_cell(summary.breaches),
      {proved_text(summary)}};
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
std::vector<Row> pair_rows(const Results& results, Setting setting, const CsvSink& csv) {
  const Design& design = results.design();
  const std::vector<Pair> pairs = pairs_of(design.agents.size());
  std::vector<Comparison> comparisons;
  Numbers p_values;
  for (const Pair& pair : pairs) {
    p_values.push_back(
        comparisons.emplace_back(results.compare({pair.agent, setting}, pair.other)).test.p);
  }
  const Numbers adjusted = holm_adjusted(p_values);
  std::vector<Row> rows;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const Comparison& each = comparisons[i];
    csv(csv_row_of(design, {pairs[i].agent, setting})
            .text(design.agents.exact_name(pairs[i].other))
            .whole(each.cases)
            .whole(each.cheaper)
            .whole(each.dearer)
            .number(each.median_ratio)
            .number(each.test.effect)
            .number(each.test.p)
            .number(adjusted[i])
            .finish());
    if (i >= kMostRows) continue;
    const Cell found{each.test.effect < 0 ? "cheaper" : "dearer", Cell::found};
    rows.push_back({name_cell(design.agent_name(pairs[i].agent)),
                    name_cell(design.agent_name(pairs[i].other)),
                    {std::to_string(each.cases)},
                    {std::to_string(each.cheaper) + " : " + std::to_string(each.dearer)},
                    {figure_text(each.median_ratio, each.median_ratio < 1 ? 3 : 4)},
                    {fixed_text(each.test.effect, 2)},
                    {p_text(each.test.p)},
                    {p_text(adjusted[i])},
                    adjusted[i] < kSignificance ? found : Cell{"undecided", Cell::quiet}});
  }
  return rows;
}

}  // namespace

Table agent_table(const Results& results, const CsvSink& csv) {
  csv("setting,agent,runs,failed,mean_cost,interval_low,interval_high,median_cost,reached,"
      "median_reach_time,mean_own_share,violations,promised,kept,breaches,proved_all,"
      "proved_limits,proved_none,agent_faults\n");
  Table table{{name_cell("Agent"),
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
               {"Breaches"},
               {"Proved"}}};
  const Design& design = results.design();
  add_blocks(table, design, design.settings.size(), design.agents.size(), [&](Setting setting) {
    std::vector<Row> rows;
    for (std::size_t agent = 0; agent < design.agents.size(); ++agent) {
      Row row = agent_row(results, {agent, setting}, csv);
      if (agent < kMostRows) rows.push_back(std::move(row));
    }
    return rows;
  });
  return table;
}

bool has_pairs(const Design& design) {
  return design.agents.size() > 1 && design.cases.size() * design.settings.size() > 1;
}

Table pair_table(const Results& results, const CsvSink& csv) {
  csv("setting,agent,against,cases,cheaper,dearer,cost_ratio,effect,p,p_holm\n");
  Table table{{name_cell("Agent"),
               name_cell("Against"),
               {"Cases"},
               {"Cheaper : dearer"},
               {"Cost ratio"},
               {"Effect"},
               {"p"},
               {"p, Holm"},
               {"At 5%"}}};
  const Design& design = results.design();
  // With one case, a single setting has nothing to test.
  add_blocks(table, design, design.cases.size() > 1 ? design.settings.size() : 0,
             pairs_of(design.agents.size()).size(),
             [&](Setting setting) { return pair_rows(results, setting, csv); });
  return table;
}

Table failure_table(const Results& results) {
  Table table{{{"Run"}, name_cell("Swept values"), name_cell("Status")}, {{}}};
  for (const auto& [run, status] : results.failures()) {
    table.blocks[0].rows.push_back({{std::to_string(run)},
                                    {shortened(results.design().run_name(run), 200), Cell::name},
                                    {shortened(status, 300), Cell::name}});
  }
  note_omission(table, results.failures().size(), results.failure_count(), "failed run",
                "summary.csv");
  return table;
}

}  // namespace calf::report
