#pragma once

#include <map>
#include <set>

#include "core/plugins/registry.hpp"
#include "core/scenario/document.hpp"
#include "core/yaml/node.hpp"

namespace calf {

/// For each kind, the plugins that a document named before it was edited.
using FormerTypes = std::map<PluginKind, std::set<std::string>>;

struct ScenarioDocument::Content {
  Node root = Node::map();     ///< The keys of its sweep are dotted, however they were written.
  std::string unedited{};      ///< The text that was read, until the first edit.
  Problems problems{};         ///< Those that did not stop the reading.
  FormerTypes former_types{};  ///< Their parameters may still stand beside a new `type`.
};

/// A plugin's map in full: `nominal` is short for `{type: nominal}`.
inline Node plugin_map(const Node& written) {
  if (!written.is_scalar()) return written;
  Node map = written;
  map.kind = Node::Kind::map;
  map.text.clear();
  map.on_one_line = true;
  map.put("type", Node::scalar(written.text)).place = written.place;
  return map;
}

}  // namespace calf
