#include "app/cli/console.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>

#include "app/report/progress_text.hpp"
#include "app/report/wording.hpp"
#include "core/text/words.hpp"

namespace calf::cli {
namespace {

using report::counted;
using report::figure_text;
using report::progress_text;
using Row = std::vector<std::string>;

constexpr std::size_t kMostAgents = 20;
constexpr std::size_t kMostFailures = 5;
constexpr std::string_view kClearLine = "\r\033[K";

void print_aligned(std::ostream& out, const std::vector<Row>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], report::letter_count(row[i]));
    }
  }
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - report::letter_count(row[i]), ' ');
      out << (i == 0 ? row[i] + padding : "  " + padding + row[i]);
    }
    out << '\n';
  }
}

Row agent_row(const Results& results, std::size_t agent) {
  const GroupSummary summary = results.summarize({agent});
  return {printable(results.design().agent_name(agent)),
          std::to_string(summary.runs),
          std::to_string(summary.failed),
          figure_text(summary.mean_cost),
          figure_text(summary.median_cost),
          std::to_string(summary.reached) + "/" + std::to_string(summary.runs),
          figure_text(summary.median_reach_time, 3, " s"),
          report::percent_text(summary.mean_own_share),
          report::count_text(summary.violations),
          report::kept_text(summary),
          report::count_text(summary.breaches),
          report::proved_text(summary)};
}

}  // namespace

std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](char byte) { return is_control(byte) && byte != '\n'; }, ' ');
  return text;
}

ProgressDisplay::~ProgressDisplay() {
  if (width_ > 0 && started_) out_ << kClearLine << std::flush;
}

void ProgressDisplay::show(const StudyProgress& progress) {
  if (!std::exchange(started_, true)) {
    out_ << counted(progress.total - progress.earlier, "run") << " to do";
    if (progress.earlier > 0) out_ << ", and " << progress.earlier << " finished earlier";
    out_ << '\n';
  } else if (width_ > 0) {
    const std::size_t length = std::min<std::size_t>(30, width_ / 3);
    std::string bar(static_cast<std::size_t>(progress.fraction() * static_cast<double>(length)),
                    '#');
    bar.resize(length, '.');
    // A line that wrapped could not be redrawn.
    out_ << std::string(kClearLine) +
                ("[" + bar + "] " + progress_text(progress)).substr(0, width_ - 1);
  } else if (progress.seconds >= next_line_at_) {
    out_ << progress_text(progress) + "\n";
    next_line_at_ = progress.seconds + std::clamp(progress.seconds / 2, 5.0, 60.0);
  }
  out_.flush();
}

void ProgressDisplay::say(const std::string& line) {
  out_ << std::string(width_ > 0 ? kClearLine : "") + line + "\n" << std::flush;
}

std::string warning_text(const Study& study, const Shortfall& shortfall) {
  const std::string name = report::shortened(Design(study).run_name(shortfall.run), 120);
  return printable("calflab: warning: run " + std::to_string(shortfall.run) + " (" + name +
                   "): " + shortfall.words);
}

std::size_t terminal_width() {
  const char* type = std::getenv("TERM");
  if (!isatty(STDERR_FILENO) || (type && std::string_view(type) == "dumb")) return 0;
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void print_table(std::ostream& out, const Results& results) {
  const std::size_t agents = results.design().agents.size();
  const std::size_t shown = std::min(agents, kMostAgents);
  std::vector<Row> rows{{"agent", "runs", "failed", "mean cost", "median", "parked", "reach time",
                         "own share", "violations", "kept", "breaches", "proved"}};
  for (std::size_t agent = 0; agent < shown; ++agent) rows.push_back(agent_row(results, agent));
  print_aligned(out, rows);
  if (shown < agents) out << "and " << counted(agents - shown, "more agent") << '\n';

  for (std::size_t counter = 0; counter < results.counters().size(); ++counter) {
    const std::string counts = report::counts_by_agent(results, counter, kMostAgents);
    if (!counts.empty()) out << printable(results.counters()[counter] + ": " + counts) << '\n';
  }
  const std::string faults = report::faults_by_agent(results, kMostAgents);
  if (!faults.empty()) out << printable("agent faults: " + faults) << '\n';
}

void print_failures(std::ostream& out, const Results& results) {
  std::size_t shown = 0;
  for (const auto& [run, status] : results.failures()) {
    if (shown++ == kMostFailures) break;
    out << printable("run " + std::to_string(run) + " (" + results.design().run_name(run) + ") " +
                     status)
        << '\n';
  }
  out << results.failure_count() << " of " << counted(results.study().run_count(), "run")
      << " failed; summary.csv gives each one's cause\n";
}

}  // namespace calf::cli
