// The format of `summary.csv`: a row for each run and episode.
#pragma once

#include <functional>
#include <istream>
#include <optional>
#include <string>
#include <vector>

#include "core/simulation/sample.hpp"
#include "core/study/study.hpp"

namespace calf {

inline constexpr std::string_view kStatusOk = "ok";

/// How an episode went. Its numbers are absent if it failed.
struct SummaryRow {
  std::size_t run = 0;
  int episode = 0;
  std::string status{kStatusOk};
  double total_cost = kAbsent;
  bool reached = false;
  double reach_time = kAbsent;
  double own_share = kAbsent;
  double violations = kAbsent;
  Numbers counts{};  ///< One for each of the study's counters, absent where the plant has none.
  double breaches = kAbsent;  ///< These four are absent too in a row of the first release.
  double promised_cost = kAbsent;
  std::optional<bool> kept{};
  double shield_share = kAbsent;
  std::optional<Proved> proved{};  ///< These two are absent too in a row from before they existed.
  double agent_faults = kAbsent;

  bool ok() const { return status == kStatusOk; }
};

class SummaryFormat {
 public:
  SummaryFormat(Study study, std::vector<std::string> counters);

  const std::vector<std::string>& counters() const { return counters_; }
  std::string header() const;
  std::string row(const SummaryRow& outcome) const;

  /// Gives rows that an earlier release wrote an empty cell for each column that was added since.
  std::string widened(std::string_view rows) const;

 private:
  /// A column that says which run it is.
  struct Key {
    std::string name;
    std::string constant{};
    std::optional<std::size_t> axis{};  ///< If it is swept.
  };

  Study study_;
  std::vector<std::string> counters_;
  std::vector<Key> keys_;
  std::vector<std::string> columns_;
};

/// Gives `take` each row in turn. A row that is ok has a finite cost, own share and violations.
/// Throws InputError, whatever the bytes.
void read_summary(std::istream& input, const std::string& source,
                  const std::vector<std::string>& counters,
                  const std::function<void(const SummaryRow&)>& take);

}  // namespace calf
