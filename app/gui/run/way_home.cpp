#include "app/gui/run/way_home.hpp"

namespace calf::gui {
namespace {

constexpr double kPoints = 64;
constexpr int kTimesTheTracing = 4;  ///< So tracing has a quarter of the worker's time at most.
constexpr std::chrono::seconds kCredit{2};

/// The length of each step of a path, each state being measured by how far it ranges.
Numbers step_lengths(In path, std::size_t size) {
  Numbers lengths(path.size() / size);
  for (std::size_t i = 0; i < size; ++i) {
    double low = kInfinity;
    double high = -kInfinity;
    for (std::size_t at = i; at < path.size(); at += size) {
      low = std::min(low, path[at]);
      high = std::max(high, path[at]);
    }
    for (std::size_t k = 1; high > low && k < lengths.size(); ++k) {
      lengths[k] += std::abs(path[k * size + i] - path[(k - 1) * size + i]) / (high - low);
    }
  }
  return lengths;
}

/// Spaced by distance, since a way home spends most of its time creeping over the last of it.
void append_thinned(In path, std::size_t size, Numbers& line) {
  const Numbers lengths = step_lengths(path, size);
  double gap = 0;
  for (const double length : lengths) gap += length / kPoints;
  double since = 0;
  for (std::size_t k = 0; k < lengths.size(); ++k) {
    since += lengths[k];
    if (!(since > gap) && k + 1 < lengths.size()) continue;
    std::ranges::copy(path.subspan(k * size, size), std::back_inserter(line));
    since = 0;
  }
}

}  // namespace

const Numbers& WayHomeTracer::trace(const Simulation& simulation, In from) {
  const Clock::time_point start = Clock::now();
  if (paid_off_ > start + kCredit) return line_;
  line_.assign(from.begin(), from.end());
  append_thinned(simulation.way_home(), from.size(), line_);
  paid_off_ = std::max(paid_off_, start) + kTimesTheTracing * (Clock::now() - start);
  return line_;
}

}  // namespace calf::gui
