#pragma once

#include <QWidget>
#include <functional>
#include <optional>

#include <calf/environment.hpp>

class QCheckBox;
class QComboBox;
class QGridLayout;
class QHBoxLayout;
class QLineEdit;
class QToolButton;

namespace calf::gui {

class Note;

/// What a field is made from: a declaration, and what the form knows besides.
struct FieldSpec {
  std::string key;  ///< Dotted. It is the field's object name too.
  Parameter parameter;
  std::vector<std::string> column_units{};

  /// For a table of bounds: a fixed row of low and high for each. An empty cell is an open end.
  std::vector<StateVariable> bounded{};
  std::vector<bool> moving_bounds{};  ///< Such a row is empty, and says why.

  /// For any other table whose rows are fixed: their names.
  std::vector<std::string> row_names{};

  /// A table's cell may hold an expression of the time. All cells are then committed as one text.
  bool takes_time = false;

  /// For a text that needs a line of its own: what stands there while it is empty.
  std::optional<QString> placeholder{};
};

/// A parameter's help, unit, range and default, in words.
QString parameter_help(const Parameter& parameter);

/// The editor of one parameter. It marks a bad value in place, and keeps the text for mending.
class Field : public QWidget {
  Q_OBJECT

 public:
  /// Takes a value, or none for the default. Gives the reason if it refuses.
  using Commit = std::function<QString(const std::optional<Value>&)>;

  Field(FieldSpec spec, Commit commit);
  ~Field() override;

  const FieldSpec& spec() const { return spec_; }
  const QString& help() const { return help_; }
  const Value& value() const { return value_; }
  QToolButton& sweep() { return *sweep_; }
  bool is_marked() const { return marked_; }

  /// Shows the scenario's value, and drops whatever was typed.
  void show_value(const Value& value);

  /// Likewise, but only if the value is news and the field is not marked.
  void update_value(const Value& value);

  /// Commits what was typed, if anything, or tries a marked value again.
  void settle();

  /// Takes the field off the form, to be deleted once its signals are over.
  void retire();

 signals:
  void marked();

 private:
  bool is_table() const;
  void add_single_editor(QHBoxLayout& row);
  QLineEdit* make_cell(const QString& name);
  void arrange_cells(std::size_t rows);
  void arrange_bounds();
  void arrange_named_rows();
  void show_cells();
  bool spells(std::size_t cell, const Value& value) const;
  std::string unit_of(std::size_t cell) const;
  std::optional<Value> typed_value(QString& problem) const;
  std::optional<Value> typed_bounds(QString& problem) const;
  std::optional<Value> typed_expressions() const;
  void remove_row(std::size_t row);
  void browse();
  void commit(const std::optional<Value>& value);
  void mark(const QString& problem);

  FieldSpec spec_;
  Commit commit_;
  QString help_;
  Value value_;
  bool marked_ = false;
  QCheckBox* flag_ = nullptr;
  QComboBox* choice_ = nullptr;
  std::vector<QLineEdit*> cells_;  ///< Row by row.
  QGridLayout* table_ = nullptr;
  QToolButton* sweep_;
  QToolButton* reset_;
  Note* problem_;
};

/// Makes Tab go through the inputs under `root` in the order of their layouts.
void order_tabs(QWidget& root);

}  // namespace calf::gui
