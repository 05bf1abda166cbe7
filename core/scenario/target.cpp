#include "core/scenario/target.hpp"

#include "core/scenario/limits.hpp"
#include "core/systems/reading/scope.hpp"
#include "core/text/number_text.hpp"
#include "core/text/typed_number.hpp"
#include "core/text/words.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/values.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

using Kind = TargetForm::Kind;

constexpr std::string_view kPathShape = "{times: [0, 10], points: [[...], [...]]}";

bool is_auto_word(const Node& node) {
  return node.is_scalar() && lower_case(trimmed(node.text)) == kAuto;
}

/// A slip in a number, such as `1 m` or `nan`, is none, and keeps the message that a number has.
bool is_expression(const Node& node) {
  if (!node.is_scalar() || read_typed_number(node.text).problem.empty()) return false;
  if (open_end(node.text) || lower_case(node.text).ends_with("nan")) return false;
  if (node.text.find_first_of("(+*/^") != std::string::npos) return true;
  try {
    const std::vector<expressions::Token> tokens = expressions::tokens_of(node.text);
    const auto is_name = [](const expressions::Token& token) {
      return token.kind == expressions::Token::Kind::name;
    };
    return std::ranges::count(tokens, "t", &expressions::Token::text) > 0 ||
           (std::ranges::any_of(tokens, is_name) &&
            (is_name(tokens[0]) || node.text.find('-') != std::string::npos));
  } catch (const expressions::Mistake&) {
    return false;
  }
}

std::optional<TargetForm> read_expressions(Node list, const ValueReader& reader) {
  if (list.is_scalar()) list = {.kind = Node::Kind::list, .children = {list}, .place = list.place};
  systems::rejoin_arguments(list);
  if (list.children.size() > kMaxDimension) {
    return reader.refuse(list, "no model has more than " + std::to_string(kMaxDimension) +
                                   " states; give each state one entry");
  }
  TargetForm form{Kind::expressions};
  for (const Node& entry : list.children) {
    if (!reader.expect(entry, Node::Kind::scalar, "an expression, with round brackets only")) {
      return std::nullopt;
    }
    const TypedNumber number = read_typed_number(entry.text);
    form.expressions.emplace_back(number.problem.empty() ? number_node(number.value).text
                                                         : std::string(trimmed(entry.text)));
  }
  return form;
}

bool are_in_order(const Numbers& times, const Node& list, const ValueReader& reader) {
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] < times[i - 1]) {
      reader.refuse(list.children[i], number_text(times[i]) + " comes after " +
                                          number_text(times[i - 1]) +
                                          "; put the times in rising order");
      return false;
    }
    if (i > 1 && times[i] == times[i - 2]) {
      reader.refuse(
          list.children[i],
          number_text(times[i]) + " stands three times; write it once, or twice for a jump");
      return false;
    }
  }
  return true;
}

std::optional<TargetForm> read_path(const Node& map, const ValueReader& reader) {
  const Node* times = map.find("times");
  const Node* points = map.find("points");
  if (!times && !points) {
    return reader.refuse(map,
                         "this map is no path; write a list with an entry for each state, or " +
                             std::string(kPathShape));
  }
  if (!reader.expect_keys(map, {"times", "points"})) return std::nullopt;
  if (!times || !points) {
    return reader.refuse(map, std::string(times ? "`points`" : "`times`") + " is missing; write " +
                                  std::string(kPathShape));
  }
  const auto seconds = reader.under("times").value(
      *times, {.type = Type::reals, .unit = "s", .max_length = caps::kValues});
  const ValueReader under = reader.under("points");
  if (!under.expect(*points, Node::Kind::list, "a list of states, like [[0, 0], [1, 0]]") ||
      !seconds) {
    return std::nullopt;
  }
  TargetForm form{.kind = Kind::path, .times = std::get<Numbers>(*seconds)};
  if (form.times.empty()) return reader.refuse(*times, "the path is empty; give it a point");
  if (!are_in_order(form.times, *times, reader.under("times"))) return std::nullopt;
  if (points->children.size() != form.times.size()) {
    return under.refuse(*points, "there are " + std::to_string(points->children.size()) + " for " +
                                     std::to_string(form.times.size()) +
                                     " times; give each time one point");
  }
  for (const Node& point : points->children) {
    const auto state = under.value(point, {.type = Type::reals, .max_length = kMaxDimension});
    if (!state) return std::nullopt;
    form.points.push_back(std::get<Numbers>(*state));
  }
  return form;
}

}  // namespace

bool has_target_form(const Node& node) {
  return node.is_map() || is_auto_word(node) || is_expression(node) ||
         std::ranges::any_of(node.children, is_expression);
}

bool read_target_form(Scenario& scenario, const Node& node, const ValueReader& reader) {
  std::optional<TargetForm> form = TargetForm{Kind::environment};
  if (!is_auto_word(node))
    form = node.is_map() ? read_path(node, reader) : read_expressions(node, reader);
  if (!form) return false;
  scenario.target_form = std::move(*form);
  scenario.target.clear();
  return true;
}

Node target_node(const Scenario& scenario) {
  const TargetForm& form = scenario.target_form;
  if (form.kind == Kind::numbers) return value_node(scenario.target);
  if (form.kind == Kind::environment) return Node::scalar(kAuto);
  Node node{.kind = form.kind == Kind::path ? Node::Kind::map : Node::Kind::list,
            .on_one_line = true};
  for (const std::string& text : form.expressions) {
    const bool is_number = read_typed_number(text).problem.empty();
    node.children.push_back(is_number ? Node::scalar(text) : text_node(text));
  }
  if (form.kind == Kind::path) {
    node.put("times", value_node(form.times));
    node.put("points", value_node(form.points));
  }
  return node;
}

}  // namespace calf
