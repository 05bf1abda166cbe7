#include "plugins/agents/calf-sarsa/algorithm.hpp"
#include "plugins/agents/common/family_plugin.hpp"

CALF_EXPORT_PLUGIN(calf::agents::FamilyPlugin<calf::agents::CalfSarsa>)
