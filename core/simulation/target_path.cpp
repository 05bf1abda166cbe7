#include "core/simulation/target_path.hpp"

#include "core/systems/typed_task.hpp"

namespace calf {

TargetPath target_path_of(const Scenario& scenario, const Model& model) {
  const auto* typed = dynamic_cast<const TypedTask*>(&model);
  if (!typed || !typed->target_moves() || scenario.target != model.info().default_target) return {};
  return [typed](double time, Out target) { typed->target_at(time, target); };
}

}  // namespace calf
