#include "app/gui/file_commands.hpp"

#include <QDir>
#include <QMenu>
#include <QSettings>

#include "app/gui/dialogs.hpp"
#include "app/gui/text.hpp"
#include "core/scenario/agent_file.hpp"
#include "core/study/design.hpp"
#include "core/study/results_folder.hpp"
#include "core/systems/file_names.hpp"
#include "core/yaml/yaml.hpp"

namespace calf::gui {
namespace {

constexpr const char* kRecentSetting = "recent";
constexpr int kRecentFiles = 9;
constexpr const char* kScenarioFilters = "Scenarios (*.yaml *.yml *.json);;All files (*)";

void remember(const std::filesystem::path& file) {
  QSettings settings;
  QStringList recent = settings.value(kRecentSetting).toStringList();
  recent.removeAll(path_text(file));
  recent.prepend(path_text(file));
  settings.setValue(kRecentSetting, recent.mid(0, kRecentFiles));
}

/// As it is written, which takes no plugin to read.
QString example_name(const QString& file) {
  const std::optional<std::string> yaml = read_example(file).get("name");
  Problems none;
  return yaml ? qt(read_yaml(*yaml, std::make_shared<calf::Source>(), none).text) : file;
}

/// The name and the description, or else why the example cannot run here.
std::pair<QString, QString> describe_example(const QString& file, const PluginRegistry& plugins) {
  try {
    const Scenario scenario = Study(read_example(file), plugins).scenario(0);
    return {example_name(file), qt(scenario.description)};
  } catch (const InputError& error) {
    return {example_name(file) + " (a plugin is missing)", qt(error.problems().front().message)};
  }
}

bool is_there(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

}  // namespace

QStringList example_files() {
  return QDir(":/examples").entryList(QDir::Files, QDir::Name);
}

ScenarioDocument read_example(const QString& file) {
  QFile resource(":/examples/" + file);
  resource.open(QIODevice::ReadOnly);
  return ScenarioDocument::read_text(resource.readAll().toStdString(), to_path(file));
}

FileCommands::FileCommands(QWidget* window, ScenarioEditor& editor, Session& session,
                           std::function<bool()> settle)
    : QObject(window),
      window_(window),
      editor_(editor),
      session_(session),
      settle_(std::move(settle)) {}

void FileCommands::add_to(QMenu& menu) {
  menu.addAction("&New", QKeySequence::New, this,
                 [this] { load("a new scenario", [] { return ScenarioDocument(); }); });
  menu.addAction("&Open…", QKeySequence::Open, this, [this] {
    if (const auto file = ask_file_to_open(window_, "Open a Scenario", kScenarioFilters))
      open(file);
  });
  QMenu* examples = menu.addMenu("&Examples");
  QMenu* recent = menu.addMenu("&Recent Files");
  connect(&menu, &QMenu::aboutToShow, this, [this, examples, recent] {
    fill_examples(*examples);
    fill_recent(*recent);
  });
  menu.addAction("Re&play a Run…", QKeySequence("Ctrl+Shift+O"), this, [this] {
    const auto file = ask_file_to_open(window_, "Replay a Run", "Runs (*.csv);;All files (*)");
    if (file) replay_trace(*file);
  });
  menu.addSeparator();
  menu.addAction("&Save", QKeySequence::Save, this, &FileCommands::save);
  menu.addAction("Save &As…", QKeySequence("Ctrl+Shift+S"), this, &FileCommands::save_as);
}

void FileCommands::fill_examples(QMenu& menu) {
  if (!menu.isEmpty()) return;
  menu.setToolTipsVisible(true);
  for (const QString& file : example_files()) {
    const auto [name, description] = describe_example(file, editor_.plugins());
    QAction* action = menu.addAction(
        menu_text(name), this, [this, file] { load(file, [&] { return read_example(file); }); });
    action->setToolTip(tip_text(description));
  }
}

void FileCommands::fill_recent(QMenu& menu) {
  menu.clear();
  for (const QString& file : QSettings().value(kRecentSetting).toStringList()) {
    const QString text = QString("&%1  ").arg(menu.actions().size() + 1) + menu_text(file);
    menu.addAction(text, this, [this, file] { open(to_path(file)); });
  }
  menu.setEnabled(!menu.isEmpty());
}

bool FileCommands::load(const QString& name, const std::function<ScenarioDocument()>& read,
                        const std::filesystem::path& file) {
  // A file that cannot be opened is no reason to ask about edits. One that is read after the
  // question may have been saved over in answer to it.
  const QString headline = "CALF Lab cannot open " + name + ".";
  settle_();
  const bool asks = !editor_.history().isClean();
  if (asks && !attempt(window_, headline, [&] { Lineup(read(), {}, editor_.plugins()); })) {
    return false;
  }
  return may_discard() && attempt(window_, headline, [&] { editor_.open(read(), file); });
}

bool FileCommands::open(const std::optional<std::filesystem::path>& file,
                        const Overrides& overrides) {
  const auto read = [&] {
    ScenarioDocument document = file ? ScenarioDocument::read_file(*file) : editor_.document();
    for (const auto& [key, yaml] : overrides) document.set(key, yaml);
    document.drop_unused_parameters(editor_.plugins());
    return document;
  };
  std::error_code ignored;
  const auto path = file ? std::filesystem::absolute(*file, ignored) : editor_.file();
  // Saving the scenario must never write over the system.
  const auto saved_as = is_system_file(path) ? std::filesystem::path() : path;
  if (!load(file ? path_text(file->filename()) : "the scenario", read, saved_as)) return false;
  if (file) remember(path);
  return true;
}

void FileCommands::open_dropped(const std::filesystem::path& path) {
  if (path.extension() == ".csv") {
    replay_trace(path);
  } else {
    open(path);
  }
}

bool FileCommands::replay_run(const std::filesystem::path& folder, std::size_t run) {
  const std::filesystem::path trace = trace_file(folder, run);
  const QString name = QString("run %1 of ").arg(run) + path_text(folder);
  bool untrained = false;
  std::size_t agent = 0;
  const bool loaded = load(name, [&] {
    const Study study(scenario_of_results(folder), editor_.plugins(), Validation::without_agents);
    Scenario scenario = study.scenario(run);
    agent = Design(study).agents.level(run);
    if (is_there(trace)) {
      open_recording(trace, scenario, editor_.plugins());
      // A trace outlives the saved agent that its run started from.
      untrained = !start_file(scenario).empty() && !is_there(start_file(scenario));
      if (untrained) scenario.agent.settings.set("start_from", std::string());
    }
    return ScenarioDocument::read_text(scenario_text(scenario), folder / kScenarioFile);
  });
  if (!loaded) return false;
  if (untrained)
    emit editor_.notice("This run's saved agent is gone, so a new run starts untrained.");
  Racer racer = editor_.racers().front();
  racer.colour_index = agent;
  if (is_there(trace)) {
    return attempt(window_, "CALF Lab cannot replay " + name + ".",
                   [&] { session_.replay(racer, trace); });
  }
  if (!session_.real_time()) {
    session_.start({racer});
    session_.play();
  }
  emit editor_.notice(session_.real_time()
                          ? "This run left no trace, so there is nothing to replay."
                          : "This run left no trace, so it is simulated again.");
  return true;
}

bool FileCommands::replay_trace(const std::filesystem::path& trace) {
  const std::filesystem::path folder = trace.parent_path().parent_path();
  const std::size_t run = path_text(trace.stem()).toULongLong();
  if (trace == trace_file(folder, run) && is_there(folder / kScenarioFile)) {
    return replay_run(folder, run);
  }
  const QString name = path_text(trace.filename());
  return attempt(window_, "CALF Lab cannot replay " + name + " as a run of the open scenario.",
                 [&] {
                   session_.replay({name, session_.selected().scenario}, trace);
                 });
}

bool FileCommands::may_discard() {
  settle_();
  if (editor_.history().isClean()) return true;
  if (session_.real_time()) session_.pause();
  const Answer answer = ask_about_edits(window_, editor_.title());
  return answer == Answer::discard || (answer == Answer::save && save());
}

bool FileCommands::save() {
  return editor_.file().empty() ? save_as() : settle_() && save_to(editor_.file());
}

bool FileCommands::save_as() {
  if (!settle_()) return false;
  const QString suggestion = editor_.file().empty() ? "scenario.yaml" : path_text(editor_.file());
  const auto file = ask_file_to_save(window_, "Save the Scenario", kScenarioFilters, suggestion);
  return file && save_to(*file);
}

bool FileCommands::save_to(const std::filesystem::path& file) {
  if (!attempt(window_, "The scenario was not saved.", [&] { editor_.save_as(file); }))
    return false;
  remember(file);
  emit editor_.notice("Saved " + path_text(file));
  return true;
}

}  // namespace calf::gui
