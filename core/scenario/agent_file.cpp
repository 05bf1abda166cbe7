#include "core/scenario/agent_file.hpp"

#include <nlohmann/json.hpp>

#include "core/plugins/variable_names.hpp"
#include "core/scenario/keys.hpp"
#include "core/text/decoding.hpp"
#include "core/text/number_text.hpp"
#include "core/text/words.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/values.hpp"

namespace calf {
namespace {

using Json = nlohmann::json;

constexpr const char* kFormat = "calflab-agent";
constexpr int kVersion = 1;

struct JsonOf {
  std::string operator()(bool flag) const { return flag ? "true" : "false"; }
  std::string operator()(double number) const { return number_text(number); }

  std::string operator()(const std::string& text) const {
    return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
  }

  template <class Entry>
  std::string operator()(const std::vector<Entry>& entries) const {
    std::vector<std::string> texts;
    texts.reserve(entries.size());
    for (const Entry& entry : entries) texts.push_back((*this)(entry));
    return "[" + joined(texts) + "]";
  }
};
constexpr JsonOf kJson;

/// The library would sort the keys, and give each number a line.
using Members = std::vector<std::pair<std::string, std::string>>;

std::string json_object(const Members& members, std::size_t depth) {
  const std::string indent(2 * depth, ' ');
  std::string text = "{";
  for (const auto& [key, value] : members) {
    text.append(text.size() > 1 ? ",\n  " : "\n  ").append(indent);
    text.append(kJson(key)).append(": ").append(value);
  }
  return text + "\n" + indent + "}";
}

std::string json_settings(Members members, const Settings::Map& settings) {
  for (const auto& [name, value] : settings) members.emplace_back(name, std::visit(kJson, value));
  return json_object(members, 2);
}

std::string json_choice(const PluginChoice& choice) {
  return json_settings({{"type", kJson(choice.type)}}, choice.settings.all());
}

/// JSON has no infinity, so an open end is written as YAML's word for it.
std::string json_limits(const std::optional<NamedLimits>& limits) {
  if (!limits) return kJson(std::string(kAuto));
  const auto bound = [](double number) {
    return std::isfinite(number) ? kJson(number)
                                 : kJson(std::string(number < 0 ? "-.inf" : ".inf"));
  };
  Members members;
  for (const auto& [state, limit] : *limits) {
    members.emplace_back(state, "[" + bound(limit.low) + ", " + bound(limit.high) + "]");
  }
  return json_object(members, 2);
}

std::string json_actuators(const NamedActuators& actuators) {
  Members members;
  for (const auto& [action, actuator] : actuators) {
    members.emplace_back(
        action, json_object({{"delay", kJson(actuator.delay)}, {"lag", kJson(actuator.lag)}}, 3));
  }
  return json_object(members, 2);
}

std::string json_target(const Scenario& scenario) {
  using Kind = TargetForm::Kind;
  const TargetForm& form = scenario.target_form;
  if (form.kind == Kind::numbers) return kJson(scenario.target);
  if (form.kind == Kind::environment) return kJson(std::string(kAuto));
  if (form.kind == Kind::path) {
    return json_object({{"times", kJson(form.times)}, {"points", kJson(form.points)}}, 2);
  }
  std::vector<std::string> entries;
  std::ranges::transform(form.expressions, std::back_inserter(entries), kJson);
  return "[" + joined(entries) + "]";
}

/// For people, and never read back. It is a valid scenario file.
std::string json_scenario(const Scenario& scenario) {
  std::vector<std::string> zones;
  zones.reserve(scenario.cost.zones.size());
  for (const CostZone& zone : scenario.cost.zones) {
    zones.push_back(json_object({{"center", kJson(Numbers{zone.x, zone.y})},
                                 {"sigma", kJson(zone.sigma)},
                                 {"peak", kJson(zone.peak)}},
                                3));
  }
  const auto word = [&](std::string_view key) {
    return std::visit(kJson, scenario_value(scenario, key));
  };
  const Numbers& action_target = scenario.cost.action_target.numbers;
  const Members cost{
      {"weights", kJson(scenario.cost.weights)},
      {"frame", scenario.cost.frame == CostFrame::world ? "\"world\"" : "\"target\""},
      {"zones", "[" + joined(zones) + "]"},
      {"action_target", action_target.empty() ? word("cost.action_target") : kJson(action_target)}};
  Members members{
      {"name", kJson(scenario.name)},
      {"environment", json_choice(scenario.environment)},
      {"agent", json_choice(scenario.agent)},
      {"noise", json_choice(scenario.noise)},
      {"start", kJson(scenario.start)},
      {"start_spread", kJson(scenario.start_spread.empty() ? Numbers(scenario.start.size())
                                                           : scenario.start_spread)},
      {"target", json_target(scenario)},
      {"cost", json_object(cost, 2)},
      {"sampling_time", kJson(scenario.sampling_time)},
      {"duration", kJson(scenario.duration)},
      {"seed", std::to_string(scenario.seed)},
      {"episodes", std::to_string(scenario.episodes)},
      {"shield", word("shield")},
      {"deadline", scenario.deadline > 0 ? kJson(scenario.deadline) : kJson(std::string(kAuto))},
      {"cost_cap", kJson(scenario.cost_cap)},
      {"limits", json_limits(scenario.limits)},
      {"plant", json_settings({}, scenario.plant)},
      {"model", word("model")}};
  if (scenario.actuators) members.emplace_back("actuators", json_actuators(*scenario.actuators));
  return json_object(members, 1);
}

[[noreturn]] void refuse(const std::string& reason) {
  throw Refusal("start_from", reason);
}

[[noreturn]] void refuse_damage(const std::string& what) {
  refuse("the saved agent is damaged: " + what + "; save it again");
}

const Json& member(const Json& object, const std::string& key, bool (Json::*is_fit)() const) {
  const auto found = object.find(key);
  if (found == object.end() || !((*found).*is_fit)()) {
    refuse_damage(in_quotes(key) + " is missing or garbled");
  }
  return *found;
}

/// Null if the text is no JSON, and was never a saved agent.
Json parsed(const std::string& text) {
  try {
    return Json::parse(text);
  } catch (const Json::exception& error) {
    if (text.find(kFormat) == std::string::npos) return {};
    const std::string_view message = error.what();  // It begins with the library's code for it.
    refuse_damage(excerpt(message.substr(message.find(' ') + 1), 200));
  }
}

Json read_header(std::string_view bytes) {
  Json file = parsed(decoded_text(bytes));
  if (!file.contains("format") || file["format"] != kFormat)
    refuse("this is no saved agent; name a file that the lab saved as one");
  const double version = member(file, "version", &Json::is_number);
  if (version > kVersion) {
    refuse("the saved agent has version " + number_text(version) +
           ", which is newer than this CALF Lab; install a newer release");
  }
  if (version != kVersion) refuse_damage("there is no version " + number_text(version));
  return file;
}

void check_names(const Json& file, const char* key, const std::vector<std::string>& wanted) {
  std::vector<std::string> saved;
  for (const Json& name : member(file, key, &Json::is_array)) {
    saved.push_back(name.is_string() ? name.get<std::string>() : "");
  }
  if (saved == wanted) return;
  refuse("the saved agent is for the " + std::string(key) + " [" + excerpt(joined(saved)) +
         "], and this environment has [" + joined(wanted) +
         "]; take the one that it was trained in");
}

Knowledge read_knowledge(const Json& arrays) {
  Knowledge knowledge;
  for (const auto& entry : arrays.items()) {
    Numbers& numbers = knowledge[entry.key()];
    for (const Json& number : member(arrays, entry.key(), &Json::is_array)) {
      if (!number.is_number()) refuse_damage(in_quotes(entry.key()) + " holds more than numbers");
      numbers.push_back(number);
    }
  }
  return knowledge;
}

}  // namespace

std::filesystem::path start_file(const Scenario& scenario) {
  const Settings::Map& settings = scenario.agent.settings.all();
  const auto found = settings.find("start_from");
  const auto* file = found == settings.end() ? nullptr : std::get_if<std::string>(&found->second);
  return file ? *file : std::string();
}

std::string agent_file_text(const Scenario& scenario, const ModelInfo& model,
                            const Knowledge& knowledge) {
  Members arrays;
  for (const auto& [name, numbers] : knowledge) {
    if (!std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); })) {
      throw std::runtime_error("the agent cannot be saved: its learning has diverged, and " +
                               in_quotes(name) + " is not finite");
    }
    arrays.emplace_back(name, kJson(numbers));
  }
  return json_object({{"format", kJson(std::string(kFormat))},
                      {"version", std::to_string(kVersion)},
                      {"agent", kJson(scenario.agent.type)},
                      {"states", kJson(names_of(model.states))},
                      {"actions", kJson(names_of(model.actions))},
                      {"trained_on", json_scenario(scenario)},
                      {"knowledge", json_object(arrays, 1)}},
                     0) +
         "\n";
}

Knowledge read_agent_text(std::string_view bytes, const Scenario& scenario,
                          const ModelInfo& model) {
  const Json file = read_header(bytes);
  const std::string type = member(file, "agent", &Json::is_string);
  if (type != scenario.agent.type) {
    refuse("the saved agent is of type " + in_quotes(type) + ", not " +
           in_quotes(scenario.agent.type) + "; take that type, or another file");
  }
  check_names(file, "states", names_of(model.states));
  check_names(file, "actions", names_of(model.actions));
  return read_knowledge(member(file, "knowledge", &Json::is_object));
}

Knowledge read_agent_file(const std::filesystem::path& file, const Scenario& scenario,
                          const ModelInfo& model) {
  try {
    // Every run reads it again, which a pipe or a device would not bear.
    std::error_code ignored;
    if (std::filesystem::is_other(file, ignored)) refuse("this is no ordinary file; name one");
    return read_agent_text(read_bytes(file, caps::kAgentFileBytes), scenario, model);
  } catch (const std::runtime_error& error) {
    refuse(file.string() + ": " + error.what());
  }
}

}  // namespace calf
