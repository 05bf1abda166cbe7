#include "app/gui/edit/limits_table.hpp"

#include "app/gui/text.hpp"
#include "core/scenario/limits.hpp"

namespace calf::gui {
namespace {

Numbers open_row() {
  return {-kInfinity, kInfinity};
}

}  // namespace

LimitsTable::LimitsTable(const Run& run, const PluginRegistry& plugins)
    : variables_(run.model().info().states),
      states_(variables_.size()),
      shown_(limits_of(*run.view)),
      own_(shown_) {
  for (const Output& output : run.task->outputs()) {
    if (!output.state) variables_.push_back({.name = output.name});
  }
  if (run.scenario.limits && !run.task->outputs().empty()) {
    Scenario plain = run.scenario;
    plain.limits.reset();
    own_ = limits_of(report::TaskView(plain, plugins));
  }
  std::size_t row = 0;
  for (const auto& [low, high] : own_limits(run.model())) own_.rows[row++] = {low, high};
}

LimitsTable::Limits LimitsTable::limits_of(const report::TaskView& view) {
  const ScenarioTask& task = view.task();
  Limits limits;
  for (const auto& [low, high] : task.limits()) limits.rows.push_back({low, high});
  limits.moves.resize(limits.rows.size());
  const auto readings = view.readings(task.start(), {}, 0);
  for (std::size_t i = 0; i < readings.size(); ++i) {
    const Output& output = task.outputs()[i];
    if (output.state) {
      limits.moves[*output.state] = output.has_low || output.has_high;
      continue;
    }
    limits.moves.push_back(view.limits_move(i));
    limits.rows.push_back(view.limits_move(i) ? open_row()
                                              : Numbers{readings[i].low, readings[i].high});
  }
  return limits;
}

FieldSpec LimitsTable::spec() const {
  return {.key = std::string(kLimitsKey),
          .parameter = {.name = "limits",
                        .type = Type::rows,
                        .default_value = own_.rows,
                        .help = "Bounds on the states, in the world's frame, and on a system "
                                "file's expressions. The shield keeps them, and breaches are "
                                "counted for every agent. An empty cell sets no bound.",
                        .columns = {"low", "high"}},
          .bounded = variables_,
          .moving_bounds = shown_.moves};
}

QString LimitsTable::subject() const {
  QString text;
  for (std::size_t i = 0; i < variables_.size(); ++i) {
    text += qt(variables_[i].name + vector_text(own_.rows[i])) + (shown_.moves[i] ? " moves" : "");
  }
  return text;
}

QString LimitsTable::objection_to(const Rows& rows) const {
  for (std::size_t i = 0; i < states_; ++i) {
    if (!shown_.moves[i] || rows[i] != open_row()) continue;
    return QString(
               "The system file's limits on %1 move, and any limits that are set here would "
               "end them. Change the file, or give %1 fixed limits here too.")
        .arg(qt(variables_[i].name));
  }
  return {};
}

NamedLimits LimitsTable::limits_for(const Rows& rows) const {
  NamedLimits named;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i] == (i < states_ ? open_row() : own_.rows[i])) continue;
    named[variables_[i].name] = {rows[i][0], rows[i][1]};
  }
  return named;
}

}  // namespace calf::gui
