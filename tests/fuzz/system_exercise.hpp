// What must hold of any bytes that are taken for a system file, or for a table's CSV file.
#pragma once

#include "core/control/problem/motion.hpp"
#include "core/systems/system_plugin.hpp"
#include "core/systems/typed_model.hpp"
#include "core/systems/typed_task.hpp"
#include "core/yaml/values.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace calf::test {

inline void exercise_task(const TypedTask& task, const Instant& at) {
  std::array<TypedTask::Reading, TypedTask::kMostOutputs> readings{};
  task.read_outputs(at, std::span(readings).first(task.outputs().size()));
  Numbers target(at.state.size());
  task.target_at(at.time, target);
  Numbers action(at.action.size());
  task.action_target(at, action);
  task.policy_at(at.time, at.state, at.target, action);
  task.final_cost(at);
  task.blame_task(at, false);
}

inline void exercise(const Model& model) {
  const Numbers& state = model.info().default_start;
  const Numbers action(model.action_size(), 0.5);
  Numbers rate(state.size());
  Numbers again(state.size());
  Numbers by_state(state.size() * state.size());
  Numbers by_action(state.size() * action.size());
  model.dynamics(state, action, rate);
  model.linearize(state, action, again, by_state, by_action);
  require(!all_finite(rate) || rate == again, "both programs give the same rates");
  require(finite_positive(model.info().integration_step), "there is an integration step");
  if (const auto* drawing = dynamic_cast<const Drawing*>(&model)) drawing->position(state);
  Intervals box(state.begin(), state.end());
  box.resize(state.size() + action.size(), {0.4, 0.6});
  Intervals values(state.size());
  Intervals slopes(state.size() * box.size());
  dynamic_cast<const Enclosable&>(model).enclose(box, values, slopes);
  try {
    const auto& typed = dynamic_cast<const TypedModel&>(model);
    typed.blame_motion(state, action, 0.01, Numbers(state.size()));
    typed.check_policy(state);
    typed.check_step(state, model.info().default_target, action, 0, 1, Numbers(state.size()));
    exercise_task(dynamic_cast<const TypedTask&>(model),
                  {state, action, model.info().default_target, 1.5});
  } catch (const std::runtime_error& error) {
    const std::string_view words = error.what();
    require(words.find("not finite") != words.npos || words.find("singular") != words.npos,
            "a fault names its expression");
  }
}

/// Whether the system was taken. `csv` is what any table's file holds.
inline bool check_system(const std::string& bytes, std::string_view csv) {
  return accepts([&] {
    const SystemPlugin system(bytes, "fuzzed.system.yaml", [&](const std::string& name) {
      return systems::TableFile{name, name, std::string(csv)};
    });
    exercise(*system.make_model(Settings(system.info().parameters)));
  });
}

/// Tries the bytes as a system file and as a CSV file, and their last line as an expression, an
/// equation and a matrix in a file that is otherwise sound. Gives how many of those were taken.
inline int check_as_system_input(std::string_view bytes) {
  const std::string sound =
      "parameters: {m: 2, M: 0}\nstates: [x, θ]\nactions: {u: {low: -1, high: 1}}\n"
      "start: [1, 0]\ntarget: 0\ntolerance: 0.1\nweights: 1\nsampling_time: 0.1\n";
  const std::string line = quoted_yaml(bytes.substr(bytes.rfind('\n') + 1));
  const std::string table = "tables: {f: [[0, 1], [2, m]]}\n";
  const std::string from_file = "rates: {x: θ, θ: u + f(x)}\ntables: {f: {file: f.csv, ";
  int taken = check_system(std::string(bytes), "time;force\n0;0,5\n1,5;-1\n") ? 1 : 0;
  const std::array rests{
      table + "rates:\n  x: θ\n  θ: " + line,
      table + "rates: {x: a, θ: b}\nunknowns: [a, b]\nequations:\n- a + x*b = u\n- " + line,
      "linear:\n  B: [0, 1]\n  A: " + line, from_file + "between: smooth}}",
      from_file + "columns: [time, force]}}"};
  for (const std::string& rest : rests) {
    if (check_system(sound + rest, bytes)) ++taken;
  }
  return taken;
}

}  // namespace calf::test
