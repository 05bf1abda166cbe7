#include <algorithm>

#include <calf/noise.hpp>

namespace calf::noise {
namespace {

class Silence : public Noise {
 public:
  explicit Silence(std::size_t size) : zeros_(size) {}
  In value() const override { return zeros_; }
  In amplitude() const override { return zeros_; }
  void advance(double /*seconds*/, Out mean) override { std::ranges::fill(mean, 0); }

 private:
  Numbers zeros_;
};

class NonePlugin : public NoisePlugin {
 public:
  PluginInfo info() const override { return {"none", "No noise."}; }
  std::unique_ptr<Noise> make_noise(const Settings& /*settings*/, std::size_t size,
                                    std::uint64_t /*seed*/) const override {
    return std::make_unique<Silence>(size);
  }
};

}  // namespace
}  // namespace calf::noise

CALF_EXPORT_PLUGIN(calf::noise::NonePlugin)
