#include "tests/core/control/room_trials.hpp"

#include <complex>
#include <ctime>
#include <numbers>

#include "tests/core/control/bad_agent.hpp"
#include "tests/support/stand_ins.hpp"

namespace calf::test {
namespace {

using Place = std::complex<double>;

constexpr double kSide = 3;
constexpr double kDisc = 0.135 + 0.01;
constexpr double kPi = std::numbers::pi;

/// A rectangle, grown by `radius`.
struct Block {
  Place center;
  Place direction;
  Place half;
  double radius = 0;

  double distance_to(Place place) const {
    const Place local = (place - center) * std::conj(direction);
    const double x = std::abs(local.real()) - half.real();
    const double y = std::abs(local.imag()) - half.imag();
    return (x > 0 && y > 0 ? std::sqrt(x * x + y * y) : std::max(x, y)) - radius;
  }

  Place corner(int index) const {
    return center + direction * Place((index & 1) != 0 ? half.real() : -half.real(),
                                      (index & 2) != 0 ? half.imag() : -half.imag());
  }
};

std::vector<Block> blocks_of(const Settings& settings) {
  std::vector<Block> blocks;
  for (const Numbers& wall : settings.rows("walls")) {
    const Place span(wall[2] - wall[0], wall[3] - wall[1]);
    blocks.push_back({Place(wall[0], wall[1]) + span / 2.0, span / std::abs(span),
                      Place(std::abs(span) / 2 + 0.01, 0.01)});
  }
  for (const Numbers& box : settings.rows("boxes")) {
    blocks.push_back({{box[0], box[1]}, std::polar(1.0, box[4]), {box[2] / 2, box[3] / 2}});
  }
  for (const Numbers& disc : settings.rows("discs"))
    blocks.push_back({{disc[0], disc[1]}, 1, 0, disc[2]});
  return blocks;
}

bool has_room(const std::vector<Block>& blocks, Place place, double radius) {
  return std::ranges::all_of(blocks,
                             [&](const Block& block) { return block.distance_to(place) > radius; });
}

bool has_way_through(const std::vector<Block>& blocks, Place from, Place to) {
  constexpr int kCells = 150;
  constexpr double kCell = kSide / kCells;
  const auto index_of = [](Place place) {
    return std::lround(place.imag() / kCell) * kCells + std::lround(place.real() / kCell);
  };
  std::vector<bool> seen(std::size_t{kCells} * kCells);
  std::vector<Place> open{from};
  while (!open.empty()) {
    const Place place = open.back();
    open.pop_back();
    if (index_of(place) == index_of(to)) return true;
    if (seen[index_of(place)] || !has_room(blocks, place, kDisc)) continue;
    seen[index_of(place)] = true;
    for (const Place step : {Place(1), Place(-1), Place(0, 1), Place(0, -1)})
      open.push_back(place + kCell * step);
  }
  return false;
}

double processor_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

Scenario random_room(std::uint64_t seed, RoomTrial trial) {
  Random random(seed);
  const auto anywhere = [&] { return random.uniform(0.2, kSide - 0.2); };
  const bool lags = trial == RoomTrial::lagging_body;
  Scenario scenario = scenario_for("calf-sarsa", {}, lags ? "robot-box2d" : "robot");
  Settings& settings = scenario.environment.settings;
  if (lags) {
    settings.set("actuator_delay", scenario.sampling_time);
    settings.set("sensor_error", Numbers{0.005, 0.005, 0.01});
  }
  scenario.duration = 80;
  scenario.seed = seed;
  for (;;) {
    Rows walls{
        {0, 0, kSide, 0}, {kSide, 0, kSide, kSide}, {kSide, kSide, 0, kSide}, {0, kSide, 0, 0}};
    Rows boxes;
    Rows discs;
    for (int count = 0; count < 4; ++count) {
      const Place end{anywhere(), anywhere()};
      const double length = random.uniform(0.3, 1.5);
      const Place other = end + std::polar(length, random.uniform(-kPi, kPi));
      walls.push_back({end.real(), end.imag(), other.real(), other.imag()});
      boxes.push_back({anywhere(), anywhere(), random.uniform(0.1, 0.8), random.uniform(0.1, 0.4),
                       random.uniform(-kPi, kPi)});
      discs.push_back({anywhere(), anywhere(), random.uniform(0.02, 0.25)});
    }
    settings.set("walls", walls);
    settings.set("boxes", boxes);
    settings.set("discs", discs);
    scenario.start = {anywhere(), anywhere(), random.uniform(-kPi, kPi)};
    scenario.target = {anywhere(), anywhere(), random.uniform(-kPi, kPi)};
    const Place from(scenario.start[0], scenario.start[1]);
    const Place to(scenario.target[0], scenario.target[1]);
    const std::vector<Block> blocks = blocks_of(settings);
    if (std::abs(to - from) > kSide / 2 && has_room(blocks, to, kDisc) &&
        has_way_through(blocks, from, to)) {
      return scenario;
    }
  }
}

/// Two shapes cannot come to overlap unless a corner of one enters the other.
double least_gap(const Outcome& outcome, const Scenario& scenario) {
  const Settings& settings = scenario.environment.settings;
  const std::vector<Block> blocks = blocks_of(settings);
  const double length = settings.real("length");
  const double ahead = length == 0.14 ? -0.032 : 0;
  const int looks = scenario.environment.type == "robot" ? 7 : 1;
  double least = kInfinity;
  for (const Sample& sample : outcome.samples) {
    Place place(sample.state[0], sample.state[1]);
    double heading = sample.state[2];
    for (int look = 0; look < looks; ++look) {
      const Place direction = std::polar(1.0, heading);
      const Block body{
          place + ahead * direction, direction, {length / 2, settings.real("width") / 2}};
      for (const Block& block : blocks) {
        if (block.distance_to(body.center) - body.half.real() - body.half.imag() > least) continue;
        for (int corner = 0; corner < 4; ++corner) {
          least = std::min({least, block.distance_to(body.corner(corner)),
                            body.distance_to(block.corner(corner)) - block.radius});
        }
      }
      if (sample.ends_episode()) break;
      const double seconds = scenario.sampling_time / looks;
      place +=
          sample.action[0] * seconds * std::polar(1.0, heading + sample.action[1] * seconds / 2);
      heading += sample.action[1] * seconds;
    }
  }
  return least;
}

RoomVerdict run_among_obstacles(const Scenario& scenario, const PluginRegistry& registry) {
  Simulation simulation(scenario, registry);
  Outcome outcome;
  RoomVerdict verdict;
  const double before = processor_seconds();
  simulation.prepare();
  verdict.first_seconds = processor_seconds() - before;
  while (!simulation.finished()) {
    const double start = processor_seconds();
    const Sample& sample = simulation.step();
    verdict.later_seconds = std::max(verdict.later_seconds, processor_seconds() - start);
    outcome.samples.push_back(sample);
  }
  verdict.summary = simulation.summary();
  verdict.least_gap = least_gap(outcome, scenario);
  return verdict;
}

RoomVerdict run_room_trial(std::uint64_t seed, RoomTrial trial) {
  Scenario scenario = random_room(seed, trial);
  if (trial != RoomTrial::random_agent) return run_among_obstacles(scenario);
  const StandInAgent plugin([](const Settings& /*settings*/, const Task& task) {
    return std::make_unique<BadAgent>(task, Vice::random);
  });
  scenario.agent = {StandInAgent::kName};
  scenario.shield = Shielding::on;
  return run_among_obstacles(scenario, plugin.registry());
}

}  // namespace calf::test
