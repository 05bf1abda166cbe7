#include "core/systems/reading/motion_reader.hpp"

#include "core/systems/reading/matrix_reader.hpp"

namespace calf::systems {
namespace {

constexpr Inputs kAllowed = kAnything & ~kTarget;

/// Adds a matrix times the values of the names `columns` to the motion. The matrix for no names is
/// one column, which is added as it is.
void add_product(const Sections& file, const Node& matrix, const std::string& key,
                 const Names& columns) {
  using enum expressions::Operation;
  const std::vector<Node> entries = matrix_entries(file, matrix, key, file.states,
                                                   columns.empty() ? Names{"the offset"} : columns);
  const std::size_t width = std::max<std::size_t>(columns.size(), 1);
  Graph& graph = file.scope.graph();
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const Term entry = file.scope.read(entries[k], key, kAllowed).term;
    const Term value =
        columns.empty() ? Graph::kOne : file.scope.meaning_of(columns[k % width]).term;
    Term& sum = file.system.motion[k / width];
    sum = graph.apply(add, sum, graph.apply(multiply, entry, value));
    file.scope.credit_new_terms(entries[k], key);
  }
}

void read_linear(const Sections& file, Node linear) {
  std::erase_if(linear.children, [&](const Node& entry) {
    if (entry.key != "C" && entry.key != "D") return false;
    file.refuse(entry, "linear." + entry.key,
                "outputs are expressions here; name each under `let`, as in `y: x1 + 2*x2`");
    return true;
  });
  const Node map = file.details(linear, "linear", {"a", "b", "offset", "discrete"});
  if (!map.find("a") || !map.find("b")) {
    return file.refuse(linear, "linear",
                       "it needs both matrices; write {A: [[0, 1], [-2, -3]], B: [0, 1]}");
  }
  if (const Node* discrete = map.find("discrete")) {
    const auto flag = file.scope.reader("linear.discrete").value(*discrete, {.type = Type::flag});
    file.system.is_discrete = flag && std::get<bool>(*flag);
  }
  for (const std::string& state : file.states) file.system.places["rates." + state] = linear.place;
  file.system.motion.assign(file.states.size(), Graph::kZero);
  add_product(file, *map.find("a"), "linear.A", file.states);
  add_product(file, *map.find("b"), "linear.B", file.actions);
  if (const Node* offset = map.find("offset")) add_product(file, *offset, "linear.offset", {});
}

}  // namespace

void read_motion(const Sections& file) {
  System& system = file.system;
  const Node* written = nullptr;
  for (const char* key : {"rates", "next", "linear"}) {
    const Node* other = file.root.find(key);
    if (written && other) {
      file.refuse(*other, key,
                  "a system has `" + written->key + "` or `" + key + "`, and not both; remove one");
    }
    if (other) written = other;
  }
  if (!written && file.root.find("nominal") && file.root.find("sampling_time")) {
    system.has_equations = false;
    system.motion.assign(file.states.size(), Graph::kZero);
    return;
  }
  if (!written || written->key == "rates") {
    written = file.require("rates", "{" + file.states[0] + ": expression}");
  }
  if (!written) return;
  system.motion_key = written->key;
  system.is_discrete = written->key == "next";
  if (written->key == "linear") {
    read_linear(file, *written);
  } else {
    system.motion = file.one_for_each(*written, file.states, kAllowed,
                                      system.is_discrete ? "next value" : "rate");
  }
  const bool is_disputed = file.root.find("rates") != nullptr;
  if (system.is_discrete && !is_disputed && !file.root.find("sampling_time")) {
    file.refuse(*written, written->key,
                "the time from one state to the next is missing; add `sampling_time`");
  }
}

}  // namespace calf::systems
