// The agents as users meet them: through their plugins, on whole runs.
#include <QTemporaryFile>
#include <QTest>

#include "core/scenario/agent_file.hpp"
#include "core/study/study.hpp"
#include "tests/support/allocation_count.hpp"
#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

using namespace calf;

namespace {

constexpr std::array kCalfAgents{"calf-sarsa", "calf-actor-critic", "calf-fallback"};

double cost_of(const Scenario& scenario) {
  return test::run(scenario).last().total_cost;
}

void for_each_calf_agent() {
  QTest::addColumn<QString>("name");
  for (const char* name : kCalfAgents) QTest::newRow(name) << name;
}

Scenario fetched_scenario(const Settings::Map& changes = {}, const char* environment = "robot") {
  QFETCH(QString, name);
  return test::scenario_for(name.toStdString(), changes, environment);
}

std::string refusal_of(const Scenario& scenario) {
  try {
    const Simulation simulation(scenario, test::plugins());
  } catch (const Refusal& refusal) {
    return refusal.parameter();
  }
  return "none";
}

}  // namespace

class AgentsTest : public QObject {
  Q_OBJECT

 private slots:
  void parks_near_the_best_known_cost_data() { for_each_calf_agent(); }
  void parks_near_the_best_known_cost() {
    struct Case {
      Numbers target;
      Numbers weights;
      double best_known;  // From an offline multi-start optimisation of all the actions.
    };
    for (const auto& [target, weights, best_known] : {
             Case{{1, 1, 1.5708}, {10, 10, 10, 0, 0}, 70.73},
             Case{{0, 1, 0}, {10, 10, 100, 0, 0}, 162.73},
             Case{{-1, 1, 1.5708}, {100, 10, 10, 0, 0}, 257.35},
             Case{{-1.73, 1.72, 2.06}, {20, 1, 5, 2, 0.5}, 441.955},
         }) {
      Scenario scenario = fetched_scenario();
      scenario.target = target;
      scenario.cost.weights = weights;
      const EpisodeSummary summary = test::run(scenario).last();
      QVERIFY(summary.reach_time < 60);
      QCOMPARE(summary.violations, 0);
      QVERIFY(summary.own_share() > 0.6);
      VERIFY_NEAR(summary.total_cost / best_known, 1, 0.1);
    }
  }

  void brings_the_integrator_to_its_target_data() { for_each_calf_agent(); }
  void brings_the_integrator_to_its_target() {
    const EpisodeSummary summary =
        test::run(fetched_scenario({}, "nonholonomic-integrator")).last();
    QVERIFY(summary.reached);
    QCOMPARE(summary.violations, 0);
    QVERIFY(summary.total_cost <
            cost_of(test::scenario_for("nominal", {}, "nonholonomic-integrator")));
  }

  void parks_under_each_noise_data() { for_each_calf_agent(); }
  void parks_under_each_noise() {
    for (const char* noise : {"sine-wiener", "dcl", "tsb", "ks"}) {
      Scenario scenario = fetched_scenario();
      scenario.noise = test::choose(PluginKind::noise, noise, {{"amplitude", Numbers{0.001}}});
      QVERIFY2(test::run(scenario).last().reach_time < 60, noise);
      scenario.noise.settings.set("amplitude", Numbers{0.002});
      QVERIFY2(test::run(scenario).last().reached, noise);
    }
  }

  void arrives_though_the_cost_would_rather_not_data() { for_each_calf_agent(); }
  void arrives_though_the_cost_would_rather_not() {
    for (const Numbers& weights : {Numbers{0, 0, 0, 0, 0}, {1, 0, 0, 0, 0}, {1, 1, 1, 100, 100}}) {
      Scenario scenario = fetched_scenario();
      scenario.cost.weights = weights;
      scenario.duration = 150;
      const EpisodeSummary summary = test::run(scenario).last();
      QVERIFY(summary.reached);
      QCOMPARE(summary.violations, 0);
    }
  }

  void does_not_loiter_beside_a_zone_that_reaches_the_target_data() { for_each_calf_agent(); }
  void does_not_loiter_beside_a_zone_that_reaches_the_target() {
    for (const Point center : {Point{-0.4, 0.1}, {-0.25, -0.05}, {0.09, 0.04}}) {
      Scenario scenario = fetched_scenario();
      scenario.start = {-1, -1, 1.57};
      scenario.target = {0, 0, 0};
      scenario.cost = {.weights = {1, 1, 0.1, 0, 0}, .zones = {{center.x, center.y, 0.1, 160}}};
      VERIFY_NEAR(test::run(scenario).last().reach_time, 0, 40);
    }
  }

  void the_logged_critic_is_the_real_one_and_is_fitted_data() { for_each_calf_agent(); }
  void the_logged_critic_is_the_real_one_and_is_fitted() {
    const std::vector<Sample> logged = test::run(fetched_scenario()).samples;
    Simulation simulation(fetched_scenario(), test::plugins());
    const Critic& critic = *simulation.agent_as<Critic>();
    const auto shape = [&] {
      return critic.critic(Numbers{1, 0, 1.5708}) / critic.critic(Numbers{0, 1, 0});
    };
    const double first_shape = shape();
    for (std::size_t step = 1; step < 100; ++step) {
      simulation.step();
      QCOMPARE(logged[step].critic, critic.critic(logged[step].state));
    }
    QVERIFY(std::abs(std::log(shape() / first_shape)) > 0.05);
  }

  void a_steady_step_allocates_nothing_data() { for_each_calf_agent(); }
  void a_steady_step_allocates_nothing() {
    for (const char* critic : {"linear", "neural"}) {
      Scenario scenario = fetched_scenario({{"critic", critic}});
      scenario.noise = test::choose(PluginKind::noise, "dcl");
      Simulation simulation(scenario, test::plugins());
      simulation.step();
      const std::int64_t before = test::allocations;
      if (before == 0) QSKIP("Allocations cannot be counted in this build.");
      for (int step = 0; step < 500; ++step) simulation.step();
      QCOMPARE(test::allocations - before, 0);
    }
  }

  void algorithms_1_and_2_answer_noise_differently() {
    const auto violations = [](const char* agent) {
      Scenario scenario = test::scenario_for(agent);
      scenario.noise = test::choose(PluginKind::noise, "dcl", {{"amplitude", Numbers{0.01}}});
      return test::run(scenario).last().violations;
    };
    // Algorithm 1 certifies the step that it observed, and Algorithm 2 the one that it expected.
    QVERIFY(10 * violations("calf-sarsa") < violations("calf-actor-critic"));
  }

  void only_algorithm_3_does_without_a_lyapunov_function() {
    const test::DoubleIntegratorPlugin mass;
    QVERIFY_THROWS_EXCEPTION(Refusal, Simulation(mass.scenario("calf-sarsa"), mass.registry()));
    QVERIFY_THROWS_EXCEPTION(Refusal,
                             Simulation(mass.scenario("calf-actor-critic"), mass.registry()));
    QVERIFY(test::run(mass.scenario("calf-fallback"), mass.registry()).last().reached);
  }

  void the_planner_and_the_critics_find_the_linear_quadratic_optimum() {
    const test::DoubleIntegratorPlugin mass;
    const double optimum = test::DoubleIntegratorPlugin::optimal_cost(Numbers{1, 0});
    VERIFY_NEAR(test::run(mass.scenario("mpc"), mass.registry()).last().total_cost, optimum, 0.005);

    for (const char* critic : {"linear", "neural"}) {
      Scenario scenario = mass.scenario(
          "actor-critic",
          {{"critic", critic}, {"horizon", 1.0}, {"cost_scale", 1.0}, {"initial_scale", 1.0}});
      scenario.duration = 5;
      scenario.episodes = 5;
      Simulation simulation(scenario, mass.registry());
      VERIFY_NEAR(test::run(simulation).last().total_cost / optimum, 1, 0.02);
      for (const Numbers& state : {Numbers{0.8, -0.3}, {0.3, -0.3}, {0.2, 0}}) {
        VERIFY_NEAR(simulation.agent_as<Critic>()->critic(state) /
                        test::DoubleIntegratorPlugin::optimal_cost(state),
                    1, 0.1);
      }
    }
  }

  void learning_pays_with_the_one_step_actor() {
    Scenario scenario =
        test::scenario_for("calf-actor-critic", {{"horizon", 1.0}, {"critic", "neural"}});
    scenario.target = {0, 1, 0};
    scenario.cost.weights = {10, 10, 100, 0, 0};
    scenario.episodes = 5;
    // One seed in a few has a dear episode, so this goes by the mean.
    constexpr int kSeeds = 4;
    double first = 0;
    double last = 0;
    for (scenario.seed = 1; scenario.seed <= kSeeds; ++scenario.seed) {
      const test::Outcome learned = test::run(scenario);
      first += learned.episodes[0].total_cost / kSeeds;
      last += learned.last().total_cost / kSeeds;
    }
    scenario.agent.settings.set("learning", false);
    QVERIFY(last < 1.3 * 162.73);
    QVERIFY(last < first);
    QVERIFY(last < 0.9 * cost_of(scenario));
  }

  void the_critic_makes_up_for_a_short_horizon() {
    const Settings::Map one_second{{"horizon", 20.0}};
    QVERIFY(cost_of(test::scenario_for("calf-sarsa", one_second)) <
            0.8 * cost_of(test::scenario_for("mpc", one_second)));
  }

  void a_saved_agent_starts_where_it_left_off() {
    Scenario scenario = test::scenario_for("calf-sarsa", {{"horizon", 1.0}, {"critic", "neural"}});
    scenario.episodes = 4;
    Simulation training(scenario, test::plugins());
    const double untrained = test::run(training).episodes[0].total_cost;
    const Knowledge knowledge = training.agent_as<Trainable>()->knowledge();
    QTemporaryFile file;
    QVERIFY(file.open());
    file.write(agent_file_text(scenario, training.task().model().info(), knowledge).c_str());
    file.flush();

    scenario.episodes = 1;
    scenario.agent.settings.set("start_from", file.fileName().toStdString());
    QVERIFY(Simulation(scenario, test::plugins()).agent_as<Trainable>()->knowledge() == knowledge);
    QVERIFY(cost_of(scenario) < untrained);

    for (const auto& [key, value] : Settings::Map{
             {"critic", "linear"}, {"actor", "neural"}, {"critic_layers", Numbers{32, 16}}}) {
      Scenario misfit = scenario;
      misfit.agent.settings.set(key, value);
      QCOMPARE(refusal_of(misfit), "start_from");
    }
  }

  void contradictory_constants_are_refused() {
    QCOMPARE(refusal_of(test::scenario_for("calf-sarsa", {{"rise_rate", 1.0}})), "rise_rate");
    QCOMPARE(refusal_of(test::scenario_for("calf-fallback", {{"upper_bound", 0.01}})),
             "lower_bound");
  }

  void the_papers_literal_set_up_parks() {
    const Study study(
        ScenarioDocument::read_file(test::source_path("scenarios/paper-literal.yaml")),
        test::plugins());
    QVERIFY(test::run(study.scenario(0)).last().reached);
  }
};

QTEST_GUILESS_MAIN(AgentsTest)
#include "agents_test.moc"
