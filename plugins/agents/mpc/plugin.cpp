#include "plugins/agents/common/family_plugin.hpp"
#include "plugins/agents/mpc/algorithm.hpp"

CALF_EXPORT_PLUGIN(calf::agents::FamilyPlugin<calf::agents::Mpc>)
