#pragma once

#include <map>

#include "app/gui/run/run.hpp"
#include "core/study/study.hpp"

namespace calf::gui {

/// As many as there are colours that can be told apart.
inline constexpr std::size_t kMaxRacers = 8;

/// For each swept key that is not raced, the index of the value on show.
using Picks = std::map<std::string, std::size_t>;

/// The runs of a document that the window shows side by side. Its sweeps over the agent are raced,
/// unless they are too many or the plant is a real one. Of every other sweep one case is picked.
struct Lineup {
  /// Throws InputError. A pick that does not apply is dropped, and a missing one is the first.
  Lineup(ScenarioDocument written, const Picks& wanted, const PluginRegistry& plugins);

  /// Whether `racers` are all the agents that the document has.
  bool has_every_agent() const;

  ScenarioDocument document;
  Study study;
  Picks picks;
  std::vector<Racer> racers;
  bool real_time = false;
};

}  // namespace calf::gui
