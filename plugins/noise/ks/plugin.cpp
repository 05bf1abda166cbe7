#include <numbers>

#include "plugins/noise/common/bounded_noise.hpp"
#include "plugins/noise/common/dcl_process.hpp"

namespace calf::noise {
namespace {

/// By Itô's formula, (2/π)·arcsin of the DCL process obeys the KS equation. The integral of its
/// autocorrelation is within 1% of DCL's.
class KsProcess : public DclProcess {
 public:
  using DclProcess::DclProcess;
  static double value(double dcl) { return std::asin(dcl) / (std::numbers::pi / 2); }
};

class KsPlugin : public NoisePlugin {
 public:
  PluginInfo info() const override {
    return {"ks", "Kessler–Sørensen noise: a diffusion held within its bounds by a tangent drift.",
            noise_parameters(kNonNegative,
                             "b₂ in the density cos(πz/2)^(2b₂ + 1). The higher it is, the more "
                             "the noise gathers in the middle.")};
  }
  std::unique_ptr<Noise> make_noise(const Settings& settings, std::size_t size,
                                    std::uint64_t seed) const override {
    const KsProcess process(settings.real("shape"));
    return std::make_unique<BoundedNoise<KsProcess>>(process, settings, size, seed);
  }
};

}  // namespace
}  // namespace calf::noise

CALF_EXPORT_PLUGIN(calf::noise::KsPlugin)
