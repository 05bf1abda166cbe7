#include "plugins/agents/calf-actor-critic/algorithm.hpp"
#include "plugins/agents/common/family_plugin.hpp"

CALF_EXPORT_PLUGIN(calf::agents::CalfPlugin<calf::agents::CalfActorCritic>)
