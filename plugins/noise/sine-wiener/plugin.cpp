#include <numbers>

#include "plugins/noise/common/bounded_noise.hpp"

namespace calf::noise {
namespace {

/// sin(√2·B). The state is the sine's argument, whose steps are exact.
class SineWienerProcess {
 public:
  static constexpr double kLongestStep = 0.25;

  static double draw_stationary(Random& random) {
    return random.uniform(-std::numbers::pi, std::numbers::pi);
  }
  static double value(double phase) { return std::sin(phase); }
  void set_step(double step) { spread_ = std::sqrt(2 * step); }
  double step(double phase, Random& random) const { return phase + spread_ * random.normal(); }

 private:
  double spread_ = 0;
};

class SineWienerPlugin : public NoisePlugin {
 public:
  PluginInfo info() const override {
    return {"sine-wiener", "The sine of a Brownian motion, which is often near its bounds.",
            noise_parameters()};
  }
  std::unique_ptr<Noise> make_noise(const Settings& settings, std::size_t size,
                                    std::uint64_t seed) const override {
    return std::make_unique<BoundedNoise<SineWienerProcess>>(SineWienerProcess(), settings, size,
                                                             seed);
  }
};

}  // namespace
}  // namespace calf::noise

CALF_EXPORT_PLUGIN(calf::noise::SineWienerPlugin)
