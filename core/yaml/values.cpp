#include "core/yaml/values.hpp"

#include <cmath>

#include "core/text/decoding.hpp"
#include "core/text/typed_number.hpp"
#include "core/text/words.hpp"
#include "core/yaml/value_reader.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

bool is_whole(Type type) {
  return type == Type::integer || type == Type::integers;
}

/// Settings::integer gives an int, so a whole number without bounds of its own gets an int's.
Range range_of(const Parameter& parameter) {
  Range range = parameter.range;
  if (!is_whole(parameter.type)) return range;
  if (std::isinf(range.low)) range.low = std::numeric_limits<int>::min();
  if (std::isinf(range.high)) range.high = std::numeric_limits<int>::max();
  return range;
}

std::string range_text(const Range& range) {
  std::vector<std::string> bounds;
  if (std::isfinite(range.low)) {
    bounds.push_back((range.low_excluded ? "above " : "at least ") + number_node(range.low).text);
  }
  if (std::isfinite(range.high)) {
    bounds.push_back((range.high_excluded ? "below " : "at most ") + number_node(range.high).text);
  }
  return joined(bounds, " and ");
}

/// The list as it would be with decimal points, if its commas look like decimal ones: either a
/// fraction starts with 0, or all commas without a space join pairs of whole numbers and others
/// have a space.
std::optional<std::string> with_decimal_points(const Node& list) {
  std::vector<std::string> numbers;
  bool leading_zero = false;
  bool only_pairs = true;
  for (const Node& entry : list.children) {
    const bool follows_whole = !numbers.empty() && !numbers.back().empty() &&
                               all_digits(numbers.back().substr(numbers.back()[0] == '-' ? 1 : 0));
    const bool is_fraction =
        entry.text.find_first_of("0123456789") == 0 && entry.text.find('.') == std::string::npos;
    if (entry.tight && follows_whole && is_fraction) {
      numbers.back() += "." + entry.text;
      leading_zero = leading_zero || (entry.text[0] == '0' && is_digit(entry.text[1]));
    } else {
      numbers.push_back(entry.text);
      only_pairs = only_pairs && !entry.tight && entry.is_scalar();
    }
  }
  const bool mixed = numbers.size() > 1 && numbers.size() < list.children.size();
  if (!leading_zero && !(only_pairs && mixed)) return std::nullopt;
  return "[" + joined(numbers) + "]";
}

struct NodeOf {
  Node operator()(bool flag) const { return Node::scalar(flag ? "true" : "false"); }
  Node operator()(double number) const { return number_node(number); }
  Node operator()(const std::string& text) const { return text_node(text); }

  template <class Entry>
  Node operator()(const std::vector<Entry>& entries) const {
    Node list = Node::list();
    list.on_one_line = true;
    list.children.reserve(entries.size());
    for (const Entry& entry : entries) list.children.push_back((*this)(entry));
    return list;
  }
};

/// A list from a field, where its outer brackets may be left out.
Node typed_list(const std::string& text, const Parameter& parameter, Problems& problems) {
  Node list = read_yaml("[" + text + "]", nullptr, problems, false);
  const auto is_wrapped = [&] { return list.children.size() == 1 && list.children[0].is_list(); };
  const auto is_row = [](const Node& node) {
    return !node.children.empty() && node.children[0].is_scalar();
  };
  if (parameter.type == Type::rows) {
    if (is_row(list)) return {.kind = Node::Kind::list, .children = {list}};
    return is_wrapped() && !is_row(list.children[0]) ? list.children[0] : list;
  }
  // Without brackets, `0,5` is likelier one number than two, unless two are asked for.
  const bool is_tight_pair = list.children.size() == 2 && list.children[1].tight;
  if (is_tight_pair && !is_whole(parameter.type) && parameter.columns.size() != 2) {
    return Node::scalar(text);
  }
  return is_wrapped() ? list.children[0] : list;
}

Node typed_node(std::string_view typed, const Parameter& parameter, Problems& problems) {
  const Type type = parameter.type;
  if (type == Type::text || type == Type::path) return Node::scalar(std::string(typed));
  const std::string text(trimmed(decoded_text(typed)));
  const bool may_be_empty = type == Type::reals || type == Type::integers || type == Type::rows;
  if (text.empty() && !may_be_empty) problems.add({}, "", "the field is empty; type a value");
  return may_be_empty || type == Type::per_state ? typed_list(text, parameter, problems)
                                                 : Node::scalar(text);
}

}  // namespace

std::nullopt_t ValueReader::refuse(const Node& node, std::string message) const {
  problems_.add(node.place, key_, std::move(message));
  return std::nullopt;
}

bool ValueReader::expect(const Node& node, Node::Kind kind, std::string_view example) const {
  if (node.kind == kind) return true;
  const std::string remedy = "write " + std::string(example);
  if (node.kind == Node::Kind::nothing) {
    refuse(node, "there is no value; " + remedy + ", or remove the key to get its default");
  } else if (node.is_scalar()) {
    refuse(node, in_quotes(node.text) + " does not fit here; " + remedy);
  } else {
    refuse(node, (node.is_list() ? "a list" : "a map") + (" does not fit here; " + remedy));
  }
  return false;
}

bool ValueReader::expect_keys(const Node& map, const std::vector<std::string>& known) const {
  const std::size_t before = problems_.count();
  for (const Node& entry : map.children) {
    if (problems_.full() || std::ranges::find(known, entry.key) != known.end()) continue;
    under(entry.key).refuse(entry, "unknown key; " + key_suggestion(entry.key, known));
  }
  return problems_.count() == before;
}

bool ValueReader::refuse_decimal_commas(const Node& list) const {
  const std::optional<std::string> pointed = with_decimal_points(list);
  if (pointed) {
    refuse(list, in_quotes(yaml_line(list)) + " seems to have a decimal comma; write " +
                     excerpt(*pointed) + " with a point, or put a space after every comma");
  }
  return pointed.has_value();
}

std::optional<Value> ValueReader::value(const Node& node, const Parameter& parameter) const {
  switch (parameter.type) {
    case Type::real:
    case Type::integer:
      return number(node, parameter);
    case Type::flag:
      return flag(node);
    case Type::choice:
      return choice(node, parameter);
    case Type::text:
      return text(node);
    case Type::path:
      return path(node);
    case Type::rows:
      return rows(node, parameter);
    default:
      return numbers(node, parameter);
  }
}

std::optional<std::string> ValueReader::text(const Node& node) const {
  if (!expect(node, Node::Kind::scalar, "text, in quotes if it has brackets, a colon or a #")) {
    return std::nullopt;
  }
  return node.text;
}

std::optional<double> ValueReader::number(const Node& node, const Parameter& parameter) const {
  if (!expect(node, Node::Kind::scalar, "one number")) return std::nullopt;
  if (parameter.zero_is_auto && lower_case(trimmed(node.text)) == kAuto) return 0;
  const TypedNumber number = read_typed_number(node.text);
  if (!number.problem.empty()) {
    return refuse(node, number.problem + (parameter.zero_is_auto ? "; or write auto" : ""));
  }
  if (number.in_degrees && parameter.columns.empty() && !admits_degrees(parameter.unit)) {
    return refuse(node, in_quotes(node.text) + " is an angle; write a number of " + parameter.unit);
  }
  if (is_whole(parameter.type) && number.value != std::floor(number.value)) {
    return refuse(node, in_quotes(node.text) + " is not a whole number; round it");
  }
  const Range range = range_of(parameter);
  if (range.contains(number.value)) return number.value;
  const char* cause =
      number.value < 0 && range.low >= 0 ? " is negative, and out of range" : " is out of range";
  return refuse(node, in_quotes(node.text) + cause + "; it must be " + range_text(range));
}

std::optional<std::uint64_t> ValueReader::count(const Node& node) const {
  if (!number(node)) return std::nullopt;
  if (const auto exact = read_exact_count(node.text)) return exact;
  return refuse(node, in_quotes(node.text) +
                          " is out of range; write a whole number from 0 to 2^64 - 1, in digits");
}

std::optional<Value> ValueReader::flag(const Node& node) const {
  if (!expect(node, Node::Kind::scalar, "true or false")) return std::nullopt;
  const std::string word = lower_case(trimmed(node.text));
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  return refuse(node, in_quotes(node.text) + " is neither true nor false; write one of those");
}

std::optional<Value> ValueReader::choice(const Node& node, const Parameter& parameter) const {
  if (!expect(node, Node::Kind::scalar, joined(parameter.choices, " or "))) return std::nullopt;
  const std::string word = lower_case(trimmed(node.text));
  const auto found = std::ranges::find(parameter.choices, word, lower_case);
  if (found != parameter.choices.end()) return *found;
  return refuse(
      node, "unknown choice " + in_quotes(node.text) + "; " + suggestion(word, parameter.choices));
}

std::optional<Value> ValueReader::path(const Node& node) const {
  const std::optional<std::string> name = text(node);
  if (!name || name->empty() || !node.place.source) return name;
  if (std::ranges::any_of(*name, is_control)) {
    return refuse(node, "the path has a control character; write backslashes in single quotes");
  }
  if (std::filesystem::path(*name).is_absolute()) return name;
  std::error_code error;
  const std::filesystem::path file = node.place.source->folder / *name;
  const std::filesystem::path canonical = std::filesystem::weakly_canonical(file, error);
  return (error ? file : canonical).string();
}

std::optional<Numbers> ValueReader::numbers(const Node& node, const Parameter& parameter) const {
  const std::size_t wanted = parameter.columns.size();
  if (node.is_scalar() && wanted <= 1 && node.text.find(", ") == std::string::npos) {
    const std::optional<double> only = number(node, parameter);
    return only ? std::optional(Numbers{*only}) : std::nullopt;
  }
  const std::string shape = wanted > 0 ? "[" + joined(parameter.columns) + "]" : "[1, 2, 3]";
  if (!expect(node, Node::Kind::list, "numbers in brackets, like " + shape)) return std::nullopt;
  if (is_nested(node)) return refuse(node, wrong_nesting(parameter.name, parameter.columns));

  const std::size_t length = node.children.size();
  if (length != wanted && !is_whole(parameter.type) && refuse_decimal_commas(node)) {
    return std::nullopt;
  }
  if (wanted == 0 && length > parameter.max_length) {
    return refuse(node, "the list has " + std::to_string(length) + " numbers; the limit is " +
                            std::to_string(parameter.max_length));
  }
  Numbers read;
  for (const Node& entry : node.children) {
    if (const auto one = number(entry, parameter)) read.push_back(*one);
  }
  if (wanted > 0 && length != wanted) return refuse(node, wrong_length(length, parameter.columns));
  return read.size() == length ? std::optional(std::move(read)) : std::nullopt;
}

std::optional<Value> ValueReader::rows(const Node& node, const Parameter& parameter) const {
  const std::string shape = "a list of rows, like [[" + joined(parameter.columns) + "]]";
  if (!expect(node, Node::Kind::list, shape)) return std::nullopt;
  if (node.children.size() > parameter.max_length) {
    return refuse(node, "the list has " + std::to_string(node.children.size()) +
                            " rows; the limit is " + std::to_string(parameter.max_length));
  }
  Rows read;
  for (const Node& row : node.children) {
    if (!expect(row, Node::Kind::list, shape)) return std::nullopt;
    if (auto one = numbers(row, parameter)) read.push_back(std::move(*one));
  }
  if (read.size() != node.children.size()) return std::nullopt;
  return read;
}

std::string key_suggestion(std::string_view key, const std::vector<std::string>& known) {
  const std::size_t end = key.find_first_of(":= .");
  const std::string start(key.substr(0, end));
  if (end == std::string_view::npos || std::ranges::find(known, start) == known.end()) {
    return suggestion(key, known);
  }
  return key[end] == '.' ? "`" + start + "` has no parts; give its whole value"
                         : "write `" + start + ": value`, with a colon and a space";
}

std::string wrong_length(std::size_t length, const std::vector<std::string>& names) {
  return "the list has " + std::to_string(length) + (length == 1 ? " number" : " numbers") +
         " and needs " + std::to_string(names.size()) + "; write [" + joined(names) + "]";
}

bool is_nested(const Node& node) {
  const auto is_collection = [](const Node& entry) { return entry.is_list() || entry.is_map(); };
  return node.is_list() && std::ranges::any_of(node.children, is_collection);
}

std::string wrong_nesting(std::string_view key, const std::vector<std::string>& names) {
  if (names.empty()) return "the list must hold numbers alone; write it like [1, 2, 3]";
  const std::string shape = "[" + joined(names) + "]";
  if (!key.ends_with("weights")) return "the list must hold numbers alone; write " + shape;
  return "the weights are the diagonal of H, and not a matrix; write its " +
         std::to_string(names.size()) + " entries as " + shape;
}

bool admits_degrees(std::string_view unit) {
  return unit.empty() || unit.find("rad") != std::string_view::npos;
}

Node value_node(const Value& value) {
  return std::visit(NodeOf(), value);
}

Node value_node(const Value& value, const Parameter& parameter) {
  if (is_auto(value, parameter)) return Node::scalar(kAuto);
  const Numbers* numbers = std::get_if<Numbers>(&value);
  const bool for_all = parameter.type == Type::per_state && numbers && numbers->size() == 1;
  return for_all ? number_node(numbers->front()) : value_node(value);
}

ParsedValue parse_value(std::string_view typed, const Parameter& parameter) {
  Problems problems;
  try {
    const Node node = typed_node(typed, parameter, problems);
    std::optional<Value> value = ValueReader("", problems).value(node, parameter);
    problems.raise_if_any();
    return {std::move(value), ""};
  } catch (const InputError& error) {
    return {std::nullopt, error.problems().front().message};
  }
}

std::string value_yaml(const Value& value) {
  return yaml_line(value_node(value));
}

std::string value_yaml(const Value& value, const Parameter& parameter) {
  return yaml_line(value_node(value, parameter));
}

std::string quoted_yaml(std::string_view text) {
  return yaml_line(text_node(text));
}

}  // namespace calf
