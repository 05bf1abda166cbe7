#include "core/systems/reading/system_reader.hpp"

#include "core/systems/reading/picture_reader.hpp"
#include "core/text/decoding.hpp"
#include "core/text/number_text.hpp"
#include "core/text/words.hpp"
#include "core/yaml/yaml.hpp"

namespace calf::systems {
namespace {

using Names = std::vector<std::string>;

constexpr double kVersion = 1;

/// A scenario's keys ignore case, so `M` and `m` become `capital_m` and `small_m` there.
std::string scenario_key(const Node& parameter, const Node& all) {
  const auto plain = [](const Node& node) {
    return lower_case(expressions::spelled_out(node.key));
  };
  std::string key = plain(parameter);
  if (std::ranges::count(all.children, key, plain) == 1) return key;
  return (key == expressions::spelled_out(parameter.key) ? "small_" : "capital_") + key;
}

class SystemReader {
 public:
  SystemReader(const Node& root, Problems& problems) : scope_(system_, problems) {
    check_version(root);
    root_ =
        with_known_keys(root,
                        {"version", "description", "parameters", "states", "actions", "let",
                         "rates", "next", "nominal", "lyapunov", "start", "target", "tolerance",
                         "weights", "limits", "actuators", "sampling_time", "duration", "drawing"},
                        scope_.reader(""));
    system_.places[""] = root_.place;
    for (const Node& entry : root_.children) system_.places[entry.key] = entry.place;
  }

  System read() && {
    system_.description = text_in(root_, "description", "");
    const Node states = section("states", kMaxDimension, "{x: {unit: m}, v: {unit: m/s}}");
    const Node actions = section("actions", kMaxDimension, "{force: {low: -1, high: 1}}");
    require("states", "{x: {unit: m}, v: {unit: m/s}}");
    require("actions", "{force: {low: -1, high: 1}}");
    // Without these, every expression would only be full of unknown names.
    if (states.children.empty() || actions.children.empty()) scope_.problems().raise();

    for (const Node& state : states.children) read_state(state);
    for (const Node& action : actions.children) declare_action(action);
    for (std::size_t i = 0; i < state_names_.size(); ++i) declare_target(states.children[i], i);
    const Node parameters = section("parameters", kMostParameters, "{mass: 1}");
    for (const Node& parameter : parameters.children) read_parameter(parameter, parameters);
    read_lets(section("let", kMostLets, "{name: expression}"));
    for (std::size_t a = 0; a < action_names_.size(); ++a) read_action(actions.children[a], a);
    read_motion();
    read_policy();
    read_task();
    if (const Node* drawing = root_.find("drawing")) read_picture(*drawing, scope_, system_);
    system_.origins.resize(system_.graph.size());
    return std::move(system_);
  }

 private:
  void refuse(const Node& node, const std::string& key, std::string message) {
    scope_.reader(key).refuse(node, std::move(message));
  }

  /// What a newer file means is unknown, so its other keys are not judged.
  void check_version(const Node& root) {
    for (const Node& entry : root.children) {
      if (lower_case(entry.key) != "version") continue;
      const double version = scope_.reader("version").number(entry).value_or(kVersion);
      if (version == kVersion) continue;
      refuse(entry, "version",
             "this CALF Lab reads system files of version 1; " +
                 std::string(version > kVersion ? "install a newer release" : "write 1"));
      scope_.problems().raise();
    }
  }

  const Node* require(const std::string& key, const std::string& example) {
    const Node* node = root_.find(key);
    if (node && (node->is_scalar() || !node->children.empty())) return node;
    refuse(node ? *node : root_, key,
           (node ? "this is empty; write `" : "this key is missing; add `") + key + ": " + example +
               "`");
    return nullptr;
  }

  /// A map from names. A list of bare names stands for one with no values.
  Node section(const std::string& key, std::size_t most, std::string_view example) {
    const Node* written = root_.find(key);
    if (!written || written->kind == Node::Kind::nothing) return Node::map();
    Node map = *written;
    if (map.is_list() && std::ranges::all_of(map.children, &Node::is_scalar)) {
      map.kind = Node::Kind::map;
      for (Node& name : map.children) name = {.key = name.text, .place = name.place};
    }
    if (!scope_.reader(key).expect(map, Node::Kind::map, example)) return Node::map();
    if (map.children.size() > most) {
      refuse(map, key,
             "there are too many: the limit is " + std::to_string(most) + "; simplify the system");
      scope_.problems().raise();
    }
    return map;
  }

  Node details(const Node& entry, const std::string& key, const Names& known) {
    system_.places[key] = entry.place;
    const ValueReader reader = scope_.reader(key);
    const bool given = entry.kind != Node::Kind::nothing &&
                       reader.expect(entry, Node::Kind::map, "a map with " + joined(known));
    return given ? with_known_keys(entry, known, reader) : Node::map();
  }

  std::string text_in(const Node& map, const std::string& name, const std::string& parent) {
    const Node* node = map.find(name);
    if (!node || node->kind == Node::Kind::nothing) return "";
    return std::string(trimmed(scope_.reader(dotted(parent, name)).text(*node).value_or("")));
  }

  void declare_input(const std::string& name, const Node& at, const std::string& key,
                     const char* what, Inputs kind, std::size_t index) {
    scope_.declare(name, at, key, what);
    scope_.define(name, {system_.graph.input(index), kind});
  }

  void read_state(const Node& entry) {
    const std::string key = "states." + entry.key;
    const Node map = details(entry, key, {"unit", "role"});
    declare_input(entry.key, entry, key, "a state", kState, state_names_.size());
    state_names_.push_back(entry.key);
    StateVariable& state = system_.states.emplace_back();
    state = {entry.key, text_in(map, "unit", key)};
    const Node* role = map.find("role");
    const Parameter roles{.type = Type::choice, .choices = {"plain", "x", "y", "heading", "angle"}};
    if (const auto name = role ? scope_.reader(key + ".role").value(*role, roles) : std::nullopt) {
      const auto found = std::ranges::find(roles.choices, std::get<std::string>(*name));
      state.role = static_cast<Role>(found - roles.choices.begin());
    }
  }

  void declare_action(const Node& entry) {
    declare_input(entry.key, entry, "actions." + entry.key, "an action", kAction,
                  system_.first_action() + action_names_.size());
    action_names_.push_back(entry.key);
    system_.actions.push_back({entry.key});
  }

  void declare_target(const Node& state, std::size_t index) {
    if (!expressions::is_name(state.key)) return;
    declare_input("target_" + state.key, state, "states." + state.key, "a state's target", kTarget,
                  system_.first_target() + index);
  }

  void read_action(const Node& entry, std::size_t index) {
    const std::string key = "actions." + entry.key;
    const Node map = details(entry, key, {"low", "high", "unit"});
    system_.actions[index].unit = text_in(map, "unit", key);
    for (const char* end : {"low", "high"}) {
      if (const Node* limit = map.find(end)) {
        system_.action_limits.push_back(scope_.read_bound(*limit, dotted(key, end)));
      } else {
        refuse(entry, key, "an action needs both of its limits; write {low: -1, high: 1}");
      }
    }
  }

  struct Number {
    double value;
    bool is_angle;
  };

  Number number_in(const Node& node, const std::string& key) {
    const Meaning meaning = scope_.read(node, key, 0, "", Degrees::of_quotient);
    const std::optional<double> number = system_.graph.constant_value(meaning.term);
    if (!number) refuse(node, key, in_quotes(node.text) + " is not finite; write a number");
    return {number.value_or(1), meaning.is_angle};
  }

  void read_parameter(const Node& entry, const Node& all) {
    const std::string key = "parameters." + entry.key;
    const std::size_t before = scope_.problems().count();
    declare_input(entry.key, entry, key, "a parameter", kParameters,
                  system_.first_parameter() + system_.parameters.size());
    Parameter& parameter = system_.parameters.emplace_back();
    parameter.name = scenario_key(entry, all);
    if (scope_.problems().count() == before) check_scenario_key(entry, parameter.name);

    const Node map =
        entry.is_map() ? details(entry, key, {"default", "unit", "help", "low", "high"}) : Node();
    parameter.unit = text_in(map, "unit", key);
    parameter.help = text_in(map, "help", key);
    if (parameter.help.empty()) parameter.help = "`" + entry.key + "` in the system's equations.";
    const auto bound = [&](const char* end, double none) {
      const Node* node = map.find(end);
      if (!node) return none;
      const auto fixed = system_.graph.constant_value(scope_.read_bound(*node, dotted(key, end)));
      return fixed ? *fixed : number_in(*node, dotted(key, end)).value;
    };
    parameter.range = {bound("low", -kInfinity), bound("high", kInfinity)};
    const Node* given = entry.is_map() ? map.find("default") : &entry;
    if (!given) return refuse(entry, key, "it has no value; add `default: 1`, or any other number");
    const auto [value, is_angle] = number_in(*given, key);
    if (is_angle || parameter.unit == "rad") scope_.mark_as_angle(entry.key);
    parameter.default_value = value;
    if (scope_.problems().count() == before && !parameter.range.contains(value)) {
      refuse(entry, key,
             "its default " + number_text(value) + " is not between low and high; change either");
    }
  }

  void check_scenario_key(const Node& entry, const std::string& name) {
    const auto is_letter = [](char c) { return c >= 'a' && c <= 'z'; };
    const auto is_plain = [&](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
    const bool is_taken = name == "type" || name == "label" || name == "null" ||
                          std::ranges::count(system_.parameters, name, &Parameter::name) > 1;
    if (is_letter(name[0]) && std::ranges::all_of(name, is_plain) && !is_taken) return;
    refuse(entry, "parameters." + entry.key,
           "a parameter becomes a scenario's key, which " + in_quotes(name) +
               " cannot be; take another name, of Latin or Greek letters, digits and '_'");
  }

  void read_lets(const Node& lets) {
    for (const Node& let : lets.children) scope_.declare(let.key, let, "let." + let.key, "a `let`");
    for (const Node& let : lets.children) {
      const Inputs all = kParameters | kState | kAction | kTarget;
      scope_.define(let.key, scope_.read(let, "let." + let.key, all, let.key));
    }
  }

  /// A map's entries in the order of `names`, with null for those that it leaves out.
  std::vector<const Node*> by_name(const Node& map, const Names& names) {
    std::vector<const Node*> entries(names.size());
    for (const Node& entry : map.children) {
      if (scope_.problems().full()) break;
      const std::optional<std::size_t> index = find_name(entry.key, names);
      const std::string key = dotted(map.key, entry.key);
      if (!index) {
        refuse(entry, key,
               "unknown name " + in_quotes(entry.key) + "; " + name_suggestion(entry.key, names));
      } else if (std::exchange(entries[*index], &entry)) {
        refuse(entry, key, "this key is repeated; remove the duplicate");
      }
    }
    return entries;
  }

  /// `what` is like "rate".
  Terms one_for_each(const Node& map, const Names& names, Inputs allowed, const std::string& what) {
    Terms terms;
    if (!scope_.reader(map.key).expect(map, Node::Kind::map, "{" + names[0] + ": expression}")) {
      return terms;
    }
    for (const Node* entry : by_name(map, names)) {
      const std::string& name = names[terms.size()];
      if (!entry) {
        refuse(map, map.key,
               "the " + what + " of " + in_quotes(name) + " is missing; add `" + excerpt(name) +
                   ": expression` under `" + map.key + "`");
      }
      terms.push_back(entry ? scope_.read(*entry, dotted(map.key, name), allowed).term : 0);
    }
    return terms;
  }

  void read_motion() {
    const Node* next = root_.find("next");
    system_.is_discrete = next != nullptr;
    if (next && root_.find("rates")) {
      refuse(*next, "next", "a system has `rates` or `next`, and not both; remove one");
    } else if (next && !root_.find("sampling_time")) {
      refuse(*next, "next", "the time from one state to the next is missing; add `sampling_time`");
    }
    if (!next && !root_.find("rates") && root_.find("nominal") && root_.find("sampling_time")) {
      system_.has_equations = false;
      system_.motion.assign(state_names_.size(), system_.graph.constant(0));
      return;
    }
    const Node* map = next ? next : require("rates", "{" + state_names_[0] + ": expression}");
    if (!map) return;
    system_.motion = one_for_each(*map, state_names_, kParameters | kState | kAction,
                                  next ? "next value" : "rate");
  }

  void read_policy() {
    const Inputs seen = kParameters | kState | kTarget;
    const Node* nominal = root_.find("nominal");
    if (nominal && nominal->is_scalar() && action_names_.size() == 1) {
      system_.nominal = {scope_.read(*nominal, "nominal", seen).term};
    } else if (nominal) {
      system_.nominal = one_for_each(*nominal, action_names_, seen, "policy");
    }
    const Node* lyapunov = root_.find("lyapunov");
    if (!lyapunov) return;
    system_.lyapunov = {scope_.read(*lyapunov, "lyapunov", seen).term};
    if (nominal) return;
    refuse(*lyapunov, "lyapunov",
           "it belongs to a policy, and there is none; add `nominal`, or remove this key to have "
           "both derived");
  }

  /// A list, a map from the names that are not `absent`, or one number for all.
  Terms vector(const std::string& key, const Names& names, double absent,
               Degrees degrees = Degrees::of_quotient) {
    const auto number = [&](const Node& entry) { return scope_.read_bound(entry, key, degrees); };
    const Node* node = require(key, "[" + joined(names) + "]");
    if (!node) return {};
    if (node->is_scalar()) {
      Terms same(names.size(), number(*node));
      return same;
    }
    Terms terms;
    if (node->is_map()) {
      for (const Node* entry : by_name(*node, names)) {
        terms.push_back(entry ? number(*entry) : system_.graph.constant(absent));
      }
    } else if (is_nested(*node)) {
      refuse(*node, key, wrong_nesting(key, names));
    } else if (node->children.size() == names.size()) {
      for (const Node& entry : node->children) terms.push_back(number(entry));
    } else if (!scope_.reader(key).refuse_decimal_commas(*node)) {
      refuse(*node, key, wrong_length(node->children.size(), names));
    }
    return terms;
  }

  void read_limits(const Node& limits) {
    const std::string example = "{" + state_names_[0] + ": [low, high]}";
    if (!scope_.reader("limits").expect(limits, Node::Kind::map, example)) return;
    for (const Node* entry : by_name(limits, state_names_)) {
      const std::string key = "limits." + state_names_[system_.state_limits.size() / 2];
      const bool is_pair = entry && entry->is_list() && entry->children.size() == 2;
      if (entry && !is_pair && !scope_.reader(key).refuse_decimal_commas(*entry)) {
        refuse(*entry, key, "a limit is two numbers; write [low, high], with .inf for an open end");
      }
      if (entry) system_.places[key] = entry->place;
      for (const std::size_t end : {0, 1}) {
        system_.state_limits.push_back(
            is_pair ? scope_.read_bound(entry->children[end], key)
                    : system_.graph.constant(end == 0 ? -kInfinity : kInfinity));
      }
    }
  }

  void read_actuators(const Node& actuators) {
    const std::string example = "{" + action_names_[0] + ": {delay: 0.04, lag: 0.1}}";
    if (!scope_.reader("actuators").expect(actuators, Node::Kind::map, example)) return;
    const Names times{"delay", "lag"};
    for (const Node* entry : by_name(actuators, action_names_)) {
      const std::string key = "actuators." + action_names_[system_.actuators.size() / 2];
      const Node map = entry ? details(*entry, key, times) : Node::map();
      for (const std::string& name : times) {
        const Node* time = map.find(name);
        if (time) system_.places[dotted(key, name)] = time->place;
        system_.actuators.push_back(time ? scope_.read(*time, dotted(key, name), kParameters).term
                                         : system_.graph.constant(0));
      }
    }
  }

  void read_task() {
    Names weighed = state_names_;
    weighed.insert(weighed.end(), action_names_.begin(), action_names_.end());
    system_.start = vector("start", state_names_, 0);
    system_.target = vector("target", state_names_, 0);
    system_.tolerance = vector("tolerance", state_names_, kInfinity);
    system_.weights = vector("weights", weighed, 0, Degrees::of_divisor);
    if (const Node* limits = root_.find("limits")) read_limits(*limits);
    if (const Node* actuators = root_.find("actuators")) read_actuators(*actuators);
    if (const Node* time = root_.find("sampling_time")) {
      system_.sampling_time = {scope_.read(*time, time->key, kParameters).term};
    }
    if (const Node* time = root_.find("duration")) {
      system_.duration = {scope_.read(*time, time->key, kParameters).term};
    }
  }

  System system_;
  Scope scope_;
  Node root_;
  Names state_names_;
  Names action_names_;
};

}  // namespace

System read_system(std::string_view bytes, const std::string& source) {
  Problems problems;
  Node root = read_yaml(decoded_text(bytes), std::make_shared<Source>(Source{source}), problems,
                        true, KeyCase::kept);
  if (!root.is_map()) {
    problems.add(root.place, "",
                 "this is no system file; write lines of `key: value`, beginning with `states:`");
    problems.raise();
  }
  root.place.line = 0;
  rejoin_arguments(root);
  System system = SystemReader(root, problems).read();
  problems.raise_if_any();
  system.warnings = problems.warnings();
  return system;
}

}  // namespace calf::systems
