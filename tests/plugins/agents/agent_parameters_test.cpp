// Each of the paper's parameters has the effect that its help claims.
#include <QTest>

#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

using namespace calf;

namespace {

test::Outcome run_for(double seconds, const Settings::Map& changes,
                      const char* agent = "calf-sarsa") {
  Scenario scenario = test::scenario_for(agent, changes);
  scenario.duration = seconds;
  return test::run(scenario);
}

Knowledge knowledge_after(double seconds, const Settings::Map& changes) {
  Scenario scenario = test::scenario_for("calf-sarsa", changes);
  scenario.duration = seconds;
  Simulation simulation(scenario, test::plugins());
  if (seconds > 0) test::run(simulation);
  return simulation.agent_as<Trainable>()->knowledge();
}

/// How far an array of weights moves in the first second.
double drift(const char* array, const Settings::Map& changes) {
  const Numbers before = knowledge_after(0, changes).at(array);
  const Numbers after = knowledge_after(1, changes).at(array);
  double sum = 0;
  for (std::size_t i = 0; i < before.size(); ++i) sum += std::abs(after[i] - before[i]);
  return sum;
}

double count_of(Mode mode, const test::Outcome& outcome) {
  return static_cast<double>(std::ranges::count(outcome.samples, mode, &Sample::mode));
}

/// The unconstrained critic on the double integrator after one episode, from a start that is low.
double learned_value(Settings::Map changes) {
  changes.merge(Settings::Map{{"imagination", 0.0}, {"cost_scale", 1.0}, {"initial_scale", 2.4}});
  const test::DoubleIntegratorPlugin mass;
  Scenario scenario = mass.scenario("actor-critic", changes);
  scenario.duration = 1;
  Simulation simulation(scenario, mass.registry());
  test::run(simulation);
  return simulation.agent_as<Critic>()->critic(scenario.start);
}

}  // namespace

class AgentParametersTest : public QObject {
  Q_OBJECT

 private slots:
  void a_longer_horizon_plans_further_and_cheaper() {
    const auto cost = [](double horizon) {
      return run_for(30, {{"horizon", horizon}}, "mpc").last().total_cost;
    };
    QVERIFY(cost(200) < 0.9 * cost(20));
    Simulation simulation(test::scenario_for("calf-sarsa", {{"horizon", 3.0}}), test::plugins());
    simulation.step();
    QCOMPARE(simulation.agent_as<Planning>()->plan().size(), 3U * 3);  // One sample has passed.
  }

  void layers_set_the_networks_sizes() {
    const Knowledge knowledge = knowledge_after(0, {{"critic", "neural"},
                                                    {"critic_layers", Numbers{7, 5, 3}},
                                                    {"actor", "neural"},
                                                    {"actor_layers", Numbers{6}}});
    QCOMPARE(knowledge.at("critic_network_weights").size(), 5U * 7 + 8 * 5 + 6 * 3 + 4);
    QCOMPARE(knowledge.at("actor_network_weights").size(), 5U * 6 + 7 * 2);
    QCOMPARE(knowledge.at("critic_weights").size(), 2U);  // w₀ and w₁
  }

  void the_neural_actor_and_critic_park_as_cheaply() {
    const double plain = run_for(30, {}).last().total_cost;
    for (const char* part : {"actor", "critic"}) {
      const EpisodeSummary neural = run_for(30, {{part, "neural"}}).last();
      QVERIFY(neural.reached && neural.violations == 0 && neural.total_cost != plain);
      VERIFY_NEAR(neural.total_cost / plain, 1, 0.05);
    }
  }

  void without_learning_the_critic_stays_zeta_times_l() {
    for (const Sample& sample : run_for(5, {{"learning", false}, {"initial_scale", 7.0}}).samples) {
      VERIFY_NEAR(sample.critic / sample.lyapunov, 7, 1e-9);
    }
    QCOMPARE(drift("critic_weights", {{"learning", false}}), 0.0);
  }

  void longer_returns_replay_and_imagination_each_bring_the_critic_nearer_the_truth() {
    const double optimum = test::DoubleIntegratorPlugin::optimal_cost(Numbers{1, 0});
    const auto miss = [&](const Settings::Map& changes) {
      return std::abs(learned_value(changes) - optimum);
    };
    const double plain = miss({});
    QVERIFY(miss({{"replay", 1.0}}) > plain);
    QVERIFY(miss({{"td_steps", 3.0}}) < plain);
    QVERIFY(miss({{"td_steps", 10.0}, {"td_lambda", 0.5}}) < plain);
    QVERIFY(miss({{"imagination", 1.0}}) < plain / 10);
    // TD(0) is the one-step return, however many steps are allowed.
    VERIFY_NEAR(miss({{"td_steps", 10.0}, {"td_lambda", 0.0}, {"replay", 20.0}}),
                miss({{"replay", 20.0}}), 1e-9);
  }

  void a_discount_lowers_the_value() {
    QVERIFY(learned_value({{"discount", 0.8}, {"imagination", 1.0}}) <
            0.4 * learned_value({{"imagination", 1.0}}));
  }

  void beta_1_prefers_actions_that_the_fit_already_certifies() {
    const auto cost = [](double beta) {
      return run_for(20, {{"witness_regularization", beta}, {"relative_decay", 0.5}}).last();
    };
    QVERIFY(cost(1e3).total_cost > cost(0).total_cost);
    QCOMPARE(cost(1e3).violations, 0);
  }

  void beta_2_steadies_the_actor() {
    const auto roughness = [](double beta) {
      Scenario scenario =
          test::scenario_for("calf-sarsa", {{"actor_regularization", beta}, {"horizon", 200.0}});
      scenario.duration = 10;
      scenario.shield = Shielding::off;
      const std::vector<Sample> samples = test::run(scenario).samples;
      double sum = 0;
      for (std::size_t i = 1; i + 1 < samples.size(); ++i) {
        sum += std::pow(samples[i].action[1] - samples[i - 1].action[1], 2);
      }
      return sum;
    };
    QVERIFY(roughness(1) < roughness(0) / 2);
    QVERIFY(drift("actor_network_weights", {{"actor", "neural"}, {"actor_regularization", 1e3}}) <
            drift("actor_network_weights", {{"actor", "neural"}}) / 10);
  }

  void beta_3_steadies_the_critic() {
    QVERIFY(drift("critic_weights", {{"critic_regularization", 1e3}}) <
            drift("critic_weights", {}) / 10);
    QVERIFY(
        drift("critic_network_weights", {{"critic", "neural"}, {"critic_regularization", 1e5}}) <
        drift("critic_network_weights", {{"critic", "neural"}}) / 10);
  }

  void the_cost_scale_weighs_the_cost_against_the_starting_critic() {
    for (const double scale : {100.0, 1000.0}) {
      Scenario scenario = test::scenario_for(
          "actor-critic", {{"horizon", 1.0}, {"learning", false}, {"cost_scale", scale}});
      scenario.target = {0.1, 0, 0};
      scenario.cost.weights = {1, 1, 1, 10, 10};
      Simulation simulation(scenario, test::plugins());
      // The critic starts as ζ/a times a beat's stay. So δ·10v² + (δ/2 + beat·ζ/a)·(δv − 0.1)² is
      // least at this speed.
      const double beat = simulation.agent_as<Trainable>()->knowledge().at("time_unit")[0];
      const double weight = 0.025 + beat * 1000 / scale;
      VERIFY_NEAR(simulation.step().action[0], 0.1 * weight / (10 + 0.05 * weight), 1e-3);
    }
  }

  void every_enforcement_keeps_the_certificate_and_a_laxer_one_recovers_more() {
    for (const char* agent : {"calf-sarsa", "calf-actor-critic", "calf-fallback"}) {
      std::vector<double> recoveries;
      for (const Settings::Map& changes : {Settings::Map{{"constraints", "inside"}},
                                           {{"constraints", "penalty"}},
                                           {{"constraints", "penalty"}, {"penalty", 1e-3}},
                                           {{"constraints", "check"}}}) {
        Settings::Map all{{"release_radius", 0.0}, {"relative_decay", 0.4}};
        all.insert(changes.begin(), changes.end());
        const test::Outcome outcome = run_for(8, all, agent);
        QCOMPARE(outcome.last().violations, 0);
        recoveries.push_back(count_of(Mode::nominal, outcome));
        QVERIFY2(run_for(120, changes, agent).last().reached, agent);
      }
      QVERIFY2(recoveries[0] <= recoveries[1] && recoveries[1] < recoveries[2], agent);
      QVERIFY2(recoveries[0] < recoveries[3], agent);
    }
  }

  void epsilon_and_nu_bound_the_critics_fall() {
    Scenario scenario = test::scenario_for(
        "calf-sarsa", {{"rise_rate", 40.0}, {"decay_rate", 500.0}, {"relative_decay", 0.0}});
    scenario.duration = 3;
    scenario.shield = Shielding::off;  // Its steps have no margins.
    const std::vector<Sample> samples = test::run(scenario).samples;
    for (std::size_t i = 0; i + 1 < samples.size(); ++i) {
      const double fall = samples[i].critic - samples[i + 1].critic;
      QVERIFY(fall >= 0.05 * (500 - 40));
      VERIFY_NEAR(samples[i].margins[2], fall + 0.05 * (40 - 500), 1e-6);
    }
  }

  // The robot's horizon is under 11 s, so a sample is more than 0.045 of a tenth of it.
  void own_actions_lower_the_critic_by_the_relative_decay() {
    for (const char* agent : {"calf-sarsa", "calf-fallback"}) {
      const std::vector<Sample> samples = run_for(3, {{"relative_decay", 1.0}}, agent).samples;
      int own_pairs = 0;
      for (std::size_t i = 0; i + 2 < samples.size(); ++i) {
        if (samples[i].mode != Mode::own || samples[i + 1].mode != Mode::own) continue;
        QVERIFY(samples[i + 1].critic <= 0.955 * samples[i].critic);
        ++own_pairs;
      }
      QVERIFY(own_pairs > 20);
    }
  }

  void the_c4_bounds_hold_the_critic() {
    const double distance = std::sqrt(2 + 1.5708 * 1.5708);
    const test::Outcome capped = run_for(30, {{"upper_bound", 20.0}});
    QCOMPARE(capped.samples[0].critic, 20 * std::pow(distance, 4));
    QCOMPARE(capped.last().violations, 0);
    const test::Outcome lifted =
        run_for(30, {{"lower_bound", 50.0}, {"initial_scale", 1.0}}, "calf-fallback");
    QCOMPARE(lifted.samples[0].critic, 50 * std::pow(distance, 4));
    QCOMPARE(lifted.last().violations, 0);
  }

  void the_nominal_policy_acts_within_the_core_radius() {
    for (const Sample& sample : run_for(20, {{"core_radius", 0.5}}).samples) {
      if (sample.ends_episode()) continue;
      const double distance =
          std::hypot(sample.state[0] - 1, sample.state[1] - 1, sample.state[2] - 1.5708);
      QCOMPARE(sample.mode == Mode::core, distance <= 0.5);
    }
    QVERIFY(count_of(Mode::own, run_for(40, {{"release_radius", 0.0}})) >
            count_of(Mode::own, run_for(40, {})));
  }

  void eulers_error_can_break_the_certificate_where_rk4_does_not() {
    const auto violations = [](const char* predictor) {
      Scenario scenario = test::scenario_for("calf-actor-critic", {{"predictor", predictor}});
      scenario.sampling_time = 0.2;
      scenario.target = {0, 1, 0};
      return test::run(scenario).last().violations;
    };
    QCOMPARE(violations("rk4"), 0);
    QVERIFY(violations("euler") > 0);
  }

  void more_noise_samples_give_a_steadier_expectation() {
    const auto spread = [](double samples) {
      Scenario scenario = test::scenario_for(
          "calf-actor-critic", {{"noise_samples", samples}, {"horizon", 1.0}, {"learning", false}});
      scenario.noise = test::choose(PluginKind::noise, "dcl", {{"amplitude", Numbers{0.5}}});
      scenario.target = {0, 0, 0.3};
      scenario.cost.weights = {1, 1, 1, 1, 1};
      double sum = 0;
      double squares = 0;
      for (scenario.seed = 1; scenario.seed <= 20; ++scenario.seed) {
        const double turn = Simulation(scenario, test::plugins()).step().action[1];
        sum += turn / 20;
        squares += turn * turn / 20;
      }
      return std::sqrt(squares - sum * sum);
    };
    QVERIFY(spread(64) < spread(1) / 3);
  }
};

QTEST_GUILESS_MAIN(AgentParametersTest)
#include "agent_parameters_test.moc"
