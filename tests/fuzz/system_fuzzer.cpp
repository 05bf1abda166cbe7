// The input is a system file. Its last line is also tried as an expression, in a file that is
// otherwise sound, so that the parser and all behind it are reached at once.
#include "core/control/problem/motion.hpp"
#include "core/systems/system_plugin.hpp"
#include "core/systems/typed_model.hpp"
#include "core/yaml/values.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace calf::test {
namespace {

void exercise(const Model& model) {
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
  try {
    const auto& typed = dynamic_cast<const TypedModel&>(model);
    typed.blame_motion(state, action, 0.01, Numbers(state.size()));
    typed.check_policy(state);
  } catch (const std::runtime_error& error) {
    require(std::string_view(error.what()).find("not finite") != std::string_view::npos,
            "a fault names its expression");
  }
}

void check(const std::string& bytes) {
  accepts([&] {
    const SystemPlugin system(bytes, "fuzzed.system.yaml");
    exercise(*system.make_model(Settings(system.info().parameters)));
  });
}

std::string system_around(std::string_view expression) {
  return "parameters: {m: 2, M: 0}\nstates: [x, θ]\nactions: {u: {low: -1, high: 1}}\n"
         "start: [1, 0]\ntarget: 0\ntolerance: 0.1\nweights: 1\nsampling_time: 0.1\n"
         "rates:\n  x: θ\n  θ: " +
         quoted_yaml(expression);
}

}  // namespace
}  // namespace calf::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes = calf::test::bytes_of(data, size);
  calf::test::check(std::string(bytes));
  calf::test::check(calf::test::system_around(bytes.substr(bytes.rfind('\n') + 1)));
  return 0;
}
