#include "core/scenario/actuators.hpp"

#include "core/systems/typed_model.hpp"
#include "core/text/words.hpp"
#include "core/yaml/values.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

const std::vector<std::string> time_names{"delay", "lag"};

auto& time_of(auto& actuator, std::string_view name) {
  return name == "delay" ? actuator.delay : actuator.lag;
}

bool read_time(Actuator& actuator, std::string_view name, const Node& node,
               const ValueReader& reader) {
  if (std::ranges::count(time_names, name) == 0) {
    reader.refuse(node, "unknown key; " + key_suggestion(name, time_names));
    return false;
  }
  const std::optional<Value> seconds = reader.value(node, {.range = kNonNegative, .unit = "s"});
  if (seconds) time_of(actuator, name) = std::get<double>(*seconds);
  return seconds.has_value();
}

std::optional<Actuator> read_actuator(const Node& node, const ValueReader& reader) {
  if (!reader.expect(node, Node::Kind::map, "{delay: 0.04, lag: 0.1}, in seconds")) return {};
  Actuator actuator;
  bool valid = reader.expect_keys(node, time_names);
  for (const std::string& name : time_names) {
    const Node* entry = node.find(name);
    if (entry && !read_time(actuator, name, *entry, reader.under(name))) valid = false;
  }
  return valid ? std::optional(actuator) : std::nullopt;
}

bool read_all(std::optional<NamedActuators>& actuators, const Node& node,
              const ValueReader& reader) {
  if (node.is_scalar() && lower_case(trimmed(node.text)) == kAuto) {
    actuators.reset();
    return true;
  }
  if (!reader.expect(node, Node::Kind::map, "a map like {force: {delay: 0.04}}, or {} for none")) {
    return false;
  }
  if (node.children.size() > kMaxDimension) {
    reader.refuse(node, "no model has more than " + std::to_string(kMaxDimension) +
                            " actions; give each action one actuator");
    return false;
  }
  NamedActuators read;
  for (const Node& entry : node.children) {
    if (entry.is_scalar() && std::ranges::count(time_names, entry.key) > 0) {
      reader.under(entry.key).refuse(entry, "it belongs under an action's name; write {action: {" +
                                                entry.key + ": " + excerpt(entry.text) + "}}");
    } else if (const auto actuator = read_actuator(entry, reader.under(entry.key))) {
      read[entry.key] = *actuator;
    }
  }
  if (read.size() != node.children.size()) return false;
  actuators = std::move(read);
  return true;
}

Node actuator_node(const Actuator& actuator) {
  Node map{.kind = Node::Kind::map, .on_one_line = true};
  for (const std::string& name : time_names) {
    if (time_of(actuator, name) > 0) map.put(name, number_node(time_of(actuator, name)));
  }
  return map;
}

}  // namespace

std::optional<ActuatorKey> actuator_key(std::string_view key) {
  if (key == kActuatorsKey) return ActuatorKey();
  if (!consume_prefix(key, kActuatorsKey) || !consume_prefix(key, ".") || key.empty() ||
      key.starts_with('.') || key.ends_with('.')) {
    return std::nullopt;
  }
  const std::size_t dot = key.rfind('.');
  if (dot == std::string_view::npos) return ActuatorKey{key};
  return ActuatorKey{key.substr(0, dot), key.substr(dot + 1)};
}

bool read_actuators(std::optional<NamedActuators>& actuators, const ActuatorKey& key,
                    const Node& node, const ValueReader& reader) {
  if (key.action.empty()) return read_all(actuators, node, reader);
  NamedActuators changed = actuators.value_or(NamedActuators());
  Actuator& actuator = changed[std::string(key.action)];
  if (key.time.empty()) {
    const std::optional<Actuator> read = read_actuator(node, reader);
    if (!read) return false;
    actuator = *read;
  } else if (!read_time(actuator, key.time, node, reader)) {
    return false;
  }
  actuators = std::move(changed);
  return true;
}

Node actuators_node(const std::optional<NamedActuators>& actuators, const ActuatorKey& key) {
  if (!actuators) return Node::scalar(kAuto);
  if (!key.action.empty()) {
    const Actuator& actuator = actuators->at(std::string(key.action));
    return key.time.empty() ? actuator_node(actuator) : number_node(time_of(actuator, key.time));
  }
  Node map{.kind = Node::Kind::map, .on_one_line = true};
  for (const auto& [action, actuator] : *actuators) map.put(action, actuator_node(actuator));
  return map;
}

std::vector<Actuator> actuators_by_action(const std::optional<NamedActuators>& named,
                                          const Model& model) {
  const auto* typed = dynamic_cast<const TypedModel*>(&model);
  std::vector<Actuator> actuators;
  if (typed && !named) actuators = typed->default_actuators();
  actuators.resize(model.action_size());
  for (std::size_t i = 0; named && i < actuators.size(); ++i) {
    const auto found = named->find(model.info().actions[i].name);
    if (found != named->end()) actuators[i] = found->second;
  }
  return actuators;
}

}  // namespace calf
