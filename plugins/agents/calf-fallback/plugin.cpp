#include "plugins/agents/calf-fallback/algorithm.hpp"
#include "plugins/agents/common/family_plugin.hpp"

CALF_EXPORT_PLUGIN(calf::agents::CalfPlugin<calf::agents::CalfFallback>)
