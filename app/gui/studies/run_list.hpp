#pragma once

#include <QAbstractTableModel>
#include <QGuiApplication>
#include <numeric>

#include "app/gui/studies/run_text.hpp"
#include "app/gui/theme.hpp"

namespace calf::gui {

/// A study's runs as a table. A cell's text is made only when it is shown.
class RunList : public QAbstractTableModel {
 public:
  enum Column {
    number,
    agent,
    cost,
    reach_time,
    setting,
    each_case,
    own_share,
    violations,
    kept,
    proved,
    breaches,
    status
  };

  /// `results` must outlive the list.
  RunList(const Results& results, QObject* parent)
      : QAbstractTableModel(parent), results_(results), runs_(results.study().run_count()) {
    std::iota(runs_.begin(), runs_.end(), 0);
  }

  std::size_t run_in(int row) const { return runs_[row]; }
  int row_of(std::size_t run) const {
    return static_cast<int>(std::ranges::find(runs_, run) - runs_.begin());
  }

  int rowCount(const QModelIndex& parent) const override {
    return parent.isValid() ? 0 : static_cast<int>(runs_.size());
  }
  int columnCount(const QModelIndex& parent) const override {
    return parent.isValid() ? 0 : status + 1;
  }

  QVariant headerData(int column, Qt::Orientation orientation, int role) const override {
    constexpr std::array kTitles{"Run",       "Agent",      "Cost", "Parked", "Setting",  "Case",
                                 "Own share", "Violations", "Kept", "Proved", "Breaches", "Status"};
    if (orientation != Qt::Horizontal) return {};
    if (role == Qt::TextAlignmentRole) return alignment(column);
    return role == Qt::DisplayRole ? QVariant(kTitles[column]) : QVariant();
  }

  QVariant data(const QModelIndex& index, int role) const override {
    const std::size_t run = run_in(index.row());
    if (role == Qt::DisplayRole) return qt(text(run, index.column())).simplified();
    if (role == Qt::ToolTipRole) return tip_text(run_text(results_, run));
    if (role == Qt::TextAlignmentRole) return alignment(index.column());
    if (role == Qt::ForegroundRole && results_.outcome(run).failed()) {
      return Theme::of(QGuiApplication::palette()).danger;
    }
    return {};
  }

  /// Ties keep their order, so sorting by one column and then by another sorts by both.
  void sort(int column, Qt::SortOrder order) override {
    Numbers keys(runs_.size());
    for (std::size_t run = 0; run < keys.size(); ++run) {
      const double key = sort_key(run, column);
      keys[run] = (std::isnan(key) ? kInfinity : key) * (order == Qt::AscendingOrder ? 1 : -1);
    }
    beginResetModel();
    std::ranges::stable_sort(runs_, {}, [&](std::size_t run) { return keys[run]; });
    endResetModel();
  }

 private:
  static QVariant alignment(int column) {
    const bool words =
        column == agent || column == setting || column == each_case || column == status;
    return static_cast<int>(Qt::AlignVCenter | (words ? Qt::AlignLeft : Qt::AlignRight));
  }

  std::string text(std::size_t run, int column) const {
    const Design& design = results_.design();
    const RunOutcome& outcome = results_.outcome(run);
    switch (column) {
      case number:
        return std::to_string(run);
      case agent:
        return design.agent_name(design.agents.level(run));
      case cost:
        return outcome.failed() ? "failed" : report::figure_text(outcome.total_cost);
      case reach_time:
        return outcome.reached() ? report::figure_text(outcome.reach_time, 3, " s") : "never";
      case setting:
        return design.settings.name(design.settings.level(run));
      case each_case:
        return design.cases.name(design.cases.level(run));
      case own_share:
        return report::percent_text(outcome.own_share);
      case violations:
        return report::count_text(outcome.violations);
      case kept:
        if (!outcome.kept) return "-";
        return *outcome.kept ? "yes" : "no";
      case proved:
        return std::string(outcome.proved ? proved_name(*outcome.proved) : "-");
      case breaches:
        return report::count_text(outcome.breaches);
      default:
        return status_text(results_, run).toStdString();
    }
  }

  /// Swept values go in the order of the sweep, and a number that is absent counts as the largest.
  double sort_key(std::size_t run, int column) const {
    const Design& design = results_.design();
    const RunOutcome& outcome = results_.outcome(run);
    switch (column) {
      case agent:
        return static_cast<double>(design.agents.level(run));
      case cost:
        return outcome.total_cost;
      case reach_time:
        return outcome.reach_time;
      case setting:
        return static_cast<double>(design.settings.level(run));
      case each_case:
        return static_cast<double>(design.cases.level(run));
      case own_share:
        return outcome.own_share;
      case violations:
        return outcome.violations;
      case kept:
        return outcome.kept ? static_cast<double>(*outcome.kept) : kAbsent;
      case proved:
        return outcome.proved ? static_cast<double>(*outcome.proved) : kAbsent;
      case breaches:
        return outcome.breaches;
      case status:
        if (outcome.failed()) return 0;
        return outcome.agent_faults > 0 ? 1 : 2;
      default:
        return static_cast<double>(run);
    }
  }

  const Results& results_;
  std::vector<std::size_t> runs_;
};

}  // namespace calf::gui
