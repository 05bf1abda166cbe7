#pragma once

#include <calf/limits.hpp>

#include "core/systems/system.hpp"

namespace calf::systems {

/// A model with just those optional interfaces that the file provides for. `system` must outlive
/// it. Throws InputError and TooLarge.
std::unique_ptr<Model> make_system_model(const System& system, Numbers parameters,
                                         std::vector<Outline> obstacles);

}  // namespace calf::systems
