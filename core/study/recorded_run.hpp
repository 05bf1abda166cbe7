#pragma once

#include <atomic>
#include <optional>

#include "core/study/design.hpp"
#include "core/study/journal.hpp"
#include "core/study/results_folder.hpp"
#include "core/study/shortfall_log.hpp"
#include "core/study/summary.hpp"

namespace calf {

inline constexpr std::string_view kTimingHeader =
    "run,wall_time,decisions,mean_latency,max_latency,setup_time\n";

/// What the runs of a study share.
struct RunContext {
  const Study& study;
  const PluginRegistry& plugins;
  const Design& design;
  const SummaryFormat& summary;
  const ResultsFolder& folder;
  ShortfallLog& shortfalls;
  ShortfallLog& agent_faults;
  const std::atomic<bool>& cancelled;  ///< By the user.
  std::atomic<bool>& abandoned;        ///< As another run has ended the study.
};

/// Simulates a run and streams its files, keeping `fraction` at the share that is done. A run that
/// fails is finished too, with its trace up to the failure. One that is stopped leaves nothing.
/// Throws WriteError or ChangedInput. Calls that overlap need different slots.
std::optional<RunRecord> record_run(const RunContext& context, std::size_t run, std::size_t slot,
                                    std::atomic<double>& fraction);

}  // namespace calf
