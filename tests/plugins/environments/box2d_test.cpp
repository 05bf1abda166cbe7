#include <QTest>
#include <future>
#include <numbers>

#include <calf/random.hpp>

#include "tests/support/lab.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

constexpr double kPi = std::numbers::pi;
constexpr double kGravity = 9.81;
constexpr double kSample = 0.05;
constexpr double kSpeed = 0.22;
constexpr double kLoopTime = 0.02;
constexpr double kFront = 0.038;  // The Burger's URDF has a box of 140 mm, 32 mm behind the axle.

PluginChoice body(const Settings::Map& changes) {
  return choose(PluginKind::environment, "robot-box2d", changes);
}

/// Limits `factor` times as wide as the defaults, unless `changes` sets them.
Settings::Map lifted(double factor, Settings::Map changes = {}) {
  changes.insert({{"max_acceleration", 2.5 * factor},
                  {"max_turn_acceleration", 3.2 * factor},
                  {"max_torque", 0.25 * factor},
                  {"floor_friction", 0.8 * factor},
                  {"speed_loop_time", kLoopTime / factor}});
  return changes;
}

Scenario on_body(const std::string& agent, const Settings::Map& changes = {}) {
  Scenario scenario = scenario_for(agent);
  scenario.environment = body(changes);
  return scenario;
}

/// The plant alone, driven without feedback. Its wheels have no top speed unless `changes` say so.
class Rig {
 public:
  explicit Rig(Settings::Map changes = {}, const Numbers& start = {0, 0, 0}) {
    changes.insert({"wheel_limit", false});
    const PluginChoice choice = body(changes);
    plant = factory_of<EnvironmentPlugin>(plugins(), PluginKind::environment, choice)
                .make_plant(choice.settings);
    plant->reset(start, 1);
  }

  Rig& drive(double v, double omega, double seconds, const Numbers& disturbance = {0, 0, 0}) {
    for (long sample = std::lround(seconds / kSample); sample > 0; --sample) {
      plant->hold(Numbers{v, omega});
      for (int i = 0; i < 4; ++i) plant->advance(kSample / 4, disturbance);
    }
    return *this;
  }

  double x() const { return plant->state()[0]; }
  double y() const { return plant->state()[1]; }
  double heading() const { return plant->state()[2]; }

  double contacts_counted() const {
    double count = 0;
    plant->count({&count, 1});
    return count;
  }

  std::unique_ptr<Plant> plant;
};

double braking_distance(const Settings::Map& changes, double speed) {
  Rig rig(changes);
  const double before = rig.drive(speed, 0, 8).x();
  return rig.drive(0, 0, 8).x() - before;
}

Rows states_of(const Scenario& scenario) {
  Rows states;
  for (const Sample& sample : run(scenario).samples) states.push_back(sample.state);
  return states;
}

/// Records the obstacles of a drawing.
struct ObstacleSketch : Canvas {
  void line(Point /*from*/, Point /*to*/, Ink /*ink*/) override {}
  void polygon(std::span<const Point> corners, Ink ink) override {
    if (ink == Ink::obstacle) polygons.emplace_back(corners.begin(), corners.end());
  }
  void circle(Point center, double radius, Ink ink) override {
    if (ink == Ink::obstacle) discs.push_back({center.x, center.y, radius});
  }
  std::vector<std::vector<Point>> polygons;
  Rows discs;
};

}  // namespace

class Box2dTest : public QObject {
  Q_OBJECT

 private slots:
  /// First, so that the threads also meet at Box2D's very first contact.
  void gives_the_same_states_in_parallel() {
    Scenario scenario = on_body("nominal", {{"discs", Rows{{0.3, 0.1, 0.1}}},
                                            {"walls", Rows{{0.5, -1, 0.5, 1}}},
                                            {"sensor_error", Numbers{0.002}}});
    scenario.duration = 10;
    std::array<std::future<Rows>, 4> jobs;
    for (auto& job : jobs) job = std::async(std::launch::async, states_of, scenario);
    const Rows alone = states_of(scenario);
    for (auto& job : jobs) QVERIFY(job.get() == alone);
    QVERIFY(run(scenario).last().counts[0] > 0);
  }

  void drives_straight_behind_its_ramp_lag_and_delay() {
    for (const double delay : {0.0, 0.05, 0.125}) {
      Rig rig({{"actuator_delay", delay}}, {0, 0, 0.6});
      rig.drive(kSpeed, 0, 5);
      const double distance = kSpeed * (5 - kSpeed / (2 * 2.5) - kLoopTime - delay);
      VERIFY_NEAR(rig.x(), distance * std::cos(0.6), 2e-5);
      VERIFY_NEAR(rig.y(), distance * std::sin(0.6), 2e-5);
      VERIFY_NEAR(rig.heading(), 0.6, 2e-5);
    }
  }

  void spins_on_the_spot_with_a_continuous_heading() {
    Rig rig;
    rig.drive(0, 2.84, 10);
    VERIFY_NEAR(rig.heading(), 2.84 * (10 - 2.84 / (2 * 3.2) - kLoopTime), 1e-3);
    VERIFY_NEAR(std::hypot(rig.x(), rig.y()), 0, 1e-5);
  }

  void keeps_to_a_circle() {
    constexpr double kRadius = 0.25;
    Rig rig;
    rig.drive(0.2, 0.2 / kRadius, 2);
    const Point center{rig.x() - kRadius * std::sin(rig.heading()),
                       rig.y() + kRadius * std::cos(rig.heading())};
    for (int second = 0; second < 20; ++second) {
      rig.drive(0.2, 0.2 / kRadius, 1);
      VERIFY_NEAR(std::hypot(rig.x() - center.x, rig.y() - center.y), kRadius, 2e-5);
    }
  }

  void brakes_within_its_acceleration_limit() {
    VERIFY_NEAR(braking_distance({}, kSpeed), kSpeed * kSpeed / (2 * 2.5) + kSpeed * kLoopTime,
                2e-5);
  }

  /// The tyres carry 90% of the weight, and the caster drags with 4% of the rest.
  void skids_as_far_as_its_grip_says() {
    const double deceleration = kGravity * (0.9 * 0.05 + 0.1 * 0.04);
    VERIFY_NEAR(braking_distance(lifted(1e4, {{"floor_friction", 0.05}}), 1) * 2 * deceleration, 1,
                0.005);
    VERIFY_NEAR(Rig({{"floor_friction", 0.0}}).drive(kSpeed, 1, 1).x(), 0, 1e-12);
  }

  /// The motors also stop their own inertia, which equals the robot's.
  void brakes_as_hard_as_its_torque_allows() {
    constexpr double kMass = 3;
    const double force = 2 * 0.04 / 0.05 + 0.1 * 0.04 * kMass * kGravity;
    const Settings::Map weak{{"max_torque", 0.04}, {"wheel_radius", 0.05}, {"mass", kMass}};
    VERIFY_NEAR(braking_distance(lifted(1e4, weak), 1) * 2 * force / (2 * kMass), 1, 0.005);
  }

  void slides_out_of_a_turn_that_its_grip_cannot_hold() {
    const auto sideways_speed = [](double friction) {
      Rig rig({{"floor_friction", friction}});
      rig.drive(1, 0, 3).drive(1, 2, 1);
      const Numbers from{rig.x(), rig.y(), rig.heading()};
      rig.drive(1, 2, kSample);
      const double heading = (from[2] + rig.heading()) / 2;
      return ((rig.y() - from[1]) * std::cos(heading) - (rig.x() - from[0]) * std::sin(heading)) /
             kSample;
    };
    VERIFY_NEAR(sideways_speed(0.8), 0, 1e-4);  // The turn needs 2 m/s², about 0.2 g.
    QVERIFY(sideways_speed(0.1) < -0.1);
  }

  void tends_to_the_kinematic_robot() {
    Scenario kinematic = scenario_for("nominal");
    kinematic.duration = 10;
    const std::vector<Sample> samples = run(kinematic).samples;
    double previous_gap = kInfinity;
    for (const double factor : {1, 10, 100, 10000}) {
      Rig rig(lifted(factor));
      double gap = 0;
      for (const Sample& sample : samples) {
        const Numbers& ideal = sample.state;
        gap = std::max(
            gap, std::hypot(rig.x() - ideal[0], rig.y() - ideal[1], rig.heading() - ideal[2]));
        if (!sample.ends_episode()) rig.drive(sample.action[0], sample.action[1], kSample);
      }
      QVERIFY(gap < previous_gap / 3);
      previous_gap = gap;
    }
    VERIFY_NEAR(previous_gap, 0, 1e-5);
  }

  void is_as_accurate_far_from_the_origin() {
    const auto manoeuvre = [](double offset) {
      Rig rig({{"discs", Rows{{offset + 1, offset, 0.2}}}}, {offset, offset, 0});
      rig.drive(kSpeed, 0, 5).drive(-0.1, 1, 3);
      return Numbers{rig.x() - offset, rig.y() - offset, rig.heading(), rig.contacts_counted()};
    };
    const Numbers near = manoeuvre(0);
    QVERIFY(near[3] > 0);
    for (const double offset : {100.0, -1e5}) {
      for (std::size_t i = 0; i < near.size(); ++i)
        VERIFY_NEAR(manoeuvre(offset)[i], near[i], 1e-5);
    }
  }

  void creeps_without_falling_asleep() {
    Rig rig({}, {100, 100, 1000 * kPi});
    const Numbers from{rig.drive(1e-6, 1e-6, 2).x(), rig.heading()};
    rig.drive(1e-6, 1e-6, 10);
    VERIFY_NEAR(rig.x() - from[0], 1e-5, 1e-8);
    VERIFY_NEAR(rig.heading() - from[1], 1e-5, 1e-8);
  }

  void stops_at_each_kind_of_obstacle() {
    // Each has its near face at x = 2.
    for (const auto& obstacle : Settings::Map{{"walls", Rows{{2.01, -1, 2.01, 1}}},
                                              {"boxes", Rows{{2.1, 0, 0.6, 0.2, kPi / 2}}},
                                              {"discs", Rows{{2.3, 0, 0.3}}}}) {
      Rig rig({obstacle});
      QCOMPARE(rig.drive(kSpeed, 0, 8).contacts_counted(), 0.0);
      QVERIFY(rig.plant->contacts().empty());
      VERIFY_NEAR(rig.drive(kSpeed, 0, 3).x(), 2 - kFront, 5e-4);
      QCOMPARE(rig.contacts_counted(), 1.0);
      QVERIFY(!rig.plant->contacts().empty());
      for (const Point touch : rig.plant->contacts()) VERIFY_NEAR(touch.x, 2, 5e-4);

      QVERIFY(rig.drive(-kSpeed, 0, 1).plant->contacts().empty());
      QCOMPARE(rig.drive(kSpeed, 0, 2).contacts_counted(), 2.0);
    }
  }

  void reaches_102_mm_behind_its_axle() {
    VERIFY_NEAR(Rig({{"walls", Rows{{-1.01, -1, -1.01, 1}}}}).drive(-kSpeed, 0, 6).x(), -1 + 0.102,
                5e-4);
  }

  void counts_leaning_on_a_wall_as_one_contact() {
    Scenario scenario = on_body("nominal", {{"walls", Rows{{0.5, -5, 0.5, 5}}}});
    scenario.noise = choose(PluginKind::noise, "dcl");
    scenario.target = {2, 0, 0};
    scenario.duration = 20;
    const EpisodeSummary summary = run(scenario).last();
    QCOMPARE(summary.counts[0], 1.0);
    QVERIFY(summary.breaches > 300);
  }

  /// The outer wheel is asked for 0.3 m/s and the inner one for 0.14.
  void clamps_each_wheel() {
    Rig rig({{"wheel_limit", true}});
    const double before = rig.drive(kSpeed, 1, 2).heading();
    VERIFY_NEAR(rig.drive(kSpeed, 1, 1).heading() - before, (kSpeed - 0.14) / 0.16, 1e-3);
  }

  void no_agent_asks_more_of_a_wheel_than_it_has() {
    for (const char* agent : {"nominal", "mpc", "calf-sarsa"}) {
      Scenario scenario = on_body(agent, {{"max_speed", 0.3}});
      scenario.duration = 20;
      const Outcome outcome = run(scenario);
      double fastest = 0;
      for (const Sample& sample : outcome.samples) {
        if (sample.ends_episode()) continue;
        fastest = std::max(fastest, std::abs(sample.action[0]) + 0.08 * std::abs(sample.action[1]));
      }
      VERIFY_NEAR(fastest, 0.3, 1e-12);
      QVERIFY(outcome.last().total_cost < 200);
    }
  }

  void cannot_jump_a_thin_obstacle_at_top_speed() {
    for (int i = 0; i < 10; ++i) {
      const double face = 3 + 0.003 * i;
      Rig rig({{"boxes", Rows{{face + 0.0005, 0, 0.001, 4, 0}}}});
      QVERIFY(rig.drive(5, 0, 3).x() < face);
    }
  }

  void is_pushed_anywhere_but_into_an_obstacle() {
    Rig rig({{"boxes", Rows{{5, 0, 2, 2, 0}}}});
    QVERIFY(!rig.plant->displace(Numbers{5, 0, 0}));
    QVERIFY(!rig.plant->displace(Numbers{3.98, 0, 0}));
    QCOMPARE(rig.x(), 0.0);
    QCOMPARE(rig.contacts_counted(), 0.0);
    QVERIFY(rig.plant->displace(Numbers{3.9, 0.5, 0}));
    VERIFY_NEAR(rig.drive(kSpeed, 0, 1).x(), 4 - kFront, 5e-4);
    QVERIFY_THROWS_EXCEPTION(std::runtime_error, rig.plant->reset(Numbers{5, 0, 0}, 1));
  }

  void is_carried_by_noise_but_not_through_a_wall() {
    Rig rig({{"walls", Rows{{1.01, -1, 1.01, 1}}}});
    rig.drive(0, 0, 2, {0.01, -0.02, 0.03});
    VERIFY_NEAR(rig.x(), 0.02, 1e-12);
    VERIFY_NEAR(rig.y(), -0.04, 1e-12);
    VERIFY_NEAR(rig.heading(), 0.06, 1e-12);
    VERIFY_NEAR(rig.drive(0, 0, 20, {0.1, 0, 0}).x(), 1 - kFront, 2e-3);
  }

  void sensor_error_fills_its_bounds_and_leaves_the_state() {
    const Numbers bounds{0.01, 0, 0.2};
    const Rig rig({{"sensor_error", bounds}});
    for (std::size_t i = 0; i < bounds.size(); ++i) {
      Numbers errors(2000);
      for (double& error : errors) error = rig.plant->observe()[i];
      VERIFY_NEAR(std::ranges::max(errors), 0.99 * bounds[i], 0.01 * bounds[i]);
      VERIFY_NEAR(std::ranges::min(errors), -0.99 * bounds[i], 0.01 * bounds[i]);
      QCOMPARE(rig.plant->state()[i], 0.0);
    }
  }

  void begins_each_episode_at_rest() {
    Scenario scenario = on_body("nominal", {{"actuator_delay", 0.2}});
    scenario.duration = 2;
    scenario.episodes = 2;
    const Rows states = states_of(scenario);
    QVERIFY(std::equal(states.begin() + std::ssize(states) / 2, states.end(), states.begin()));
  }

  void draws_its_obstacles() {
    const ScenarioTask task(on_body("nominal", {{"boxes", Rows{{1, 2, 0.6, 0.2, kPi / 2}}},
                                                {"discs", Rows{{3, 4, 0.5}}}}),
                            plugins());
    ObstacleSketch sketch;
    dynamic_cast<const Drawing&>(task.model()).draw_surroundings(sketch, task.target());
    QCOMPARE(sketch.discs, Rows({{3, 4, 0.5}}));
    QCOMPARE(sketch.polygons.size(), 1U);
    for (const Point corner : sketch.polygons[0]) {
      VERIFY_NEAR(std::abs(corner.x - 1), 0.1, 1e-12);
      VERIFY_NEAR(std::abs(corner.y - 2), 0.3, 1e-12);
    }
  }

  void refuses_what_cannot_be_built() {
    for (const auto& change : Settings::Map{{"walls", Rows{{1, 1, 1, 1}}},
                                            {"boxes", Rows{{0, 0, 1, 1e30, 0}}},
                                            {"discs", Rows{{0, 0, -1}}},
                                            {"wheel_separation", 0.3},
                                            {"wheel_radius", 0.1}}) {
      try {
        const ScenarioTask task(on_body("nominal", {change}), plugins());
        QFAIL(change.first.c_str());
      } catch (const Refusal& refusal) {
        QCOMPARE(refusal.parameter(), change.first);
      }
    }
  }

  /// A failed assertion in Box2D would end the program.
  void survives_the_ends_of_every_range() {
    const auto& declared = plugins().find(PluginKind::environment, "robot-box2d")->info.parameters;
    Random random(1);
    for (int trial = 0; trial < 300; ++trial) {
      Settings::Map changes{{"discs", Rows{{3, 0, 0.001}, {1e308, -1e308, 1000}}}};
      for (const Parameter& parameter : declared) {
        const bool is_the_models = parameter.name == "rear" || parameter.name == "reverse_share";
        if (parameter.type != Type::real || parameter.range.low_excluded || is_the_models) continue;
        changes[parameter.name] = random.index(2) == 0 ? parameter.range.low : parameter.range.high;
      }
      const auto cap = [&](const char* name, double most) {
        changes[name] = std::min(std::get<double>(changes[name]), most);
      };
      cap("wheel_radius", std::get<double>(changes["length"]) / 2);
      cap("wheel_separation", std::get<double>(changes["width"]));
      Rig rig(changes);
      rig.drive(5, 0, 0.7).drive(-5, 50, 0.3);
      QVERIFY(std::hypot(rig.x(), rig.y()) < 20);
    }
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::Box2dTest)
#include "box2d_test.moc"
