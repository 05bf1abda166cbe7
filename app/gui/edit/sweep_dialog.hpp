#pragma once

#include <QDialog>
#include <QTimer>

#include "app/gui/edit/scenario_editor.hpp"
#include "app/gui/edit/sweepable.hpp"

class QFormLayout;
class QListWidget;
class QPlainTextEdit;
class QPushButton;
class QTabWidget;

namespace calf::gui {

/// Sweeps one key over a list, a range or random draws, and counts the study's runs meanwhile.
class SweepDialog : public QDialog {
 public:
  SweepDialog(QWidget* parent, ScenarioEditor& editor, std::vector<Sweepable> keys);

  void accept() override;

 private:
  enum Form { list, range, draws };

  QWidget* make_list();
  QWidget* make_entries(Form form, const QList<std::pair<const char*, const char*>>& entries);
  void show_key(std::size_t index);
  void suggest();
  void show_list(const QStringList& values);
  void show_sweep(const Node& written);
  QStringList listed() const;
  std::string yaml() const;
  void count();
  void count_soon();
  void say(const QString& text, bool is_problem);

  ScenarioEditor& editor_;
  std::vector<Sweepable> keys_;
  const Sweepable* key_ = nullptr;
  QTabWidget* forms_;
  Note* list_help_;
  QPlainTextEdit* lines_;
  QListWidget* choices_;
  std::map<std::string, QLineEdit*> cells_;  ///< By their keys in a file.
  Note* count_;
  QPushButton* end_ = nullptr;
  QTimer typing_;
};

}  // namespace calf::gui
