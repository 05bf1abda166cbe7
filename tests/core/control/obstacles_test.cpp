#include <QTest>

#include <calf/random.hpp>

#include "core/checks/promise_words.hpp"
#include "core/control/obstacles/swept_check.hpp"
#include "core/control/planning/coupled_qp.hpp"
#include "tests/core/control/room_trials.hpp"
#include "tests/core/systems/workshop.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

/// A cup that opens away from the target, with the robot inside it.
std::string cup() {
  return R"(environment:
  type: robot
  walls: [[0.4, -0.5, 0.4, 0.5], [0.4, 0.5, -0.4, 0.5], [0.4, -0.5, -0.4, -0.5]]
start: [0.1, 0, 0]
target: [1, 0, 0]
duration: 40
)";
}

Scenario read(const std::string& yaml) {
  return study_of(yaml).scenario(0);
}

std::string refusal_of(const std::string& yaml) {
  try {
    study_of(yaml);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

Outline rectangle(Point center, double length, double width) {
  const Point half{length / 2, width / 2};
  const Point other{half.x, -half.y};
  return {{center - half, center + other, center + half, center - other}};
}

/// A disc pushed by forces, in that cup, with lengths in units of `metre`.
struct Puck : ModelWithDerivedPolicy, Obstructed {
  explicit Puck(double size)
      : ModelWithDerivedPolicy({.states = {{"vx"}, {"vy"}, {"x", "", Role::x}, {"y", "", Role::y}},
                                .actions = {{"ax", "", -size, size}, {"ay", "", -size, size}},
                                .default_start = {0, 0, 0.1 * size, 0},
                                .default_target = {0, 0, size, 0},
                                .default_weights = {0.1, 0.1, 1, 1, 0.1, 0.1}}),
        metre(size),
        walls{rectangle({0.4 * size, 0}, 0.02 * size, size),
              rectangle({0, 0.5 * size}, 0.8 * size, 0.02 * size),
              rectangle({0, -0.5 * size}, 0.8 * size, 0.02 * size)} {}

  void dynamics(In state, In action, Out rate) const override {
    std::ranges::copy(std::array{action[0], action[1], state[0], state[1]}, rate.begin());
  }
  bool arrived(In error) const override { return norm(error) < 0.05 * metre; }
  std::span<const Outline> obstacles() const override { return walls; }
  Outline body() const override { return {{Point{}}, 0.1 * metre}; }

  double metre;
  std::vector<Outline> walls;
};

struct PuckPlugin : EnvironmentPlugin {
  PluginInfo info() const override {
    return {
        "puck", "Made by a test.", {{.name = "metre", .default_value = 1.0, .help = "Its unit."}}};
  }
  std::unique_ptr<Model> make_model(const Settings& settings) const override {
    return std::make_unique<Puck>(settings.real("metre"));
  }
};

}  // namespace

class ObstaclesTest : public QObject {
  Q_OBJECT

 private slots:
  void gaps_agree_with_other_arithmetic() {
    Scenario scenario = random_room(1, RoomTrial::kinematic);
    const ScenarioTask task(scenario, plugins());
    const Surroundings surroundings(task.model());
    Random random(1);
    int clear = 0;
    for (int trial = 0; trial < 2000; ++trial) {
      const Numbers state{random.uniform(0, 3), random.uniform(0, 3), random.uniform(-9, 9)};
      const double wanted = least_gap({.samples = {{.state = state}}}, scenario);
      if (wanted < 0) QVERIFY(surroundings.touches(state));
      if (surroundings.touches(state)) continue;
      ++clear;
      double gap = kInfinity;
      for (std::size_t index = 0; index < surroundings.size(); ++index) {
        gap = std::min(gap, surroundings.gap_to(index, surroundings.pose_of(state)));
      }
      VERIFY_NEAR(gap, wanted, 1e-12);
      QVERIFY(surroundings.room_at(surroundings.pose_of(state)).gap <= gap + 1e-12);
    }
    QVERIFY(clear > 500);
  }

  void a_wall_is_seen_across_the_body_and_between_two_steps() {
    const ScenarioTask task(read(cup()), plugins());
    const Surroundings surroundings(task.model());
    QVERIFY(surroundings.touches(Numbers{0.43, 0, 0}));
    QVERIFY(SweptCheck(surroundings, Numbers{0, 0, 0}).violation_to(Numbers{0.9, 0, 0}) > 0);
    QCOMPARE(SweptCheck(surroundings, Numbers{0, 0.7, 0}).violation_to(Numbers{0.9, 0.7, 0}), 0.0);
  }

  void a_step_within_the_wheels_limits_beats_every_other() {
    const ScenarioTask task(read("environment: {type: robot, wheel_limit: true, max_turn_rate: 2}"),
                            plugins());
    const ActionSet allowed(task.model());
    Random random(1);
    const auto any_action = [&] {
      Numbers action{random.uniform(-0.3, 0.3), random.uniform(-3, 3)};
      allowed.confine(action);
      return action;
    };
    for (int trial = 0; trial < 500; ++trial) {
      const double cross = random.uniform(-9, 9);
      BoxQp<2> qp(2);
      qp.hessian = {{{100, cross}, {cross, 1}}};
      qp.gradient = {random.uniform(-50, 50), random.uniform(-5, 5)};
      const Numbers from = any_action();
      CoupledQp<2>(qp, allowed, from).minimise();
      const auto loss = [&](double v, double w) {
        return qp.gradient[0] * v + qp.gradient[1] * w + 50 * v * v + cross * v * w + w * w / 2;
      };
      const double turn = std::abs(from[1] + qp.step[1]);
      QVERIFY(std::abs(from[0] + qp.step[0]) + 0.08 * turn < 0.22 + 1e-9 && turn < 2 + 1e-9);
      for (int other = 0; other < 100; ++other) {
        const Numbers to = any_action();
        QVERIFY(loss(qp.step[0], qp.step[1]) < loss(to[0] - from[0], to[1] - from[1]) + 1e-9);
      }
    }
  }

  void every_planning_agent_leaves_a_trap_data() {
    QTest::addColumn<QString>("keys");
    for (const char* keys :
         {"agent: calf-sarsa", "agent: calf-actor-critic", "agent: calf-fallback", "agent: mpc",
          "agent: actor-critic", "{agent: nominal, shield: true}", "agent: {horizon: 20}",
          "sampling_time: 0.5", "sampling_time: 0.01", "deadline: 14", "model: adapt",
          "noise: {type: dcl, amplitude: 0.002}"}) {
      QTest::newRow(keys) << QString(keys).replace("{agent: nominal, shield: true}",
                                                   "agent: nominal\nshield: true");
    }
  }
  void every_planning_agent_leaves_a_trap() {
    QFETCH(QString, keys);
    const RoomVerdict verdict = run_among_obstacles(read(cup() + keys.toStdString()));
    QVERIFY(verdict.summary.reached);
    QVERIFY(verdict.summary.kept != false);
    QCOMPARE(verdict.summary.breaches, 0);
    QVERIFY(verdict.least_gap > 0);
  }

  void the_nominal_policy_stays_blind_and_its_breaches_count() {
    const RoomVerdict verdict = run_among_obstacles(read(cup() + "agent: nominal"));
    QVERIFY(verdict.summary.reached);
    // It takes (0.14 + 0.02) / 0.22 s to cross the wall at full speed.
    QVERIFY(verdict.summary.breaches >= 14 && verdict.summary.breaches < 30);
  }

  void the_clearance_is_kept_and_gives_way_at_a_tight_start() {
    Scenario scenario = read(cup());
    scenario.environment.settings.set("clearance", 0.1);
    QVERIFY(run_among_obstacles(scenario).least_gap > 0.099);
    scenario.start[0] = 0.39 - 0.038 - 0.002;
    const RoomVerdict verdict = run_among_obstacles(scenario);
    QVERIFY(verdict.summary.kept == true && verdict.least_gap > 0);
  }

  void random_rooms_are_crossed_untouched() {
    for (const auto& [trial, rooms] : {std::pair(RoomTrial::kinematic, 12),
                                       {RoomTrial::random_agent, 8},
                                       {RoomTrial::lagging_body, 3}}) {
      for (int seed = 1000; seed < 1000 + rooms; ++seed) {
        const RoomVerdict verdict = run_room_trial(seed, trial);
        QVERIFY(verdict.summary.reached && verdict.summary.breaches == 0 && verdict.least_gap > 0);
        QVERIFY(verdict.summary.kept == true || trial == RoomTrial::lagging_body);
      }
    }
  }

  /// In these rooms the way is long, and a slight stray makes its far end graze a wall.
  void a_lagging_body_does_not_stop_for_a_flaw_far_ahead() {
    int kept = 0;
    for (const int seed : {4, 18, 19}) {
      const RoomVerdict verdict = run_room_trial(seed, RoomTrial::lagging_body);
      QVERIFY(verdict.summary.reached && verdict.least_gap > 0);
      kept += verdict.summary.kept == true ? 1 : 0;
    }
    QVERIFY(kept >= 2);
  }

  void a_fast_body_brakes_in_time_and_a_docking_one_stops_short() {
    for (const char* yaml :
         {"environment: {type: robot-box2d, max_speed: 1, walls: [[1, -1, 1, 1], [0, -1, 0, -0.2],"
          " [0, 0.2, 0, 1]]}\nstart: [-0.6, 0.5, 0]\ntarget: [0.6, 0.5, 0]\nduration: 15",
          "environment: {type: robot-box2d, actuator_delay: 0.05, sensor_error: 0.005,"
          " walls: [[1.058, -1, 1.058, 1]]}\nstart: [0, 0.3, 0]\ntarget: [1, 0, 0]\nduration: "
          "25"}) {
      const RoomVerdict verdict = run_among_obstacles(read(yaml));
      QVERIFY(verdict.summary.reached);
      QCOMPARE(verdict.summary.breaches, 0);
    }
  }

  void dear_actions_and_a_tight_corridor_still_get_a_promise() {
    for (const std::string& yaml :
         {cup() + "cost: {weights: [1, 1, 1, 100, 100]}",
          std::string("environment: {type: robot, walls: [[0, 0.115, 1.5, 0.115], [0, -0.115, 1.5, "
                      "-0.115]]}\n"
                      "start: [-0.5, 0.4, 0]\ntarget: [1.3, 0, pi]\nduration: 30")}) {
      const RoomVerdict verdict = run_among_obstacles(read(yaml));
      QVERIFY(verdict.summary.kept == true && verdict.least_gap > 0);
    }
  }

  void a_few_saved_steps_of_a_lagging_body_do_not_spoil_its_model() {
    Scenario scenario = read("environment: robot-box2d\nduration: 30");
    const double fresh = run(scenario).last().total_cost;
    for (const int steps : {40, 70, 150}) {
      Simulation teacher(scenario, plugins());
      for (int step = 0; step < steps; ++step) teacher.step();
      Simulation pupil(scenario, plugins(), {.knowledge = teacher.knowledge()});
      const EpisodeSummary summary = run(pupil).last();
      QVERIFY(summary.kept == true);
      QCOMPARE_LT(summary.total_cost, 1.05 * fresh);
    }
  }

  void a_walled_off_target_has_no_way_home_and_the_robot_stays_clear() {
    for (const char* agent : {"calf-sarsa", "nominal"}) {
      Scenario scenario = read(cup() + "shield: true\nagent: " + agent);
      Rows walls = scenario.environment.settings.rows("walls");
      walls.push_back({-0.4, -0.5, -0.4, 0.5});
      scenario.environment.settings.set("walls", walls);
      Simulation simulation(scenario, plugins());
      const Promise promise = simulation.foresee_promise().value_or(Promise{});
      const std::string words = promise_words(promise, simulation.task(), scenario.start).text();
      QVERIFY2(words.starts_with("No way home") && words.find("walled off") != words.npos,
               words.c_str());
      const RoomVerdict verdict = run_among_obstacles(scenario);
      QVERIFY(!verdict.summary.kept && verdict.summary.breaches == 0 && verdict.least_gap > 0);
    }
  }

  void any_model_with_a_position_can_have_obstacles_in_any_unit() {
    const PuckPlugin plugin;
    PluginRegistry registry = plugins();
    registry.add(plugin);
    for (const double metre : {1.0, 1000.0, 0.001}) {
      Scenario scenario = scenario_for("calf-fallback", {}, "puck", registry);
      scenario.environment.settings.set("metre", metre);
      scenario.start[2] *= metre;
      scenario.target[2] *= metre;
      scenario.duration = 30;
      const Outcome outcome = run(scenario, registry);
      QVERIFY(outcome.last().kept == true);
      QVERIFY(outcome.last().reach_time < 10);
      double widest = 0;
      for (const Sample& sample : outcome.samples)
        widest = std::max(widest, std::abs(sample.state[3]));
      QVERIFY(widest > 0.61 * metre);
    }
  }

  void random_starts_and_pushes_avoid_obstacles() {
    Scenario scenario = read(cup() + "agent: manual\nepisodes: 100\nstart_spread: [0.5, 0.5, 3]");
    scenario.duration = 0.1;
    for (const EpisodeSummary& episode : run(scenario).episodes) QCOMPARE(episode.breaches, 0);
    Simulation simulation(read(cup()), plugins());
    simulation.step();
    QVERIFY(!simulation.push(Numbers{0.4, 0, 0}));
    QVERIFY(simulation.push(Numbers{0, 0.8, 1}));
    const EpisodeSummary summary = run(simulation).last();
    QVERIFY(summary.kept == true && summary.breaches == 0);
  }

  void what_cannot_be_is_refused_with_a_remedy() {
    const std::string disc = "environment: {type: robot, discs: [[0, 0, 0.1]]}\n";
    for (const auto& [yaml, words] : std::vector<std::pair<std::string, std::string>>{
             {disc + "start: [0.19, 0, 0]", ":2: start: at the start"},
             {disc + "start: [1, 0, 0]\ntarget: [0, 0.15, 0]", ":3: target: at the target"},
             {"environment: {type: robot, min_speed: 0}", "See also `reverse_share`"},
             {"environment: {type: robot, reverse_share: 0}", "must be able to reverse"},
             {"limits: {v: [0, 1]}", "'v' is an action"}}) {
      QVERIFY2(refusal_of(yaml).find(words) != std::string::npos, refusal_of(yaml).c_str());
    }
  }

  void a_robot_that_reverses_slowly_still_parks() {
    const Outcome outcome =
        run(read("environment: {type: robot, reverse_share: 0.2}\ntarget: [-1, 0.3, 0]"));
    QVERIFY(outcome.last().kept == true);
    for (const Sample& sample : outcome.samples) {
      QVERIFY(sample.ends_episode() || sample.action[0] >= -0.0441);
    }
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::ObstaclesTest)
#include "obstacles_test.moc"
