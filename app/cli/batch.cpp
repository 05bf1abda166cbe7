#include "app/cli/batch.hpp"

#include <unistd.h>

#include <csignal>
#include <ctime>
#include <iostream>

#include "app/cli/console.hpp"
#include "app/report/report.hpp"
#include "app/report/wording.hpp"

namespace calf::cli {
namespace {

using report::counted;

constexpr std::string_view kHowToResume =
    "The finished runs are kept, and --resume does the rest.\n";

std::atomic<bool> interrupted;
std::atomic<std::time_t> interrupted_at;

/// Asking again after a while ends the program, in case a plugin never returns. It takes a while,
/// since one Ctrl-C can arrive twice and a real robot has to be stopped first.
void on_interrupt(int /*signal*/) {
  const std::time_t now = std::time(nullptr);
  if (interrupted && now - interrupted_at > 2) _exit(exit_interrupted);
  if (!interrupted) interrupted_at = now;
  interrupted = true;
}

void catch_interrupts() {
  std::signal(SIGINT, on_interrupt);
  std::signal(SIGTERM, on_interrupt);
  const bool under_nohup = std::signal(SIGHUP, on_interrupt) == SIG_IGN;
  if (under_nohup) std::signal(SIGHUP, SIG_IGN);

  // A closed pipe or a limit on file size must not kill us with a robot in motion.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

ExitStatus conclude_shard(const Shard& shard, const StudyProgress& progress) {
  std::cout
      << "Shard " << shard.index << '/' << shard.count << " has finished its "
      << counted(progress.total, "run") << ", of which " << progress.failed << " failed.\n"
      << "After the last shard, --resume without --shard writes the summary and the report.\n";
  return progress.failed > 0 ? exit_failed : exit_done;
}

ExitStatus conclude_study(StudyRunner& runner) {
  const Results results(runner.study(), runner.folder().path(), runner.plugins());
  print_table(std::cout, results);
  report::write_report(results, runner);
  std::cout << "\nReport: " << printable((results.folder() / kReportFile).string()) << std::endl;
  if (results.failures().empty()) return exit_done;
  print_failures(std::cerr, results);
  return exit_failed;
}

ExitStatus run_and_conclude(StudyRunner& runner, const StudyOptions& options) {
  StudyProgress end;
  {
    ProgressDisplay display(std::cerr, terminal_width());
    end = runner.run(
        interrupted, [&](const StudyProgress& progress) { display.show(progress); },
        [&](const Shortfall& shortfall) { display.say(warning_text(runner.study(), shortfall)); });
  }
  if (end.short_of_promise > kShortfallsTold) {
    std::cerr << "calflab: warning: " << end.short_of_promise
              << " runs in all had no way home by the deadline; their promised_cost is empty.\n";
  }
  if (end.with_agent_faults > kShortfallsTold) {
    std::cerr << "calflab: warning: " << end.with_agent_faults
              << " runs in all had a failing agent; their agent_faults says how often.\n";
  }
  if (end.complete())
    return options.shard ? conclude_shard(*options.shard, end) : conclude_study(runner);
  std::cerr << "Interrupted after " << end.finished << " of " << counted(end.total, "run") << ". "
            << kHowToResume;
  return exit_interrupted;
}

}  // namespace

ExitStatus run_batch(const Study& study, const PluginRegistry& plugins,
                     const StudyOptions& options) {
  catch_interrupts();
  StudyRunner runner(study, plugins, options);
  if (options.traces && !runner.folder().traces()) {
    std::cerr << "This study began with --no-traces, and goes on without them.\n";
  }
  if (runner.study().resolved_text() != study.resolved_text()) {
    std::cerr << "This study began in a release that had no shield, and goes on without one.\n";
  }
  try {
    return run_and_conclude(runner, options);
  } catch (const WriteError& error) {
    std::cerr << "calflab: " << printable(error.what()) << '\n' << kHowToResume;
    return exit_failed;
  }
}

}  // namespace calf::cli
