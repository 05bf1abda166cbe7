#include <QTest>
#include <numbers>

#include <calf/random.hpp>

#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

using namespace calf;
using std::numbers::pi;

namespace {

/// Holds one action, and another from a given step on.
class Script : public Agent {
 public:
  Script(Numbers action, int switch_step, Numbers later)
      : action_(std::move(action)), later_(std::move(later)), steps_left_(switch_step) {}

  Mode act(In /*state*/, Out action) override {
    const Numbers& chosen = steps_left_-- > 0 ? action_ : later_;
    if (chosen.empty()) throw std::runtime_error("out of ideas");
    std::ranges::copy(chosen, action.begin());
    return Mode::own;
  }

 private:
  Numbers action_;
  Numbers later_;
  int steps_left_;
};

test::StandInAgent::Make script(const Numbers& action, int switch_step = 1'000'000,
                                const Numbers& later = {}) {
  return [=](const Settings&, const Task&) {
    return std::make_unique<Script>(action, switch_step, later);
  };
}

std::string failure_of(const test::StandInAgent& agent) {
  try {
    test::run(agent.scenario(), agent.registry());
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "";
}

}  // namespace

class SimulationTest : public QObject {
  Q_OBJECT

 private slots:
  void a_circle_and_its_cost_follow_the_closed_form() {
    constexpr double kSpeed = 0.2;
    constexpr double kTurn = 0.5;
    constexpr double kRadius = kSpeed / kTurn;
    const test::StandInAgent agent(script({kSpeed, kTurn}));
    Scenario scenario = agent.scenario();
    scenario.target = {0, 0, 0};
    scenario.cost.weights = {2, 2, 3, 5, 7};
    scenario.duration = 3.02;  // No multiple of the sampling time.
    const test::Outcome outcome = test::run(scenario, agent.registry());

    const double t = scenario.duration;
    const Sample& end = outcome.samples.back();
    QCOMPARE(outcome.samples.size(), 62U);
    QVERIFY(end.t == t && end.ends_episode());
    QVERIFY(outcome.samples[3].t == 0.15);
    VERIFY_NEAR(end.state[0], kRadius * std::sin(kTurn * t), 1e-10);
    VERIFY_NEAR(end.state[1], kRadius * (1 - std::cos(kTurn * t)), 1e-10);
    const double cost = 4 * kRadius * kRadius * (t - std::sin(kTurn * t) / kTurn) +
                        kTurn * kTurn * t * t * t + (5 * kSpeed * kSpeed + 7 * kTurn * kTurn) * t;
    VERIFY_NEAR(end.total_cost, cost, 1e-9);
    QCOMPARE(outcome.last().total_cost, end.total_cost);
  }

  void driving_through_a_zone_costs_its_integral() {
    const test::StandInAgent agent(script({0.2, 0}));
    Scenario scenario = agent.scenario();
    scenario.cost = {.weights = Numbers(5),
                     .zones = {{.x = 1, .y = 0.1, .sigma = 0.1, .peak = 160}}};
    scenario.duration = 10;
    VERIFY_NEAR(test::run(scenario, agent.registry()).last().total_cost,
                160 * std::exp(-0.5) * 0.1 * std::sqrt(2 * pi) / 0.2, 1e-6);
  }

  void the_cost_frame_turns_the_weights() {
    Scenario scenario = test::scenario_for("nominal");
    scenario.target = {1, 0, pi / 2};
    scenario.cost.weights = {1, 100, 0, 0, 0};
    QCOMPARE(ScenarioTask(scenario, test::plugins()).state_cost(scenario.start), 100.0);
    scenario.cost.frame = CostFrame::world;
    QCOMPARE(ScenarioTask(scenario, test::plugins()).state_cost(scenario.start), 1.0);
  }

  void the_cost_gradient_and_the_inverse_error_hold_anywhere() {
    Random random(3);
    const auto pose = [&] { return Numbers{random.normal(), random.normal(), random.normal()}; };
    for (int trial = 0; trial < 50; ++trial) {
      Scenario scenario = test::scenario_for("nominal");
      scenario.target = pose();
      scenario.cost = {.weights = {1, 20, 5, 0, 0}, .zones = {{0.2, -0.1, 0.7, 30}}};
      const ScenarioTask task(scenario, test::plugins());
      const Numbers state = pose();
      Numbers gradient(3);
      Numbers hessian(9);
      Numbers error(3);
      Numbers back(3);
      QCOMPARE(task.expand_state_cost(state, gradient, hessian), task.state_cost(state));
      task.error(state, error);
      task.state_at(error, back);
      for (std::size_t i = 0; i < 3; ++i) {
        Numbers above = state;
        Numbers below = state;
        above[i] += 1e-5;
        below[i] -= 1e-5;
        VERIFY_NEAR(gradient[i], (task.state_cost(above) - task.state_cost(below)) / 2e-5, 1e-5);
        VERIFY_NEAR(back[i], state[i], 1e-12);
      }
    }
  }

  void the_heading_is_wrapped_once() {
    Scenario scenario = test::scenario_for("nominal");
    scenario.target = {0, 0, 4 * pi + 1};
    const ScenarioTask task(scenario, test::plugins());
    Numbers error(3);
    task.error(scenario.start, error);
    VERIFY_NEAR(error[2], -1, 1e-12);
    task.error(Numbers{0, 0, 7}, error);
    VERIFY_NEAR(error[2], 6, 1e-12);

    scenario.target = {0, 0, pi};
    ScenarioTask(scenario, test::plugins()).error(scenario.start, error);
    VERIFY_NEAR(error[2], pi, 1e-12);
  }

  void actions_saturate_and_passing_through_is_not_arriving() {
    const test::StandInAgent agent(script({9, 0}));
    Scenario scenario = agent.scenario();
    scenario.target = {1, 0, 0};
    scenario.duration = 4.5;
    const test::Outcome inside = test::run(scenario, agent.registry());
    QCOMPARE(inside.samples[0].action[0], 0.22);
    QCOMPARE(inside.last().reach_time, 4.35);  // The first sample after 0.95 m / 0.22 m/s.

    scenario.duration = 6;
    const EpisodeSummary past = test::run(scenario, agent.registry()).last();
    QVERIFY(!past.reached && std::isnan(past.reach_time));
  }

  void a_failure_says_when_and_why() {
    QCOMPARE(failure_of(test::StandInAgent(script({0, 0}, 7, {0, kInfinity}))),
             "at t = 0.35 s: the action is not finite: [0, inf]");
    QCOMPARE(failure_of(test::StandInAgent(script({0, 0}, 2))), "at t = 0.1 s: out of ideas");
  }

  void every_agent_meets_the_same_noise_and_each_episode_fresh_noise() {
    const auto noise_under = [](const char* agent) {
      Scenario scenario = test::scenario_for(agent);
      scenario.noise = test::choose(PluginKind::noise, "dcl");
      scenario.duration = 0.5;
      scenario.episodes = 2;
      Rows noise;
      for (const Sample& sample : test::run(scenario).samples) noise.push_back(sample.noise);
      return noise;
    };
    const Rows noise = noise_under("nominal");
    QCOMPARE(noise.size(), 22U);
    QVERIFY(noise == noise_under("calf-actor-critic"));
    QVERIFY(noise[0] != noise[11]);
  }

  void a_push_is_marked_and_is_no_violation() {
    for (const char* agent : {"calf-sarsa", "calf-actor-critic", "calf-fallback"}) {
      Simulation simulation(test::scenario_for(agent), test::plugins());
      const Numbers elsewhere{-1, 0.5, 2};
      QVERIFY(!simulation.push(elsewhere));
      for (int step = 0; step < 100; ++step) simulation.step();
      QVERIFY(simulation.push(elsewhere));
      const test::Outcome rest = test::run(simulation);
      QVERIFY(rest.samples[0].pushed && !rest.samples[1].pushed);
      QCOMPARE(rest.samples[0].state, elsewhere);
      QCOMPARE(rest.last().violations, 0);
      QVERIFY(rest.last().reached);
    }
  }
};

QTEST_GUILESS_MAIN(SimulationTest)
#include "simulation_test.moc"
