#include "app/gui/edit/field.hpp"

#include <QBoxLayout>
#include <QCheckBox>
#include <QRegularExpression>

#include "app/gui/dialogs.hpp"
#include "app/gui/edit/inputs.hpp"
#include "app/gui/edit/value_text.hpp"
#include "core/scenario/limits.hpp"
#include "core/yaml/values.hpp"

namespace calf::gui {
namespace {

constexpr int kCellsInALine = 5;

QString caption_of(const FieldSpec& spec, std::size_t column) {
  return with_unit(with_spaces(spec.parameter.columns[column]),
                   spec.column_units.empty() ? "" : spec.column_units[column]);
}

/// As many as the narrowest form has room for under their captions, in lines of equal length.
int cells_in_a_line(const FieldSpec& spec, const QFontMetrics& font) {
  const int count = static_cast<int>(spec.parameter.columns.size());
  int widest = 1;
  for (int i = 0; i < count; ++i) {
    widest = std::max(widest, font.horizontalAdvance(caption_of(spec, i)));
  }
  const int most = std::clamp(38 * font.horizontalAdvance('x') / widest, 1, kCellsInALine);
  const int lines = std::max(1, (count + most - 1) / most);
  return (count + lines - 1) / lines;
}

QString range_text(const Range& range) {
  QStringList limits;
  if (std::isfinite(range.low)) {
    limits << (range.low_excluded ? "above " : "at least ") + rounded(range.low, 6);
  }
  if (std::isfinite(range.high)) {
    limits << (range.high_excluded ? "below " : "at most ") + rounded(range.high, 6);
  }
  return limits.join(", ");
}

Rows as_rows(const Value& value) {
  const auto* rows = std::get_if<Rows>(&value);
  return rows ? *rows : Rows{std::get<Numbers>(value)};
}

void collect_inputs(QWidget& widget, QWidgetList& inputs);

void collect_inputs(const QLayout& layout, QWidgetList& inputs) {
  for (int i = 0; i < layout.count(); ++i) {
    if (QWidget* child = layout.itemAt(i)->widget()) collect_inputs(*child, inputs);
    if (const QLayout* inner = layout.itemAt(i)->layout()) collect_inputs(*inner, inputs);
  }
}

void collect_inputs(QWidget& widget, QWidgetList& inputs) {
  if (widget.layout()) return collect_inputs(*widget.layout(), inputs);
  if ((widget.focusPolicy() & Qt::TabFocus) != 0) inputs << &widget;
}

}  // namespace

QString parameter_help(const Parameter& parameter) {
  const QString fallback = value_text(parameter.default_value, parameter);
  const bool has_unit = !parameter.unit.empty() && !is_auto(parameter.default_value, parameter);
  const QString unit = has_unit ? " " + qt(parameter.unit) : QString();
  const QString range = range_text(parameter.range);
  QString help = qt(parameter.help);
  if (!fallback.isEmpty() && fallback != "[]") {
    help += " Default " + fallback + unit + (range.isEmpty() ? "." : "; " + range + ".");
  }
  return help;
}

void order_tabs(QWidget& root) {
  QWidgetList inputs;
  collect_inputs(root, inputs);
  for (int i = 1; i < inputs.size(); ++i) QWidget::setTabOrder(inputs[i - 1], inputs[i]);
}

Field::Field(FieldSpec spec, Commit commit)
    : spec_(std::move(spec)),
      commit_(std::move(commit)),
      help_(qt(spec_.key) + ": " +
            (spec_.bounded.empty() && spec_.row_names.empty() ? parameter_help(spec_.parameter)
                                                              : qt(spec_.parameter.help))),
      value_(spec_.parameter.default_value),
      sweep_(sweep_button()),
      reset_(symbol_button(Symbol::revert, "Reset to the default")),
      problem_(new Note(&Theme::danger)) {
  setObjectName(qt(spec_.key));
  setToolTip(tip_text(help_));
  const QString name = qt(with_spaces(spec_.parameter.name));
  auto* label = new Note(&Theme::ink);
  // A word joiner keeps a unit such as m/s on one line.
  label->setText(with_unit(name.toStdString(), spec_.parameter.unit).replace("/", "/\u2060"));
  auto* row = new QHBoxLayout;
  row->addWidget(label, 4);
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins({});
  layout->setSpacing(1);
  layout->addLayout(row);
  if (is_table()) {
    table_ = new QGridLayout;
    table_->setSpacing(2);
    layout->addLayout(table_);
  } else if (spec_.placeholder) {
    QLineEdit* line = make_cell({});
    line->setPlaceholderText(*spec_.placeholder);
    layout->addWidget(line);
    setFocusProxy(line);
  } else {
    add_single_editor(*row);
  }
  if (!spec_.bounded.empty()) {
    arrange_bounds();
  } else if (!spec_.row_names.empty()) {
    arrange_named_rows();
  } else if (is_table() && spec_.parameter.type == Type::rows) {
    QToolButton* add = symbol_button(Symbol::plus, "Add a row to " + name);
    add->setObjectName("add");
    row->addWidget(add);
    connect(add, &QToolButton::clicked, this, [this] {
      arrange_cells(as_rows(value_).size() + 1);
      cells_[cells_.size() - spec_.parameter.columns.size()]->setFocus();
    });
  }
  row->addWidget(sweep_);
  row->addWidget(reset_);
  row->setSpacing(2);
  layout->addWidget(problem_);
  problem_->setObjectName("problem");
  problem_->hide();
  reset_->setObjectName("reset");
  QSizePolicy keeps_its_room = reset_->sizePolicy();
  keeps_its_room.setRetainSizeWhenHidden(true);
  reset_->setSizePolicy(keeps_its_room);
  connect(reset_, &QToolButton::clicked, this, [this] {
    setFocus();
    this->commit(std::nullopt);
  });
}

Field::~Field() {
  // A cell that loses the focus as it goes must not commit.
  for (QLineEdit* cell : cells_) cell->disconnect(this);
}

bool Field::is_table() const {
  const Type type = spec_.parameter.type;
  return !spec_.parameter.columns.empty() && (type == Type::reals || type == Type::rows);
}

void Field::add_single_editor(QHBoxLayout& row) {
  const Parameter& parameter = spec_.parameter;
  QWidget* editor = nullptr;
  if (parameter.type == Type::flag) {
    editor = flag_ = new QCheckBox;
    connect(flag_, &QCheckBox::clicked, this, [this](bool on) { commit(on); });
  } else if (parameter.type == Type::choice) {
    editor = choice_ = new Dropdown;
    for (const std::string& choice : parameter.choices) choice_->addItem(qt(choice));
    connect(choice_, &QComboBox::activated, this,
            [this](int index) { commit(spec_.parameter.choices[index]); });
  } else {
    editor = make_cell({});
  }
  editor->setAccessibleName(qt(spec_.key));
  editor->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  setFocusProxy(editor);
  auto* right = new QHBoxLayout;
  right->addWidget(editor, 1);
  const bool is_long = parameter.type == Type::text || parameter.type == Type::path;
  row.addLayout(right, is_long ? 8 : 3);
  if (parameter.type != Type::path) return;
  auto* button = new QToolButton;
  button->setText("…");
  button->setAccessibleName("Choose a file");
  right->addWidget(button);
  connect(button, &QToolButton::clicked, this, &Field::browse);
}

QLineEdit* Field::make_cell(const QString& name) {
  auto* cell = new Cell([this] { show_value(value_); });
  cell->setMaxLength(std::numeric_limits<int>::max());
  cell->setAccessibleName(qt(spec_.key) + " " + name);
  connect(cell, &QLineEdit::editingFinished, this, &Field::settle);
  return cells_.emplace_back(cell);
}

void Field::arrange_cells(std::size_t rows) {
  const std::vector<std::string>& columns = spec_.parameter.columns;
  if (rows * columns.size() == cells_.size()) return show_cells();
  // A cell may be in the middle of sending the signal that led here.
  while (const std::unique_ptr<QLayoutItem> item{table_->takeAt(0)}) {
    item->widget()->disconnect(this);
    item->widget()->hide();
    item->widget()->deleteLater();
  }
  cells_.clear();
  const bool has_rows = spec_.parameter.type == Type::rows;
  const int count = static_cast<int>(columns.size());
  const int width = has_rows ? count : cells_in_a_line(spec_, fontMetrics());
  for (int row = 0; row < static_cast<int>(rows); ++row) {
    for (int i = 0; i < count; ++i) {
      const int line = 2 * (i / width);
      if (row == 0) {
        auto* caption = new Note;
        caption->setText(caption_of(spec_, i));
        caption->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
        caption->setWordWrap(false);
        table_->addWidget(caption, line, i % width);
        table_->setColumnStretch(i % width, 1);
      }
      table_->addWidget(make_cell(qt(columns[i])), line + 1 + row, i % width);
    }
    if (!has_rows) break;
    QToolButton* remove = symbol_button(Symbol::minus, "Remove this row");
    remove->setObjectName("remove");
    table_->addWidget(remove, 1 + row, width);
    connect(remove, &QToolButton::clicked, this, [this, row] { remove_row(row); });
  }
  setFocusProxy(cells_.empty() ? nullptr : cells_.front());
  order_tabs(*this);
  show_cells();
}

void Field::arrange_bounds() {
  const std::vector<std::string>& ends = spec_.parameter.columns;
  int row = 0;
  for (const StateVariable& state : spec_.bounded) {
    auto* caption = new Note;
    caption->setText(with_unit(with_spaces(state.name), state.unit));
    table_->addWidget(caption, row, 0);
    for (int end = 0; end < 2; ++end) {
      QLineEdit* cell = make_cell(qt(state.name + " " + ends[end]));
      cell->setPlaceholderText(spec_.moving_bounds[row] ? "moves" : qt("no " + ends[end]));
      table_->addWidget(cell, row, 1 + end);
    }
    ++row;
  }
  for (int column = 0; column < 3; ++column) table_->setColumnStretch(column, 1);
  setFocusProxy(cells_.front());
}

void Field::arrange_named_rows() {
  const auto add_caption = [this](const QString& text, int row, int column) {
    auto* caption = new Note;
    caption->setText(text);
    table_->addWidget(caption, row, column);
    table_->setColumnStretch(column, 1);
  };
  const std::vector<std::string>& columns = spec_.parameter.columns;
  const int count = static_cast<int>(columns.size());
  for (int i = 0; i < count; ++i) add_caption(caption_of(spec_, i), 0, 1 + i);
  int row = 0;
  for (const std::string& name : spec_.row_names) {
    add_caption(qt(with_spaces(name)), ++row, 0);
    for (int i = 0; i < count; ++i)
      table_->addWidget(make_cell(qt(name + " " + columns[i])), row, 1 + i);
  }
  setFocusProxy(cells_.front());
}

std::string Field::unit_of(std::size_t cell) const {
  const std::size_t column = cell % spec_.parameter.columns.size();
  if (!spec_.bounded.empty()) return spec_.bounded[cell / 2].unit;
  if (!spec_.column_units.empty()) return spec_.column_units[column];
  return spec_.parameter.columns[column] == "angle" ? "rad" : "";
}

/// Whether the cell's text is one way to write the value, like `45 deg`.
bool Field::spells(std::size_t cell, const Value& value) const {
  const Parameter parameter = is_table() ? Parameter{.unit = unit_of(cell)} : spec_.parameter;
  return parse_value(cells_[cell]->text().toStdString(), parameter).value == value;
}

void Field::show_cells() {
  Numbers numbers;
  for (const Numbers& row : is_table() ? as_rows(value_) : Rows()) {
    std::ranges::copy(row, std::back_inserter(numbers));
  }
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const bool blank = is_table() && (i >= numbers.size() || std::isinf(numbers[i]));
    cells_[i]->setModified(false);
    QString text;
    if (!blank)
      text = is_table() ? spelled(numbers[i], unit_of(i)) : value_text(value_, spec_.parameter);
    const bool keeps =
        !blank && text != kAuto && spells(i, is_table() ? Value(numbers[i]) : value_);
    if (keeps || cells_[i]->text() == text) continue;
    cells_[i]->setText(text);
    cells_[i]->setCursorPosition(0);
  }
}

void Field::show_value(const Value& value) {
  value_ = value;
  mark({});
  if (flag_) flag_->setChecked(std::get<bool>(value_));
  if (choice_) choice_->setCurrentText(value_text(value_, spec_.parameter));
  is_table() ? arrange_cells(as_rows(value_).size()) : show_cells();
}

void Field::update_value(const Value& value) {
  if (!marked_ && value != value_) show_value(value);
}

std::optional<Value> Field::typed_value(QString& problem) const {
  const auto parse = [&](const QLineEdit& cell, const Parameter& parameter) {
    ParsedValue parsed = parse_value(cell.text().toStdString(), parameter);
    problem = qt(parsed.problem);
    return parsed.value;
  };
  if (!spec_.bounded.empty()) return typed_bounds(problem);
  if (auto expressions = typed_expressions()) return expressions;
  if (!is_table()) return parse(*cells_.front(), spec_.parameter);
  const std::vector<std::string>& columns = spec_.parameter.columns;
  Rows rows(cells_.size() / columns.size());
  const std::size_t known = as_rows(value_).size();
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const std::size_t row = i / columns.size();
    const std::size_t column = i % columns.size();
    if (row >= known && cells_[i]->text().isEmpty()) return {};  // It is still being filled in.
    const auto number = parse(*cells_[i], {.range = spec_.parameter.range, .unit = unit_of(i)});
    if (!number) problem.prepend(qt(columns[column]) + ": ");
    if (!number) return {};
    rows[row].push_back(std::get<double>(*number));
  }
  return spec_.parameter.type == Type::rows ? Value(rows) : Value(rows.front());
}

std::optional<Value> Field::typed_bounds(QString& problem) const {
  Rows rows(spec_.bounded.size(), {-kInfinity, kInfinity});
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const StateVariable& state = spec_.bounded[i / 2];
    const std::string typed = cells_[i]->text().trimmed().toStdString();
    if (typed.empty() || open_end(typed) == rows[i / 2][i % 2]) continue;
    const ParsedValue parsed = parse_value(typed, {.unit = state.unit});
    if (!parsed.value) {
      problem = qt(state.name + ": " + parsed.problem);
      return {};
    }
    rows[i / 2][i % 2] = std::get<double>(*parsed.value);
  }
  return rows;
}

std::optional<Value> Field::typed_expressions() const {
  static const QRegularExpression time(R"(\bt\b)");
  const auto uses_time = [](const QLineEdit* cell) { return cell->text().contains(time); };
  if (!spec_.takes_time || std::ranges::none_of(cells_, uses_time)) return {};
  std::string list;
  for (const QLineEdit* cell : cells_) {
    list += (list.empty() ? "[" : ", ") + quoted_yaml(cell->text().trimmed().toStdString());
  }
  return list + "]";
}

void Field::settle() {
  if (cells_.empty() || (!marked_ && std::ranges::none_of(cells_, &QLineEdit::isModified))) return;
  QString problem;
  const std::optional<Value> value = typed_value(problem);
  if (!value) return mark(problem);
  *value == value_ ? show_value(value_) : commit(value);
}

void Field::retire() {
  for (QLineEdit* cell : cells_) cell->disconnect(this);
  setObjectName({});
  hide();
  deleteLater();
}

void Field::remove_row(std::size_t row) {
  Rows rows = as_rows(value_);
  if (row >= rows.size()) return show_value(value_);
  rows.erase(rows.begin() + static_cast<std::ptrdiff_t>(row));
  commit(rows);
}

void Field::browse() {
  const auto file = ask_file_to_open(this, "Choose " + qt(spec_.key), "All files (*)");
  if (file) commit(file->string());
}

void Field::commit(const std::optional<Value>& value) {
  // The form shows the new value from within this call, if the edit is taken.
  marked_ = false;
  QString problem = commit_(value);
  if (problem.startsWith(qt(spec_.key) + ": ") || problem.startsWith("sweep.")) {
    problem = problem.section(": ", 1);
  }
  // A box or a list has no text to mend, so it goes back to the value in force.
  if (problem.isEmpty() || cells_.empty()) show_value(value_);
  if (cells_.empty()) return problem_->say(problem);
  mark(problem);
}

void Field::mark(const QString& problem) {
  marked_ = !problem.isEmpty();
  problem_->say(problem);
  reset_->setVisible(marked_ || value_ != spec_.parameter.default_value);
  QPalette tinted;
  const Theme theme = Theme::of(palette());
  if (marked_) tinted.setColor(QPalette::Base, theme.tint(theme.danger, 0.2));
  for (QLineEdit* cell : cells_) cell->setPalette(tinted);
  if (marked_) emit marked();
}

}  // namespace calf::gui
