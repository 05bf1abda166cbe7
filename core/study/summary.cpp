#include "core/study/summary.hpp"

#include "core/study/added_column.hpp"
#include "core/study/csv.hpp"

namespace calf {
namespace {

/// They come last, so that every column of the first release keeps its place.
constexpr std::array kPromiseColumns{"breaches",     "promised_cost", "kept",
                                     "shield_share", "proved",        "agent_faults"};

std::optional<Proved> proved_in(const CsvReader& table, std::optional<std::size_t> column) {
  if (!column || table.text(*column).empty()) return std::nullopt;
  for (const Proved proved : {Proved::all, Proved::limits, Proved::none}) {
    if (table.text(*column) == proved_name(proved)) return proved;
  }
  table.fail(table.header()[*column], "it must be all, limits or none, or else empty");
}

}  // namespace

SummaryFormat::SummaryFormat(Study study, std::vector<std::string> counters)
    : study_(std::move(study)), counters_(std::move(counters)) {
  const Scenario first = study_.scenario(0);
  keys_ = {{"environment", first.environment.title()},
           {"agent", first.agent.title()},
           {"noise", first.noise.title()},
           {"seed", std::to_string(first.seed)}};
  for (std::size_t axis = 0; axis < study_.axes().size(); ++axis) {
    const std::string& name = study_.axes()[axis].key;
    const auto fixed = std::ranges::find(keys_, name, &Key::name);
    (fixed != keys_.end() ? *fixed : keys_.emplace_back(Key{name})).axis = axis;
  }
  columns_ = {"run", "episode"};
  for (const Key& key : keys_) columns_.push_back(key.name);
  columns_.insert(columns_.end(),
                  {"status", "total_cost", "reached", "reach_time", "own_share", "violations"});
  columns_.insert(columns_.end(), counters_.begin(), counters_.end());
  for (const char* name : kPromiseColumns) columns_.push_back(added_column(name, counters_));
}

std::string SummaryFormat::header() const {
  CsvRow row;
  for (const std::string& column : columns_) row.text(column);
  return std::string(row.finish());
}

std::string SummaryFormat::row(const SummaryRow& outcome) const {
  const std::vector<std::size_t> coordinates = study_.coordinates(outcome.run);
  CsvRow row;
  row.whole(outcome.run).whole(outcome.episode);
  for (const Key& key : keys_) {
    row.text(key.axis ? study_.axes()[*key.axis].values[coordinates[*key.axis]] : key.constant);
  }
  row.text(outcome.status).number(outcome.total_cost).whole(outcome.reached ? 1 : 0);
  row.number(outcome.reach_time).number(outcome.own_share).count(outcome.violations);
  for (const double count : outcome.counts) row.count(count);
  row.blank(counters_.size() - outcome.counts.size());
  row.count(outcome.breaches).number(outcome.promised_cost);
  outcome.kept ? row.whole(*outcome.kept ? 1 : 0) : row.blank();
  row.number(outcome.shield_share);
  outcome.proved ? row.text(proved_name(*outcome.proved)) : row.blank();
  return std::string(row.count(outcome.agent_faults).finish());
}

std::string SummaryFormat::widened(std::string_view rows) const {
  std::string text;
  std::size_t cells = 1;
  bool quoted = false;
  for (const char letter : rows) {
    if (letter == '"') quoted = !quoted;
    if (letter == ',' && !quoted) ++cells;
    if (letter == '\n' && !quoted) {
      text.append(columns_.size() - std::min(std::exchange(cells, 1), columns_.size()), ',');
    }
    text += letter;
  }
  return text;
}

void read_summary(std::istream& input, const std::string& source,
                  const std::vector<std::string>& counters,
                  const std::function<void(const SummaryRow&)>& take) {
  constexpr std::int64_t kMost = std::numeric_limits<int>::max() - 1;
  CsvReader table(input, source);
  const std::size_t run = table.column("run");
  const std::size_t episode = table.column("episode");
  const std::size_t status = table.column("status");
  const std::size_t total_cost = table.column("total_cost");
  const std::size_t reached = table.column("reached");
  const std::size_t reach_time = table.column("reach_time");
  const std::size_t own_share = table.column("own_share");
  const std::size_t violations = table.column("violations");
  std::vector<std::optional<std::size_t>> counts;
  counts.reserve(counters.size());
  for (const std::string& counter : counters) counts.push_back(table.find_column(counter));
  const auto added = [&](const char* name) {
    return table.find_column(added_column(name, counters));
  };
  const auto breaches = added("breaches");
  const auto promised_cost = added("promised_cost");
  const auto kept = added("kept");
  const auto shield_share = added("shield_share");
  const auto proved = added("proved");
  const auto agent_faults = added("agent_faults");
  const auto number_in = [&](std::optional<std::size_t> column) {
    return column ? table.number(*column) : kAbsent;
  };

  while (table.next()) {
    SummaryRow row{.run = static_cast<std::size_t>(table.whole(run, kMost)),
                   .episode = static_cast<int>(table.whole(episode, kMost)),
                   .status = table.text(status)};
    if (row.ok()) {
      row.total_cost = table.finite(total_cost);
      row.reached = table.whole(reached, 1) == 1;
      if (row.reached) row.reach_time = table.finite(reach_time);
      row.own_share = table.finite(own_share);
      row.violations = table.finite(violations);
      for (const auto& column : counts) row.counts.push_back(number_in(column));
      row.breaches = number_in(breaches);
      row.promised_cost = number_in(promised_cost);
      // A table that went through pandas has 1.0 in a column with empty cells.
      if (!std::isnan(number_in(kept))) row.kept = number_in(kept) != 0;
      row.shield_share = number_in(shield_share);
      row.proved = proved_in(table, proved);
      row.agent_faults = number_in(agent_faults);
    }
    take(row);
  }
}

}  // namespace calf
