#pragma once

#include <memory>

#include <calf/plugin.hpp>

namespace calf {

/// The bounded process Z', with a component in [−1, 1] for each state. It starts in its
/// stationary law.
class Noise {
 public:
  virtual ~Noise() = default;

  /// Z' now, before the amplitude.
  virtual In value() const = 0;

  /// A factor for each component.
  virtual In amplitude() const = 0;

  /// Moves on by any span of time, and gives the mean of Z' over it.
  virtual void advance(double seconds, Out mean) = 0;
};

class NoisePlugin : public Plugin {
 public:
  virtual std::unique_ptr<Noise> make_noise(const Settings& settings, std::size_t size,
                                            std::uint64_t seed) const = 0;
};

}  // namespace calf
