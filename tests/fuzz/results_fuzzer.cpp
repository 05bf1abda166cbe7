// The input stands in for each file of a results folder in turn.
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "core/study/journal.hpp"
#include "core/study/results.hpp"
#include "core/study/results_folder.hpp"
#include "core/study/trace.hpp"
#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/lab.hpp"

namespace calf::test {
namespace {

namespace fs = std::filesystem;

/// A copy of the sample folder.
class Folder {
 public:
  Folder() {
    fs::copy(source_path("tests/formats/v1/results"), path_, fs::copy_options::recursive);
  }
  ~Folder() { fs::remove_all(path_); }

  const fs::path& with(const fs::path& name, std::string_view bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return path_;
  }

 private:
  fs::path path_ = fs::temp_directory_path() / ("calflab-fuzz-" + std::to_string(::getpid()));
};

void read_as_summary(const Study& study, const fs::path& folder) {
  const Results results(study, folder, plugins());
  for (std::size_t agent = 0; agent < results.design().agents.size(); ++agent) {
    results.summarize({agent});
    results.interval({agent});
    results.compare({agent}, 0);
    results.learning_curve(agent);
    box_plot(results.costs({agent}));
  }
}

void read_as_trace(std::string_view bytes, const ModelInfo& model) {
  std::istringstream input{std::string(bytes)};
  TraceReader reader(input, "trace", model);
  for (Sample sample; reader.next(sample);) {
    require(sample.state.size() == model.states.size(), "a sample has the model's sizes");
  }
}

void read_as_journal(const Study& study, const fs::path& folder) {
  Journal journal(folder / ".calflab", "fuzzer", study.run_count());
  for (std::size_t run = 0; run < study.run_count(); ++run) journal.find(run);
}

void check(std::string_view bytes) {
  static const Folder folder;
  static const Study study =
      Results::open(source_path("tests/formats/v1/results"), plugins()).study();
  static const ScenarioTask task(study.scenario(0), plugins());
  accepts([&] { read_as_summary(study, folder.with(kSummaryFile, bytes)); });
  accepts([&] { read_as_trace(bytes, task.model().info()); });
  accepts([&] { read_as_journal(study, folder.with(".calflab/journal", bytes)); });
  accepts([&] {
    const fs::path& path = folder.with(".calflab/manifest", bytes);
    const ResultsFolder claim(study, {.folder = path, .occupied = Occupied::resume});
  });
}

}  // namespace
}  // namespace calf::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  calf::test::check(calf::test::bytes_of(data, size));
  return 0;
}
