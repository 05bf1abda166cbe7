#include "core/study/trace.hpp"

#include <fstream>

#include "core/plugins/variable_names.hpp"
#include "core/study/added_column.hpp"

namespace calf {
namespace {

constexpr std::array kMarginNames{"margin_c1", "margin_c2", "margin_c3", "margin_c4"};
constexpr const char* kBudget = "budget";
constexpr const char* kWayHomeCost = "way_home_cost";
constexpr const char* kPredictionError = "prediction_error";

}  // namespace

std::string_view TraceFormat::header() {
  row_.text("episode").text("t");
  for (const StateVariable& state : model_.states) row_.text(state.name);
  for (const ActionVariable& action : model_.actions) row_.text(action.name);
  row_.text("running_cost").text("total_cost").text("critic").text("lyapunov").text("mode");
  for (const char* name : kMarginNames) row_.text(name);
  for (const StateVariable& state : model_.states) row_.text("noise_" + state.name);
  for (const char* name : {kBudget, kWayHomeCost, kPredictionError})
    row_.text(added_column(name, weight_names(model_)));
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
  return row_.number(sample.budget)
      .number(sample.way_home_cost)
      .number(sample.prediction_error)
      .finish();
}

TraceReader::TraceReader(std::istream& input, std::string source, const ModelInfo& model)
    : table_(input, std::move(source)),
      budget_(table_.find_column(added_column(kBudget, weight_names(model)))),
      way_home_cost_(table_.find_column(added_column(kWayHomeCost, weight_names(model)))),
      prediction_error_(table_.find_column(added_column(kPredictionError, weight_names(model)))) {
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

std::vector<Sample> read_trace(const std::filesystem::path& file, const ModelInfo& model) {
  std::ifstream input(file, std::ios::binary);
  TraceReader reader(input, file.string(), model);
  std::vector<Sample> samples;
  for (Sample sample; reader.next(sample);) samples.push_back(sample);
  return samples;
}

}  // namespace calf
