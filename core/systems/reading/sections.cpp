#include "core/systems/reading/sections.hpp"

#include "core/text/words.hpp"

namespace calf::systems {

void Sections::refuse(const Node& node, const std::string& key, std::string message) const {
  scope.reader(key).refuse(node, std::move(message));
}

const Node* Sections::require(const std::string& key, const std::string& example) const {
  const Node* node = root.find(key);
  if (node && (node->is_scalar() || !node->children.empty())) return node;
  refuse(node ? *node : root, key,
         (node ? "this is empty; write `" : "this key is missing; add `") + key + ": " + example +
             "`");
  return nullptr;
}

Node Sections::section(const std::string& key, std::size_t most, std::string_view example) const {
  const Node* written = root.find(key);
  if (!written || written->kind == Node::Kind::nothing) return Node::map();
  Node map = *written;
  if (map.is_list() && std::ranges::all_of(map.children, &Node::is_scalar)) {
    map.kind = Node::Kind::map;
    for (Node& name : map.children) name = {.key = name.text, .place = name.place};
  }
  if (!scope.reader(key).expect(map, Node::Kind::map, example)) return Node::map();
  if (map.children.size() > most) {
    refuse(map, key,
           "there are too many: the limit is " + std::to_string(most) + "; simplify the system");
    scope.problems().raise();
  }
  return map;
}

Node Sections::details(const Node& entry, const std::string& key, const Names& known) const {
  system.places[key] = entry.place;
  const ValueReader reader = scope.reader(key);
  const bool given = entry.kind != Node::Kind::nothing &&
                     reader.expect(entry, Node::Kind::map, "a map with " + joined(known));
  return given ? with_known_keys(entry, known, reader) : Node::map();
}

std::string Sections::text_in(const Node& map, const std::string& name,
                              const std::string& parent) const {
  const Node* node = map.find(name);
  if (!node || node->kind == Node::Kind::nothing) return "";
  return std::string(trimmed(scope.reader(dotted(parent, name)).text(*node).value_or("")));
}

Sections::Number Sections::number_in(const Node& node, const std::string& key) const {
  const Meaning meaning = scope.read(node, key, 0, "", Degrees::of_quotient);
  const std::optional<double> number = system.graph.constant_value(meaning.term);
  if (!number) refuse(node, key, in_quotes(node.text) + " is not finite; write a number");
  return {number.value_or(1), meaning.is_angle};
}

std::vector<const Node*> Sections::by_name(const Node& map, const Names& names,
                                           const Names& others) const {
  std::vector<const Node*> entries(names.size() + others.size());
  for (const Node& entry : map.children) {
    if (scope.problems().full()) break;
    std::optional<std::size_t> index = find_name(entry.key, names);
    if (const auto other = index ? std::nullopt : find_name(entry.key, others)) {
      index = names.size() + *other;
    }
    const std::string key = dotted(map.key, entry.key);
    if (!index) {
      Names all = names;
      all.insert(all.end(), others.begin(), others.end());
      refuse(entry, key,
             "unknown name " + in_quotes(entry.key) + "; " + name_suggestion(entry.key, all));
    } else if (std::exchange(entries[*index], &entry)) {
      refuse(entry, key, "this key is repeated; remove the duplicate");
    }
  }
  return entries;
}

Terms Sections::one_for_each(const Node& map, const Names& names, Inputs allowed,
                             const std::string& what) const {
  Terms terms;
  if (!scope.reader(map.key).expect(map, Node::Kind::map, "{" + names[0] + ": expression}")) {
    return terms;
  }
  for (const Node* entry : by_name(map, names)) {
    const std::string& name = names[terms.size()];
    if (!entry) {
      refuse(map, map.key,
             "the " + what + " of " + in_quotes(name) + " is missing; add `" + excerpt(name) +
                 ": expression` under `" + map.key + "`");
    }
    terms.push_back(entry ? scope.read(*entry, dotted(map.key, name), allowed).term : 0);
  }
  return terms;
}

}  // namespace calf::systems
