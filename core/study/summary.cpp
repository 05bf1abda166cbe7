#include "core/study/summary.hpp"

#include "core/study/csv.hpp"

namespace calf {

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
}

std::string SummaryFormat::header() const {
  CsvRow row;
  row.text("run").text("episode");
  for (const Key& key : keys_) row.text(key.name);
  row.text("status").text("total_cost").text("reached").text("reach_time");
  row.text("own_share").text("violations");
  for (const std::string& counter : counters_) row.text(counter);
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
  return std::string(row.finish());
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
      for (const auto& column : counts)
        row.counts.push_back(column ? table.number(*column) : kAbsent);
    }
    take(row);
  }
}

}  // namespace calf
