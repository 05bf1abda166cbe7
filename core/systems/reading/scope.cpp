#include "core/systems/reading/scope.hpp"

#include <numeric>
#include <set>

#include "core/text/typed_number.hpp"
#include "core/text/words.hpp"

namespace calf::systems {
namespace {

using expressions::Mistake;
using expressions::spelled_out;

constexpr std::size_t kLongestName = 64;

std::string why_not_allowed(Inputs extra, Inputs allowed) {
  if (allowed == 0) return "is no number; write one, and put a formula under `let`";
  if (allowed == kParameters) return "changes during a run; use only numbers and parameters here";
  if (allowed == (kParameters | kTime)) {
    return "is not known in advance; use only numbers, parameters and the time `t` here";
  }
  if ((extra & kAction) != 0) {
    return "depends on the action, which is not known here; use the states and the parameters";
  }
  return "depends on the target, which does not move the system; use it in `nominal`, `lyapunov` "
         "or `drawing`";
}

std::string unknown_name_remedy(std::string_view name, const std::vector<std::string>& names) {
  if (name == "time") return "write `t` for the time since the episode began";
  if (name == "e") return "write exp(1) for Euler's number, or define it under `let`";
  const std::string nearest = name_suggestion(name, names);
  return nearest.ends_with('?') ? nearest : "define it under `parameters` or `let`, or " + nearest;
}

bool has_open_bracket(const Node& node) {
  return node.is_scalar() && !node.quoted &&
         std::ranges::count(node.text, '(') > std::ranges::count(node.text, ')');
}

}  // namespace

void Scope::declare(const std::string& name, const Node& at, const std::string& key,
                    const char* what) {
  const ValueReader under = reader(key);
  const std::string plain = spelled_out(name);
  const auto taken = std::ranges::find(spellings_, plain);
  if (!expressions::is_name(name) || name.size() > kLongestName) {
    under.refuse(at, in_quotes(name) + " is no name; write a letter, and then up to " +
                         std::to_string(kLongestName - 1) + " letters, digits or '_'");
  } else if (expressions::is_reserved(name)) {
    under.refuse(at, in_quotes(name) + " already has a meaning in expressions; take another name");
  } else if (taken != spellings_.end()) {
    under.refuse(at, in_quotes(name) + " is already the name of " +
                         names_[taken - spellings_.begin()].what + "; rename one of the two");
  } else {
    names_.push_back({name, what});
    spellings_.push_back(plain);
  }
}

void Scope::define(const std::string& name, Meaning meaning) {
  const auto found = std::ranges::find(names_, name, &Name::spelling);
  if (found != names_.end() && !found->meaning) found->meaning = meaning;
}

void Scope::mark_as_angle(const std::string& name) {
  for (Name& known : names_) {
    if (known.spelling == name && known.meaning) known.meaning->is_angle = true;
  }
}

Meaning Scope::meaning_of(std::string_view name) const {
  const std::optional<std::size_t> index = find_name(name, spellings_);
  return index ? names_[*index].meaning.value_or(Meaning()) : Meaning();
}

Meaning Scope::look_up(const expressions::Token& token, Inputs allowed,
                       const std::string& defines) {
  const auto mistake = [&](const std::string& fault) {
    return Mistake(token.span, in_quotes(token.text) + " " + fault);
  };
  if (allowed == 0) throw mistake(why_not_allowed(0, 0));
  const std::optional<std::size_t> index = find_name(token.text, spellings_);
  if (!index && token.text == "t") {
    if ((allowed & kTime) == 0) throw mistake(why_not_allowed(kTime, allowed));
    return {graph().input(system_.time_input()), kTime};
  }
  if (!index) {
    throw Mistake(token.span, "unknown name " + in_quotes(token.text) + "; " +
                                  unknown_name_remedy(token.text, spellings_));
  }
  const Name& name = names_[*index];
  if (name.spelling == defines) {
    throw mistake("uses itself; solve the equation for it, or make it a state");
  }
  if (!name.meaning) {
    throw mistake("is defined further down, and a `let` uses only those before it; move it up");
  }
  if (const Inputs extra = name.meaning->inputs & ~allowed) {
    throw mistake(why_not_allowed(extra, allowed));
  }
  return *name.meaning;
}

Meaning Scope::read(const Node& node, const std::string& key, Inputs allowed,
                    const std::string& defines, Degrees degrees) {
  system_.places.emplace(key, node.place);
  if (node.kind == Node::Kind::nothing) {
    reader(key).refuse(node, "there is no value; write a number or an expression");
    return {};
  }
  if (problems_.full() ||
      !reader(key).expect(node, Node::Kind::scalar, "an expression, with round brackets only")) {
    return {};
  }
  if (const TypedNumber number = read_typed_number(node.text); number.problem.empty()) {
    return {graph().constant(number.value), 0, number.in_degrees};
  }
  Meaning meaning;
  const auto lookup = [&](const expressions::Token& token) {
    const Meaning found = look_up(token, allowed, defines);
    meaning.inputs |= found.inputs;
    return found.term;
  };
  // `sgn: sgn(v)` calls the function.
  const auto declares = [&](std::string_view name) {
    return name != defines && find_name(name, spellings_).has_value();
  };
  const auto is_angle = [&](std::string_view name) { return meaning_of(name).is_angle; };
  const auto table = [&](std::string_view name) { return meaning_of(name).table; };
  try {
    const std::size_t first_new = graph().size();
    const expressions::Parsed parsed =
        expressions::parse(node.text, graph(), {declares, lookup, degrees, is_angle, table});
    meaning.term = parsed.term;
    meaning.is_angle = parsed.is_angle;
    for (const expressions::Doubt& doubt : parsed.doubts) warn(node, key, doubt);
    system_.origins.resize(first_new);
    for (const expressions::Span span : parsed.spans) {
      system_.origins.push_back({system_.written.size(), span});
    }
    system_.written.push_back({key, node.text, node.place});
  } catch (const Mistake& mistake) {
    reader(key).refuse(node,
                       expressions::place_in(node.text, mistake.span) + ": " + mistake.what());
  }
  return meaning;
}

void Scope::credit_new_terms(const Node& source, const std::string& key) {
  if (system_.origins.size() == graph().size()) return;
  system_.origins.resize(graph().size(), {system_.written.size(), {0, source.text.size()}});
  system_.written.push_back({key, source.text, source.place});
}

Terms Scope::substituted(const Terms& inputs, const Terms& values, std::size_t count) {
  Terms copies(count);
  std::iota(copies.begin(), copies.end(), 0);
  for (std::size_t i = 0; i < inputs.size(); ++i) copies[inputs[i]] = values[i];
  system_.origins.resize(graph().size());
  for (Term term = 0; term < count; ++term) {
    const auto [a, b, c] = graph()[term].operands;
    if (copies[a] == a && copies[b] == b && copies[c] == c) continue;
    copies[term] = graph().apply(graph()[term].operation, copies[a], copies[b], copies[c]);
    system_.origins.resize(graph().size(), Origin(system_.origins[term]));
  }
  return copies;
}

void Scope::redefine(const Terms& copies) {
  for (Name& name : names_) {
    if (!name.meaning || copies[name.meaning->term] == name.meaning->term) continue;
    name.meaning->term = copies[name.meaning->term];
    name.meaning->inputs |= system_.inputs_of({name.meaning->term});
  }
}

void Scope::warn(const Node& node, const std::string& key, const expressions::Doubt& doubt) {
  if (system_.uses({doubt.unless_varying}, kVarying)) return;
  problems_.warn(node.place, key,
                 expressions::place_in(node.text, doubt.span) + ": " +
                     in_quotes(doubt.span.in(node.text)) + " " + std::string(doubt.words));
}

Term Scope::read_bound(const Node& node, const std::string& key, Inputs allowed, Degrees degrees) {
  const std::string lower = lower_case(trimmed(node.text));
  std::string_view word = lower;
  const bool negative = consume_prefix(word, "-") || consume_prefix(word, "−");
  if (!negative) consume_prefix(word, "+");
  word = expressions::without_library(word);
  if (word == ".inf" || word == "inf" || word == "infinity" || word == "∞") {
    return graph().constant(negative ? -kInfinity : kInfinity);
  }
  return read(node, key, allowed, "", degrees).term;
}

std::optional<std::size_t> find_name(std::string_view name, const std::vector<std::string>& names) {
  constexpr std::size_t kLongestSymbol = 3;
  const auto exact = std::ranges::find(names, name);
  if (exact != names.end()) return exact - names.begin();
  const std::string plain = spelled_out(name);
  std::vector<std::size_t> alike;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string other = spelled_out(names[i]);
    if (other == plain) return i;
    if (lower_case(other) == lower_case(plain)) alike.push_back(i);
  }
  const bool is_word = plain == name && name.size() > kLongestSymbol;
  return is_word && alike.size() == 1 ? std::optional(alike[0]) : std::nullopt;
}

std::string name_suggestion(std::string_view name, const std::vector<std::string>& names) {
  constexpr std::size_t kLongestList = 200;
  const std::string typed = lower_case(spelled_out(name));
  const auto other_case = std::ranges::find(names, typed, lower_case);
  if (other_case != names.end()) return "did you mean '" + *other_case + "'?";
  // `g` is no slip for `x`, nor `theta2` for `theta1`: each is another quantity.
  const auto letters = [](std::string word) {
    std::erase_if(word, is_digit);
    return lower_case(word);
  };
  const bool is_other = typed.size() <= 2 || std::ranges::count(names, letters(typed), letters) > 0;
  return excerpt(is_other ? "use one of: " + joined(names) : suggestion(typed, names),
                 kLongestList);
}

Node with_known_keys(const Node& map, const std::vector<std::string>& known,
                     const ValueReader& reader) {
  Node lowered = map;
  std::set<std::string> seen;
  for (Node& entry : lowered.children) {
    entry.key = lower_case(entry.key);
    if (seen.insert(entry.key).second) continue;
    reader.under(entry.key).refuse(entry, "this key is repeated; remove the duplicate");
  }
  reader.expect_keys(lowered, known);
  return lowered;
}

void rejoin_arguments(Node& tree) {
  std::vector<Node> whole;
  for (Node& child : tree.children) {
    rejoin_arguments(child);
    const bool is_piece = tree.is_map() ? child.kind == Node::Kind::nothing : child.is_scalar();
    if (tree.on_one_line && is_piece && !whole.empty() &&
        whole.back().text.size() <= expressions::kLongestExpression &&
        has_open_bracket(whole.back())) {
      whole.back().text += (child.tight ? "," : ", ") + (tree.is_map() ? child.key : child.text);
    } else {
      whole.push_back(std::move(child));
    }
  }
  tree.children = std::move(whole);
}

}  // namespace calf::systems
