#include "tests/core/control/random_system.hpp"

#include <numbers>

#include "core/text/number_text.hpp"
#include "core/text/words.hpp"

namespace calf::test {
namespace {

using Curve = RateTerm::Curve;

constexpr double kTurn = 2 * std::numbers::pi;

double curve_at(Curve curve, double z) {
  // clang-format off
  switch (curve) {
    case Curve::sin:  return std::sin(z);
    case Curve::cos:  return std::cos(z);
    case Curve::tanh: return std::tanh(z);
    case Curve::sign: return z == 0 ? 0 : std::copysign(1, z);
    case Curve::abs:  return std::abs(z);
    case Curve::clip: return std::clamp(z, -1.0, 1.0);
    default:          return z;
  }
  // clang-format on
}

std::string text_of(const RateTerm& term) {
  constexpr std::array kNames{"", "sin", "cos", "tanh", "sign", "abs", "clip"};
  std::string text = "z" + std::to_string(term.of);
  if (term.steepness != 1) text = number_text(term.steepness) + "*" + text;
  if (term.curve == Curve::clip) text += ", -1, 1";
  text = number_text(term.gain) + "*" + kNames[static_cast<std::size_t>(term.curve)] + "(" + text +
         ")";
  return term.times ? text + "*z" + std::to_string(*term.times) : text;
}

std::string sum_text(const std::vector<RateTerm>& terms, std::size_t row) {
  std::string sum = "(0";
  for (const RateTerm& term : terms) {
    if (term.row == row) sum += " + (" + text_of(term) + ")";
  }
  return sum + ")";
}

std::string list_text(In numbers) {
  std::vector<std::string> texts;
  for (const double number : numbers)
    texts.push_back(number == kInfinity ? ".inf" : number_text(number));
  return "[" + joined(texts, ", ") + "]";
}

/// Draws a system in the coordinates z, and then gives it units, limits and a task.
class Generator {
 public:
  explicit Generator(std::uint64_t seed) : random_(seed) {}

  RandomSystem draw() {
    constexpr std::array kFamilies{
        &Generator::slow_chain,      &Generator::slow_chain,   &Generator::product,
        &Generator::product,         &Generator::rotor,        &Generator::rotor,
        &Generator::smooth_friction, &Generator::dry_friction, &Generator::saturation,
        &Generator::unstable,        &Generator::coupled};
    const bool is_robot = chance(1.0 / 12);
    is_robot ? robot() : (this->*kFamilies[random_.index(kFamilies.size())])();
    if (!is_robot) draw_units_and_tolerances();
    for (std::size_t i = 0; i < system_.size(); ++i) place(i);

    const auto samples = static_cast<double>(100 + random_.index(is_robot ? 50 : 100));
    system_.sampling_time *= system_.time_unit;
    system_.duration = samples * system_.sampling_time;
    system_.deadline = system_.duration * std::min(1.0, random_.uniform(0.55, 1.2));
    system_.cost_cap = std::max(1.0, spread(0.7, 100));
    system_.scenario = "deadline: " + number_text(system_.deadline) +
                       "\ncost_cap: " + number_text(system_.cost_cap) +
                       "\nseed: " + std::to_string(random_.index(1'000'000'000)) + "\n";
    if (is_robot) {
      system_.scenario += task_text();
    } else {
      system_.file = equations_text();
      system_.file += task_text();
    }
    return system_;
  }

 private:
  bool chance(double probability) { return random_.uniform() < probability; }
  double spread(double low, double high) { return low * std::pow(high / low, random_.uniform()); }
  double around(double most) { return random_.uniform(-most, most); }

  void begin(const char* kind, Numbers start, std::size_t actions) {
    system_.kind = kind;
    system_.start = std::move(start);
    system_.sampling_time = spread(0.08, 0.2);
    for (std::size_t i = 0; i < system_.size(); ++i)
      system_.coordinates.push_back({"x" + std::to_string(i)});
    for (std::size_t a = 0; a < actions; ++a)
      system_.coordinates.push_back({"u" + std::to_string(a)});
    system_.actuators.resize(actions);
  }

  void add(std::initializer_list<RateTerm> terms) {
    system_.terms.insert(system_.terms.end(), terms);
  }

  /// A position z0 and its speed z1, with a PD policy that may overshoot.
  void begin_mass(const char* kind, Numbers start, double least_stiffness = 0) {
    begin(kind, std::move(start), 1);
    add({{0, 1, 1}, {1, 1, 2}});
    policy_ = {{0, -least_stiffness - spread(0.7, 3), 0}, {0, -spread(0.5, 2.5), 1}};
  }

  /// A fast state feeds slow ones, so the last moves long after the first has settled.
  void slow_chain() {
    guards_last_state_ = chance(0.6);
    const std::size_t size = guards_last_state_ ? 5 : 3 + random_.index(2);
    Numbers start(size);
    start[0] = around(0.4);
    if (!guards_last_state_) start.back() = around(0.3);
    begin("slow chain", start, 1);
    const double fast = spread(6, 11);
    add({{0, fast, size}, {0, -fast, 0}});
    for (std::size_t i = 1; i < size; ++i) {
      add({{i, i == 1 ? spread(0.05, 0.15) : spread(0.9, 1.8), i - 1}, {i, -spread(0.15, 0.4), i}});
    }
    least_tolerance_ = 0.03;
    policy_ = {{0, chance(0.5) ? 0 : -spread(0.05, 0.5), 0}};
  }

  /// The product is zero along each axis, and is not in the linearization.
  void product() {
    guards_last_state_ = chance(0.6);
    begin("product", {around(0.3), around(0.3), chance(0.7) ? 0 : around(0.3)}, 2);
    add({{0, 1, 3},
         {0, -spread(0.4, 2), 0},
         {1, 1, 4},
         {1, -spread(0.4, 2), 1},
         {2, around(12), 0, Curve::line, 1, 1},
         {2, -spread(0.4, 2), 2}});
    policy_ = {{0, -random_.uniform(), 0}, {1, -random_.uniform(), 1}};
  }

  /// The error wraps, and the limits do not.
  void rotor() {
    const double turns = std::round(around(1.9));
    begin_mass("rotor",
               {turns * kTurn + around(chance(0.5) ? 0.05 : 3), chance(0.5) ? 0 : around(0.5)});
    system_.coordinates[0].is_angle = true;
    if (chance(0.5)) add({{1, around(0.5), 0, Curve::sin}, {1, -spread(0.01, 0.3), 1}});
  }

  void smooth_friction() {
    begin_mass("smooth friction", {around(1.5), around(0.3)});
    add({{1, -spread(0.03, 0.3), 1, Curve::tanh, spread(2, 20)},
         {1, -spread(0.05, 1), 1, Curve::abs, 1, 1}});
  }

  void dry_friction() {
    begin_mass("dry friction", {around(1.5), around(0.3)});
    const double friction = spread(0.01, 0.1);
    add({{1, -friction, 1, Curve::sign}});
    least_tolerance_ = 1.5 * friction;  // A tighter one makes the plant's steps very short.
  }

  /// The speed saturates, and so does the drive's rate.
  void saturation() {
    begin("saturation", {around(1.2), around(0.25), 0}, 1);
    const double speed = spread(0.3, 1);
    const double drive = spread(2, 4);
    add({{0, speed, 1, Curve::clip, 1 / speed},
         {1, 1, 2},
         {1, -spread(0.1, 1), 1},
         {2, drive / 2, 3, Curve::clip, 2},
         {2, -drive, 2}});
    policy_ = {{0, -spread(0.4, 1), 0}, {0, -spread(1, 2), 1}};
  }

  void unstable() {
    const double growth = spread(0.3, 2);
    begin_mass("unstable", {around(0.35 / growth), around(0.2)}, growth);
    add({{1, growth, 0}, {1, around(0.3), 0, Curve::sin, 1, 0}});
  }

  /// States that each decay, with random links that may make them swing or grow.
  void coupled() {
    Numbers start(2 + random_.index(3));
    for (double& entry : start) entry = around(0.4);
    const std::size_t size = start.size();
    const std::size_t actions = 1 + random_.index(2);
    begin("coupled", start, actions);
    for (std::size_t i = 0; i < size; ++i) {
      const std::size_t next = (i + 1) % size;
      const double swing = around(2);
      add({{i, -spread(0.25, 1.5), i},
           {i, swing, next},
           {next, -swing * random_.uniform(0.4, 1), i},
           {i, around(0.5), random_.index(size), Curve::tanh, 1, random_.index(size + actions)}});
    }
    for (std::size_t a = 0; a < actions; ++a) {
      add({{a, 1, size + a}});
      policy_.push_back({a, -spread(0.2, 2), a});
    }
  }

  /// The position's tolerance is a radius. The heading's z is the heading itself.
  void robot() {
    begin("robot", {around(0.5), around(0.5), around(2)}, 2);
    system_.coordinates = {{"x", around(1)}, {"y", around(1)}, {"heading"}, {"v"}, {"omega"}};
    add({{0, 1, 2, Curve::cos, 1, 3}, {1, 1, 2, Curve::sin, 1, 3}, {2, 1, 4}});
    const double radius = spread(0.03, 0.2);
    system_.tolerance = {radius, radius, spread(0.05, 0.3)};
    system_.weights = {10, 10, 10, 0, 0};
    system_.sampling_time = 0.2;
  }

  /// The lab fits its integration step to states that are 20 tolerances away, so a huge one would
  /// make a nonlinear system very slow to run.
  double absent_tolerance() {
    const bool is_linear = std::ranges::all_of(system_.terms, [](const RateTerm& term) {
      return term.curve == Curve::line && !term.times;
    });
    return is_linear && chance(0.5) ? spread(1e2, 1e6) : kInfinity;
  }

  void draw_units_and_tolerances() {
    system_.is_discrete = chance(0.2);
    if (chance(0.5)) policy_.clear();
    system_.kind +=
        std::string(system_.is_discrete ? ", discrete" : "") + (policy_.empty() ? ", LQR" : "");
    const bool has_units = chance(0.7);
    const bool has_origins = chance(0.6);
    if (has_units) system_.time_unit = spread(1e-3, 1e3);
    for (Coordinate& coordinate : system_.coordinates) {
      if (has_units && !coordinate.is_angle) coordinate.unit = spread(1e-3, 1e3);
      if (has_origins) coordinate.origin = coordinate.unit * around(3);
      system_.weights.push_back(spread(0.05, 3) / square(coordinate.unit));
    }
    const double wide_share = chance(0.5) ? 0.6 : 0.1;
    for (std::size_t i = 0; i < system_.size(); ++i) {
      const bool may_be_absent = !system_.coordinates[i].is_angle;
      const double wide = may_be_absent && chance(0.3) ? absent_tolerance() : spread(0.3, 1.2);
      const bool is_wide = guards_last_state_ ? i + 1 < system_.size() : chance(wide_share);
      system_.tolerance.push_back(is_wide ? wide : spread(least_tolerance_, 0.16));
    }
  }

  /// Draws a state's limits, which lie just beyond the start and the target, or far beyond them.
  /// Then takes all its numbers from z to the state's units.
  void place(std::size_t i) {
    const Coordinate& coordinate = system_.coordinates[i];
    const auto in_units = [&](double z) { return coordinate.origin + coordinate.unit * z; };
    const double start = system_.start[i];
    Limit limit;
    const bool is_guarded = guards_last_state_ && i + 1 == system_.size();
    if (is_guarded || chance(guards_last_state_ ? 0.1 : 0.5)) {
      const double goal = coordinate.is_angle ? kTurn * std::round(start / kTurn) : 0;
      const auto room = [&] {
        if (is_guarded) return system_.tolerance[i] * spread(0.7, 3);
        return chance(0.35) ? spread(0.02, 0.2) : spread(0.2, 4);
      };
      limit = {in_units(std::min({start, goal, 0.0}) - room()),
               in_units(std::max({start, goal, 0.0}) + room())};
    }
    system_.limits.push_back(limit);
    system_.start[i] = in_units(start);
    system_.target.push_back(coordinate.origin);
    system_.tolerance[i] *= coordinate.unit;
  }

  std::string equations_text() {
    std::string states = "states:\n";
    std::string actions = "actions:\n";
    std::string let = "let:\n";
    std::string motion = system_.is_discrete ? "next:\n" : "rates:\n";
    std::string nominal = "nominal:\n";
    for (std::size_t i = 0; i < system_.coordinates.size(); ++i) {
      const auto& [name, origin, unit, is_angle] = system_.coordinates[i];
      const std::string key = "  " + name + ": ";
      let += "  z" + std::to_string(i) + ": (" + name + " - (" + number_text(origin) + "))/" +
             number_text(unit) + "\n";
      if (i < system_.size()) {
        const double factor = system_.is_discrete ? system_.sampling_time : 1;
        states += key + (is_angle ? "{unit: rad, role: angle}\n" : "{}\n");
        motion += key;
        if (system_.is_discrete) motion += name + " + ";
        motion += number_text(factor * unit / system_.time_unit) + "*" +
                  sum_text(system_.terms, i) + "\n";
        continue;
      }
      actions += key + "{low: " + number_text(origin - unit * spread(0.6, 1.5));
      actions += ", high: " + number_text(origin + unit * spread(0.6, 1.5)) + "}\n";
      nominal += key + number_text(origin) + " + " + number_text(unit) + "*" +
                 sum_text(policy_, i - system_.size()) + "\n";
    }
    return states + actions + let + motion + (policy_.empty() ? "" : nominal);
  }

  std::string task_text() const {
    std::vector<std::string> limits;
    for (std::size_t i = 0; i < system_.size(); ++i) {
      const Limit& limit = system_.limits[i];
      if (!std::isfinite(limit.low)) continue;
      limits.push_back(system_.coordinates[i].name + ": " +
                       list_text(std::array{limit.low, limit.high}));
    }
    std::string text = "start: " + list_text(system_.start) +
                       "\ntarget: " + list_text(system_.target) +
                       "\nsampling_time: " + number_text(system_.sampling_time) +
                       "\nduration: " + number_text(system_.duration) + "\n";
    if (!limits.empty()) text += "limits: {" + joined(limits, ", ") + "}\n";
    if (system_.is_robot()) return text;
    return text + "tolerance: " + list_text(system_.tolerance) +
           "\nweights: " + list_text(system_.weights) + "\n";
  }

  Random random_;
  RandomSystem system_;
  double least_tolerance_ = 0.015;

  /// The last state has a tight tolerance and limits near it, and those that drive it have neither.
  bool guards_last_state_ = false;
  std::vector<RateTerm> policy_;  ///< Its rows are the actions. Empty for the lab's LQR.
};

}  // namespace

void RandomSystem::rates(In state, In action, Out rate) const {
  Vector z(coordinates.size());
  for (std::size_t i = 0; i < z.size(); ++i) {
    z[i] = ((i < size() ? state[i] : action[i - size()]) - coordinates[i].origin) /
           coordinates[i].unit;
  }
  std::ranges::fill(rate, 0);
  for (const RateTerm& term : terms) {
    rate[term.row] += term.gain * curve_at(term.curve, term.steepness * z[term.of]) *
                      (term.times ? z[*term.times] : 1);
  }
  for (std::size_t i = 0; i < size(); ++i) rate[i] *= coordinates[i].unit / time_unit;
}

RandomSystem random_system(std::uint64_t seed, bool slow_actuators) {
  RandomSystem system = Generator(seed).draw();
  Random random(seed, 1);
  if (!slow_actuators || random.index(6) != 0) return system;
  system.kind += ", slow actuators";
  for (Actuator& actuator : system.actuators) {
    const std::size_t which = random.index(3);
    const double samples = random.uniform(0, 3);
    if (which != 0)
      actuator.delay = system.sampling_time * (random.index(2) == 0 ? std::ceil(samples) : samples);
    if (which != 1) actuator.lag = system.sampling_time * random.uniform(0.3, 3);
  }
  return system;
}

}  // namespace calf::test
