#include <QTest>
#include <utility>

#include "core/control/learning/model_learner.hpp"
#include "core/scenario/agent_file.hpp"
#include "core/simulation/scenario_family.hpp"
#include "tests/core/systems/workshop.hpp"
#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

namespace calf::test {
namespace {

/// Unstable, and no polynomial fits it.
constexpr const char* kFloatingBall = R"yaml(
states: {gap: {unit: mm}, v: {unit: mm/s}}
actions: {i: {unit: A, low: 0, high: 3}}
rates: {gap: v, v: "9810 - 1e6*i^2/max(gap, 1)^2"}
nominal: {i: "gap*sqrt(max(9810 + 900*(gap - target_gap) + 55*v, 0))/1000"}
start: [13, 0]
target: [10, 0]
tolerance: [0.1, 2]
weights: [1, 0.001, 1]
sampling_time: 0.004
duration: 0.8
)yaml";

/// The two angles matter only through their difference.
constexpr const char* kSpringyDrive = R"yaml(
states: {a1: {}, w1: {}, a2: {}, w2: {}, i: {}}
actions: {volts: {low: -12, high: 12}}
let: {twist: 2*(a1 - a2) + 0.03*(w1 - w2)}
rates: {a1: w1, w1: 30*i - 100*twist, a2: w2, w2: 50*twist - w2/2, i: 10*volts - 20*i - 3*w1}
nominal: {volts: -3*(a1 - target_a1) - w1}
start: 0
target: [2, 0, 2, 0, 0]
tolerance: [.inf, 0.1, 0.03, 0.1, .inf]
weights: [0, 0.01, 10, 0.05, 0, 0.01]
sampling_time: 0.025
duration: 3
)yaml";

Scenario read(const std::string& yaml) {
  return study_of(yaml).scenario(0);
}

Rows actions_of(const Outcome& outcome) {
  Rows actions;
  for (const Sample& sample : outcome.samples) actions.push_back(sample.action);
  return actions;
}

Numbers rates_of(const Model& model, In state, In action) {
  Numbers rates(state.size());
  model.dynamics(state, action, rates);
  return rates;
}

/// Shows the learner random actions on the true system, and calls `after_step` after each.
void excite(
    ModelLearner& learner, const ScenarioTask& task, int steps,
    const std::function<void()>& after_step = [] {}) {
  const TaskWithModel truth(task, task.true_model());
  const ActionVariable& limits = task.model().info().actions[0];
  Random random(1);
  Numbers state(task.start().begin(), task.start().end());
  for (int step = 0; step < steps; ++step) {
    const Numbers before = state;
    const Numbers action{random.uniform(limits.low, limits.high)};
    Motion(truth).advance(state, action);
    learner.observe({before, action, state});
    after_step();
  }
}

}  // namespace

class LearningTest : public QObject {
  Q_OBJECT

 private slots:
  void the_plant_moves_by_its_own_parameters() {
    // A force of 4 on a mass of 5 with no drag, where the model has 2 and 0.5.
    const Workshop shop;
    const std::string pushed = std::string(kCart) + "nominal: {force: 4}\n";
    const Outcome outcome = run(shop.scenario(pushed, "plant: {mass: 5, drag: 0}\nduration: 2"));
    VERIFY_NEAR(outcome.samples.back().state[0], 1 + 0.8 * 2 * 2 / 2, 1e-9);
  }

  void plant_is_swept_and_written_back() {
    const Study study = study_of(
        "{environment: cart-pole, plant: {pole_mass: 0.3}, sweep: {plant.cart_mass: [1, 2]}}");
    const Settings::Map expected{{"cart_mass", 2.0}, {"pole_mass", 0.3}};
    QVERIFY(study.scenario(1).plant == expected);
    QCOMPARE(study.scenario(1).environment.settings.real("pole_mass"), 0.1);
    QVERIFY(study_of(study.resolved_text()).scenario(1) == study.scenario(1));
    const Scenario walled = read("{environment: robot-box2d, plant: {walls: [[2, -1, 2, 1]]}}");
    QCOMPARE(walled.plant_settings().rows("walls"), (Rows{{2, -1, 2, 1}}));
  }

  void bad_keys_are_refused_with_their_line_and_a_remedy() {
    for (const auto& [line, words] : std::vector<std::pair<std::string, std::string>>{
             {"plant: {pole_mas: 1}", "did you mean 'pole_mass'"},
             {"plant: {cart_mass: -1}", "plant.cart_mass"},
             {"plant: {cart_mass: heavy}", "plant.cart_mass"},
             {"plant: 3", "like {mass: 1.3}"},
             {"model: unknown", "give it a `nominal` policy"},
             {"start_spread: [3, 0, 0, 0]", "at most 2.4"}}) {
      const std::string text =
          refusal_of([&, yaml = line] { study_of("environment: cart-pole\n" + yaml); });
      QVERIFY2(contains(text, "test.yaml:2") && contains(text, words), text.c_str());
    }
  }

  void random_starts_are_the_same_for_every_agent() {
    const auto starts = [](const std::string& agent) {
      Rows firsts;
      const std::string yaml = "{start_spread: [1, 0, 2], episodes: 3, duration: 1, agent: ";
      for (const Sample& sample : run(read(yaml + agent + "}")).samples) {
        if (sample.t == 0) firsts.push_back(sample.state);
      }
      return firsts;
    };
    const Rows firsts = starts("nominal");
    QCOMPARE(starts("mpc"), firsts);
    QVERIFY(firsts[0] != firsts[1] && firsts[1] != firsts[2]);
    for (const Numbers& start : firsts) QVERIFY(std::abs(start[0]) <= 1 && start[1] == 0);
  }

  void it_finds_the_pendulums_equation_and_its_derivatives() {
    Simulation simulation(
        read(
            "{environment: driven-pendulum, model: unknown, plant: {friction: 0.02}, episodes: 3}"),
        plugins());
    run(simulation);
    const Model& learned = simulation.believed_task().model();
    Random random(1);
    for (int trial = 0; trial < 50; ++trial) {
      const Numbers state{random.uniform(-3, 3), random.uniform(-4, 4)};
      const Numbers action{random.uniform(-1, 1)};
      const double spin = 9.81 / 0.6 * std::sin(state[0]) + (action[0] - 0.02 * state[1]) / 0.18;
      VERIFY_NEAR(rates_of(learned, state, action)[1], spin, 0.3);

      Rows exact{Numbers(2), Numbers(4), Numbers(2)};
      Rows differences = exact;
      learned.linearize(state, action, exact[0], exact[1], exact[2]);
      learned.Model::linearize(state, action, differences[0], differences[1], differences[2]);
      for (const int part : {0, 1, 2})
        QVERIFY(squared_distance(exact[part], differences[part]) < 1e-9);
    }
  }

  void it_finds_the_parameters_of_equations_that_no_polynomial_fits() {
    const Scenario scenario = read("{environment: acrobot, plant: {mass2: 1.3, length1: 0.8}}");
    const ScenarioTask task(scenario, plugins());
    ModelLearner learner(task, family_of(scenario, plugins(), task.model()));
    excite(learner, task, 40);
    const Numbers state{2, -1, 3, 1};
    const Numbers truth = rates_of(task.true_model(), state, Numbers{4});
    const Numbers learned = rates_of(learner.task().model(), state, Numbers{4});
    QVERIFY(squared_distance(learned, truth) < 1e-6 * dot(truth, truth));
  }

  void a_refit_is_spread_over_samples_and_switches_the_model_at_its_end() {
    const Scenario scenario = read("{environment: acrobot, plant: {mass2: 1.3}}");
    const ScenarioTask task(scenario, plugins());
    const ModelFamily family = family_of(scenario, plugins(), task.model());
    // No fit succeeds until many steps are stored, so the first that does is a long one.
    bool refuses = true;
    std::size_t models_made = 0;
    ModelFamily counted = family;
    counted.make = [&](In values) {
      models_made += refuses ? 0 : 1;
      return refuses ? nullptr : family.make(values);
    };
    ModelLearner learner(task, counted);
    const Numbers state{2, -1, 3, 1};
    const Numbers truth = rates_of(task.true_model(), state, Numbers{4});
    const auto relative_error = [&] {
      const Numbers learned = rates_of(learner.task().model(), state, Numbers{4});
      return std::sqrt(squared_distance(learned, truth)) / norm(truth);
    };
    std::size_t most_made = 0;
    std::vector<std::size_t> stored;  // At each sample that made models, before the switch.
    excite(learner, task, 600, [&] {
      refuses = learner.experience().size() < 200;
      most_made = std::max(most_made, models_made);
      if (std::exchange(models_made, 0) > 0 && relative_error() > 1e-3)
        stored.push_back(learner.experience().size());
    });
    QVERIFY(most_made < family.given.size());  // Less than one Jacobian takes.
    QVERIFY(stored.size() >= 4 && stored.back() > stored.front());
    VERIFY_NEAR(relative_error(), 0, 1e-4);
  }

  void terms_make_up_for_what_no_parameter_can() {
    const ScenarioTask task(
        read("{environment: driven-pendulum, plant: {friction: 0.03, wind: 0.2}}"), plugins());
    ModelLearner learner(task, ModelFamily());
    excite(learner, task, 100);
    learner.begin_episode();
    const Numbers far{0.5, 4};
    const double missed = rates_of(learner.task().model(), far, Numbers{1})[1] -
                          rates_of(task.model(), far, Numbers{1})[1];
    VERIFY_NEAR(missed, (0.2 - 0.03 * 4) / 0.18, 0.02);
  }

  void on_an_exact_model_adapting_changes_nothing() {
    for (const std::string environment : {"robot", "rod-pendulum", "lander"}) {
      const std::string yaml = "{duration: 15, episodes: 2, environment: " + environment;
      QCOMPARE(actions_of(run(read(yaml + ", model: adapt}"))), actions_of(run(read(yaml + "}"))));
    }
  }

  void noise_is_not_learned_as_dynamics() {
    for (const std::string noise : {"sine-wiener", "dcl", "tsb", "ks"}) {
      Simulation simulation(read("{environment: driven-pendulum, model: adapt, episodes: 2, noise: "
                                 "{amplitude: [0, 0.3], type: " +
                                 noise + "}}"),
                            plugins());
      run(simulation);
      const Numbers state{1, 2};
      QCOMPARE(rates_of(simulation.believed_task().model(), state, Numbers{1}),
               rates_of(simulation.task().model(), state, Numbers{1}));
    }
  }

  void a_lag_and_a_wall_are_not_learned_as_dynamics() {
    for (const std::string body : {"actuator_delay: 0.05", "walls: [[0.5, -5, 0.5, 5]]"}) {
      const std::string yaml =
          "{duration: 30, episodes: 3, environment: {type: robot-box2d, " + body + "}";
      Simulation simulation(read(yaml + "}"), plugins());
      run(simulation);
      const Numbers state{0.3, -0.2, 1};
      const Numbers action{0.2, -1};
      QCOMPARE(rates_of(simulation.believed_task().model(), state, action),
               rates_of(simulation.task().model(), state, action));
    }
  }

  void a_constant_load_leaves_no_steady_error() {
    Scenario scenario = read("{environment: planar-quadrotor, plant: {mass: 0.035}}");
    const auto height_error = [&] {
      return std::abs(run(scenario).samples.back().state[2] - scenario.target[2]);
    };
    QVERIFY(height_error() < 1e-3);
    scenario.model = Modelling::given;
    QVERIFY(height_error() > 0.01);
  }

  void a_wrong_model_soon_costs_what_the_true_one_does() {
    const auto check = [](const std::string& name, const std::string& truth) {
      const double told =
          run(read("environment: {type: " + name + ", " + truth + "}")).last().total_cost;
      const Outcome outcome =
          run(read("{episodes: 3, environment: " + name + ", plant: {" + truth + "}}"));
      QVERIFY2(std::ranges::all_of(outcome.episodes, &EpisodeSummary::reached), name.c_str());
      QVERIFY2(outcome.last().total_cost <= 1.05 * told, name.c_str());
    };
    check("rod-pendulum", "mass: 1.3");
    check("driven-pendulum", "length: 0.45, friction: 0.02");
    check("two-tank", "time1: 26, pump_gain: 0.9");
    check("lander", "mass: 1300, inertia: 500");
  }

  void from_nothing_it_arrives_every_time_and_learns_the_swing_up() {
    const double told = run(read("environment: driven-pendulum")).last().total_cost;
    const Outcome outcome =
        run(read("{environment: driven-pendulum, model: unknown, episodes: 4}"));
    QVERIFY(std::ranges::all_of(outcome.episodes, &EpisodeSummary::reached));
    QVERIFY(!outcome.episodes[0].kept && outcome.episodes[0].total_cost > 1.3 * told);
    VERIFY_NEAR(outcome.last().total_cost / told, 1, 0.05);
  }

  void from_nothing_no_episode_is_lost_or_relapses() {
    const Workshop shop;
    for (const char* system : {kFloatingBall, kSpringyDrive}) {
      const double told = run(shop.scenario(system, "")).last().total_cost;
      for (const std::string seed : {"2", "4", "7"}) {
        const Outcome outcome =
            run(shop.scenario(system, "model: unknown\nepisodes: 6\nseed: " + seed));
        for (const EpisodeSummary& episode : outcome.episodes) {
          QVERIFY(episode.reached);
          if (episode.episode >= 2) VERIFY_NEAR(episode.total_cost / told, 1, 0.03);
        }
      }
    }
  }

  void unknown_gives_the_same_bytes_whatever_the_equations_say() {
    const Workshop shop;
    const std::string cart =
        std::string(kCart) + "nominal: {force: -2*x - v}\nsampling_time: 0.1\n";
    const auto actions_if_told = [&](const std::string& wrong) {
      shop.write("my.system.yaml", cart);
      return actions_of(
          run(shop.study("environment: {type: my.system.yaml, " + wrong +
                         "}\nplant: {mass: 2, drag: 0.5}\nmodel: unknown\nepisodes: 3")
                  .scenario(0)));
    };
    QCOMPARE(actions_if_told("mass: 0.001, drag: -7"), actions_if_told("mass: 2"));
  }

  void a_saved_agent_keeps_its_model_for_another_target_and_cost() {
    const Workshop shop;
    const std::string yaml = "environment: driven-pendulum\nmodel: unknown\n";
    Simulation first(read(yaml + "episodes: 2"), plugins());
    run(first);
    shop.write("agent.json",
               agent_file_text(first.scenario(), first.task().model().info(), first.knowledge()));
    const std::string task = "target: [0.03, 0]\ncost: {weights: [5, 0.2, 0.1]}\n";
    const EpisodeSummary second =
        run(shop.study(yaml + task + "agent: {start_from: agent.json}").scenario(0)).last();
    const double told = run(read("environment: driven-pendulum\n" + task)).last().total_cost;
    VERIFY_NEAR(second.total_cost / told, 1, 0.05);
  }

  void under_auto_an_agent_that_is_not_adaptive_keeps_the_environments_own_model() {
    std::vector<const Model*> models;
    const StandInAgent plugin([&](const Settings& settings, const Task& task) {
      models.push_back(&task.model());
      const PluginChoice nominal = choose(PluginKind::agent, "nominal");
      return factory_of<AgentPlugin>(plugins(), PluginKind::agent, nominal)
          .make_agent(settings, task);
    });
    Scenario scenario = plugin.scenario();
    scenario.plant = {{"max_speed", 0.15}};
    scenario.shield = Shielding::on;
    const Simulation simulation(scenario, plugin.registry());
    QCOMPARE(models, std::vector{&simulation.task().model()});
    QVERIFY(&simulation.believed_task().model() != models[0]);
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::LearningTest)
#include "learning_test.moc"
