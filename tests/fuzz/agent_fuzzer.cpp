// The input is a saved agent. If it is accepted, an agent starts from it and takes a few steps.
#include "core/scenario/agent_file.hpp"
#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/lab.hpp"

namespace calf::test {
namespace {

void check(std::string_view bytes, const Scenario& scenario) {
  static const ModelInfo model = ScenarioTask(scenario, plugins()).model().info();
  std::optional<Simulation> simulation;
  try {
    const Knowledge knowledge = read_agent_text(bytes, scenario, model);
    const std::string text = agent_file_text(scenario, model, knowledge);
    require(read_agent_text(text, scenario, model) == knowledge, "it reads back the same");
    simulation.emplace(scenario, plugins()).agent_as<Trainable>()->restore(knowledge);
  } catch (const Refusal&) {
    return;
  }
  try {
    for (int step = 0; step < 2; ++step) simulation->step();
  } catch (const std::runtime_error&) {
    // Absurd weights may fail a run. They must not crash the lab.
  }
}

}  // namespace
}  // namespace calf::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace calf::test;
  // The agents of tests/formats/v1, both on the robot.
  static const std::array scenarios{
      scenario_for("calf-sarsa", {{"horizon", 1.0}}),
      scenario_for("calf-actor-critic", {{"horizon", 1.0},
                                         {"critic", "neural"},
                                         {"actor", "neural"},
                                         {"critic_layers", calf::Numbers{4}},
                                         {"actor_layers", calf::Numbers{4}}})};
  for (const calf::Scenario& scenario : scenarios) check(bytes_of(data, size), scenario);
  return 0;
}
