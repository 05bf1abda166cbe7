#include "plugins/noise/common/bounded_noise.hpp"
#include "plugins/noise/common/dcl_process.hpp"

namespace calf::noise {
namespace {

class DclPlugin : public NoisePlugin {
 public:
  PluginInfo info() const override {
    return {"dcl", "Doering–Cai–Lin noise: a diffusion that slows down near its bounds.",
            noise_parameters({.low = -1, .low_excluded = true},
                             "b₂ in the density (1 − z²)^b₂. At 0 the noise is uniform; above, it "
                             "gathers in the middle, and below, at the bounds.")};
  }
  std::unique_ptr<Noise> make_noise(const Settings& settings, std::size_t size,
                                    std::uint64_t seed) const override {
    const DclProcess process(settings.real("shape"));
    return std::make_unique<BoundedNoise<DclProcess>>(process, settings, size, seed);
  }
};

}  // namespace
}  // namespace calf::noise

CALF_EXPORT_PLUGIN(calf::noise::DclPlugin)
