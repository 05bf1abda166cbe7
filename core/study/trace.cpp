#include "core/study/trace.hpp"

#include <fstream>

#include "core/control/vector.hpp"
#include "core/plugins/variable_names.hpp"
#include "core/simulation/scenario_task.hpp"
#include "core/study/added_column.hpp"

namespace calf {
namespace {

constexpr std::array kMarginNames{"margin_c1", "margin_c2", "margin_c3", "margin_c4"};
constexpr const char* kBudget = "budget";
constexpr const char* kWayHomeCost = "way_home_cost";
constexpr const char* kPredictionError = "prediction_error";

std::vector<std::string> first_columns(const ModelInfo& model) {
  std::vector<std::string> names{"episode", "t"};
  for (const std::string& name : weight_names(model)) names.push_back(name);
  names.insert(names.end(), {"running_cost", "total_cost", "critic", "lyapunov", "mode"});
  names.insert(names.end(), kMarginNames.begin(), kMarginNames.end());
  for (const StateVariable& state : model.states) names.push_back("noise_" + state.name);
  return names;
}

/// The column of each output. The first release's columns never change their names, so an output
/// that has one of those gains the prefix `let_`.
std::vector<std::string> output_columns(const ModelInfo& model, std::span<const Output> outputs) {
  const std::vector<std::string> first = first_columns(model);
  std::vector<std::string> taken = first;
  for (const Output& output : outputs) taken.push_back(output.name);
  std::vector<std::string> names;
  for (const Output& output : outputs) {
    std::string& name = names.emplace_back(output.name);
    if (output.state || std::ranges::count(first, name) == 0) continue;
    while (std::ranges::count(taken, name) > 0) name.insert(0, "let_");
    taken.push_back(name);
  }
  return names;
}

/// Those to which the lab's later columns give way.
std::vector<std::string> users_columns(const ModelInfo& model, std::span<const Output> outputs) {
  std::vector<std::string> names = weight_names(model);
  for (const Output& output : outputs) names.push_back(output.name);
  return names;
}

}  // namespace

TraceFormat::TraceFormat(const ScenarioTask& task)
    : model_(task.model().info()),
      outputs_(task.outputs()),
      moving_(task.target_moves() ? &task : nullptr) {}

std::string_view TraceFormat::header() {
  for (const std::string& name : first_columns(model_)) row_.text(name);
  const std::vector<std::string> taken = users_columns(model_, outputs_);
  for (const char* name : {kBudget, kWayHomeCost, kPredictionError})
    row_.text(added_column(name, taken));
  const std::vector<std::string> names = output_columns(model_, outputs_);
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    if (!outputs_[i].state) row_.text(names[i]);
  }
  for (const StateVariable& state : model_.states) {
    if (moving_) row_.text(added_column("target_" + state.name, taken));
  }
  return row_.finish();
}

std::string_view TraceFormat::row(const Sample& sample) {
  row_.whole(sample.episode).number(sample.t);
  for (const double component : sample.state) row_.number(component);
  for (const double component : sample.action) row_.number(component);
  if (sample.ends_episode()) row_.blank(model_.actions.size());
  row_.number(sample.running_cost).number(sample.total_cost);
  row_.number(sample.critic).number(sample.lyapunov);
  row_.text(sample.ends_episode() ? "" : mode_name(sample.mode));
  for (const double margin : sample.margins) row_.number(margin);
  for (const double component : sample.noise) row_.number(component);
  row_.number(sample.budget).number(sample.way_home_cost).number(sample.prediction_error);
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    if (!outputs_[i].state) row_.number(i < sample.outputs.size() ? sample.outputs[i] : kAbsent);
  }
  if (moving_) {
    Vector target(model_.states.size());
    moving_->target_at(sample.t, target);
    for (const double component : target) row_.number(component);
  }
  return row_.finish();
}

TraceReader::TraceReader(std::istream& input, std::string source, const ModelInfo& model,
                         std::span<const Output> outputs)
    : table_(input, std::move(source)) {
  const std::vector<std::string> taken = users_columns(model, outputs);
  budget_ = table_.find_column(added_column(kBudget, taken));
  way_home_cost_ = table_.find_column(added_column(kWayHomeCost, taken));
  prediction_error_ = table_.find_column(added_column(kPredictionError, taken));
  for (const std::string& name : output_columns(model, outputs)) {
    outputs_.push_back(table_.find_column(name));
  }
  for (const StateVariable& state : model.states) {
    states_.push_back(table_.column(state.name));
    noises_.push_back(table_.column("noise_" + state.name));
  }
  for (const ActionVariable& action : model.actions) actions_.push_back(table_.column(action.name));
  for (const char* name : kMarginNames) margins_.push_back(table_.column(name));
}

bool TraceReader::next(Sample& sample) {
  if (!table_.next()) return false;
  sample.episode = static_cast<int>(table_.whole(episode_, std::numeric_limits<int>::max() - 1));
  sample.t = table_.finite(t_);
  const std::pair<int, double> now{sample.episode, sample.t};
  if (sample.t < 0 || now < latest_) table_.fail("t", "the rows are out of order");
  latest_ = now;

  read_vector(states_, sample.state);
  read_vector(noises_, sample.noise);
  sample.running_cost = table_.number(running_cost_);
  sample.total_cost = table_.number(total_cost_);
  sample.critic = table_.number(critic_);
  sample.lyapunov = table_.number(lyapunov_);
  sample.budget = budget_ ? table_.number(*budget_) : kAbsent;
  sample.way_home_cost = way_home_cost_ ? table_.number(*way_home_cost_) : kAbsent;
  sample.prediction_error = prediction_error_ ? table_.number(*prediction_error_) : kAbsent;
  for (std::size_t i = 0; i < margins_.size(); ++i) sample.margins[i] = table_.number(margins_[i]);
  sample.violation = std::ranges::any_of(sample.margins, [](double margin) { return margin < 0; });
  sample.outputs.clear();
  for (const auto& column : outputs_)
    sample.outputs.push_back(column ? table_.number(*column) : kAbsent);
  sample.action.clear();
  if (!table_.text(mode_).empty()) {
    sample.mode = read_mode();
    read_vector(actions_, sample.action);
  }
  return true;
}

void TraceReader::read_vector(const Columns& columns, Numbers& vector) const {
  vector.clear();
  for (const std::size_t column : columns) vector.push_back(table_.finite(column));
}

Mode TraceReader::read_mode() const {
  for (const Mode mode : {Mode::own, Mode::nominal, Mode::core, Mode::shield}) {
    if (table_.text(mode_) == mode_name(mode)) return mode;
  }
  table_.fail("mode", "the cell is none of own, nominal, core and shield");
}

std::vector<Sample> read_trace(const std::filesystem::path& file, const ModelInfo& model,
                               std::span<const Output> outputs) {
  std::ifstream input(file, std::ios::binary);
  TraceReader reader(input, file.string(), model, outputs);
  std::vector<Sample> samples;
  for (Sample sample; reader.next(sample);) samples.push_back(sample);
  return samples;
}

}  // namespace calf
