#include "plugins/noise/common/bounded_noise.hpp"
#include "plugins/noise/common/distributions.hpp"

namespace calf::noise {
namespace {

/// dZ = −Z/(1 − Z²) dt + √(1 − b₂) dB, the Langevin diffusion of the density ∝ (1 − z²)^c with
/// c = 1/(1 − b₂). A step is Barker's proposal, which an unbounded drift cannot upset, and
/// Metropolis's test, which keeps the density exactly.
class TsbProcess {
 public:
  static constexpr double kLongestStep = 0.0625;

  explicit TsbProcess(double shape) : exponent_(1 / (1 - shape)) {}

  /// The integral of the autocorrelation, in units of b₁.
  double memory() const {
    return 2 * exponent_ * (exponent_ + 2) / ((exponent_ + 1) * (2 * exponent_ + 5));
  }

  double draw_stationary(Random& random) const { return draw_dome(exponent_, random); }
  static double value(double z) { return z; }
  void set_step(double step) { spread_ = std::sqrt(step * (memory() / exponent_)); }

  double step(double z, Random& random) const {
    double jump = spread_ * random.normal();
    const double odds_against = std::exp(-jump * log_slope(z));
    double chance = 1 / (1 + odds_against);
    if (random.uniform() >= chance) {
      jump = -jump;
      chance = 1 - chance;
    }
    const double next = z + jump;
    if (std::abs(next) >= 1) return z;

    const double chance_back = 1 / (1 + std::exp(jump * log_slope(next)));
    const double density_ratio = std::exp(exponent_ * std::log1p(-jump * (z + next) / (1 - z * z)));
    return random.uniform() * chance < density_ratio * chance_back ? next : z;
  }

 private:
  double log_slope(double z) const { return -2 * exponent_ * z / (1 - z * z); }

  double exponent_;
  double spread_ = 0;
};

class TsbPlugin : public NoisePlugin {
 public:
  PluginInfo info() const override {
    return {"tsb", "Tsallis–Stariolo–Borland noise: a diffusion that its bounds repel.",
            noise_parameters({.high = 1, .high_excluded = true},
                             "b₂ in the density (1 − z²)^(1/(1 − b₂)). Towards 1 the noise gathers "
                             "in the middle; far below 0 it is fast and nearly uniform.")};
  }
  std::unique_ptr<Noise> make_noise(const Settings& settings, std::size_t size,
                                    std::uint64_t seed) const override {
    const TsbProcess process(settings.real("shape"));
    return std::make_unique<BoundedNoise<TsbProcess>>(process, settings, size, seed,
                                                      process.memory());
  }
};

}  // namespace
}  // namespace calf::noise

CALF_EXPORT_PLUGIN(calf::noise::TsbPlugin)
