#include "core/study/design.hpp"

#include <algorithm>
#include <set>

#include "core/simulation/scenario_task.hpp"
#include "core/study/long_numbers.hpp"

namespace calf {
namespace {

bool is_case(const SweepAxis& axis) {
  return axis.key == "start" || axis.key == "target" || axis.key == "seed";
}

bool tells_agents_apart(const Study& study, const SweepAxis& axis) {
  if (std::ranges::count(study.axes(), "agent", &SweepAxis::key) > 0) return axis.key == "agent";
  return axis.key.starts_with("agent.");
}

/// Judged by the first values, of which a reader can hardly compare more.
int digits_for(const AxisValues& values) {
  std::set<std::string> exact;
  for (std::size_t i = 0; i < std::min<std::size_t>(values.size(), 50); ++i)
    exact.insert(values[i]);
  int digits = 4;
  for (; digits < 17; ++digits) {
    std::set<std::string> names;
    for (const std::string& value : exact) names.insert(with_long_numbers_rounded(value, digits));
    if (names.size() == exact.size()) break;
  }
  return digits;
}

std::string listed(const std::string& first, const std::string& second) {
  return first + (first.empty() || second.empty() ? "" : ", ") + second;
}

}  // namespace

Factor::Factor(Study study, const std::function<bool(const SweepAxis&)>& includes)
    : study_(std::move(study)) {
  std::size_t stride = study_.run_count();
  for (std::size_t i = 0; i < study_.axes().size(); ++i) {
    const SweepAxis& axis = study_.axes()[i];
    stride /= axis.values.size();
    if (!includes(axis)) continue;
    axes_.push_back({i, axis.values.size(), stride, digits_for(axis.values)});
    size_ *= axis.values.size();
  }
}

std::size_t Factor::level(std::size_t run) const {
  std::size_t level = 0;
  for (const Axis& axis : axes_) level = level * axis.size + run / axis.stride % axis.size;
  return level;
}

std::size_t Factor::offset(std::size_t level) const {
  std::size_t run = 0;
  for (auto axis = axes_.rbegin(); axis != axes_.rend(); level /= axis->size, ++axis) {
    run += level % axis->size * axis->stride;
  }
  return run;
}

std::string Factor::words(std::size_t level, bool rounded) const {
  const std::size_t run = offset(level);
  std::string text;
  for (const Axis& axis : axes_) {
    const SweepAxis& swept = study_.axes()[axis.index];
    const std::string value = swept.values[run / axis.stride % axis.size];
    if (!text.empty()) text += ", ";
    if (swept.key != "agent") text += swept.key + " = ";
    text += rounded ? with_long_numbers_rounded(value, axis.digits) : value;
  }
  return text;
}

Design::Design(const Study& study)
    : agents(study, [&](const SweepAxis& axis) { return tells_agents_apart(study, axis); }),
      cases(study, is_case),
      settings(study,
               [&](const SweepAxis& axis) {
                 return !is_case(axis) && !tells_agents_apart(study, axis);
               }),
      only_agent_(study.scenario(0).agent.title()) {}

std::string Design::agent_name(std::size_t agent) const {
  return agents.swept() ? agents.name(agent) : only_agent_;
}

std::string Design::conditions(std::size_t run) const {
  return listed(settings.name(settings.level(run)), cases.name(cases.level(run)));
}

std::string Design::run_name(std::size_t run) const {
  return listed(agent_name(agents.level(run)), conditions(run));
}

PlantInfo plants_of(const Study& study, const PluginRegistry& plugins) {
  const Factor environments(study, [](const SweepAxis& axis) { return axis.key == "environment"; });
  PlantInfo all;
  for (std::size_t level = 0; level < environments.size(); ++level) {
    const PluginChoice choice = study.scenario(environments.offset(level)).environment;
    const PlantInfo plant =
        factory_of<EnvironmentPlugin>(plugins, PluginKind::environment, choice).plant_info();
    all.real_time |= plant.real_time;
    for (const std::string& counter : plant.counters) {
      if (std::ranges::count(all.counters, counter) == 0) all.counters.push_back(counter);
    }
  }
  return all;
}

}  // namespace calf
