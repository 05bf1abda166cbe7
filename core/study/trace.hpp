// A run's samples as CSV, the format of `runs/<run>.csv`.
#pragma once

#include <filesystem>
#include <istream>
#include <string>
#include <vector>

#include "core/simulation/sample.hpp"
#include "core/study/csv.hpp"
#include "core/study/files.hpp"
#include "core/systems/typed_task.hpp"

namespace calf {

class ScenarioTask;

/// Gives a trace's text line by line. A line is valid until the next call.
class TraceFormat {
 public:
  explicit TraceFormat(const ModelInfo& model) : model_(model) {}

  /// With the columns of the task's outputs, and of its target if that moves.
  explicit TraceFormat(const ScenarioTask& task);

  std::string_view header();
  std::string_view row(const Sample& sample);

 private:
  const ModelInfo& model_;
  std::span<const Output> outputs_;
  const ScenarioTask* moving_ = nullptr;  ///< The task, if its target moves.
  CsvRow row_;
};

/// Writes the file atomically. Throws WriteError.
template <class Samples>
void write_trace(const std::filesystem::path& file, const ModelInfo& model,
                 const Samples& samples) {
  TraceFormat format(model);
  AtomicFile output(file);
  output.write(format.header());
  for (const Sample& sample : samples) output.write(format.row(sample));
  output.commit();
}

/// Streams a trace back. Every sample has the model's sizes and a finite time and state, and they
/// come in order. A sample is a violation if a margin is negative; pushes and contacts are not
/// recorded. It takes any bytes, and throws InputError for those that it cannot use.
class TraceReader {
 public:
  /// `source` names the input in messages. `outputs` are those of the run's task.
  TraceReader(std::istream& input, std::string source, const ModelInfo& model,
              std::span<const Output> outputs = {});

  /// False at the end.
  bool next(Sample& sample);

 private:
  using Columns = std::vector<std::size_t>;

  void read_vector(const Columns& columns, Numbers& vector) const;
  Mode read_mode() const;

  CsvReader table_;
  std::size_t episode_ = table_.column("episode");
  std::size_t t_ = table_.column("t");
  std::size_t running_cost_ = table_.column("running_cost");
  std::size_t total_cost_ = table_.column("total_cost");
  std::size_t critic_ = table_.column("critic");
  std::size_t lyapunov_ = table_.column("lyapunov");
  std::size_t mode_ = table_.column("mode");
  std::optional<std::size_t> budget_;  ///< These three are not in a trace of the first release.
  std::optional<std::size_t> way_home_cost_;
  std::optional<std::size_t> prediction_error_;
  Columns states_;
  Columns actions_;
  Columns margins_;
  Columns noises_;
  std::vector<std::optional<std::size_t>> outputs_;  ///< A user may have dropped one.
  std::pair<int, double> latest_{0, 0};              ///< Episode and time.
};

/// All of a file's samples, likewise.
std::vector<Sample> read_trace(const std::filesystem::path& file, const ModelInfo& model,
                               std::span<const Output> outputs = {});

}  // namespace calf
