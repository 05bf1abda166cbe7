#include "core/systems/reading/task_reader.hpp"

#include "core/systems/typed_task.hpp"
#include "core/text/words.hpp"

namespace calf::systems {
namespace {

/// A key that has a number for each state, or the like.
struct VectorKey {
  std::string name;
  double absent = 0;
  Inputs allowed = kParameters;
  Term OutputTerms::*of_output = nullptr;  ///< Null if it takes no `let` names.
  Degrees degrees = Degrees::of_quotient;
};

class TaskReader {
 public:
  explicit TaskReader(const Sections& file) : file_(file) {}

  void read() {
    Names weighed = file_.states;
    weighed.insert(weighed.end(), file_.actions.begin(), file_.actions.end());
    file_.require("start", "[" + joined(file_.states) + "]");
    if (!root_.find("cost") && !root_.find("final_cost")) {
      file_.require("weights", "[" + joined(weighed) + "]");
    }
    system_.start = vector({"start"}, file_.states);
    system_.target = vector({"target", 0, kParameters | kTime, &OutputTerms::target}, file_.states);
    system_.tolerance =
        vector({"tolerance", kInfinity, kParameters, &OutputTerms::tolerance}, file_.states);
    system_.weights =
        vector({"weights", 0, kParameters, &OutputTerms::weight, Degrees::of_divisor}, weighed);
    if (root_.find("action_target")) {
      system_.action_target = vector({"action_target", 0, kAnything & ~kAction}, file_.actions);
    }
    if (const Node* limits = root_.find("limits")) read_limits(*limits);
    if (const Node* actuators = root_.find("actuators")) read_actuators(*actuators);
    system_.cost = optional("cost", kAnything);
    system_.final_cost = optional("final_cost", kAnything & ~kAction);
    system_.sampling_time = optional("sampling_time", kParameters);
    system_.duration = optional("duration", kParameters);
  }

 private:
  Term constant(double value) { return system_.graph.constant(value); }

  Terms optional(const std::string& key, Inputs allowed) {
    const Node* node = root_.find(key);
    return node ? Terms{scope_.read(*node, key, allowed).term} : Terms();
  }

  /// The output of that name, which is added if it is new. `entry` is where `key` names it.
  OutputTerms& output(const std::string& name, const Node& entry, const std::string& key) {
    system_.places[key] = entry.place;
    const auto known = std::ranges::find(system_.outputs, name, &OutputTerms::name);
    if (known != system_.outputs.end()) return *known;
    if (system_.outputs.size() == TypedTask::kMostOutputs) {
      file_.refuse(entry, key,
                   "too many expressions have a target, a weight or a limit: the limit is " +
                       std::to_string(TypedTask::kMostOutputs) + "; join some with min or max");
      scope_.problems().raise();
    }
    return system_.outputs.emplace_back(OutputTerms{.name = name,
                                                    .value = scope_.meaning_of(name).term,
                                                    .low = constant(-kInfinity),
                                                    .high = constant(kInfinity),
                                                    .tolerance = constant(kInfinity)});
  }

  void read_of_output(const VectorKey& key, const std::string& name, const Node& entry) {
    const std::string full_key = dotted(key.name, name);
    OutputTerms& terms = output(name, entry, full_key);
    terms.*key.of_output = scope_.read_bound(entry, full_key, key.allowed, key.degrees);
    terms.has_target = terms.has_target || key.of_output == &OutputTerms::target;
    if (key.of_output == &OutputTerms::weight || !system_.uses({terms.value}, kAction)) return;
    file_.refuse(entry, full_key,
                 in_quotes(name) + " uses an action, so it can have no " + key.name +
                     ": to have arrived is a matter of the state; give it `limits` or `weights`, "
                     "or charge for its distance from a value under `cost`");
  }

  /// A list, a map from the names that are not `absent`, or one number for all.
  Terms vector(const VectorKey& key, const Names& names) {
    const auto number = [&](const Node& entry) {
      return scope_.read_bound(entry, key.name, key.allowed, key.degrees);
    };
    Terms terms(names.size(), constant(key.absent));
    const Node* node = root_.find(key.name);
    if (!node || !file_.require(key.name, "[" + joined(names) + "]")) return terms;
    if (node->is_scalar()) {
      std::ranges::fill(terms, number(*node));
    } else if (node->is_map()) {
      const auto entries = file_.by_name(*node, names, key.of_output ? file_.lets : Names());
      for (std::size_t i = 0; i < entries.size(); ++i) {
        if (!entries[i]) continue;
        if (i < names.size()) {
          system_.places[dotted(key.name, names[i])] = entries[i]->place;
          terms[i] = number(*entries[i]);
        } else {
          read_of_output(key, file_.lets[i - names.size()], *entries[i]);
        }
      }
    } else if (is_nested(*node)) {
      file_.refuse(*node, key.name, wrong_nesting(key.name, names));
    } else if (node->children.size() == names.size()) {
      std::ranges::transform(node->children, terms.begin(), number);
    } else if (!scope_.reader(key.name).refuse_decimal_commas(*node)) {
      file_.refuse(*node, key.name, wrong_length(node->children.size(), names));
    }
    return terms;
  }

  Terms ends_of(const Node& entry, const std::string& key) {
    system_.places[key] = entry.place;
    if (entry.is_list() && entry.children.size() == 2) {
      return {scope_.read_bound(entry.children[0], key, kAnything),
              scope_.read_bound(entry.children[1], key, kAnything)};
    }
    if (!scope_.reader(key).refuse_decimal_commas(entry)) {
      file_.refuse(entry, key,
                   "a limit is two numbers; write [low, high], with .inf for an open end");
    }
    return {constant(-kInfinity), constant(kInfinity)};
  }

  /// Without the entries that name an action, which are refused.
  Node without_actions(Node limits) {
    std::erase_if(limits.children, [&](const Node& entry) {
      if (std::ranges::count(file_.actions, entry.key) == 0) return false;
      file_.refuse(entry, "limits." + entry.key,
                   "an action's fixed limits are its `low` and `high`; for ones that move, give "
                   "it a second name under `let`, and limit that");
      return true;
    });
    return limits;
  }

  void read_limits(const Node& written) {
    const std::size_t states = file_.states.size();
    const std::string example = "{" + file_.states[0] + ": [low, high]}";
    if (!scope_.reader("limits").expect(written, Node::Kind::map, example)) return;
    for (std::size_t i = 0; i < 2 * states; ++i) {
      system_.state_limits.push_back(constant(i % 2 == 0 ? -kInfinity : kInfinity));
    }
    const Node limits = without_actions(written);
    const std::vector<const Node*> entries = file_.by_name(limits, file_.states, file_.lets);
    for (std::size_t i = 0; i < entries.size(); ++i) {
      if (!entries[i]) continue;
      const std::string& name = i < states ? file_.states[i] : file_.lets[i - states];
      const Terms ends = ends_of(*entries[i], "limits." + name);
      if (i < states && !system_.uses(ends, kVarying)) {
        system_.state_limits[2 * i] = ends[0];
        system_.state_limits[2 * i + 1] = ends[1];
        continue;
      }
      OutputTerms& terms = output(name, *entries[i], "limits." + name);
      terms.low = ends[0];
      terms.high = ends[1];
      if (i < states) terms.state = i;
    }
  }

  void read_actuators(const Node& actuators) {
    const std::string example = "{" + file_.actions[0] + ": {delay: 0.04, lag: 0.1}}";
    if (!scope_.reader("actuators").expect(actuators, Node::Kind::map, example)) return;
    const Names times{"delay", "lag"};
    for (const Node* entry : file_.by_name(actuators, file_.actions)) {
      const std::string key = "actuators." + file_.actions[system_.actuators.size() / 2];
      const Node map = entry ? file_.details(*entry, key, times) : Node::map();
      for (const std::string& name : times) {
        const Node* time = map.find(name);
        if (time) system_.places[dotted(key, name)] = time->place;
        system_.actuators.push_back(time ? scope_.read(*time, dotted(key, name), kParameters).term
                                         : constant(0));
      }
    }
  }

  const Sections& file_;
  const Node& root_ = file_.root;
  System& system_ = file_.system;
  Scope& scope_ = file_.scope;
};

}  // namespace

void read_task(const Sections& file) {
  TaskReader(file).read();
}

}  // namespace calf::systems
