#include "app/gui/plots/quantities.hpp"

#include <QSettings>

#include "app/gui/text.hpp"

namespace calf::gui {
namespace {

constexpr const char* kOverlaysSetting = "plots/overlays";

bool begins_with(const Run& run, std::size_t column) {
  return !run.history.empty() && !std::isnan(run.history.at(column, 0));
}

bool learns_model(const Run& run) {
  return begins_with(run, Columns::prediction_error);
}

}  // namespace

std::vector<Quantity> quantities_of(const Session& session) {
  const auto any = [&](const auto& has) {
    return std::ranges::any_of(session.runs(), has) || std::ranges::any_of(session.ghosts(), has);
  };
  const Run& run = session.selected();
  std::vector<Quantity> all;
  const bool is_planned = run.task->formulation() != nullptr;
  if (any(&Run::has_critic) ||
      (session.replaying() && (!is_planned || begins_with(run, Columns::critic)))) {
    all.push_back({kCriticName, Columns::critic});
  }
  if (run.task->lyapunov_function() && (!is_planned || begins_with(run, Columns::lyapunov))) {
    all.push_back({kLyapunovName, Columns::lyapunov});
  }
  const bool is_signed = run.view->may_cost_less_than_zero();
  all.push_back({"running cost (1/s)", Columns::running_cost, is_signed});
  all.push_back({"total cost", Columns::total_cost, is_signed});
  if (any(learns_model))
    all.push_back({"prediction error (tolerances)", Columns::prediction_error});
  if (any(&Run::shielded)) {
    all.push_back({"budget", Columns::budget, true});
    all.push_back({"way home's cost", Columns::way_home_cost, is_signed});
  }
  const ModelInfo& model = run.model().info();
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    all.push_back({with_unit(model.states[i].name, model.states[i].unit), Columns::state(i), true});
  }
  for (std::size_t i = 0; i < model.actions.size(); ++i) {
    all.push_back({with_unit(model.actions[i].name, model.actions[i].unit),
                   run.history.columns().action(i), true});
  }
  for (std::size_t i = 0; i < run.task->outputs().size(); ++i) {
    const Output& output = run.task->outputs()[i];
    if (!output.state) all.push_back({qt(output.name), run.history.columns().output(i), true});
  }
  return all;
}

Overlays Overlays::remembered() {
  Overlays overlays;
  const QVariantMap stored = QSettings().value(kOverlaysSetting).toMap();
  for (auto entry = stored.begin(); entry != stored.end(); ++entry) {
    overlays.laid_[entry.key()] = entry.value().toStringList();
  }
  return overlays;
}

QStringList Overlays::on(const QString& plot) const {
  const auto found = laid_.find(plot);
  return found == laid_.end() ? QStringList() : found->second.mid(0, kMost);
}

void Overlays::set(const QString& plot, const QString& quantity, bool overlaid) {
  QStringList& names = laid_[plot];
  names.removeAll(quantity);
  if (overlaid) names << quantity;
  // The oldest makes way, which may be one that this system does not even have.
  if (names.size() > kMost) names.removeFirst();
  QVariantMap stored;
  for (const auto& [name, others] : laid_) stored[name] = others;
  QSettings().setValue(kOverlaysSetting, stored);
}

}  // namespace calf::gui
