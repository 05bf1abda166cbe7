#include "app/gui/edit/section.hpp"

#include <QBoxLayout>

#include "app/gui/edit/inputs.hpp"

namespace calf::gui {

Section::Section(const QString& title, Commit commit)
    : commit_(std::move(commit)),
      head_(new QVBoxLayout),
      plain_(new QVBoxLayout),
      fold_(new QToolButton),
      advanced_(new QWidget) {
  setObjectName(title);
  auto* heading = new QLabel(title);
  embolden(*heading);
  auto* rule = new QFrame;
  rule->setFrameStyle(QFrame::HLine | QFrame::Plain);
  rule->setForegroundRole(QPalette::Mid);
  auto* title_row = new QHBoxLayout;
  title_row->setSpacing(8);
  title_row->addWidget(heading);
  title_row->addWidget(rule, 1);

  fold_->setObjectName("advanced");
  fold_->setCheckable(true);
  fold_->setAutoRaise(true);
  fold_->setToolButtonStyle(Qt::ToolButtonTextBesideIcon);
  fold_->setIconSize({10, 10});
  fold_->setArrowType(Qt::RightArrow);
  connect(fold_, &QToolButton::toggled, this, [this](bool open) {
    fold_->setArrowType(open ? Qt::DownArrow : Qt::RightArrow);
    advanced_->setVisible(open);
  });

  auto* layout = new QVBoxLayout(this);
  for (QVBoxLayout* column : {layout, new QVBoxLayout(advanced_)}) {
    column->setContentsMargins({});
    column->setSpacing(3);
  }
  layout->addLayout(title_row);
  layout->addLayout(head_);
  layout->addLayout(plain_);
  layout->addWidget(fold_);
  layout->addWidget(advanced_);
  advanced_->hide();
}

void Section::set_fields(const QString& subject, const std::vector<FieldSpec>& specs) {
  if (std::exchange(subject_, subject) == subject) return;
  // A field may be in the middle of the edit that led here.
  for (Field* field : std::exchange(fields_, {})) {
    field->retire();
    plain_->removeWidget(field);
    advanced_->layout()->removeWidget(field);
  }
  for (const FieldSpec& spec : specs) {
    Field* field = fields_.emplace_back(
        new Field(spec, [this, key = spec.key](const auto& value) { return commit_(key, value); }));
    (spec.parameter.advanced ? advanced_->layout() : plain_)->addWidget(field);
    connect(&field->sweep(), &QToolButton::clicked, this,
            [this, field] { emit sweep_wanted(field); });
    // A mark must never be out of sight.
    if (spec.parameter.advanced)
      connect(field, &Field::marked, fold_, [this] { fold_->setChecked(true); });
  }
  fold_->setVisible(advanced_->layout()->count() > 0);
}

void Section::count_changes(int changed) {
  fold_->setText(changed == 0 ? "Advanced" : QString("Advanced (%1 changed)").arg(changed));
}

}  // namespace calf::gui
