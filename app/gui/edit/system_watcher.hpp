#pragma once

#include "app/gui/edit/scenario_editor.hpp"

namespace calf::gui {

/// Has the editor reload the open scenario's system file whenever that is saved.
void watch_system_file(ScenarioEditor& editor);

}  // namespace calf::gui
