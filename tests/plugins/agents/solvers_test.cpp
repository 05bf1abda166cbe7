// The specialised solvers against Ceres and against optimality conditions, and the derivatives that
// they rest on against differences.
#include <QTest>

#include "plugins/agents/common/critic/learner.hpp"
#include "plugins/agents/common/numerics/ceres_solvers.hpp"
#include "plugins/agents/common/numerics/network.hpp"
#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

using namespace calf;
using namespace calf::agents;

namespace {

struct Bench {
  explicit Bench(const Settings::Map& changes = {}, const char* environment = "robot")
      : scenario(with_cost(test::scenario_for("calf-sarsa", changes, environment))),
        task(scenario, test::plugins()),
        options(scenario.agent.settings, Family::lyapunov),
        system(task, options) {}

  static Scenario with_cost(Scenario scenario) {
    scenario.cost.weights = {10, 30, 5, 1, 2};
    return scenario;
  }

  Plan plan_from(In state) const {
    Plan plan(3, 2, 8);
    for (const int length : {1, 1, 2, 2, 4, 4, 8, 8}) plan.append(length, Vector(2));
    std::ranges::copy(state, plan.state(0).begin());
    return plan;
  }

  Scenario scenario;
  ScenarioTask task;
  Options options;
  KnownSystem system;
};

Numbers random_numbers(std::size_t size, Random& random) {
  Numbers numbers(size);
  for (double& number : numbers) number = random.normal();
  return numbers;
}

template <class Function>
double difference(Numbers point, std::size_t i, const Function& function) {
  point[i] += 1e-6;
  const double above = function(point);
  point[i] -= 2e-6;
  return (above - function(point)) / 2e-6;
}

}  // namespace

class SolversTest : public QObject {
  Q_OBJECT

 private slots:
  void ilqr_and_ceres_reach_the_same_plan_cost() {
    Random random(1);
    for (const char* environment : {"robot", "nonholonomic-integrator"}) {
      const Bench builtin({}, environment);
      const Objective objective(builtin.system, Integration::midpoint, 1, nullptr);
      for (int trial = 0; trial < 8; ++trial) {
        Plan ours = builtin.plan_from(random_numbers(3, random));
        const double start_cost = objective.roll_out(ours);
        Plan theirs = ours;
        make_ilqr(builtin.system, 8)->improve(objective, ours, 200);
        make_ceres_plan_solver(builtin.system, 8)->improve(objective, theirs, 500);
        QVERIFY(ours.cost < 0.99 * start_cost);
        VERIFY_NEAR(ours.cost / theirs.cost, 1, 2e-3);
      }
    }
  }

  void nonnegative_fits_are_optimal_and_agree_with_ceres() {
    constexpr std::size_t kSize = 10;
    Random random(2);
    for (int trial = 0; trial < 20; ++trial) {
      QuadraticLoss loss(kSize);
      for (int lesson = 0; lesson < 30; ++lesson)
        loss.add(random_numbers(kSize, random), random.normal(), 1);
      Numbers ours(kSize, trial % 2);
      Numbers theirs = ours;
      NonnegativeSolver(kSize, false).minimise(loss, ours);
      NonnegativeSolver(kSize, true).minimise(loss, theirs);
      for (std::size_t i = 0; i < kSize; ++i) {
        const double slope = dot(row(loss.gram, i, kSize), ours) - loss.moment[i];
        QVERIFY(ours[i] >= 0 && slope > -1e-9 && std::abs(ours[i] * slope) < 1e-9);
        VERIFY_NEAR(ours[i], theirs[i], 1e-4);
      }
    }
  }

  void adam_and_ceres_fit_the_same_function() {
    for (const char* solver : {"builtin", "ceres"}) {
      const Bench bench({{"solver", solver}, {"critic_layers", Numbers{16}}});
      const auto critic = make_neural_approximator(bench.system, bench.options);
      const auto lesson_at = [](In e) {
        return Lesson{Vector(e), 30 * (e[0] * e[0] + e[1] * e[1] + e[2] * e[2] + e[0] * e[2]),
                      Vector(std::array{60 * e[0] + 30 * e[2], 60 * e[1], 60 * e[2] + 30 * e[0]})};
      };
      Random random(3);
      for (int fit = 0; fit < 600; ++fit)
        critic->fit(std::array{lesson_at(random_numbers(3, random))});
      double mean_miss = 0;
      for (int check = 0; check < 100; ++check) {
        const Lesson truth = lesson_at(random_numbers(3, random));
        mean_miss += std::abs(critic->value(truth.error) / truth.value - 1) / 100;
      }
      VERIFY_NEAR(mean_miss, 0, 0.08);
    }
  }

  void a_whole_run_costs_the_same_with_ceres() {
    Scenario scenario = test::scenario_for("calf-sarsa", {{"horizon", 40.0}});
    scenario.duration = 6;
    const double builtin = test::run(scenario).last().total_cost;
    scenario.agent.settings.set("solver", "ceres");
    const EpisodeSummary ceres = test::run(scenario).last();
    VERIFY_NEAR(ceres.total_cost / builtin, 1, 0.05);
    QCOMPARE(ceres.violations, 0);
  }

  void the_networks_gradients_match_differences() {
    Random random(4);
    const Network network(3, {5, 4}, 2);
    const Numbers weights = random_numbers(network.initial_weights(random).size(), random);
    const Numbers error = random_numbers(3, random);
    const Numbers mix{0.3, -2};
    Numbers by_weights(weights.size());
    Numbers by_error(3);
    network.forward(weights, error);
    network.backward(weights, mix, by_weights, by_error);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      VERIFY_NEAR(by_weights[i],
                  difference(weights, i, [&](In w) { return dot(mix, network.forward(w, error)); }),
                  1e-6);
    }
    for (std::size_t i = 0; i < 3; ++i) {
      VERIFY_NEAR(by_error[i],
                  difference(error, i, [&](In e) { return dot(mix, network.forward(weights, e)); }),
                  1e-6);
    }
  }

  void a_plans_costate_is_the_gradient_of_its_cost() {
    for (const char* critic : {"linear", "neural"}) {
      const Bench bench({{"discount", 0.98}, {"critic", critic}});
      const auto make =
          bench.options.neural_critic ? make_neural_approximator : make_linear_approximator;
      Learner learner(bench.system, bench.options, make(bench.system, bench.options));
      const Numbers state{0.3, -0.2, 0.5};
      for (int fit = 0; fit < 20; ++fit)
        learner.learn({Vector(state), 1, 1, Vector(state)}, Plan(3, 2, 1));

      const Objective objective(bench.system, Integration::midpoint, 0.98, &learner.estimate());
      Plan plan = bench.plan_from(state);
      for (std::size_t stage = 0; stage < plan.stages(); ++stage)
        std::ranges::fill(plan.action(stage), 0.2);
      objective.roll_out(plan);
      plan.damping = 1e12;  // The actions stay as they are.
      Riccati riccati(bench.system, plan.stages());
      riccati.solve(objective, plan);
      const auto cost_from = [&](In start) {
        std::ranges::copy(start, plan.state(0).begin());
        return objective.roll_out(plan);
      };
      for (std::size_t i = 0; i < 3; ++i)
        VERIFY_NEAR(riccati.costate(0)[i], difference(state, i, cost_from), 1e-3);
    }
  }

  void the_replay_gives_lambda_returns() {
    struct FirstState : TerminalCost {
      double value(In state) const override { return state[0]; }
      void add_expansion(In /*state*/, double /*weight*/, Out /*gradient*/,
                         Out /*hessian*/) const override {}
    };
    const Bench bench({{"replay", 2.0}, {"td_steps", 2.0}, {"td_lambda", 0.25}, {"discount", 0.5}});
    Replay replay(bench.system, bench.options);
    const auto at = [](double x) { return Vector(std::array{x, 0.0, 0.0}); };
    replay.add({at(50), 9, 1, at(40)});  // Pushed out below.
    replay.add({at(40), 1, 1, at(30)});
    replay.add({at(30), 2, 1, at(20)});
    replay.add({at(20), 1, 1, at(15)});
    replay.add({at(20), 3, 2, at(10)});  // The same transition, grown by a sample.
    std::vector<Lesson> lessons;
    replay.teach(FirstState(), lessons);
    QCOMPARE(lessons.size(), 2U);
    QCOMPARE(lessons[0].value, 0.75 * (2 + 0.5 * 20) + 0.25 * (2 + 0.5 * 3 + 0.125 * 10));
    QCOMPARE(lessons[1].value, 0.75 * (1 + 0.5 * 30) + 0.25 * (1 + 0.5 * 2 + 0.25 * 20));
  }
};

QTEST_GUILESS_MAIN(SolversTest)
#include "solvers_test.moc"
