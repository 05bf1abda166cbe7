// The shield's promise in words, for the terminal and the window alike.
#pragma once

#include <cstdint>
#include <string>

#include <calf/agent.hpp>

#include "core/control/promise.hpp"

namespace calf {

/// Whole sentences, each on one line.
struct PromiseWords {
  std::string promise;  ///< What holds: this time, this cost. Or that nothing does.
  std::string reason;   ///< What it rests on, or why there is no better and what may help.
  bool falls_short = false;

  std::string text() const { return promise + " " + reason; }
};

/// Where the nominal policy does not settle, this tries it from `state` at shorter samples, to tell
/// the user whether the sampling time is to blame.
PromiseWords promise_words(const Promise& promise, const Task& task, In state);

/// Says so if the nominal policy fails from `state` only because its samples are too long. Else it
/// is empty.
std::string slow_sampling_words(const Task& task, In state);

/// Of the steps at which the shield stood in for an agent that threw, or gave no finite action.
/// `first` says when and what, like EpisodeSummary::first_agent_fault.
std::string agent_fault_words(std::int64_t count, std::string first);

}  // namespace calf
