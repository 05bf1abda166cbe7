#include "app/gui/edit/case_picker.hpp"

#include <QBoxLayout>
#include <QSpinBox>

#include "app/gui/edit/inputs.hpp"

namespace calf::gui {
namespace {

/// A longer sweep is picked by number.
constexpr std::size_t kLongestList = 200;

/// Leaves Space to the window.
class CaseNumber : public QSpinBox {
 protected:
  void keyPressEvent(QKeyEvent* event) override {
    event->key() == Qt::Key_Space ? event->ignore() : QSpinBox::keyPressEvent(event);
  }
};

}  // namespace

CasePicker::CasePicker(ScenarioEditor& editor) : editor_(editor) {
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins({});
  layout->setSpacing(3);
}

void CasePicker::refresh() {
  // The row that is being used must stay, and keep the focus.
  if (picking_) return;
  while (const std::unique_ptr<QLayoutItem> item{layout()->takeAt(0)}) delete item->widget();
  const Lineup& lineup = editor_.lineup();
  setVisible(!lineup.picks.empty());
  if (lineup.picks.empty()) return;
  auto* heading = new QLabel("Case on show");
  embolden(*heading);
  layout()->addWidget(heading);
  for (const SweepAxis& axis : lineup.study.axes()) {
    if (lineup.picks.contains(axis.key)) layout()->addWidget(make_row(axis));
  }
}

QWidget* CasePicker::make_row(const SweepAxis& axis) {
  const auto picked = static_cast<int>(editor_.lineup().picks.at(axis.key));
  QWidget* input = nullptr;
  if (axis.values.size() <= kLongestList) {
    auto* list = new Dropdown;
    for (const std::string& value : axis.values) list->addItem(qt(value));
    list->setCurrentIndex(picked);
    connect(list, &QComboBox::activated, this, [this, key = axis.key](int i) { pick(key, i); });
    input = list;
  } else {
    auto* number = new CaseNumber;
    number->setRange(1, static_cast<int>(axis.values.size()));
    number->setSuffix(QString(" of %1").arg(axis.values.size()));
    number->setKeyboardTracking(false);
    number->setValue(picked + 1);
    connect(number, &QSpinBox::valueChanged, this,
            [this, key = axis.key](int i) { pick(key, i - 1); });
    input = number;
  }
  input->setObjectName(qt("case." + axis.key));
  input->setAccessibleName(qt("Case of " + axis.key));
  auto* label = new Note(&Theme::ink);
  label->setText(qt(axis.key));
  auto* row = new QWidget;
  auto* layout = new QHBoxLayout(row);
  layout->setContentsMargins({});
  layout->addWidget(label, 1);
  layout->addWidget(input, 2);
  return row;
}

void CasePicker::pick(const std::string& key, int index) {
  picking_ = true;
  const QString problem = editor_.pick(key, index);
  picking_ = false;
  if (!problem.isEmpty()) emit editor_.notice("That case cannot be shown. " + problem);
}

}  // namespace calf::gui
