// Built once for each way in which a library can fail to be a plugin.
#include <calf/noise.hpp>

void defined_nowhere();

namespace {

class Broken : public calf::Plugin {
 public:
  Broken() {
#if defined(BROKEN_MISSING_SYMBOL)
    defined_nowhere();
#elif defined(BROKEN_THROWING)
    throw std::runtime_error("no licence server");
#endif
  }
  calf::PluginInfo info() const override { return {"broken", ""}; }
};

}  // namespace

CALF_EXPORT_PLUGIN(Broken)
