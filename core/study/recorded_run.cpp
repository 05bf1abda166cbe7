#include "core/study/recorded_run.hpp"

#include <chrono>

#include "core/checks/promise_words.hpp"
#include "core/plugins/exception_text.hpp"
#include "core/scenario/agent_file.hpp"
#include "core/simulation/simulation.hpp"
#include "core/study/sketch.hpp"
#include "core/study/trace.hpp"
#include "core/text/words.hpp"

namespace calf {
namespace {

using Clock = std::chrono::steady_clock;

/// A status stays on one line, for tools that read by lines.
std::string failure_status(std::string cause) {
  std::ranges::replace_if(cause, is_control, ' ');
  return "failed: " + cause;
}

class Recorder {
 public:
  Recorder(const RunContext& context, std::size_t run, std::size_t slot)
      : context_(context), slot_(std::to_string(slot)), record_{.run = run} {}

  std::optional<RunRecord> run(std::atomic<double>& fraction) {
    const Clock::time_point start = Clock::now();
    try {
      begin();
      if (!simulate(fraction)) return std::nullopt;
      save_agent();
    } catch (const WriteError&) {
      throw;
    } catch (const ChangedInput&) {
      throw;
    } catch (...) {
      // A file that was caught half written must not fail the run for good.
      if (!simulation_) context_.folder.inputs().require_unchanged(record_.run);
      fail(current_exception_text());
    }
    if (agent_faults_ > 0) {
      context_.agent_faults.add(
          record_.run, [&] { return agent_fault_words(agent_faults_, first_agent_fault_); });
    }
    if (trace_) record_.trace_size = trace_->commit(AtomicFile::Sync::no);
    if (sketch_) record_.sketch = sketch_->bytes();
    record_timing(Clock::now() - start);
    return std::move(record_);
  }

 private:
  void begin() {
    Scenario scenario = context_.study.scenario(record_.run);
    planned_episodes_ = scenario.episodes;
    simulation_.emplace(std::move(scenario), context_.plugins);
    // Now that the plugins have read their files. Training may save over a network meanwhile.
    context_.folder.inputs().require_unchanged(record_.run);
    simulation_->measure_latency();
    const ModelInfo& model = simulation_->task().model().info();
    if (is_sketched(context_.design, record_.run))
      sketch_.emplace(model, simulation_->scenario().model);
    if (!context_.folder.traces()) return;
    trace_.emplace(trace_file(context_.folder.path(), record_.run),
                   context_.folder.staging("trace-" + slot_));
    trace_->write(trace_format_.emplace(simulation_->task()).header());
  }

  /// False if it was stopped.
  bool simulate(std::atomic<double>& fraction) {
    const double duration = simulation_->scenario().duration;
    const double per_second = 1 / (duration * planned_episodes_);
    simulation_->prepare();
    note_shortfall();
    while (!simulation_->finished()) {
      if (context_.cancelled || context_.abandoned) return false;
      const Sample& sample = simulation_->step();
      if (trace_) trace_->write(trace_format_->row(sample));
      if (sketch_) sketch_->add(sample);
      if (sample.ends_episode()) record_episode();
      fraction.store((sample.episode * duration + sample.t) * per_second,
                     std::memory_order_relaxed);
    }
    return true;
  }

  void note_shortfall() {
    const Promise* promise = simulation_->promise();
    if (!promise || promise->kind == Promise::Kind::full || promise->awaits_model) return;
    const Task& task = simulation_->believed_task();
    context_.shortfalls.add(record_.run,
                            [&] { return promise_words(*promise, task, task.start()).text(); });
  }

  void record_episode() {
    const EpisodeSummary& episode = simulation_->summary();
    SummaryRow row{.total_cost = episode.total_cost,
                   .reached = episode.reached,
                   .reach_time = episode.reach_time,
                   .own_share = episode.own_share(),
                   .violations = static_cast<double>(episode.violations),
                   .breaches = static_cast<double>(episode.breaches),
                   .promised_cost = episode.promised_cost,
                   .kept = episode.kept,
                   .shield_share = episode.shield_share(),
                   .proved = episode.proved,
                   .agent_faults = static_cast<double>(episode.agent_faults)};
    if (agent_faults_ == 0 && episode.agent_faults > 0) {
      const std::string when =
          planned_episodes_ > 1 ? "in episode " + std::to_string(episodes_) + ", " : "";
      first_agent_fault_ = when + episode.first_agent_fault;
    }
    agent_faults_ += episode.agent_faults;
    const std::vector<std::string>& ours = simulation_->plant_info().counters;
    for (const std::string& counter : context_.summary.counters()) {
      const auto found = std::ranges::find(ours, counter);
      row.counts.push_back(found == ours.end() ? kAbsent : episode.counts[found - ours.begin()]);
    }
    add_row(std::move(row));
  }

  void add_row(SummaryRow row) {
    row.run = record_.run;
    row.episode = episodes_++;
    last_row_at_ = record_.summary.size();
    record_.summary += context_.summary.row(row);
  }

  void fail(const std::string& cause) {
    record_.failed = true;
    if (episodes_ == planned_episodes_) {
      // Saving the agent failed, which counts against the last episode.
      record_.summary.resize(last_row_at_);
      --episodes_;
    }
    const std::string later = "not run, as episode " + std::to_string(episodes_) + " failed";
    add_row({.status = failure_status(cause)});
    while (episodes_ < planned_episodes_) add_row({.status = failure_status(later)});
  }

  /// On a planned task, an agent that can start from a file may have learned the model alone.
  bool has_agent_to_save() const {
    return simulation_->agent_as<Trainable>() ||
           (simulation_->task().formulation() &&
            simulation_->scenario().agent.settings.all().contains("start_from"));
  }

  void save_agent() {
    if (!context_.folder.saves_agents() || !has_agent_to_save()) return;
    const std::string text = agent_file_text(
        simulation_->scenario(), simulation_->task().model().info(), simulation_->knowledge());
    const std::filesystem::path destination = agent_file(context_.folder.path(), record_.run);
    make_folder(destination.parent_path());
    AtomicFile file(destination, context_.folder.staging("agent-" + slot_));
    file.write(text);
    record_.agent_size = file.commit(AtomicFile::Sync::no);
  }

  void record_timing(std::chrono::duration<double> wall_time) {
    const Latency latency = simulation_ ? simulation_->latency() : Latency{};
    CsvRow row;
    row.whole(record_.run).number(wall_time.count()).whole(latency.decisions);
    row.number(latency.total_seconds / static_cast<double>(latency.decisions));
    record_.timing = row.number(latency.slowest_seconds).number(latency.setup_seconds).finish();
  }

  const RunContext& context_;
  std::string slot_;
  RunRecord record_;
  int planned_episodes_ = 1;
  int episodes_ = 0;
  std::size_t last_row_at_ = 0;
  std::int64_t agent_faults_ = 0;  ///< In all episodes.
  std::string first_agent_fault_;
  std::optional<AtomicFile> trace_;
  std::optional<TraceFormat> trace_format_;
  std::optional<Sketch> sketch_;
  std::optional<Simulation> simulation_;  ///< Last, so that a real robot is stopped first.
};

}  // namespace

std::optional<RunRecord> record_run(const RunContext& context, std::size_t run, std::size_t slot,
                                    std::atomic<double>& fraction) {
  return Recorder(context, run, slot).run(fraction);
}

}  // namespace calf
