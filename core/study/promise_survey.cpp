#include "core/study/promise_survey.hpp"

#include <set>

#include <calf/random.hpp>

#include "core/checks/promise_words.hpp"
#include "core/simulation/simulation.hpp"
#include "core/systems/stiffness.hpp"
#include "core/systems/system_plugin.hpp"

namespace calf {
namespace {

constexpr std::size_t kMostTried = 200;

/// A search that finds nothing is the slowest kind, and by then the user has been warned.
constexpr std::size_t kMostShortfalls = 12;

/// It seldom differs from run to run, and may take two long roll-outs.
constexpr std::size_t kMostSamplingTrials = 24;

/// The ends of a sweep are its likeliest to fail. A fixed stride could meet one agent only.
std::set<std::size_t> runs_to_try(std::size_t count) {
  std::set<std::size_t> runs{0, count - 1};
  Random random(1);
  while (runs.size() < std::min(count, kMostTried)) runs.insert(random.index(count));
  return runs;
}

bool has_stiff_system(const Scenario& scenario, const PluginRegistry& plugins) {
  const PluginChoice& choice = scenario.environment;
  const auto& system = choice.plugin(plugins, PluginKind::environment)->system;
  return system && is_stiff(*system->make_model(choice.settings), scenario.sampling_time);
}

void try_sampling(const Task& task, std::size_t run, PromiseSurvey& survey) {
  // The trial is of a policy that brings the system to rest.
  if (formulation_of(task)) return;
  if (survey.slow_sampling || survey.tried > kMostSamplingTrials) return;
  const std::string words = slow_sampling_words(task, task.start());
  if (!words.empty()) survey.slow_sampling = {run, words};
}

}  // namespace

PromiseSurvey survey_promises(const Study& study, const PluginRegistry& plugins) {
  PromiseSurvey survey;
  for (const std::size_t run : runs_to_try(study.run_count())) {
    if (survey.short_of_promise == kMostShortfalls) break;
    ++survey.tried;
    try {
      const Scenario scenario = study.scenario(run);
      if (has_stiff_system(scenario, plugins)) continue;
      Simulation simulation(scenario, plugins);
      const std::optional<Promise> promise = simulation.foresee_promise();
      if (promise && promise->awaits_model) continue;
      const Task& task = simulation.believed_task();
      if (!promise || promise->kind == Promise::Kind::full) {
        if (!promise || promise->nominal != Promise::Nominal::fine) try_sampling(task, run, survey);
      } else if (++survey.short_of_promise <= kShortfallsTold) {
        survey.first.push_back({run, promise_words(*promise, task, task.start()).text()});
      }
    } catch (const std::exception& error) {
      if (++survey.short_of_promise > kShortfallsTold) continue;
      survey.first.push_back({run, std::string("It would fail: ") + error.what()});
    }
  }
  return survey;
}

}  // namespace calf
