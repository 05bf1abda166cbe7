#include "app/gui/edit/scenario_form.hpp"

#include <QApplication>
#include <QBoxLayout>
#include <QScopedValueRollback>
#include <QScrollArea>
#include <QScrollBar>

#include "app/gui/dialogs.hpp"
#include "app/gui/edit/case_picker.hpp"
#include "app/gui/edit/inputs.hpp"
#include "app/gui/edit/limits_table.hpp"
#include "core/plugins/variable_names.hpp"
#include "core/scenario/actuators.hpp"
#include "core/scenario/keys.hpp"
#include "core/scenario/limits.hpp"
#include "core/scenario/target.hpp"
#include "core/text/words.hpp"

namespace calf::gui {
namespace {

constexpr std::string_view kZones = "cost.zones";
constexpr std::string_view kLabel = "agent.label";

FieldSpec zones_spec() {
  return {std::string(kZones),
          {.name = "cost zones",
           .type = Type::rows,
           .default_value = Rows(),
           .help = "Places that are expensive to cross. Each adds peak·exp(−d²/2σ²) to the running "
                   "cost, and can be dragged in the scene.",
           .columns = {"x", "y", "sigma", "peak"}},
          {"m", "m", "m", ""}};
}

/// Whether the form shows the target as a text, and not as a number for each state.
bool has_written_target(const Scenario& scenario) {
  return scenario.target_form.kind != TargetForm::Kind::numbers;
}

/// Nothing if the task leaves every state free.
std::optional<FieldSpec> target_spec(FieldSpec spec, const Run& run) {
  const auto* typed = dynamic_cast<const TypedTask*>(&run.model());
  const bool own_moves = typed && typed->target_moves();
  if (has_written_target(run.scenario)) {
    spec.parameter.help += " Its entries are " + joined(spec.parameter.columns) + ".";
    return FieldSpec{
        .key = spec.key,
        .parameter = {.name = spec.key,
                      .type = Type::text,
                      .default_value = std::string(),
                      .help = spec.parameter.help},
        .placeholder = own_moves ? "moves, as the system file says" : "the environment's own"};
  }
  if (std::ranges::all_of(run.view->target(0), [](double value) { return std::isnan(value); }))
    return {};
  // No numbers stand for a target that moves, so the way back to it is always offered.
  if (own_moves) spec.parameter.default_value = Numbers();
  spec.takes_time = true;
  return spec;
}

Rows actuator_rows(const std::optional<NamedActuators>& named, const Model& model) {
  Rows rows;
  for (const Actuator& actuator : actuators_by_action(named, model)) {
    rows.push_back({actuator.delay, actuator.lag});
  }
  return rows;
}

NamedActuators actuators_in(const Rows& rows, const ModelInfo& model) {
  NamedActuators named;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Actuator actuator{.delay = rows[i][0], .lag = rows[i][1]};
    if (actuator != Actuator()) named[model.actions[i].name] = actuator;
  }
  return named;
}

FieldSpec actuators_spec(const Model& model) {
  return {.key = std::string(kActuatorsKey),
          .parameter = {.name = "actuators",
                        .type = Type::rows,
                        .default_value = actuator_rows(std::nullopt, model),
                        .range = kNonNegative,
                        .help = "A command arrives after the delay, and the action then follows it "
                                "with the lag as its time constant. The true system and the model "
                                "both have them.",
                        .columns = {"delay", "lag"}},
          .column_units = {"s", "s"},
          .row_names = names_of(model.info().actions)};
}

FieldSpec label_spec() {
  return {std::string(kLabel),
          {.name = "label",
           .type = Type::text,
           .default_value = std::string(),
           .help = "This agent's name in tables and legends."}};
}

Value value_of(const Scenario& scenario, const Task& task, const std::string& key) {
  if (key == kTargetKey && has_written_target(scenario)) {
    return scenario.target_form.kind == TargetForm::Kind::environment ? "" : target_text(scenario);
  }
  if (key == kActuatorsKey) return actuator_rows(scenario.actuators, task.model());
  if (key == kLabel) return scenario.agent.label;
  if (key == kZones) {
    Rows rows;
    for (const auto& [x, y, sigma, peak] : scenario.cost.zones) rows.push_back({x, y, sigma, peak});
    return rows;
  }
  const std::size_t dot = key.find('.');
  if (const std::optional<PluginKind> kind = kind_named(key.substr(0, dot))) {
    return choice_of(scenario, *kind).settings.at(key.substr(dot + 1));
  }
  return scenario_value(scenario, key);
}

std::vector<CostZone> zones_in(const Rows& rows) {
  std::vector<CostZone> zones;
  for (const Numbers& row : rows) zones.push_back({row[0], row[1], row[2], row[3]});
  return zones;
}

/// Tells the versions of one system file apart too, whose parameters and states may differ.
QString identity_of(const LoadedPlugin& plugin) {
  return QString::number(reinterpret_cast<quintptr>(&plugin));
}

/// A system file joins the list when a scenario first names it.
void select_plugin(QComboBox& list, const LoadedPlugin& plugin) {
  const QString type = qt(plugin.info.name);
  if (list.findData(type) < 0) {
    const QString file = path_text(plugin.file.filename());
    list.addItem(list.findText(file) < 0 ? file : type, type);
    list.setItemData(list.count() - 1, tip_text(type), Qt::ToolTipRole);
  }
  list.setCurrentIndex(list.findData(type));
}

/// Or else the warnings on the system that is in use.
void show_system_problem(Note& note, const ScenarioEditor& editor) {
  const QString& problem = editor.system_problem();
  QStringList warnings;
  for (const Problem& warning : editor.lineup().study.warnings()) {
    warnings << "Warning: " + qt(warning.text());
  }
  note.say(problem.isEmpty() ? warnings.join('\n')
                             : problem + "\nThe last good version is still in use.");
}

}  // namespace

ScenarioForm::ScenarioForm(ScenarioEditor& editor, Session& session, QAction* add_racer,
                           QAction* remove_racer)
    : editor_(editor),
      session_(session),
      scroller_(new QScrollArea),
      page_(new QWidget),
      cases_(new CasePicker(editor)),
      help_(new Note) {
  auto* column = new QVBoxLayout(page_);
  column->setContentsMargins(8, 4, 6, 8);
  column->setSpacing(12);
  column->addWidget(cases_);
  add_plugin_section(PluginKind::agent, "Agent");
  add_racer_row(*sections_.back(), add_racer, remove_racer);
  add_plugin_section(PluginKind::environment, "Environment");
  add_plugin_section(PluginKind::noise, "Noise");
  task_ = add_section("Task");
  promise_ = add_section("Promise");
  plant_ = add_section("True system");
  time_ = add_section("Time");
  about_ = add_section("About");
  column->addStretch();

  scroller_->setWidget(page_);
  scroller_->setWidgetResizable(true);
  scroller_->setFrameShape(QFrame::NoFrame);
  scroller_->setFocusPolicy(Qt::NoFocus);
  scroller_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  scroller_->setMinimumWidth(40 * fontMetrics().horizontalAdvance('x'));
  help_->setObjectName("help");
  help_->setAlignment(Qt::AlignTop);
  help_->setMargin(6);
  help_->setFrameShape(QFrame::StyledPanel);
  help_->hide();
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins({});
  layout->setSpacing(0);
  layout->addWidget(make_study_bar());
  layout->addWidget(scroller_, 1);
  layout->addWidget(help_);
  connect(qApp, &QApplication::focusChanged, help_,
          [this](QWidget* /*old*/, QWidget* focused) { show_help(focused); });
}

/// QWidget's destructor would take the focus away too, and call back into a form that is gone.
ScenarioForm::~ScenarioForm() {
  disconnect(qApp, &QApplication::focusChanged, help_, nullptr);
  if (QWidget* focused = focusWidget()) focused->clearFocus();
}

Section* ScenarioForm::add_section(const QString& title) {
  auto* section = new Section(
      title, [this](const std::string& key, const auto& value) { return commit(key, value); });
  page_->layout()->addWidget(section);
  connect(section, &Section::sweep_wanted, this, &ScenarioForm::sweep_field);
  return sections_.emplace_back(section);
}

void ScenarioForm::add_plugin_section(PluginKind kind, const QString& title) {
  const PluginSection part = plugin_sections_.emplace_back(PluginSection{
      kind, add_section(title), new Dropdown, sweep_button(), new Note, new Note(&Theme::danger)});
  part.type->setObjectName(title.toLower() + ".type");
  part.type->setAccessibleName(title);
  part.problem->setObjectName(title.toLower() + ".problem");
  for (const LoadedPlugin& plugin : editor_.plugins().plugins()) {
    if (plugin.kind != kind) continue;
    part.type->addItem(qt(plugin.info.name), qt(plugin.info.name));
    part.type->setItemData(part.type->count() - 1, tip_text(qt(plugin.info.description)),
                           Qt::ToolTipRole);
  }
  auto* row = new QHBoxLayout;
  row->setSpacing(2);
  row->addWidget(part.type);
  row->addWidget(part.sweep);
  part.sweep->setObjectName(title.toLower() + ".sweep");
  connect(part.sweep, &QToolButton::clicked, this,
          [this, kind] { ask_sweep({sweepable_type(kind, scenario(), editor_.plugins())}); });
  part.section->head().addLayout(row);
  part.section->head().addWidget(part.problem);
  part.section->head().addWidget(part.description);
  if (kind == PluginKind::environment) {
    connect(&editor_, &ScenarioEditor::system_problem_changed, this, [this, part] {
      show_system_problem(*part.problem, editor_);
      scroller_->ensureWidgetVisible(part.problem);
    });
  }
  connect(part.type, &QComboBox::textActivated, this, [this, part](const QString& text) {
    const QString type = part.type->itemData(part.type->findText(text)).toString();
    const QString problem = choose_plugin(part.kind, type.toStdString());
    show_plugin(part);
    if (problem.isEmpty()) return;
    part.problem->say(problem.contains(".type: ") ? problem.section(": ", 1) : problem);
  });
}

/// An agent that cannot do without a file has no field for it until it is chosen, so this asks.
QString ScenarioForm::choose_plugin(PluginKind kind, const std::string& type) {
  QString problem = editor_.choose_plugin(kind, type, racer());
  if (kind != PluginKind::agent) return problem;
  const PluginInfo& info = editor_.plugins().find(kind, type)->info;
  for (const Parameter& parameter : info.parameters) {
    if (parameter.type != Type::path || !problem.contains(qt("." + parameter.name + ": ")))
      continue;
    const auto file = ask_file_to_open(this, qt("Choose the " + parameter.name + " for " + type),
                                       "All files (*)");
    if (!file) break;
    PluginChoice agent{type, Settings(info.parameters)};
    agent.settings.set(parameter.name, file->string());
    return editor_.choose_racer(agent, racer());
  }
  return problem;
}

void ScenarioForm::add_racer_row(Section& section, QAction* add_racer, QAction* remove_racer) {
  racers_ = new Dropdown;
  racers_->setObjectName("racers");
  racers_->setAccessibleName("Agent to edit");
  racers_->setToolTip(tip_text("Which of the racing agents this form shows."));
  connect(racers_, &QComboBox::activated, &session_, &Session::select);
  auto* row = new QHBoxLayout;
  no_race_ = new Note;
  no_race_->setText("Add one to race it");
  no_race_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  row->addWidget(racers_, 1);
  row->addWidget(no_race_, 1);
  for (QAction* action : {add_racer, remove_racer}) {
    auto* button = new QToolButton;
    button->setDefaultAction(action);
    button->setAutoRaise(true);
    row->addWidget(button);
  }
  section.head().insertLayout(0, row);
}

std::size_t ScenarioForm::racer() const {
  return std::min(session_.selection(), editor_.racers().size() - 1);
}

std::vector<Field*> ScenarioForm::fields() const {
  std::vector<Field*> all;
  for (const Section* section : sections_) {
    std::ranges::copy(section->fields(), std::back_inserter(all));
  }
  return all;
}

void ScenarioForm::refresh() {
  cases_->refresh();
  show_racers();
  for (const PluginSection& part : plugin_sections_) show_plugin(part);
  const LimitsTable limits(session_.selected(), editor_.plugins());
  show_own_keys(limits);
  for (Section* section : sections_) {
    int changed = 0;
    for (Field* field : section->fields()) {
      const Parameter& parameter = field->spec().parameter;
      const std::string& key = field->spec().key;
      const Value value =
          key == kLimitsKey ? limits.rows() : value_of(scenario(), *session_.selected().task, key);
      // What is typed in other fields outlasts an edit in one of them, but no other change.
      committing_ ? field->update_value(value) : field->show_value(value);
      if (parameter.advanced && value != parameter.default_value) ++changed;
    }
    section->count_changes(changed);
  }
  show_sweeps();
  order_tabs(*page_);
}

void ScenarioForm::scroll_to_top() {
  scroller_->verticalScrollBar()->setValue(0);
}

void ScenarioForm::show_racers() {
  racers_->clear();
  for (const Run& run : session_.runs()) {
    const QString place =
        QString("%1 of %2: ").arg(racers_->count() + 1).arg(session_.runs().size());
    racers_->addItem(chip_icon(run.colour(Theme::of(palette()))), place + run.label);
  }
  racers_->setCurrentIndex(static_cast<int>(session_.selection()));
  racers_->setVisible(session_.racing());
  no_race_->setVisible(!session_.racing());
}

void ScenarioForm::show_plugin(const PluginSection& part) {
  const LoadedPlugin& plugin =
      *choice_of(scenario(), part.kind).plugin(editor_.plugins(), part.kind);
  const PluginInfo& info = plugin.info;
  const bool labelled = part.kind == PluginKind::agent && editor_.racers().size() > 1;
  std::vector<FieldSpec> specs;
  if (labelled) specs.push_back(label_spec());
  for (const Parameter& parameter : info.parameters) {
    specs.push_back({std::string(kind_name(part.kind)) + "." + parameter.name, parameter});
  }
  select_plugin(*part.type, plugin);
  part.description->say(qt(info.description));
  part.problem->say({});
  if (part.kind == PluginKind::environment) show_system_problem(*part.problem, editor_);
  part.section->set_fields(identity_of(plugin) + (labelled ? " in a race" : ""), specs);
}

Section* ScenarioForm::section_of(const Parameter& parameter) const {
  const std::string& key = parameter.name;
  if (key == "shield" || key == "deadline" || key == "cost_cap") return promise_;
  if (key == "plant" || key == "model") return plant_;
  if (key.starts_with("cost.") || parameter.type == Type::reals) return task_;
  return parameter.type == Type::text ? about_ : time_;
}

void ScenarioForm::show_own_keys(const LimitsTable& limits) {
  const ModelInfo& model = session_.selected().model().info();
  std::map<Section*, std::vector<FieldSpec>> specs;
  for (const Parameter& parameter : scenario_parameters(model)) {
    const bool is_cost = parameter.name.starts_with("cost.");
    const bool is_state = parameter.type == Type::reals && !is_cost;
    std::optional spec = FieldSpec{parameter.name, parameter};
    if (is_cost) spec->parameter.name = "cost " + with_spaces(parameter.name);
    for (const StateVariable& state : model.states) {
      if (is_state) spec->column_units.push_back(state.unit);
    }
    if (parameter.name == kTargetKey) spec = target_spec(*spec, session_.selected());
    if (spec) specs[section_of(parameter)].push_back(*spec);
  }
  if (state_with_role(model, Role::x) && state_with_role(model, Role::y)) {
    specs[task_].push_back(zones_spec());
  }
  specs[promise_].push_back(limits.spec());
  specs[time_].push_back(actuators_spec(session_.selected().model()));
  QString subject =
      identity_of(*scenario().environment.plugin(editor_.plugins(), PluginKind::environment));
  for (const Numbers* defaults :
       {&model.default_start, &model.default_target, &model.default_weights}) {
    subject += qt(vector_text(*defaults));
  }
  for (const Numbers& times : actuator_rows(std::nullopt, session_.selected().model())) {
    subject += qt(vector_text(times));
  }
  for (const auto& [section, fields] : specs) {
    QString own = section == plant_ || section == about_ ? QString() : subject;
    if (section == promise_) own += limits.subject();
    if (section == task_)
      own += QString(" %1 %2").arg(fields.size()).arg(has_written_target(scenario()));
    section->set_fields(own, fields);
  }
}

QString ScenarioForm::store(const std::string& key, const std::optional<Value>& value) {
  if (key == kZones) return editor_.set_zones(zones_in(value ? std::get<Rows>(*value) : Rows()));
  if (key == kActuatorsKey) {
    if (!value) return editor_.set_actuators(std::nullopt);
    return editor_.set_actuators(
        actuators_in(std::get<Rows>(*value), session_.selected().model().info()));
  }
  if (key == kTargetKey && value == Value(std::string())) return editor_.set(key, std::nullopt);
  if (key != kLimitsKey) return editor_.set(key, value, racer());
  if (!value) return editor_.set_limits(std::nullopt);
  const LimitsTable limits(session_.selected(), editor_.plugins());
  const Rows& rows = std::get<Rows>(*value);
  const QString objection = limits.objection_to(rows);
  return objection.isEmpty() ? editor_.set_limits(limits.limits_for(rows)) : objection;
}

QString ScenarioForm::commit(const std::string& key, const std::optional<Value>& value) {
  const QScopedValueRollback committing(committing_, true);
  QString problem = store(key, value);
  if (problem.isEmpty() && !retrying_) {
    // A marked value may have waited for just this change.
    const QScopedValueRollback retrying(retrying_, true);
    for (Field* field : fields()) {
      if (field->is_marked()) field->settle();
    }
  }
  return problem;
}

bool ScenarioForm::settle() {
  for (Field* field : fields()) field->settle();
  const std::vector<Field*> all = fields();
  const auto bad = std::ranges::find_if(all, &Field::is_marked);
  if (bad == all.end()) return true;
  parentWidget()->show();
  parentWidget()->raise();
  scroller_->ensureWidgetVisible(*bad);
  (*bad)->setFocus();
  return false;
}

void ScenarioForm::show_help(QWidget* focused) {
  while (focused && !qobject_cast<Field*>(focused)) focused = focused->parentWidget();
  help_->say(focused ? static_cast<Field*>(focused)->help() : QString());
}

}  // namespace calf::gui
