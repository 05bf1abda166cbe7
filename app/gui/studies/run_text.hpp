// A study's runs in words.
#pragma once

#include <QStringList>

#include "app/gui/text.hpp"
#include "app/report/wording.hpp"

namespace calf::gui {

/// As `400 runs: 5 agents on 16 cases, under 5 settings`.
inline QString outline_of(const Study& study) {
  using report::counted;
  const Design design(study);
  std::string text = counted(study.run_count(), "run") + ": " +
                     counted(design.agents.size(), "agent") + " on " +
                     counted(design.cases.size(), "case");
  if (design.settings.size() > 1) text += ", under " + counted(design.settings.size(), "setting");
  return qt(text);
}

inline QString status_text(const Results& results, std::size_t run) {
  if (results.failures().contains(run)) return qt(results.failures().at(run));
  const RunOutcome& outcome = results.outcome(run);
  if (outcome.failed()) return "failed: see summary.csv";
  if (!(outcome.agent_faults > 0)) return "ok";
  return qt("ok, with " + report::count_text(outcome.agent_faults) +
            (outcome.agent_faults == 1 ? " agent fault" : " agent faults"));
}

/// Which run it is, and what it cost or why it failed.
inline QString run_text(const Results& results, std::size_t run) {
  const Design& design = results.design();
  QStringList parts{qt(design.agent_name(design.agents.level(run))),
                    qt(design.settings.name(design.settings.level(run))),
                    qt(design.cases.name(design.cases.level(run)))};
  parts.removeAll(QString());
  const RunOutcome& outcome = results.outcome(run);
  const QString name = parts.join(", ").simplified();
  if (outcome.failed())
    return QString("Run %1: ").arg(run) + name + "\n" + status_text(results, run);
  return QString("Run %1, cost %2: ").arg(run).arg(qt(report::figure_text(outcome.total_cost))) +
         name;
}

}  // namespace calf::gui
