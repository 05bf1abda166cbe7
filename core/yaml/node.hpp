// YAML as a plain tree that remembers where each value was written.
#pragma once

#include <algorithm>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/yaml/problem.hpp"

namespace calf {

struct Source {
  std::string name;              ///< For messages.
  std::filesystem::path folder;  ///< Absolute. Relative paths start here.
};

struct Place {
  std::shared_ptr<const Source> source{};
  int line = 0;
};

struct Node {
  enum class Kind { nothing, scalar, list, map };

  Kind kind = Kind::nothing;
  std::string key{};  ///< In the map that holds it.
  std::string text{};
  std::vector<Node> children{};
  Place place{};

  // How it was written.
  bool quoted = false;
  bool on_one_line = false;  ///< In brackets or braces.
  bool tight = false;        ///< Straight after a comma, like the 5 of `0,5`.
  std::string lines_above{};
  std::string comment{};

  static Node scalar(std::string text) { return {.kind = Kind::scalar, .text = std::move(text)}; }
  static Node list() { return {.kind = Kind::list}; }
  static Node map() { return {.kind = Kind::map}; }

  bool is_scalar() const { return kind == Kind::scalar; }
  bool is_list() const { return kind == Kind::list; }
  bool is_map() const { return kind == Kind::map; }

  const Node* find(std::string_view name) const {
    const auto found = std::ranges::find(children, name, &Node::key);
    return is_map() && found != children.end() ? &*found : nullptr;
  }
  Node* find(std::string_view name) { return const_cast<Node*>(std::as_const(*this).find(name)); }

  /// Adds an entry to a map, or replaces one where it stands, keeping its comments.
  Node& put(std::string name, Node value) {
    value.key = std::move(name);
    Node* old = find(value.key);
    if (!old) return children.emplace_back(std::move(value));
    value.lines_above = std::move(old->lines_above);
    value.comment = std::move(old->comment);
    return *old = std::move(value);
  }

  void erase(std::string_view name) {
    std::erase_if(children, [&](const Node& child) { return is_map() && child.key == name; });
  }

  /// How many nodes the tree has.
  std::size_t count() const {
    std::size_t nodes = 1;
    for (const Node& child : children) nodes += child.count();
    return nodes;
  }
};

inline std::string dotted(std::string_view parent, std::string_view key) {
  return std::string(parent) + (parent.empty() || key.empty() ? "" : ".") + std::string(key);
}

/// Gathers an input's problems, so that all are reported at once, and each only once.
class Problems {
 public:
  void add(const Place& place, std::string_view key, std::string message);

  /// For what is valid, but may not be what was meant. It is no problem, and is never raised.
  void warn(const Place& place, std::string_view key, std::string message);
  void warn(Problem warning);
  const std::vector<Problem>& warnings() const { return warnings_; }

  /// Grows with every `add`, repeats included, so it tells whether a step met a problem.
  std::size_t count() const { return count_; }

  /// Further problems would not be shown, so there is no use in looking for them.
  bool full() const;

  const std::vector<Problem>& all() const { return problems_; }

  /// Throws them as an InputError, in the order of their lines.
  [[noreturn]] void raise() const;
  void raise_if_any() const;

 private:
  std::vector<Problem> problems_;
  std::vector<Problem> warnings_;
  std::size_t count_ = 0;
};

}  // namespace calf
