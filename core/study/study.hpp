#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/plugins/registry.hpp"
#include "core/scenario/document.hpp"
#include "core/scenario/scenario.hpp"
#include "core/yaml/problem.hpp"

namespace calf {

/// A list of texts that are made when they are asked for, since a range may have millions.
class AxisValues {
 public:
  struct Iterator {
    const AxisValues* values;
    std::size_t index;

    std::string operator*() const { return (*values)[index]; }
    Iterator& operator++() {
      ++index;
      return *this;
    }
    bool operator==(const Iterator&) const = default;
  };

  AxisValues(std::size_t size, std::function<std::string(std::size_t)> text)
      : size_(size), text_(std::move(text)) {}

  std::size_t size() const { return size_; }
  std::string operator[](std::size_t index) const { return text_(index); }
  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size_}; }

 private:
  std::size_t size_;
  std::function<std::string(std::size_t)> text_;
};

struct SweepAxis {
  std::string key;    ///< Dotted. A sweep over `agent.type` has the key `agent`, and so on.
  AxisValues values;  ///< As tables show them: a label, a name, `0.1`, `[1, 0, 0]`.
};

/// A study as a results folder holds it, where it needs no system file from elsewhere.
struct StoredStudy {
  std::string scenario;                          ///< The resolved text, which names the copies.
  std::map<std::string, std::string> systems{};  ///< Their bytes, by their relative paths.

  bool operator==(const StoredStudy&) const = default;
};

enum class Validation {
  full,
  outside_plant,   ///< Likewise, but a system needs no equations.
  without_agents,  ///< For reading results, which must open after a saved agent's file has gone.
};

/// A validated scenario file: a run for every combination of its sweep. Safe to share between
/// threads, and cheap to copy.
class Study {
 public:
  /// Throws InputError with all of the document's problems. `plugins` must outlive the study.
  Study(const ScenarioDocument& document, const PluginRegistry& plugins,
        Validation validation = Validation::full);

  std::size_t run_count() const;

  /// What is valid, but may not be what its user meant.
  const std::vector<Problem>& warnings() const;

  /// Of a huge sweep only a sample of the combinations is validated in advance. A run outside it
  /// that does not fit its model throws InputError here.
  Scenario scenario(std::size_t run) const;

  /// Without its model's defaults and checks, so it is quick and refuses nothing.
  Scenario unfitted_scenario(std::size_t run) const;

  const PluginRegistry& plugins() const;

  /// The first axis varies slowest.
  const std::vector<SweepAxis>& axes() const;

  /// For each axis, which of its values `run` takes.
  std::vector<std::size_t> coordinates(std::size_t run) const;

  /// YAML with every override and default written out. Reading it gives the same study.
  std::string resolved_text() const;
  const StoredStudy& stored() const;

  /// Whether `document` comes to this very study. Throws InputError if it is not valid.
  bool is_written_in(const ScenarioDocument& document) const;

 private:
  struct Content;
  std::shared_ptr<const Content> content_;
};

/// YAML that reads back as exactly this one run.
std::string scenario_text(const Scenario& scenario);

}  // namespace calf
