#include "core/study/results.hpp"

#include <fstream>

#include "core/scenario/agent_file.hpp"
#include "core/simulation/simulation.hpp"
#include "core/study/results_folder.hpp"
#include "core/yaml/problem.hpp"

namespace calf {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const fs::path& source, const std::string& message) {
  throw InputError({Problem{.source = source.string(), .message = message}});
}

/// The sum is absent only while all of its terms are.
void add_count(double& sum, double count) {
  if (!std::isnan(count)) sum = std::isnan(sum) ? count : sum + count;
}

void set_last_episode(RunOutcome& outcome, const SummaryRow& row) {
  outcome.total_cost = row.total_cost;
  outcome.reach_time = row.reach_time;
  outcome.own_share = row.own_share;
}

int most_episodes_of(const Study& study) {
  const Factor counts(study, [](const SweepAxis& axis) { return axis.key == "episodes"; });
  int most = 0;
  for (std::size_t level = 0; level < counts.size(); ++level) {
    most = std::max(most, study.scenario(counts.offset(level)).episodes);
  }
  return most;
}

/// Which runs had a certificate to break. `summary.csv` has 0 violations for the others too, so one
/// agent of each kind is made and asked.
class Certificates {
 public:
  Certificates(const Study& study, const PluginRegistry& plugins)
      : study_(study), plugins_(plugins), kinds_(kinds_of(study)), known_(kinds_.size()) {}

  bool held_in(std::size_t run) {
    std::optional<bool>& known = known_[kinds_.level(run)];
    if (!known) known = ask(run);
    return *known;
  }

 private:
  /// A parameter could switch a certificate on, but a long sweep of one is not worth the wait.
  static Factor kinds_of(const Study& study) {
    Factor all(study, [](const SweepAxis& axis) { return axis.key.starts_with("agent"); });
    if (all.size() <= 100) return all;
    return {study, [](const SweepAxis& axis) { return axis.key == "agent"; }};
  }

  bool ask(std::size_t run) const try {
    Scenario scenario = study_.scenario(run);
    if (!start_file(scenario).empty()) scenario.agent.settings.set("start_from", std::string());
    return Simulation(std::move(scenario), plugins_).agent_as<Certified>() != nullptr;
  } catch (const std::exception&) {
    return false;  // Results outlive the files that an agent needs.
  }

  const Study& study_;
  const PluginRegistry& plugins_;
  Factor kinds_;
  std::vector<std::optional<bool>> known_;
};

}  // namespace

Results Results::open(const fs::path& folder, const PluginRegistry& plugins) {
  std::error_code ignored;
  if (!fs::is_regular_file(folder / kScenarioFile, ignored)) {
    refuse(folder, "it has no scenario.yaml; choose the folder that a study wrote its results to");
  }
  // The file that an agent started from may be gone by now.
  const ScenarioDocument document = scenario_of_results(folder);
  return {Study(document, plugins, Validation::without_agents), folder, plugins};
}

Results::Results(const Study& study, const fs::path& folder, const PluginRegistry& plugins)
    : folder_(folder),
      study_(study),
      design_(study),
      counters_(plants_of(study, plugins).counters),
      outcomes_(study.run_count()),
      episode_costs_(design_.agents.size()),
      counts_(design_.agents.size() * counters_.size()) {
  const fs::path file = folder / kSummaryFile;
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) {
    refuse(folder, "it has no summary.csv, so the study is unfinished; complete it with --resume");
  }
  const std::string remedy = "; --resume writes the file again";

  // A user may have sorted the table by any column, which leaves a run's episodes in any order.
  std::vector<int> latest_episode(outcomes_.size(), -1);
  const int most_episodes = most_episodes_of(study);
  std::vector<bool> failed(outcomes_.size());
  Certificates certificates(study, plugins);
  std::ifstream input(file, std::ios::binary);
  read_summary(input, file.string(), counters_, [&](const SummaryRow& row) {
    if (row.run >= outcomes_.size() || row.episode >= most_episodes) {
      refuse(file, "it has a row that is not from this folder's scenario.yaml" + remedy);
    }
    RunOutcome& outcome = outcomes_[row.run];
    failed[row.run] = failed[row.run] || !row.ok();
    if (failed[row.run]) {
      set_last_episode(outcome, {});
    } else if (row.episode > latest_episode[row.run]) {
      set_last_episode(outcome, row);
    }
    latest_episode[row.run] = std::max(latest_episode[row.run], row.episode);
    add(row, row.ok() && (row.violations > 0 || certificates.held_in(row.run)));
  });
  if (const auto missing = std::ranges::find(latest_episode, -1); missing != latest_episode.end()) {
    refuse(file,
           "run " + std::to_string(missing - latest_episode.begin()) + " is missing" + remedy);
  }
}

void Results::add(const SummaryRow& row, bool certified) {
  if (!row.ok()) {
    const std::string when =
        row.episode > 0 ? " (episode " + std::to_string(row.episode) + ")" : "";
    if (failures_.size() < kMostFailuresKept) failures_.emplace(row.run, row.status + when);
    return;
  }
  RunOutcome& outcome = outcomes_[row.run];
  if (certified) add_count(outcome.violations, row.violations);
  add_count(outcome.breaches, row.breaches);
  if (row.kept) outcome.kept = outcome.kept.value_or(true) && *row.kept;
  if (row.proved) outcome.proved = std::min(outcome.proved.value_or(Proved::all), *row.proved);
  add_count(outcome.agent_faults, row.agent_faults);
  const std::size_t agent = design_.agents.level(row.run);
  std::vector<Tally>& curve = episode_costs_[agent];
  curve.resize(std::max(curve.size(), static_cast<std::size_t>(row.episode) + 1));
  curve[row.episode].sum += row.total_cost;
  ++curve[row.episode].count;
  for (std::size_t i = 0; i < row.counts.size(); ++i) {
    if (!std::isnan(row.counts[i])) counts_[agent * counters_.size() + i] += row.counts[i];
  }
}

std::size_t Results::failure_count() const {
  return std::ranges::count_if(outcomes_, &RunOutcome::failed);
}

std::vector<std::size_t> Results::runs(const Group& group) const {
  const std::size_t first = group.setting.value_or(0);
  const std::size_t end = group.setting ? first + 1 : design_.settings.size();
  std::vector<std::size_t> members;
  members.reserve((end - first) * design_.cases.size());
  for (std::size_t each_case = 0; each_case < design_.cases.size(); ++each_case) {
    for (std::size_t setting = first; setting < end; ++setting) {
      members.push_back(design_.run(group.agent, setting, each_case));
    }
  }
  return members;
}

Numbers Results::costs(const Group& group) const {
  Numbers values;
  for (const std::size_t run : runs(group)) {
    if (!outcomes_[run].failed()) values.push_back(outcomes_[run].total_cost);
  }
  return values;
}

GroupSummary Results::summarize(const Group& group) const {
  GroupSummary summary;
  Numbers reach_times;
  double own_shares = 0;
  for (const std::size_t run : runs(group)) {
    const RunOutcome& outcome = outcomes_[run];
    ++summary.runs;
    add_count(summary.violations, outcome.violations);
    add_count(summary.breaches, outcome.breaches);
    if (outcome.kept.has_value()) ++summary.promised;
    if (outcome.kept.value_or(false)) ++summary.kept;
    if (outcome.proved) ++summary.proved[static_cast<std::size_t>(*outcome.proved)];
    add_count(summary.agent_faults, outcome.agent_faults);
    if (outcome.failed()) ++summary.failed;
    if (!outcome.failed()) own_shares += outcome.own_share;
    if (outcome.reached()) reach_times.push_back(outcome.reach_time);
  }
  summary.reached = reach_times.size();
  summary.median_reach_time = median(std::move(reach_times));
  Numbers values = costs(group);
  if (!values.empty()) summary.mean_own_share = own_shares / static_cast<double>(values.size());
  summary.mean_cost = mean(values);
  summary.median_cost = median(std::move(values));
  return summary;
}

/// One case under several settings gives no independent runs, so they count once, by their mean.
/// A study with a single case has only its settings to go by.
Numbers Results::case_costs(const Group& group, std::optional<double> cost_of_failure) const {
  const std::vector<std::size_t> members = runs(group);
  const std::size_t each = design_.cases.size() > 1 ? members.size() / design_.cases.size() : 1;
  Numbers means;
  Numbers values;
  for (std::size_t i = 0; i < members.size(); ++i) {
    const RunOutcome& outcome = outcomes_[members[i]];
    if (!outcome.failed()) values.push_back(outcome.total_cost);
    if (outcome.failed() && cost_of_failure) values.push_back(*cost_of_failure);
    if ((i + 1) % each != 0 || values.empty()) continue;
    means.push_back(mean(values));
    values.clear();
  }
  return means;
}

ConfidenceInterval Results::interval(const Group& group) const {
  return bootstrap_interval(case_costs(group, std::nullopt));
}

Comparison Results::compare(const Group& group, std::size_t other) const {
  const Numbers ours = case_costs(group, kInfinity);
  const Numbers theirs = case_costs({other, group.setting}, kInfinity);
  Comparison comparison{.cases = ours.size()};
  Numbers differences;
  Numbers ratios;
  bool has_negative = false;
  for (std::size_t i = 0; i < ours.size(); ++i) {
    if (ours[i] < theirs[i]) ++comparison.cheaper;
    if (ours[i] > theirs[i]) ++comparison.dearer;
    if (ours[i] < theirs[i] || ours[i] > theirs[i]) differences.push_back(ours[i] - theirs[i]);
    if (!std::isfinite(ours[i] + theirs[i])) continue;
    if (ours[i] < 0 || theirs[i] < 0) has_negative = true;
    if (ours[i] > 0 || theirs[i] > 0) ratios.push_back(ours[i] / theirs[i]);
  }
  const double ratio = median(std::move(ratios));
  if (!has_negative && std::isfinite(ratio)) comparison.median_ratio = ratio;
  comparison.test = signed_rank_test(std::move(differences));
  return comparison;
}

Numbers Results::learning_curve(std::size_t agent) const {
  Numbers means;
  for (const Tally& episode : episode_costs_[agent]) means.push_back(episode.sum / episode.count);
  return means;
}

}  // namespace calf
