#include "plugins/agents/actor-critic/algorithm.hpp"
#include "plugins/agents/common/family_plugin.hpp"

CALF_EXPORT_PLUGIN(calf::agents::FamilyPlugin<calf::agents::ActorCritic>)
