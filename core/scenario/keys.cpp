#include "core/scenario/keys.hpp"

#include "core/plugins/variable_names.hpp"
#include "core/scenario/actuators.hpp"
#include "core/scenario/limits.hpp"
#include "core/scenario/own_keys.hpp"
#include "core/scenario/plant.hpp"
#include "core/scenario/target.hpp"
#include "core/text/words.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/values.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

constexpr std::string_view kZones = "cost.zones";
constexpr std::string_view kActionTarget = "cost.action_target";
constexpr std::string_view kShield = "shield";

// In the order of their enumerations.
const std::vector<std::string> action_target_words{kAuto, "zero", "equilibrium"};
const std::vector<std::string> shield_words{kAuto, "true", "false"};
const std::vector<std::string> model_words{kAuto, "given", "adapt", "unknown"};

/// A key's declaration, and where a scenario keeps its value.
struct Field {
  Parameter declared;
  Value (*load)(const Scenario&);
  void (*store)(Scenario&, const Value&);
};

template <auto kMember>
Field member(Parameter declared) {
  using Stored = std::remove_cvref_t<decltype(Scenario().*kMember)>;
  using Held = std::conditional_t<std::is_arithmetic_v<Stored>, double, Stored>;
  declared.default_value = static_cast<Held>(Scenario().*kMember);
  return {std::move(declared),
          [](const Scenario& scenario) -> Value { return static_cast<Held>(scenario.*kMember); },
          [](Scenario& scenario, const Value& value) {
            scenario.*kMember = static_cast<Stored>(std::get<Held>(value));
          }};
}

Field target_field() {
  return {{.name = std::string(kTargetKey),
           .type = Type::reals,
           .default_value = Numbers(),
           .help = "The state to reach and stay at. It moves if its entries are expressions of the "
                   "time t, or if it is a path like {times: [...], points: [[...], ...]}."},
          [](const Scenario& scenario) -> Value { return scenario.target; },
          [](Scenario& scenario, const Value& value) {
            scenario.target = std::get<Numbers>(value);
            scenario.target_form = {};
          }};
}

Field weights_field() {
  return {{.name = "cost.weights",
           .type = Type::reals,
           .default_value = Numbers(),
           .range = kNonNegative,
           .help = "The diagonal of H in the running cost: error states, then actions."},
          [](const Scenario& scenario) -> Value { return scenario.cost.weights; },
          [](Scenario& scenario, const Value& value) {
            scenario.cost.weights = std::get<Numbers>(value);
          }};
}

Field frame_field() {
  return {{.name = "cost.frame",
           .type = Type::choice,
           .default_value = std::string("target"),
           .help = "Whether the cost weighs the error as seen from the target, or in the world.",
           .choices = {"target", "world"},
           .advanced = true},
          [](const Scenario& scenario) -> Value {
            return std::string(scenario.cost.frame == CostFrame::world ? "world" : "target");
          },
          [](Scenario& scenario, const Value& value) {
            const bool world = std::get<std::string>(value) == "world";
            scenario.cost.frame = world ? CostFrame::world : CostFrame::target;
          }};
}

Node action_target_node(const ActionTarget& target) {
  if (target.kind == ActionTarget::Kind::numbers) return value_node(target.numbers);
  return Node::scalar(action_target_words[static_cast<std::size_t>(target.kind)]);
}

/// A form shows it as text, since it is a word or a list. `read_action_target` stores it.
Field action_target_field() {
  return {{.name = std::string(kActionTarget),
           .type = Type::text,
           .default_value = std::string(kAuto),
           .help = "What the action's cost is measured from: zero, equilibrium (the action that "
                   "holds the plant at the target), or a number for each action. With auto, the "
                   "environment decides.",
           .advanced = true},
          [](const Scenario& scenario) -> Value {
            return yaml_line(action_target_node(scenario.cost.action_target));
          },
          nullptr};
}

Field shield_field() {
  return {{.name = std::string(kShield),
           .type = Type::choice,
           .default_value = std::string(kAuto),
           .help = "Lets an action through only if a way home remains that keeps the deadline, "
                   "the cost cap and the limits. With auto, it is on for the CALF agents alone.",
           .choices = shield_words},
          [](const Scenario& scenario) -> Value {
            return shield_words[static_cast<std::size_t>(scenario.shield)];
          },
          [](Scenario& scenario, const Value& value) {
            const auto word = std::ranges::find(shield_words, std::get<std::string>(value));
            scenario.shield = static_cast<Shielding>(word - shield_words.begin());
          }};
}

/// A form shows it as text, without its braces. `read_plant` stores it.
Field plant_field() {
  return {{.name = std::string(kPlantKey),
           .type = Type::text,
           .default_value = std::string(),
           .help = "Parameters of the environment that differ in the true system, as in mass: 1.3, "
                   "length: 0.8. Agents are not told."},
          [](const Scenario& scenario) -> Value {
            const std::string map = yaml_line(plant_node(scenario.plant));
            return map.substr(1, map.size() - 2);
          },
          nullptr};
}

Field model_field() {
  return {
      {.name = "model",
       .type = Type::choice,
       .default_value = std::string(kAuto),
       .help =
           "What agents and the shield predict with: the given model, that plus a learned "
           "correction, or one learned from nothing. Auto adapts unless the plant is the model.",
       .choices = model_words},
      [](const Scenario& scenario) -> Value {
        return model_words[static_cast<std::size_t>(scenario.model)];
      },
      [](Scenario& scenario, const Value& value) {
        const auto word = std::ranges::find(model_words, std::get<std::string>(value));
        scenario.model = static_cast<Modelling>(word - model_words.begin());
      }};
}

const std::vector<Field>& fields() {
  static const std::vector<Field> all{
      member<&Scenario::name>(
          {.name = "name", .type = Type::text, .help = "A title for the window and the report."}),
      member<&Scenario::description>(
          {.name = "description", .type = Type::text, .help = "What the scenario shows."}),
      member<&Scenario::start>({.name = "start",
                                .type = Type::reals,
                                .help = "The state at which each episode begins."}),
      member<&Scenario::start_spread>(
          {.name = "start_spread",
           .type = Type::reals,
           .range = kNonNegative,
           .help = "Each episode begins up to this far from the start, at random. The draws follow "
                   "the seed, and are the same for every agent.",
           .advanced = true}),
      target_field(),
      weights_field(),
      frame_field(),
      action_target_field(),
      member<&Scenario::sampling_time>(
          {.name = "sampling_time",
           .range = {caps::kShortestSample, caps::kLongestSample},
           .unit = "s",
           .help = "δ: the time between observations, for which each action is held."}),
      member<&Scenario::duration>({.name = "duration",
                                   .range = {0, caps::kDuration, true},
                                   .unit = "s",
                                   .help = "The length of an episode."}),
      member<&Scenario::seed>({.name = "seed",
                               .type = Type::integer,
                               .range = {0, 0x1p53 - 1},
                               .help = "Fixes the noise path, the same for every agent."}),
      member<&Scenario::episodes>(
          {.name = "episodes",
           .type = Type::integer,
           .range = {1, caps::kEpisodes},
           .help = "Each begins at the start, with fresh noise. The agent keeps what it learned."}),
      shield_field(),
      member<&Scenario::deadline>({.name = "deadline",
                                   .range = {0, caps::kDuration, true},
                                   .unit = "s",
                                   .help = "From this time on, the shield has the state within the "
                                           "target's tolerance. With auto, it is the duration.",
                                   .zero_is_auto = true}),
      member<&Scenario::cost_cap>({.name = "cost_cap",
                                   .range = {.low = 1},
                                   .help = "Under the shield, an episode costs at most this many "
                                           "times what the nominal policy would."}),
      plant_field(),
      model_field()};
  return all;
}

const Field& field(std::string_view key) {
  for (const Field& known : fields()) {
    if (known.declared.name == key) return known;
  }
  throw std::logic_error("a scenario has no key called '" + std::string(key) + "'");
}

std::optional<CostZone> read_zone(const Node& node, const ValueReader& reader) {
  if (!reader.expect(node, Node::Kind::map, "{center: [x, y], sigma: 0.1, peak: 160}")) return {};
  bool valid = reader.expect_keys(node, {"center", "sigma", "peak"});
  Settings zone(zone_parameters());
  for (const Parameter& parameter : zone_parameters()) {
    const Node* entry = node.find(parameter.name);
    if (!entry) continue;
    const std::optional<Value> value = reader.under(parameter.name).value(*entry, parameter);
    if (value) zone.set(parameter.name, *value);
    valid = valid && value;
  }
  if (!valid) return std::nullopt;
  const Numbers& center = zone.numbers("center");
  return CostZone{center[0], center[1], zone.real("sigma"), zone.real("peak")};
}

bool read_zones(Scenario& scenario, const Node& node, const ValueReader& reader) {
  if (!reader.expect(node, Node::Kind::list, "[{center: [x, y], sigma: 0.1, peak: 160}], or []")) {
    return false;
  }
  if (node.children.size() > caps::kZones) {
    reader.refuse(node, "there are too many zones; the limit is " + std::to_string(caps::kZones));
    return false;
  }
  std::vector<CostZone> zones;
  for (const Node& entry : node.children) {
    if (const auto zone = read_zone(entry, reader)) zones.push_back(*zone);
  }
  if (zones.size() != node.children.size()) return false;
  scenario.cost.zones = std::move(zones);
  return true;
}

bool read_action_target(ActionTarget& target, const Node& node, const ValueReader& reader) {
  const std::string word = lower_case(trimmed(node.text));
  const auto found = std::ranges::find(action_target_words, word);
  if (found != action_target_words.end()) {
    target = {static_cast<ActionTarget::Kind>(found - action_target_words.begin())};
    return true;
  }
  const bool is_number = word.find_first_of("0123456789") != std::string::npos;
  if (!is_number && (!node.is_list() || node.children.empty())) {
    const std::string words = suggestion(word, action_target_words);
    reader.refuse(node, "this is no action target; " + words +
                            (words.ends_with('?') ? "" : ", or a number for each action"));
    return false;
  }
  const std::optional<Value> numbers =
      reader.value(node, {.type = Type::reals, .max_length = kMaxDimension});
  if (numbers) target = {ActionTarget::Kind::numbers, std::get<Numbers>(*numbers)};
  return numbers.has_value();
}

/// Takes every word for true and false that a flag does.
bool read_shield(Shielding& shield, const Node& node, const ValueReader& reader) {
  Problems no_flag;
  if (const auto flag = ValueReader("", no_flag).value(node, {.type = Type::flag})) {
    shield = std::get<bool>(*flag) ? Shielding::on : Shielding::off;
    return true;
  }
  if (!reader.value(node, field(kShield).declared)) return false;
  shield = Shielding::automatic;
  return true;
}

bool is_limits(std::string_view key) {
  return key == kLimitsKey || !limited_state(key).empty();
}

bool is_plant(std::string_view key) {
  return key == kPlantKey || !plant_parameter(key).empty();
}

Node zones_node(const std::vector<CostZone>& zones) {
  Node list = Node::list();
  for (const CostZone& zone : zones) {
    Node& entry = list.children.emplace_back(Node::map());
    entry.on_one_line = true;
    entry.put("center", value_node(Numbers{zone.x, zone.y}));
    entry.put("sigma", number_node(zone.sigma));
    entry.put("peak", number_node(zone.peak));
  }
  return list;
}

}  // namespace

std::vector<Parameter> scenario_parameters(const ModelInfo& model) {
  std::vector<Parameter> parameters;
  for (const Field& known : fields()) {
    Parameter& parameter = parameters.emplace_back(known.declared);
    if (parameter.type != Type::reals) continue;
    const bool is_weights = parameter.name == "cost.weights";
    const Numbers& state = parameter.name == "start" ? model.default_start : model.default_target;
    parameter.columns = is_weights ? weight_names(model) : names_of(model.states);
    parameter.default_value = is_weights ? model.default_weights : state;
    if (parameter.name == "start_spread") parameter.default_value = Numbers(model.states.size());
  }
  return parameters;
}

const std::vector<Parameter>& zone_parameters() {
  static const std::vector<Parameter> all{
      {.name = "center",
       .type = Type::reals,
       .default_value = Numbers{0, 0},
       .unit = "m",
       .help = "Where the zone costs most, in the world's frame.",
       .columns = {"x", "y"}},
      {.name = "sigma",
       .default_value = 0.1,
       .range = {.low = 1e-6},
       .unit = "m",
       .help = "σ: the zone's width."},
      {.name = "peak",
       .default_value = 160.0,
       .range = kNonNegative,
       .help = "The running cost that the zone adds at its center."}};
  return all;
}

bool is_scenario_parameter(std::string_view key) {
  return std::ranges::any_of(fields(),
                             [&](const Field& known) { return known.declared.name == key; });
}

Value scenario_value(const Scenario& scenario, std::string_view key) {
  return field(key).load(scenario);
}

std::string scenario_value_yaml(const Value& value, std::string_view key) {
  if (key == kShield) return std::get<std::string>(value);
  if (key == kPlantKey) {
    const std::string entries(trimmed(std::get<std::string>(value)));
    return entries.starts_with('{') ? entries : "{" + entries + "}";
  }
  if (const auto* typed = std::get_if<std::string>(&value); typed && key == kTargetKey) {
    std::string text(trimmed(*typed));
    if (text.starts_with('[') || text.starts_with('{') || lower_case(text) == kAuto) return text;
    return text.find(':') == std::string::npos ? "[" + text + "]" : "{" + text + "}";
  }
  if (key != kActionTarget) return value_yaml(value, field(key).declared);
  // A list in a form needs no brackets.
  std::string text(trimmed(std::get<std::string>(value)));
  if (text.starts_with('[')) return text;
  return text.find_first_of("0123456789") == std::string::npos ? quoted_yaml(text)
                                                               : "[" + text + "]";
}

std::string target_text(const Scenario& scenario) {
  const TargetForm& form = scenario.target_form;
  if (form.kind == TargetForm::Kind::expressions) return joined(form.expressions);
  const std::string line = yaml_line(target_node(scenario));
  return form.kind == TargetForm::Kind::environment ? line : line.substr(1, line.size() - 2);
}

std::string limits_yaml(const std::optional<NamedLimits>& limits) {
  return yaml_line(limits_node(limits));
}

std::string actuators_yaml(const std::optional<NamedActuators>& actuators) {
  return yaml_line(actuators_node(actuators));
}

std::string zones_yaml(const std::vector<CostZone>& zones) {
  return yaml_line(zones_node(zones));
}

std::string_view default_plugin(PluginKind kind) {
  if (kind == PluginKind::environment) return "robot";
  return kind == PluginKind::agent ? "calf-sarsa" : "none";
}

std::optional<PluginKind> kind_named(std::string_view key) {
  const auto* found = std::ranges::find(kPluginKinds, key, kind_name);
  return found == kPluginKinds.end() ? std::nullopt : std::optional(*found);
}

const std::vector<std::string>& own_keys() {
  static const std::vector<std::string> keys = [] {
    std::vector<std::string> names;
    for (const Field& known : fields()) {
      names.push_back(known.declared.name);
      if (names.back() == "cost.frame") names.emplace_back(kZones);
    }
    names.emplace_back(kLimitsKey);
    names.emplace_back(kActuatorsKey);
    return names;
  }();
  return keys;
}

std::vector<std::string> cost_keys() {
  std::vector<std::string> names;
  for (std::string_view key : own_keys()) {
    if (consume_prefix(key, "cost.")) names.emplace_back(key);
  }
  return names;
}

bool read_own_key(Scenario& scenario, std::string_view key, const Node& node,
                  const ValueReader& reader) {
  if (key == kZones) return read_zones(scenario, node, reader);
  if (key == kActionTarget) return read_action_target(scenario.cost.action_target, node, reader);
  if (key == kShield) return read_shield(scenario.shield, node, reader);
  if (is_limits(key)) return read_limits(scenario.limits, key, node, reader);
  if (const auto parts = actuator_key(key))
    return read_actuators(scenario.actuators, *parts, node, reader);
  if (is_plant(key)) return read_plant(scenario.plant, key, node, reader);
  if (key == kTargetKey && has_target_form(node)) return read_target_form(scenario, node, reader);
  if (key == "seed") {
    const std::optional<std::uint64_t> seed = reader.count(node);
    scenario.seed = seed.value_or(scenario.seed);
    return seed.has_value();
  }
  const Field& known = field(key);
  if (known.declared.type == Type::reals && is_nested(node)) return false;
  const std::optional<Value> value = reader.value(node, known.declared);
  if (!value) return false;
  // An empty list stands for the model's default, so a file must not give one.
  if (*value == Value(Numbers())) {
    reader.refuse(node, "the list is empty; fill it, or remove the key to get its default");
    return false;
  }
  known.store(scenario, *value);
  return true;
}

Node own_key_node(const Scenario& scenario, std::string_view key) {
  if (key == kZones) return zones_node(scenario.cost.zones);
  if (key == kTargetKey) return target_node(scenario);
  if (key == "seed") return Node::scalar(std::to_string(scenario.seed));
  if (key == kActionTarget) return action_target_node(scenario.cost.action_target);
  if (key == kShield) return Node::scalar(std::get<std::string>(scenario_value(scenario, key)));
  if (is_limits(key)) return limits_node(scenario.limits, key);
  if (const auto parts = actuator_key(key)) return actuators_node(scenario.actuators, *parts);
  if (is_plant(key)) return plant_node(scenario.plant, key);
  return value_node(scenario_value(scenario, key), field(key).declared);
}

}  // namespace calf
