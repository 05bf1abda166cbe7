#pragma once

#include <QWidget>
#include <functional>
#include <memory>

#include "core/study/results.hpp"

class QTableView;

namespace calf::gui {

class BoxPlots;
class Note;
class RunList;

/// A finished study's box plots, above the table of its runs. The two share the chosen run.
class ResultsView : public QWidget {
 public:
  using Replay = std::function<void(std::size_t run)>;

  /// `button` goes beside the heading.
  ResultsView(std::shared_ptr<const Results> results, Replay replay, QWidget* button);
  ~ResultsView() override;

  const Results& results() const { return *results_; }

 protected:
  bool eventFilter(QObject* watched, QEvent* event) override;

 private:
  QLayout* make_heading(QWidget* button) const;
  void set_up_table();
  void fit_columns();
  void choose(std::size_t run);
  void show_choice(const QModelIndex& index);
  void replay_choice();

  std::shared_ptr<const Results> results_;
  Replay replay_;
  BoxPlots* plots_;
  QTableView* table_;
  RunList* list_;
  Note* caption_;
  std::optional<std::size_t> chosen_;
};

}  // namespace calf::gui
