#include "app/gui/edit/lineup.hpp"

#include "app/gui/text.hpp"
#include "core/study/design.hpp"
#include "core/yaml/problem.hpp"

namespace calf::gui {
namespace {

bool is_about_agent(const std::string& key) {
  return key == "agent" || key.starts_with("agent.");
}

/// The study's runs that agree with the picks. The first axis varies slowest.
std::vector<std::size_t> runs_with(const Study& study, const Picks& picks) {
  std::vector<std::size_t> runs{0};
  for (const SweepAxis& axis : study.axes()) {
    const auto pick = picks.find(axis.key);
    const std::size_t first = pick == picks.end() ? 0 : pick->second;
    const std::size_t end = pick == picks.end() ? axis.values.size() : first + 1;
    for (const std::size_t run : std::exchange(runs, {})) {
      for (std::size_t i = first; i < end; ++i) runs.push_back(run * axis.values.size() + i);
    }
  }
  return runs;
}

QString label_of(const Lineup& lineup, std::size_t run, const Scenario& scenario) {
  QString label = qt(scenario.agent.title()).simplified();
  const std::vector<std::size_t> coordinates = lineup.study.coordinates(run);
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    const SweepAxis& axis = lineup.study.axes()[i];
    if (axis.key == "agent" || lineup.picks.contains(axis.key)) continue;
    label += " " + qt(axis.key.substr(axis.key.find('.') + 1) + "=" + axis.values[coordinates[i]]);
  }
  const QString plain = label;
  const auto taken = [&](const Racer& racer) { return racer.label == label; };
  for (int number = 2; std::ranges::any_of(lineup.racers, taken); ++number) {
    label = plain + QString(" (%1)").arg(number);
  }
  return label;
}

}  // namespace

Lineup::Lineup(ScenarioDocument written, const Picks& wanted, const PluginRegistry& plugins)
    : document(std::move(written)), study(document, plugins) {
  std::size_t agents = 1;
  for (const SweepAxis& axis : study.axes()) {
    const auto pick = wanted.find(axis.key);
    const bool applies = pick != wanted.end() && pick->second < axis.values.size();
    picks[axis.key] = applies ? pick->second : 0;
    if (is_about_agent(axis.key)) agents *= axis.values.size();
  }
  const Scenario first = study.scenario(runs_with(study, picks).front());
  real_time = factory_of<EnvironmentPlugin>(plugins, PluginKind::environment, first.environment)
                  .plant_info()
                  .real_time;
  if (!real_time && agents <= kMaxRacers) {
    std::erase_if(picks, [](const auto& pick) { return is_about_agent(pick.first); });
  }
  // An agent has its colour in the study. Raced under further settings, it takes unused ones.
  const Factor rivals = Design(study).agents;
  std::map<std::size_t, std::size_t> entries;
  for (const std::size_t run : runs_with(study, picks)) {
    Scenario scenario = study.scenario(run);
    const std::size_t agent = rivals.level(run);
    racers.push_back({label_of(*this, run, scenario), std::move(scenario),
                      agent + rivals.size() * entries[agent]++});
  }
}

bool Lineup::has_every_agent() const {
  return std::ranges::none_of(picks, [](const auto& pick) { return is_about_agent(pick.first); });
}

}  // namespace calf::gui
