#include "app/gui/scene/heat_map.hpp"

#include "core/simulation/model_plant.hpp"

namespace calf::gui {
namespace {

constexpr std::chrono::milliseconds kPause{120};
constexpr int kUpsampling = 6;
constexpr double kFirstGuessPerCell = 1e-5;

/// The logarithm of a function at the corners of a square grid.
struct Grid {
  int side = 0;
  Numbers logs;
  double seconds_per_cell = 0;
  double here = 0;

  double at(int column, int row) const { return logs[row * side + column]; }
};

template <class Function>
Grid sample_grid(const HeatMap::Slice& slice, int side, const Function& function) {
  QElapsedTimer timer;
  timer.start();
  Grid grid{.side = side, .here = function(slice.state)};
  Numbers state = slice.state;
  for (int row = 0; row < side; ++row) {
    state[slice.along] = slice.region.top() + slice.region.height() * row / (side - 1);
    for (int column = 0; column < side; ++column) {
      state[slice.across] = slice.region.left() + slice.region.width() * column / (side - 1);
      grid.logs.push_back(std::log(std::fmin(std::fmax(function(state), 1e-300), 1e300)));
    }
  }
  grid.seconds_per_cell = 1e-9 * static_cast<double>(timer.nsecsElapsed()) / (side * side);
  return grid;
}

/// Interpolates before it cuts into bands, so that their edges are smooth contours.
HeatMap::Picture banded(const HeatMap::Slice& slice, const Grid& grid) {
  Numbers sorted = grid.logs;
  std::ranges::sort(sorted);
  const double high = sorted.back();
  // The logarithm plunges at the target, and would take all the bands for itself.
  const double low = std::clamp(sorted[sorted.size() / 300], high - 20, high - 1e-9);
  const int side = (grid.side - 1) * kUpsampling;
  QImage bands(side, side, QImage::Format_Indexed8);
  for (int y = 0; y < side; ++y) {
    uchar* line = bands.scanLine(y);
    const int row = y / kUpsampling;
    const double down = (y % kUpsampling + 0.5) / kUpsampling;
    for (int column = 0; column + 1 < grid.side; ++column) {
      const double left = std::lerp(grid.at(column, row), grid.at(column, row + 1), down);
      const double right = std::lerp(grid.at(column + 1, row), grid.at(column + 1, row + 1), down);
      for (int x = 0; x < kUpsampling; ++x) {
        const double value = left + (right - left) * (x + 0.5) / kUpsampling;
        const double band = HeatMap::kBands * (value - low) / (high - low);
        *line++ = static_cast<uchar>(std::clamp(band, 0.0, HeatMap::kBands - 1.0));
      }
    }
  }
  return {slice, bands, std::exp(low), std::exp(high), grid.here};
}

/// A critic gets its scale when its first certificate begins. Before the run, a twin on the model
/// shows that, since the run's own plant may be a real one.
Grid sample_critic(const Simulation& simulation, bool has_begun, const PluginRegistry& plugins,
                   const HeatMap::Slice& slice, int side) {
  std::optional<Simulation> twin;
  if (!has_begun) {
    Scenario scenario = simulation.scenario();
    scenario.shield = Shielding::off;
    twin.emplace(
        scenario, plugins,
        Outside{std::make_unique<ModelPlant>(simulation.task().model()), simulation.knowledge()});
    twin->prepare();
  }
  const Critic& critic = *(twin ? *twin : simulation).agent_as<Critic>();
  return sample_grid(slice, side, [&](In state) { return critic.critic(state); });
}

}  // namespace

HeatMap::HeatMap(Session& session) : session_(session) {
  pause_.setSingleShot(true);
  pause_.setInterval(kPause);
  connect(&pause_, &QTimer::timeout, this, &HeatMap::refresh);
  connect(&session, &Session::rearranged, this, &HeatMap::forget);
}

void HeatMap::show(Kind kind) {
  kind_ = kind;
  forget();
  emit changed();
}

void HeatMap::forget() {
  picture_.reset();
  wanted_ = {};
  ++request_;
  waiting_ = stale_ = false;
  seconds_per_cell_ = kFirstGuessPerCell;
}

void HeatMap::follow(const Slice& slice) {
  if (kind_ == Kind::none || (slice == wanted_ && session_.edge() == wanted_edge_)) return;
  wanted_ = slice;
  wanted_edge_ = session_.edge();
  stale_ = true;
  if (!pause_.isActive()) refresh();
}

void HeatMap::refresh() {
  if (!stale_ || waiting_) return;
  stale_ = false;
  // The grid is as fine as the time allows. A real plant's deadlines leave little.
  const double budget = session_.real_time() && session_.playing() ? 0.002 : 0.012;
  const int side = static_cast<int>(std::clamp(std::sqrt(budget / seconds_per_cell_), 8.0, 96.0));
  const Run& run = session_.selected();
  const LyapunovFunction* lyapunov = run.task->lyapunov_function();
  if (kind_ == Kind::lyapunov && lyapunov) {
    Numbers error(wanted_.state.size());
    const Grid grid = sample_grid(wanted_, side, [&](In state) {
      run.task->error(state, error);
      return lyapunov->lyapunov(error);
    });
    accept(request_, banded(wanted_, grid), grid.seconds_per_cell);
  } else if (kind_ == Kind::critic && run.has_critic) {
    waiting_ = true;
    session_.ask(session_.selection(), [this, side, slice = wanted_, id = request_,
                                        has_begun = !run.history.empty(),
                                        &plugins = session_.plugins()](Lane& lane) {
      // In live play, the agent that has a critic may not have taken over yet.
      if (!lane.simulation() || !lane.simulation()->agent_as<Critic>()) {
        return Worker::Reply([this] { waiting_ = false; });
      }
      const Grid grid = sample_critic(*lane.simulation(), has_begun, plugins, slice, side);
      return Worker::Reply(
          [this, id, slice, grid] { accept(id, banded(slice, grid), grid.seconds_per_cell); });
    });
  }
}

void HeatMap::accept(int request, Picture picture, double seconds_per_cell) {
  if (request != request_) return;
  // The first grid is a cautious one, so a finer one follows it.
  stale_ = stale_ || !picture_;
  picture_ = std::move(picture);
  seconds_per_cell_ = seconds_per_cell;
  waiting_ = false;
  pause_.start();
  emit changed();
}

QList<QRgb> HeatMap::band_colours(const Theme& theme) {
  // One quiet hue that no run has, so that the trails stand out against every band.
  const QColor strongest(theme.dark ? 0x5a5690 : 0x8f8cc4);
  QList<QRgb> colours;
  for (int band = 0; band < kBands; ++band) {
    colours.push_back(theme.tint(strongest, 0.85 * band / (kBands - 1)).rgb());
  }
  return colours;
}

}  // namespace calf::gui
