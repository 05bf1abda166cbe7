// The questions before a study: where its results go, and what becomes of what is there.
#pragma once

#include <QCheckBox>
#include <QDialogButtonBox>
#include <QFileDialog>
#include <QGridLayout>
#include <QMessageBox>
#include <QPushButton>

#include "app/gui/edit/inputs.hpp"
#include "app/gui/studies/run_text.hpp"
#include "core/study/results_folder.hpp"

namespace calf::gui {

/// Whether a study has begun there.
inline bool holds_study(const QString& folder) {
  return QDir(folder).exists(".calflab/manifest");
}

/// Gives the index of the answer, or nothing for Cancel. The first answer is the default.
inline std::optional<int> ask(QWidget* parent, const QString& question,
                              const QStringList& answers) {
  QMessageBox box(QMessageBox::Question, "CALF Lab", {}, QMessageBox::Cancel, parent);
  box.setTextFormat(Qt::PlainText);
  box.setText(question);
  QList<QPushButton*> buttons;
  for (const QString& answer : answers) buttons << box.addButton(answer, QMessageBox::AcceptRole);
  box.setDefaultButton(buttons.front());
  box.exec();
  const auto index = static_cast<int>(buttons.indexOf(box.clickedButton()));
  return index < 0 ? std::nullopt : std::optional(index);
}

inline std::optional<Occupied> ask_about_contents(QWidget* parent, const QString& folder) {
  if (holds_study(folder)) {
    const auto answer = ask(parent,
                            folder +
                                " already holds a study.\n\nResume keeps its finished runs "
                                "and does the rest, if the scenario is the same. Overwrite "
                                "removes its results, and starts again.",
                            {"&Resume", "&Overwrite"});
    if (!answer) return std::nullopt;
    return *answer == 0 ? Occupied::resume : Occupied::overwrite;
  }
  if (QDir(folder).isEmpty(QDir::AllEntries | QDir::Hidden | QDir::NoDotAndDotDot)) {
    return Occupied::refuse;
  }
  const QString question = folder + " holds other files. The results can go beside them.";
  return ask(parent, question, {"&Run Here"}) ? std::optional(Occupied::overwrite) : std::nullopt;
}

/// Says how large the study is, and asks for its folder.
class StudyDialog : public QDialog {
 public:
  StudyDialog(QWidget* parent, const Study& study, const QString& suggestion)
      : QDialog(parent), base_(QFileInfo(suggestion).dir()), folder_(new QLineEdit(suggestion)) {
    setWindowTitle("Run a Study");
    auto* outline = new Note(&Theme::ink);
    outline->setText(outline_of(study));
    embolden(*outline);
    auto* hint = new Note;
    hint->setText(study.axes().empty()
                      ? "This scenario has no sweep. Add agents to the race to compare them."
                      : "It runs on all cores, and you can go on working meanwhile.");
    auto* label = new QLabel("&Folder:");
    label->setBuddy(folder_);
    auto* browse = new QPushButton("&Browse…");
    browse->setAutoDefault(false);
    connect(browse, &QPushButton::clicked, this, [this] {
      const QString chosen = QFileDialog::getExistingDirectory(this, "Folder for the Results",
                                                               QFileInfo(folder()).path());
      if (!chosen.isEmpty()) folder_->setText(chosen);
    });
    traces_->setChecked(true);
    traces_->setToolTip(
        tip_text("Without traces the folder is far smaller, and a run that you "
                 "replay is simulated again."));

    auto* layout = new QGridLayout(this);
    layout->addWidget(outline, 0, 0, 1, 3);
    layout->addWidget(hint, 1, 0, 1, 3);
    layout->setRowMinimumHeight(2, 4);
    layout->addWidget(label, 3, 0);
    layout->addWidget(folder_, 3, 1);
    layout->addWidget(browse, 3, 2);
    layout->addWidget(traces_, 4, 1, 1, 2);
    layout->setRowStretch(5, 1);
    layout->addWidget(make_buttons(), 6, 0, 1, 3);
    setTabOrder(folder_, browse);
    setTabOrder(browse, traces_);
    folder_->setFocus();
    resize(560, sizeHint().height());
  }

  /// Empty if the user gives up.
  std::optional<StudyOptions> ask_options() {
    while (exec() == Accepted) {
      const std::optional<Occupied> occupied = ask_about_contents(parentWidget(), folder());
      if (occupied) return StudyOptions{to_path(folder()), *occupied, traces_->isChecked()};
    }
    return std::nullopt;
  }

 private:
  /// A relative name starts beside the suggestion.
  QString folder() const {
    QString typed = folder_->text().trimmed();
    if (typed == "~" || typed.startsWith("~/")) typed.replace(0, 1, QDir::homePath());
    return QDir::cleanPath(base_.absoluteFilePath(typed));
  }

  QWidget* make_buttons() {
    auto* buttons = new QDialogButtonBox(QDialogButtonBox::Cancel, this);
    QPushButton* run = buttons->addButton("&Run", QDialogButtonBox::AcceptRole);
    run->setDefault(true);
    connect(folder_, &QLineEdit::textChanged, run,
            [run](const QString& text) { run->setEnabled(!text.trimmed().isEmpty()); });
    connect(buttons, &QDialogButtonBox::accepted, this, &QDialog::accept);
    connect(buttons, &QDialogButtonBox::rejected, this, &QDialog::reject);
    return buttons;
  }

  QDir base_;
  QLineEdit* folder_;
  QCheckBox* traces_ = new QCheckBox("Keep the &trace of every run");
};

}  // namespace calf::gui
