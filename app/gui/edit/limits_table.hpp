#pragma once

#include "app/gui/edit/field.hpp"
#include "app/gui/run/run.hpp"

namespace calf::gui {

/// The form's table of limits: a row for each state, and for each of a system file's expressions
/// that is limited or tracked. The row of a limit that moves is empty.
class LimitsTable {
 public:
  LimitsTable(const Run& run, const PluginRegistry& plugins);

  FieldSpec spec() const;
  const Rows& rows() const { return shown_.rows; }

  /// It changes whenever the field has to be made anew.
  QString subject() const;

  /// Why these rows would drop one of the file's limits unasked. Empty if they would not.
  QString objection_to(const Rows& rows) const;

  /// What the scenario must say to have these rows. It leaves alone an expression's that is as the
  /// file has it.
  NamedLimits limits_for(const Rows& rows) const;

 private:
  struct Limits {
    Rows rows;
    std::vector<bool> moves;
  };
  static Limits limits_of(const report::TaskView& view);

  std::vector<StateVariable> variables_;
  std::size_t states_;
  Limits shown_;
  Limits own_;  ///< The environment's.
};

}  // namespace calf::gui
