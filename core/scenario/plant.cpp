#include "core/scenario/plant.hpp"

#include "core/text/words.hpp"

namespace calf {
namespace {

std::optional<Value> read_by_shape(const Node& node, const ValueReader& reader) {
  if (node.is_list()) {
    if (node.children.empty() || !node.children[0].is_list())
      return reader.value(node, {.type = Type::reals});
    return reader.value(
        node, {.type = Type::rows,
               .columns = std::vector<std::string>(node.children[0].children.size(), "number")});
  }
  if (!reader.expect(node, Node::Kind::scalar, "a number, a word or a list")) return std::nullopt;
  for (const Type type : {Type::real, Type::flag}) {
    Problems of_another_type;
    if (auto value = ValueReader("", of_another_type).value(node, {.type = type})) return value;
  }
  return node.text;
}

}  // namespace

std::string_view plant_parameter(std::string_view key) {
  return consume_prefix(key, kPlantKey) && consume_prefix(key, ".") ? key : std::string_view();
}

bool read_plant(Settings::Map& plant, std::string_view key, const Node& node,
                const ValueReader& reader) {
  if (const std::string_view name = plant_parameter(key); !name.empty()) {
    const std::optional<Value> value = read_by_shape(node, reader);
    if (value) plant[std::string(name)] = *value;
    return value.has_value();
  }
  if (!reader.expect(node, Node::Kind::map,
                     "a map of the environment's parameters, like {mass: 1.3}"))
    return false;
  Settings::Map read;
  for (const Node& entry : node.children) {
    if (const auto value = read_by_shape(entry, reader.under(entry.key))) read[entry.key] = *value;
  }
  if (read.size() != node.children.size()) return false;
  plant = std::move(read);
  return true;
}

Node plant_node(const Settings::Map& plant, std::string_view key) {
  if (const std::string_view name = plant_parameter(key); !name.empty()) {
    return value_node(plant.find(name)->second);
  }
  Node map{.kind = Node::Kind::map, .on_one_line = true};
  for (const auto& [name, value] : plant) map.put(name, value_node(value));
  return map;
}

}  // namespace calf
