#include "core/scenario/limits.hpp"

#include "core/systems/typed_task.hpp"
#include "core/text/number_text.hpp"
#include "core/text/words.hpp"
#include "core/yaml/values.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

constexpr std::size_t kMostLimits = kMaxDimension + TypedTask::kMostOutputs;
constexpr std::string_view kShape = "[low, high], with -.inf or .inf for an open end";

std::optional<double> read_bound(const Node& node, const ValueReader& reader) {
  const std::optional<double> open = open_end(node.text);
  return open ? open : reader.number(node);
}

std::optional<Limit> read_limit(const Node& node, const ValueReader& reader) {
  if (!reader.expect(node, Node::Kind::list, kShape)) return std::nullopt;
  if (node.children.size() != 2) {
    if (reader.refuse_decimal_commas(node)) return std::nullopt;
    return reader.refuse(node, wrong_length(node.children.size(), {"low", "high"}) +
                                   ", with -.inf or .inf for an open end");
  }
  const std::optional<double> low = read_bound(node.children[0], reader);
  const std::optional<double> high = read_bound(node.children[1], reader);
  if (!low || !high) return std::nullopt;
  if (*low > *high) {
    return reader.refuse(
        node, "the low end is above the high end; write " +
                  excerpt("[" + node.children[1].text + ", " + node.children[0].text + "]"));
  }
  if (*low == kInfinity || *high == -kInfinity) {
    return reader.refuse(node, "no number lies between these ends; write " + std::string(kShape));
  }
  return Limit{*low, *high};
}

Node bound_node(double bound) {
  if (std::isfinite(bound)) return number_node(bound);
  return Node::scalar(bound < 0 ? "-.inf" : ".inf");
}

Node limit_node(const Limit& limit) {
  return {.kind = Node::Kind::list,
          .children = {bound_node(limit.low), bound_node(limit.high)},
          .on_one_line = true};
}

}  // namespace

std::optional<double> open_end(std::string_view typed) {
  const std::string lower = lower_case(trimmed(typed));
  std::string_view word = lower;
  const bool negative = consume_prefix(word, "-") || consume_prefix(word, "−");
  if (!negative) consume_prefix(word, "+");
  consume_prefix(word, ".");
  if (word != "inf" && word != "infinity" && word != "∞") return std::nullopt;
  return negative ? -kInfinity : kInfinity;
}

std::string_view limited_state(std::string_view key) {
  return consume_prefix(key, kLimitsKey) && consume_prefix(key, ".") ? key : std::string_view();
}

bool read_limits(std::optional<NamedLimits>& limits, std::string_view key, const Node& node,
                 const ValueReader& reader) {
  if (const std::string_view state = limited_state(key); !state.empty()) {
    const std::optional<Limit> limit = read_limit(node, reader);
    if (!limit) return false;
    if (!limits) limits.emplace();
    (*limits)[std::string(state)] = *limit;
    return true;
  }
  if (node.is_scalar() && lower_case(trimmed(node.text)) == kAuto) {
    limits.reset();
    return true;
  }
  if (!reader.expect(node, Node::Kind::map, "a map like {x: [-1, 1]}, or {} for no limits")) {
    return false;
  }
  if (node.children.size() > kMostLimits) {
    reader.refuse(node, "no model has more than " + std::to_string(kMaxDimension) + " states and " +
                            std::to_string(TypedTask::kMostOutputs) +
                            " outputs; give each of them one limit");
    return false;
  }
  NamedLimits read;
  for (const Node& entry : node.children) {
    if (const auto limit = read_limit(entry, reader.under(entry.key))) read[entry.key] = *limit;
  }
  if (read.size() != node.children.size()) return false;
  limits = std::move(read);
  return true;
}

Node limits_node(const std::optional<NamedLimits>& limits, std::string_view key) {
  if (!limits) return Node::scalar(kAuto);
  if (const std::string_view state = limited_state(key); !state.empty()) {
    return limit_node(limits->at(std::string(state)));
  }
  Node map{.kind = Node::Kind::map, .on_one_line = true};
  for (const auto& [state, limit] : *limits) map.put(state, limit_node(limit));
  return map;
}

std::string limit_text(const Limit& limit) {
  const auto text = [](double bound) {
    return std::isfinite(bound) ? number_text(bound, 6) : bound_node(bound).text;
  };
  return "[" + text(limit.low) + ", " + text(limit.high) + "]";
}

std::vector<Limit> own_limits(const Model& model) {
  const auto* defaults = dynamic_cast<const ScenarioDefaults*>(&model);
  std::vector<Limit> limits = defaults ? defaults->default_limits() : std::vector<Limit>();
  limits.resize(model.state_size());
  return limits;
}

NamedLimits named_limits(std::span<const Limit> limits, const ModelInfo& model) {
  NamedLimits named;
  for (std::size_t i = 0; i < limits.size(); ++i) {
    if (limits[i] != Limit()) named[model.states[i].name] = limits[i];
  }
  return named;
}

}  // namespace calf
