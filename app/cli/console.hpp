// What batch mode shows: results on standard output, and progress on standard error.
#pragma once

#include <ostream>
#include <string>

#include "core/study/results.hpp"
#include "core/study/study_runner.hpp"

namespace calf::cli {

/// Without the control characters by which a label could drive the terminal. Line ends are kept.
std::string printable(std::string text);

/// A bar that is redrawn on a terminal, and a plain line now and then in a log.
class ProgressDisplay {
 public:
  /// `terminal_width` is 0 for a log.
  ProgressDisplay(std::ostream& out, std::size_t terminal_width)
      : out_(out), width_(terminal_width) {}
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;

  /// Takes the bar away.
  ~ProgressDisplay();

  void show(const StudyProgress& progress);

  /// A line that stays, above the bar.
  void say(const std::string& line);

 private:
  std::ostream& out_;
  std::size_t width_;
  bool started_ = false;
  double next_line_at_ = 2;
};

/// One line, which names the run.
std::string warning_text(const Study& study, const Shortfall& shortfall);

/// That of standard error, or 0 if it is no terminal.
std::size_t terminal_width();

/// A row for each agent, and a line for each counter that is not zero.
void print_table(std::ostream& out, const Results& results);

/// The first few, with their causes.
void print_failures(std::ostream& out, const Results& results);

}  // namespace calf::cli
