// The form's part in a study: its sweeps, and the count of their runs.
#include <QApplication>
#include <QBoxLayout>

#include "app/gui/edit/inputs.hpp"
#include "app/gui/edit/scenario_form.hpp"
#include "app/gui/edit/sweep_dialog.hpp"
#include "core/scenario/keys.hpp"

namespace calf::gui {

QWidget* ScenarioForm::make_study_bar() {
  run_count_ = new Note(&Theme::ink);
  run_count_->setObjectName("run count");
  auto* run = new QToolButton;
  run->setObjectName("run study");
  run->setText("Run the Study…");
  connect(run, &QToolButton::clicked, this, &ScenarioForm::study_wanted);
  study_bar_ = new QWidget;
  auto* layout = new QHBoxLayout(study_bar_);
  layout->setContentsMargins(8, 2, 2, 4);
  layout->addWidget(run_count_, 1);
  layout->addWidget(run);
  return study_bar_;
}

void ScenarioForm::show_sweeps() {
  const Study& study = editor_.lineup().study;
  QStringList sizes;
  for (const SweepAxis& axis : study.axes()) sizes << QString::number(axis.values.size());
  const QString product = sizes.size() > 1 ? sizes.join(" × ") + " = " : QString();
  run_count_->setText(product + QString::number(study.run_count()) + " runs");
  study_bar_->setVisible(study.run_count() > 1);

  for (const PluginSection& part : plugin_sections_) {
    part.sweep->setChecked(editor_.sweep_of(dotted(kind_name(part.kind), "type")).has_value());
  }
  for (Field* field : fields()) {
    const std::string& key = field->spec().key;
    field->sweep().setEnabled(key != "agent.label");
    field->sweep().setChecked(std::ranges::any_of(study.axes(), [&](const SweepAxis& axis) {
      return axis.key == key || axis.key.starts_with(key + ".");
    }));
  }
}

void ScenarioForm::sweep_field(Field* field) {
  field->settle();
  ask_sweep(sweepables_of(field->spec(), field->value(), session_.selected(), editor_.plugins()));
}

void ScenarioForm::ask_sweep(std::vector<Sweepable> keys) {
  SweepDialog(this, editor_, std::move(keys)).exec();
  show_sweeps();
}

bool ScenarioForm::sweep_focused_field() {
  const QWidget* focused = QApplication::focusWidget();
  QToolButton* button = nullptr;
  for (const PluginSection& part : plugin_sections_) {
    if (part.type == focused) button = part.sweep;
  }
  for (Field* field : fields()) {
    if (field->isAncestorOf(focused)) button = &field->sweep();
  }
  if (button) button->click();
  return button != nullptr;
}

}  // namespace calf::gui
