// A noise: each component jumps between −1 and 1 at random times.
#include <calf/noise.hpp>
#include <calf/random.hpp>

namespace {

class Telegraph : public calf::Noise {
 public:
  Telegraph(const calf::Settings& settings, std::size_t size, std::uint64_t seed)
      : random_(seed),
        dwell_time_(settings.real("dwell_time")),
        amplitude_(settings.numbers("amplitude")) {
    amplitude_.resize(size, amplitude_.front());  // One number stands for all.
    for (std::size_t i = 0; i < size; ++i) {
      value_.push_back(random_.uniform() < 0.5 ? -1 : 1);
      until_jump_.push_back(draw_wait());
    }
  }

  calf::In value() const override { return value_; }
  calf::In amplitude() const override { return amplitude_; }

  void advance(double seconds, calf::Out mean) override {
    for (std::size_t i = 0; i < value_.size(); ++i) {
      double left = seconds;
      double area = 0;
      while (until_jump_[i] < left) {
        area += value_[i] * until_jump_[i];
        left -= until_jump_[i];
        value_[i] = -value_[i];
        until_jump_[i] = draw_wait();
      }
      until_jump_[i] -= left;
      mean[i] = (area + value_[i] * left) / seconds;
    }
  }

 private:
  double draw_wait() { return -dwell_time_ * std::log1p(-random_.uniform()); }

  calf::Random random_;
  double dwell_time_;
  calf::Numbers amplitude_;
  calf::Numbers value_;
  calf::Numbers until_jump_;
};

class TelegraphPlugin : public calf::NoisePlugin {
 public:
  calf::PluginInfo info() const override {
    return {"telegraph",
            "Jumps between −1 and 1 at random times.",
            {{.name = "amplitude",
              .type = calf::Type::per_state,
              .default_value = calf::Numbers{0.002},
              .range = calf::kNonNegative,
              .help = "One factor for all components of the state, or one for each."},
             {.name = "dwell_time",
              .default_value = 1.0,
              .range = {.low = 0.001},
              .unit = "s",
              .help = "The mean time between jumps."}}};
  }

  std::unique_ptr<calf::Noise> make_noise(const calf::Settings& settings, std::size_t size,
                                          std::uint64_t seed) const override {
    return std::make_unique<Telegraph>(settings, size, seed);
  }
};

}  // namespace

CALF_EXPORT_PLUGIN(TelegraphPlugin)
