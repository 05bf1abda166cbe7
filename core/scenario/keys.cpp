#include "core/scenario/keys.hpp"

#include "core/plugins/variable_names.hpp"
#include "core/scenario/own_keys.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

constexpr std::string_view kZones = "cost.zones";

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

const std::vector<Field>& fields() {
  static const std::vector<Field> all{
      member<&Scenario::name>(
          {.name = "name", .type = Type::text, .help = "A title for the window and the report."}),
      member<&Scenario::description>(
          {.name = "description", .type = Type::text, .help = "What the scenario shows."}),
      member<&Scenario::start>({.name = "start",
                                .type = Type::reals,
                                .help = "The state at which each episode begins."}),
      member<&Scenario::target>(
          {.name = "target", .type = Type::reals, .help = "The state to reach and stay at."}),
      weights_field(),
      frame_field(),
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
           .help =
               "Each begins at the start, with fresh noise. The agent keeps what it learned."})};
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

Value scenario_value(const Scenario& scenario, std::string_view key) {
  return field(key).load(scenario);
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
    return names;
  }();
  return keys;
}

bool read_own_key(Scenario& scenario, std::string_view key, const Node& node,
                  const ValueReader& reader) {
  if (key == kZones) return read_zones(scenario, node, reader);
  if (key == "seed") {
    const std::optional<std::uint64_t> seed = reader.count(node);
    scenario.seed = seed.value_or(scenario.seed);
    return seed.has_value();
  }
  const Field& known = field(key);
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
  if (key == "seed") return Node::scalar(std::to_string(scenario.seed));
  return value_node(scenario_value(scenario, key));
}

}  // namespace calf
