#include "app/gui/edit/sweep_dialog.hpp"

#include <QDialogButtonBox>
#include <QFormLayout>
#include <QListWidget>
#include <QPlainTextEdit>
#include <QPushButton>
#include <QRegularExpression>
#include <QTabWidget>

#include "app/gui/edit/inputs.hpp"
#include "app/report/wording.hpp"
#include "core/text/typed_number.hpp"
#include "core/yaml/yaml.hpp"

namespace calf::gui {
namespace {

constexpr std::chrono::milliseconds kTypingPause{150};

QString list_help(const Sweepable& key) {
  if (!key.choices().empty()) return "Each that is ticked is a case.";
  const QString unit = key.parameter.unit.empty() ? "" : ", in " + qt(key.parameter.unit);
  if (key.is_number()) return "One value a line, or several with commas between" + unit + ".";
  QStringList columns;
  for (const std::string& column : key.parameter.columns) columns << qt(column);
  if (columns.empty()) return "One value a line" + unit + ".";
  if (key.parameter.type != Type::rows) return "One case a line: " + columns.join(", ") + ".";
  return "One case a line: rows like [" + columns.join(", ") + "], or [] for none.";
}

}  // namespace

SweepDialog::SweepDialog(QWidget* parent, ScenarioEditor& editor, std::vector<Sweepable> keys)
    : QDialog(parent),
      editor_(editor),
      keys_(std::move(keys)),
      forms_(new QTabWidget),
      list_help_(new Note),
      lines_(new QPlainTextEdit),
      choices_(new QListWidget),
      count_(new Note) {
  forms_->setAccessibleName("Kind of sweep");
  forms_->addTab(make_list(), "&List");
  forms_->addTab(make_entries(range, {{"from", "From"}, {"to", "Up to"}, {"step", "In steps of"}}),
                 "&Range");
  forms_->addTab(
      make_entries(
          draws,
          {{"random", "How many"}, {"low", "Lowest"}, {"high", "Highest"}, {"seed", "Their seed"}}),
      "Random &Draws");
  count_->setObjectName("count");
  count_->setAlignment(Qt::AlignTop);
  count_->setMinimumHeight(3 * fontMetrics().height());
  auto* buttons = new QDialogButtonBox(QDialogButtonBox::Cancel, this);
  buttons->addButton("&Sweep", QDialogButtonBox::AcceptRole)->setDefault(true);
  end_ = buttons->addButton("&End the Sweep", QDialogButtonBox::ResetRole);
  end_->setObjectName("end");
  auto* which = new Dropdown;
  which->setObjectName("key");
  which->setAccessibleName("Key to sweep");
  for (const Sweepable& key : keys_) which->addItem(qt(key.key));
  auto* layout = new QVBoxLayout(this);
  for (QWidget* part : QWidgetList{which, forms_, count_, buttons}) layout->addWidget(part);
  which->setVisible(keys_.size() > 1);
  resize(30 * fontMetrics().height(), 24 * fontMetrics().height());

  typing_.setSingleShot(true);
  connect(&typing_, &QTimer::timeout, this, &SweepDialog::count);
  connect(forms_, &QTabWidget::currentChanged, this, &SweepDialog::count_soon);
  connect(buttons, &QDialogButtonBox::accepted, this, &SweepDialog::accept);
  connect(buttons, &QDialogButtonBox::rejected, this, &QDialog::reject);
  connect(end_, &QPushButton::clicked, this, [this] {
    const QString problem = editor_.sweep(key_->key, std::nullopt);
    problem.isEmpty() ? QDialog::accept() : say(problem, true);
  });
  const auto swept = std::ranges::find_if(
      keys_, [&](const Sweepable& key) { return editor_.sweep_of(key.key).has_value(); });
  which->setCurrentIndex(swept == keys_.end() ? 0 : static_cast<int>(swept - keys_.begin()));
  connect(which, &QComboBox::currentIndexChanged, this, &SweepDialog::show_key);
  show_key(which->currentIndex());
  if (forms_->currentIndex() == list && !lines_->isHidden()) lines_->setFocus();
}

QWidget* SweepDialog::make_list() {
  lines_->setObjectName("values");
  lines_->setAccessibleName("Values");
  lines_->setTabChangesFocus(true);
  lines_->setLineWrapMode(QPlainTextEdit::NoWrap);
  choices_->setAccessibleName("Choices");
  connect(lines_, &QPlainTextEdit::textChanged, this, &SweepDialog::count_soon);
  connect(choices_, &QListWidget::itemChanged, this, &SweepDialog::count_soon);
  auto* page = new QWidget;
  auto* layout = new QVBoxLayout(page);
  for (QWidget* part : QWidgetList{list_help_, lines_, choices_}) layout->addWidget(part);
  return page;
}

QWidget* SweepDialog::make_entries(Form form,
                                   const QList<std::pair<const char*, const char*>>& entries) {
  auto* page = new QWidget;
  auto* layout = new QFormLayout(page);
  auto* help = new Note;
  help->setText(form == range ? "Both ends are included."
                              : "Uniform between the two, and the same for every agent.");
  layout->addRow(help);
  for (const auto& [name, caption] : entries) {
    QLineEdit* cell = cells_[name] = new QLineEdit;
    cell->setObjectName(name);
    cell->setAccessibleName(caption);
    connect(cell, &QLineEdit::textChanged, this, &SweepDialog::count_soon);
    layout->addRow(caption, cell);
  }
  return page;
}

void SweepDialog::show_key(std::size_t index) {
  key_ = &keys_[index];
  setWindowTitle("Sweep " + qt(key_->key));
  forms_->setTabEnabled(range, key_->is_number());
  forms_->setTabEnabled(draws, key_->takes_draws());
  forms_->setCurrentIndex(list);
  list_help_->setText(list_help(*key_));
  lines_->setVisible(key_->choices().empty());
  choices_->setVisible(!key_->choices().empty());
  suggest();
  const std::optional<std::string> written = editor_.sweep_of(key_->key);
  end_->setVisible(written.has_value());
  Problems none_in_a_valid_scenario;
  if (written)
    show_sweep(read_yaml(*written, std::make_shared<calf::Source>(), none_in_a_valid_scenario));
  count();
}

/// Something to start from, near the present value.
void SweepDialog::suggest() {
  const TypedNumber present = read_typed_number(key_->present.toStdString());
  const bool whole = key_->parameter.type == Type::integer;
  const double from = present.problem.empty() ? present.value : 1;
  const double step = whole ? 1 : from == 0 ? 0.25 : std::abs(from) / 4;
  const bool scalar = key_->is_number() || present.problem.empty();
  const QString low = scalar ? rounded(from, 12) : key_->present;
  const QString high = scalar ? rounded(from + 4 * step, 12) : key_->present;
  for (const char* name : {"from", "low"}) cells_[name]->setText(low);
  for (const char* name : {"to", "high"}) cells_[name]->setText(high);
  cells_["step"]->setText(rounded(step, 12));
  cells_["random"]->setText("20");
  cells_["seed"]->setText("1");
  show_list({key_->present});
}

void SweepDialog::show_list(const QStringList& values) {
  lines_->setPlainText(values.join('\n') + '\n');
  lines_->moveCursor(QTextCursor::End);
  // Those that are swept stay first and in their order, which is the order of the runs.
  QStringList all = values;
  for (const std::string& choice : key_->choices()) {
    if (!all.contains(qt(choice), Qt::CaseInsensitive)) all << qt(choice);
  }
  choices_->clear();
  for (const QString& choice : std::as_const(all)) {
    auto* item = new QListWidgetItem(choice, choices_);
    item->setCheckState(values.contains(choice) ? Qt::Checked : Qt::Unchecked);
  }
}

void SweepDialog::show_sweep(const Node& written) {
  if (written.is_list()) {
    QStringList values;
    for (const Node& entry : written.children) values << key_->typed_form(entry);
    return show_list(values);
  }
  cells_["step"]->setText("1");
  for (const Node& entry : written.children) cells_.at(entry.key)->setText(key_->typed_form(entry));
  forms_->setCurrentIndex(written.find("random") ? draws : range);
}

QStringList SweepDialog::listed() const {
  QStringList values;
  if (key_->choices().empty()) {
    // A comma with no space after it may be a decimal one, which the validation explains.
    values = lines_->toPlainText().split(QRegularExpression(key_->is_number() ? ",\\s|\n" : "\n"));
    values.removeIf([](const QString& value) { return value.trimmed().isEmpty(); });
    return values;
  }
  for (int i = 0; i < choices_->count(); ++i) {
    if (choices_->item(i)->checkState() == Qt::Checked) values << choices_->item(i)->text();
  }
  return values;
}

std::string SweepDialog::yaml() const {
  QStringList parts;
  if (forms_->currentIndex() == list) {
    for (const QString& value : listed()) parts << qt(key_->yaml_of(value));
    if (parts.empty()) throw std::runtime_error("Give at least one value.");
    return "[" + parts.join(", ").toStdString() + "]";
  }
  const auto add = [&](const Sweepable& kind, std::initializer_list<const char*> names) {
    for (const char* name : names) parts << name + qt(": " + kind.yaml_of(cells_.at(name)->text()));
  };
  const Sweepable number;
  if (forms_->currentIndex() == range) {
    add(number, {"from", "to", "step"});
  } else {
    add(number, {"random"});
    add(*key_, {"low", "high"});
    add(number, {"seed"});
  }
  return "{" + parts.join(", ").toStdString() + "}";
}

void SweepDialog::count_soon() {
  typing_.start(kTypingPause);
}

void SweepDialog::count() {
  typing_.stop();
  try {
    const ScenarioEditor::SweepSize size = editor_.size_of_sweep(key_->key, yaml());
    say(qt(report::counted(size.values, "value") + ", so the study has " +
           report::counted(size.runs, "run") + "."),
        false);
  } catch (const std::exception& error) {
    say(qt(error.what()), true);
  }
}

void SweepDialog::say(const QString& text, bool is_problem) {
  count_->set_colour(is_problem ? &Theme::danger : &Theme::ink);
  count_->setText(text);
}

void SweepDialog::accept() {
  typing_.stop();
  try {
    const QString problem = editor_.sweep(key_->key, yaml());
    problem.isEmpty() ? QDialog::accept() : say(problem, true);
  } catch (const std::exception& error) {
    say(qt(error.what()), true);
  }
}

}  // namespace calf::gui
