#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "core/plugins/registry.hpp"
#include "core/scenario/document.hpp"
#include "core/scenario/scenario.hpp"

namespace calf {

struct SweepAxis {
  std::string key;                  ///< Dotted.
  std::vector<std::string> values;  ///< As tables show them: a label, a name, `0.1`, `[1, 0, 0]`.
};

/// A validated scenario file: a run for every combination of its sweep. Safe to share between
/// threads, and cheap to copy.
class Study {
 public:
  /// Throws InputError with all of the document's problems. `plugins` must outlive the study.
  Study(const ScenarioDocument& document, const PluginRegistry& plugins);

  std::size_t run_count() const;
  Scenario scenario(std::size_t run) const;

  /// The first axis varies slowest.
  const std::vector<SweepAxis>& axes() const;

  /// For each axis, which of its values `run` takes.
  std::vector<std::size_t> coordinates(std::size_t run) const;

  /// YAML with every override and default written out. Reading it gives the same study.
  std::string resolved_text() const;

 private:
  struct Content;
  std::shared_ptr<const Content> content_;
};

/// YAML that reads back as exactly this one run.
std::string scenario_text(const Scenario& scenario);

}  // namespace calf
