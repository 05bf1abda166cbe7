#include <calf/noise.hpp>

#include "core/checks/checks.hpp"
#include "core/text/number_text.hpp"

namespace calf::checks {
namespace {

/// From far below any correlation time to far above it.
constexpr std::array kSpans{1e-6, 0.0125, 0.05, 1.0, 100.0};
constexpr int kStepsOfEachSpan = 200;
constexpr std::array<std::size_t, 4> kSizes{1, 2, 3, kMaxDimension};

std::unique_ptr<Noise> make(const LoadedPlugin& plugin, std::size_t size, std::uint64_t seed) {
  auto noise = static_cast<const NoisePlugin&>(*plugin.factory)
                   .make_noise(Settings(plugin.info.parameters), size, seed);
  require(noise != nullptr, "make_noise returns null");
  return noise;
}

/// The value and then the mean, at each step.
Numbers path_of(Noise& noise) {
  Numbers path;
  for (const double span : kSpans) {
    for (int step = 0; step < kStepsOfEachSpan; ++step) {
      const In value = noise.value();
      path.insert(path.end(), value.begin(), value.end());
      const Numbers mean =
          filled_by("advance", value.size(), [&](Out out) { noise.advance(span, out); });
      path.insert(path.end(), mean.begin(), mean.end());
    }
  }
  return path;
}

/// The sizes that the plugin does not decline.
std::vector<std::size_t> check_noise_sizes(const LoadedPlugin& plugin) {
  std::vector<std::size_t> accepted;
  std::string refusal;
  for (const std::size_t size : kSizes) {
    try {
      const auto noise = make(plugin, size, 1);
      require(
          noise->value().size() == size && noise->amplitude().size() == size,
          "value and amplitude need a component for each of " + std::to_string(size) + " states");
      require(all_finite(noise->amplitude()), "the amplitude is not finite");
      accepted.push_back(size);
    } catch (const Refusal& reason) {
      refusal = reason.what();
    }
  }
  require(!accepted.empty(), "it declines every size: " + refusal);
  return accepted;
}

void check_bounds(const LoadedPlugin& plugin, std::size_t size) {
  for (const double number : path_of(*make(plugin, size, size))) {
    if (std::abs(number) <= 1 + 1e-9) continue;
    throw std::runtime_error(number_text(number, 6) + " is outside [-1, 1]");
  }
}

void check_repeatability(const LoadedPlugin& plugin, std::size_t size) {
  // Both exist before either runs, to expose a generator that they share.
  const auto first = make(plugin, size, 1);
  const auto second = make(plugin, size, 1);
  require(path_of(*first) == path_of(*second), "the same seed gives two different paths");
}

}  // namespace

void check_noise(const LoadedPlugin& noise, ConformanceReport& report) {
  std::vector<std::size_t> sizes;
  if (!run(report, "sizes", [&] { sizes = check_noise_sizes(noise); })) return;
  run(report, "bounds", [&] {
    for (const std::size_t size : sizes) check_bounds(noise, size);
  });
  run(report, "repeatability", [&] { check_repeatability(noise, sizes.front()); });
}

}  // namespace calf::checks
