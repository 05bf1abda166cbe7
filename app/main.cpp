#include <cstdlib>
#include <iostream>

#include "app/cli/batch.hpp"
#include "app/cli/console.hpp"
#include "app/cli/plugin_list.hpp"
#include "app/cli/slurm.hpp"
#include "app/gui/run_window.hpp"
#include "app/report/wording.hpp"
#include "core/checks/conformance.hpp"
#include "core/checks/guarantee.hpp"

namespace calf::cli {
namespace {

[[noreturn]] void refuse(const std::string& source, const std::string& message) {
  throw InputError({Problem{.source = source, .message = message}});
}

/// A plugin that was left out of the build is worth a word only where plugins are listed.
void warn_of_failures(const PluginRegistry& plugins, Command command) {
  for (const PluginFailure& failure : plugins.failures()) {
    if (failure.file.extension() != ".missing") {
      std::cerr << printable("calflab: warning: " + failure.file.string() + ": " + failure.reason)
                << '\n';
    } else if (command == Command::list_plugins) {
      std::cerr << printable("calflab: " + failure.file.stem().string() + ": " + failure.reason)
                << '\n';
    }
  }
}

void require_plugins(const PluginRegistry& plugins) {
  if (!plugins.plugins().empty()) return;
  std::string folders;
  for (const auto& folder : plugins.searched_folders()) folders += "\n  " + folder.string();
  refuse("calflab",
         "no plugins were found. Build or install them, or name their folder in "
         "CALFLAB_PLUGIN_PATH. These folders were searched:" +
             folders);
}

Study read_study(const CommandLine& line, const PluginRegistry& plugins) {
  require_plugins(plugins);
  ScenarioDocument document = ScenarioDocument::read_file(*line.file);
  for (const auto& [key, value] : line.overrides) document.set(key, value);
  Study study(document, plugins);
  for (const Problem& warning : study.warnings()) {
    std::cerr << printable("calflab: warning: " + warning.text()) << '\n';
  }
  return study;
}

void warn_of_shortfalls(const Study& study, const PluginRegistry& plugins) {
  const PromiseSurvey survey = survey_promises(study, plugins);
  for (const Shortfall& shortfall : survey.first)
    std::cerr << warning_text(study, shortfall) << '\n';
  if (survey.slow_sampling) std::cerr << warning_text(study, *survey.slow_sampling) << '\n';
  if (survey.short_of_promise <= survey.first.size()) return;
  std::cerr << "calflab: warning: " << survey.short_of_promise << " of the "
            << report::counted(survey.tried, "run")
            << (survey.tried < study.run_count() ? " that were tried" : "")
            << " have no way home by the deadline.\n";
}

ExitStatus check(const CommandLine& line, const Study& study, const PluginRegistry& plugins) {
  std::cout << printable(*line.file) << " is valid: " << report::counted(study.run_count(), "run")
            << '\n';
  for (const SweepAxis& axis : study.axes()) {
    std::cout << "  " << axis.key << ": " << report::counted(axis.values.size(), "value") << '\n';
  }
  warn_of_shortfalls(study, plugins);
  return exit_done;
}

/// Breaks lines at spaces, to fit a terminal.
std::string wrapped(std::string text) {
  constexpr std::size_t kWidth = 80;
  for (std::size_t line = 0; line + kWidth < text.size();) {
    std::size_t end = text.find('\n', line);
    if (end > line + kWidth) end = text.rfind(' ', line + kWidth);
    if (end == std::string::npos || end < line) break;
    text[end] = '\n';
    line = end + 1;
  }
  return text;
}

/// Of a large sweep a few runs are shown, in an order that gives every agent a turn.
ExitStatus print_guarantees(const Study& study, const PluginRegistry& plugins) {
  const Design design(study);
  const std::size_t agents = design.agents.size();
  const std::size_t settings = design.settings.size();
  const std::size_t shown = std::min<std::size_t>(study.run_count(), 10);
  for (std::size_t i = 0; i < shown; ++i) {
    const std::size_t run = design.run(i % agents, i / agents % settings, i / agents / settings);
    std::cout << (i == 0 ? "Run " : "\nRun ") << run << ": " << printable(design.run_name(run))
              << '\n'
              << wrapped(printable(guarantee_text(study.scenario(run), plugins)));
  }
  if (shown < study.run_count()) {
    std::cout << "\nThese are " << shown << " of " << study.run_count()
              << " runs. Pick others with --set.\n";
  }
  return exit_done;
}

ExitStatus check_plugin(const std::filesystem::path& file, const PluginRegistry& plugins) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) {
    refuse(file,
           "there is no such file; name a plugin's library, which ends in .so, or a system file");
  }
  const auto findings = check_plugin_file(file, plugins);
  std::cout << printable(findings.text());
  return findings.passed() ? exit_done : exit_failed;
}

void require_display() {
  for (const char* name : {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"}) {
    const char* value = std::getenv(name);
    if (value && *value != '\0') return;
  }
  refuse("calflab",
         "there is no display for the window; to run a scenario without one, use "
         "calflab --headless FILE --out DIR");
}

int execute(const CommandLine& line, int& argc, char** argv) {
  if (line.command == Command::help || line.command == Command::version) {
    std::cout << (line.command == Command::help ? help_text() : "calflab " CALF_VERSION "\n");
    return exit_done;
  }
  const PluginRegistry plugins = PluginRegistry::standard();
  warn_of_failures(plugins, line.command);
  switch (line.command) {
    case Command::headless:
      return line.slurm_shards ? submit_to_slurm(read_study(line, plugins), plugins, line)
                               : run_batch(read_study(line, plugins), plugins, line.study);
    case Command::check:
      return check(line, read_study(line, plugins), plugins);
    case Command::guarantee:
      return print_guarantees(read_study(line, plugins), plugins);
    case Command::check_plugin:
      return check_plugin(*line.file, plugins);
    case Command::list_plugins:
      require_plugins(plugins);
      std::cout << (line.json ? plugin_list_json(plugins) : printable(plugin_list_text(plugins)));
      return exit_done;
    default:
      require_display();
      return gui::run_window(argc, argv, plugins, line.file, line.overrides);
  }
}

}  // namespace
}  // namespace calf::cli

int main(int argc, char** argv) {
  using namespace calf::cli;
  try {
    const int status = execute(parse_command_line({argv + 1, argv + argc}), argc, argv);
    if (std::cout.flush() || status != exit_done) return status;
    std::cerr << "calflab: cannot write to standard output\n";
  } catch (const UsageError& error) {
    std::cerr << "calflab: " << printable(error.what()) << "\nSee calflab --help.\n";
    return exit_bad_input;
  } catch (const calf::InputError& error) {
    std::cerr << printable(error.what()) << '\n';
    return exit_bad_input;
  } catch (const std::exception& error) {
    std::cerr << "calflab: " << printable(error.what()) << '\n';
  }
  return exit_failed;
}
