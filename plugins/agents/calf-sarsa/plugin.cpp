#include "plugins/agents/calf-sarsa/algorithm.hpp"
#include "plugins/agents/common/family_plugin.hpp"

CALF_EXPORT_PLUGIN(calf::agents::CalfPlugin<calf::agents::CalfSarsa>)
