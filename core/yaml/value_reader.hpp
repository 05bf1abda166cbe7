// Between nodes and the values of declared parameters.
#pragma once

#include <cstdint>
#include <optional>

#include <calf/plugin.hpp>

#include "core/yaml/node.hpp"

namespace calf {

/// Reads the values under one dotted key. Whatever gives nothing has reported why.
class ValueReader {
 public:
  ValueReader(std::string key, Problems& problems) : key_(std::move(key)), problems_(problems) {}

  /// A `per_state` list may have any length here, since that depends on the model.
  std::optional<Value> value(const Node& node, const Parameter& parameter) const;

  std::optional<std::string> text(const Node& node) const;
  std::optional<double> number(const Node& node, const Parameter& parameter = {}) const;
  std::optional<std::uint64_t> count(const Node& node) const;

  /// `example` shows what to write instead.
  bool expect(const Node& node, Node::Kind kind, std::string_view example) const;

  /// Reports a list such as `[0,5, 1,5]`, which YAML takes for four numbers.
  bool refuse_decimal_commas(const Node& list) const;

  /// Reports each key of a map that is not among `known`. True if there is none.
  bool expect_keys(const Node& map, const std::vector<std::string>& known) const;

  ValueReader under(std::string_view key) const { return {dotted(key_, key), problems_}; }
  std::nullopt_t refuse(const Node& node, std::string message) const;

 private:
  std::optional<Value> flag(const Node& node) const;
  std::optional<Value> choice(const Node& node, const Parameter& parameter) const;
  std::optional<Value> path(const Node& node) const;
  std::optional<Numbers> numbers(const Node& node, const Parameter& parameter) const;
  std::optional<Value> rows(const Node& node, const Parameter& parameter) const;

  std::string key_;
  Problems& problems_;
};

/// The remedy for a key that is not among `known`.
std::string key_suggestion(std::string_view key, const std::vector<std::string>& known);

/// The message for a list that should have a number for each of `names`.
std::string wrong_length(std::size_t length, const std::vector<std::string>& names);

/// Whether `node` is a list with lists or maps in it, such as a matrix.
bool is_nested(const Node& node);

/// The message for such a list under `key`, which should have a number for each of `names`.
std::string wrong_nesting(std::string_view key, const std::vector<std::string>& names);

/// Whether a number in this unit may be written in degrees.
bool admits_degrees(std::string_view unit);

Node value_node(const Value& value);

/// Likewise, but a `per_state` value for all components is a bare number, and 0 may be `auto`.
Node value_node(const Value& value, const Parameter& parameter);

}  // namespace calf
