#include "core/systems/reading/system_reader.hpp"

#include "core/systems/reading/equation_reader.hpp"
#include "core/systems/reading/motion_reader.hpp"
#include "core/systems/reading/obstacle_reader.hpp"
#include "core/systems/reading/picture_reader.hpp"
#include "core/systems/reading/table_reader.hpp"
#include "core/systems/reading/task_reader.hpp"
#include "core/text/decoding.hpp"
#include "core/text/number_text.hpp"
#include "core/text/words.hpp"
#include "core/yaml/yaml.hpp"

namespace calf::systems {
namespace {

constexpr double kVersion = 1;
constexpr std::string_view kKeys =
    "version description parameters states actions tables let unknowns equations rates next linear "
    "nominal lyapunov start target tolerance weights cost final_cost action_target limits "
    "obstacles body clearance actuators sampling_time duration drawing";

Names words_of(std::string_view text) {
  const std::vector<std::string_view> words = split(text, ' ');
  return {words.begin(), words.end()};
}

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
    root_ = with_known_keys(root, words_of(kKeys), scope_.reader(""));
    system_.places[""] = root_.place;
    for (const Node& entry : root_.children) system_.places[entry.key] = entry.place;
  }

  System read(const TableFileReader& read_file) && {
    system_.description = file_.text_in(root_, "description", "");
    const Node states = file_.section("states", kMaxDimension, "{x: {unit: m}, v: {unit: m/s}}");
    const Node actions = file_.section("actions", kMaxDimension, "{force: {low: -1, high: 1}}");
    file_.require("states", "{x: {unit: m}, v: {unit: m/s}}");
    file_.require("actions", "{force: {low: -1, high: 1}}");
    // Without these, every expression would only be full of unknown names.
    if (states.children.empty() || actions.children.empty()) scope_.problems().raise();

    for (const Node& state : states.children) read_state(state);
    for (const Node& action : actions.children) declare_action(action);
    for (std::size_t i = 0; i < file_.states.size(); ++i) declare_target(states.children[i], i);
    const Node parameters = file_.section("parameters", kMostParameters, "{mass: 1}");
    for (const Node& parameter : parameters.children) read_parameter(parameter, parameters);
    read_tables(file_, read_file);
    const Terms unknowns = declare_unknowns(file_);
    file_.lets = system_.unknowns.names;
    read_lets(file_.section("let", kMostLets, "{name: expression}"));
    solve_unknowns(file_, unknowns);
    for (std::size_t a = 0; a < file_.actions.size(); ++a) read_action(actions.children[a], a);
    read_motion(file_);
    read_policy();
    read_task(file_);
    read_obstacles(file_);
    if (const Node* drawing = root_.find("drawing")) {
      read_picture(*drawing, scope_, system_);
    } else if (root_.find("body") && scope_.problems().count() == 0) {
      picture_body(system_);
    }
    system_.origins.resize(system_.graph.size());
    return std::move(system_);
  }

 private:
  /// What a newer file means is unknown, so its other keys are not judged.
  void check_version(const Node& root) {
    for (const Node& entry : root.children) {
      if (lower_case(entry.key) != "version") continue;
      const double version = scope_.reader("version").number(entry).value_or(kVersion);
      if (version == kVersion) continue;
      file_.refuse(entry, "version",
                   "this CALF Lab reads system files of version 1; " +
                       std::string(version > kVersion ? "install a newer release" : "write 1"));
      scope_.problems().raise();
    }
  }

  void declare_input(const std::string& name, const Node& at, const std::string& key,
                     const char* what, Inputs kind, std::size_t index) {
    scope_.declare(name, at, key, what);
    scope_.define(name, {system_.graph.input(index), kind});
  }

  void read_state(const Node& entry) {
    const std::string key = "states." + entry.key;
    const Node map = file_.details(entry, key, {"unit", "role"});
    declare_input(entry.key, entry, key, "a state", kState, file_.states.size());
    file_.states.push_back(entry.key);
    StateVariable& state = system_.states.emplace_back();
    state = {entry.key, file_.text_in(map, "unit", key)};
    const Node* role = map.find("role");
    const Parameter roles{.type = Type::choice, .choices = {"plain", "x", "y", "heading", "angle"}};
    if (const auto name = role ? scope_.reader(key + ".role").value(*role, roles) : std::nullopt) {
      const auto found = std::ranges::find(roles.choices, std::get<std::string>(*name));
      state.role = static_cast<Role>(found - roles.choices.begin());
    }
  }

  void declare_action(const Node& entry) {
    declare_input(entry.key, entry, "actions." + entry.key, "an action", kAction,
                  system_.first_action() + file_.actions.size());
    file_.actions.push_back(entry.key);
    system_.actions.push_back({entry.key});
  }

  void declare_target(const Node& state, std::size_t index) {
    if (!expressions::is_name(state.key)) return;
    declare_input("target_" + state.key, state, "states." + state.key, "a state's target", kTarget,
                  system_.first_target() + index);
  }

  void read_action(const Node& entry, std::size_t index) {
    const std::string key = "actions." + entry.key;
    const Node map =
        file_.details(entry, key, {"low", "high", "unit", "max_rate", "rate_weight", "initial"});
    system_.actions[index].unit = file_.text_in(map, "unit", key);
    for (const char* end : {"low", "high"}) {
      if (const Node* limit = map.find(end)) {
        system_.action_limits.push_back(scope_.read_bound(*limit, dotted(key, end)));
      } else {
        file_.refuse(entry, key, "an action needs both of its limits; write {low: -1, high: 1}");
      }
    }
    const auto optional = [&](const char* name) -> std::optional<Term> {
      const Node* node = map.find(name);
      if (!node) return std::nullopt;
      system_.places[dotted(key, name)] = node->place;
      return scope_.read_bound(*node, dotted(key, name));
    };
    system_.action_rates.push_back(
        {optional("max_rate").value_or(system_.graph.constant(kInfinity)),
         optional("rate_weight").value_or(Graph::kZero), optional("initial")});
  }

  void read_parameter(const Node& entry, const Node& all) {
    const std::string key = "parameters." + entry.key;
    const std::size_t before = scope_.problems().count();
    declare_input(entry.key, entry, key, "a parameter", kParameters,
                  system_.first_parameter() + system_.parameters.size());
    Parameter& parameter = system_.parameters.emplace_back();
    parameter.name = scenario_key(entry, all);
    if (scope_.problems().count() == before) check_scenario_key(entry, parameter.name);

    const Node map = entry.is_map()
                         ? file_.details(entry, key, {"default", "unit", "help", "low", "high"})
                         : Node();
    parameter.unit = file_.text_in(map, "unit", key);
    parameter.help = file_.text_in(map, "help", key);
    if (parameter.help.empty()) parameter.help = "`" + entry.key + "` in the system's equations.";
    const auto bound = [&](const char* end, double none) {
      const Node* node = map.find(end);
      if (!node) return none;
      const auto fixed = system_.graph.constant_value(scope_.read_bound(*node, dotted(key, end)));
      return fixed ? *fixed : file_.number_in(*node, dotted(key, end)).value;
    };
    parameter.range = {bound("low", -kInfinity), bound("high", kInfinity)};
    const Node* given = entry.is_map() ? map.find("default") : &entry;
    if (!given)
      return file_.refuse(entry, key, "it has no value; add `default: 1`, or any other number");
    const auto [value, is_angle] = file_.number_in(*given, key);
    if (is_angle || parameter.unit == "rad") scope_.mark_as_angle(entry.key);
    parameter.default_value = value;
    if (scope_.problems().count() == before && !parameter.range.contains(value)) {
      file_.refuse(
          entry, key,
          "its default " + number_text(value) + " is not between low and high; change either");
    }
  }

  void check_scenario_key(const Node& entry, const std::string& name) {
    const auto is_letter = [](char c) { return c >= 'a' && c <= 'z'; };
    const auto is_plain = [&](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
    const bool is_taken = name == "type" || name == "label" || name == "null" ||
                          std::ranges::count(system_.parameters, name, &Parameter::name) > 1;
    if (is_letter(name[0]) && std::ranges::all_of(name, is_plain) && !is_taken) return;
    file_.refuse(entry, "parameters." + entry.key,
                 "a parameter becomes a scenario's key, which " + in_quotes(name) +
                     " cannot be; take another name, of Latin or Greek letters, digits and '_'");
  }

  void read_lets(const Node& lets) {
    for (const Node& let : lets.children) scope_.declare(let.key, let, "let." + let.key, "a `let`");
    for (const Node& let : lets.children) {
      file_.lets.push_back(let.key);
      scope_.define(let.key, scope_.read(let, "let." + let.key, kAnything, let.key));
    }
  }

  void read_policy() {
    const Inputs seen = kAnything & ~kAction;
    const Node* nominal = root_.find("nominal");
    if (nominal && nominal->is_scalar() && file_.actions.size() == 1) {
      system_.nominal = {scope_.read(*nominal, "nominal", seen).term};
    } else if (nominal) {
      system_.nominal = file_.one_for_each(*nominal, file_.actions, seen, "policy");
    }
    const Node* lyapunov = root_.find("lyapunov");
    if (!lyapunov) return;
    system_.lyapunov = {scope_.read(*lyapunov, "lyapunov", seen).term};
    if (nominal) return;
    file_.refuse(
        *lyapunov, "lyapunov",
        "it belongs to a policy, and there is none; add `nominal`, or remove this key to have "
        "both derived");
  }

  System system_;
  Scope scope_;
  Sections file_{{}, system_, scope_};
  Node& root_ = file_.root;
};

}  // namespace

System read_system(std::string_view bytes, const std::string& source,
                   const TableFileReader& read_file) {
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
  System system = SystemReader(root, problems).read(read_file);
  problems.raise_if_any();
  system.warnings = problems.warnings();
  return system;
}

}  // namespace calf::systems
