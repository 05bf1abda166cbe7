// The guarantee does not rest on good learning: the agents arrive with any critic and any actor.
#include <QTest>

#include "plugins/agents/actor-critic/algorithm.hpp"
#include "plugins/agents/calf-actor-critic/algorithm.hpp"
#include "plugins/agents/calf-fallback/algorithm.hpp"
#include "plugins/agents/calf-sarsa/algorithm.hpp"
#include "tests/support/stand_ins.hpp"

using namespace calf;
using namespace calf::agents;

namespace {

enum class Fault { none, random, reversed, nan, gives_up };
constexpr int kTrials = 4;

/// One feature: a bowl around a point that jumps at every fit, a hill on the target, or NaN.
class BadCritic : public Approximator {
 public:
  BadCritic(const KnownSystem& system, const Options& options, Fault fault)
      : Approximator(system, 1), fault_(fault), random_(system.random(critic_stream)) {
    inner_weights_.resize(system.states());
    start_as(options, std::array{1.0});
  }

  double appetite() const override { return 0; }

  void fit(std::span<const Lesson> /*lessons*/) override {
    if (fault_ == Fault::gives_up) return;
    for (double& entry : inner_weights_) entry = fault_ == Fault::random ? random_.normal() : 0;
    std::ranges::fill(weights_, 0);
    weights_[0] = fault_ == Fault::nan ? kAbsent : 1e3;
  }

 private:
  void features(In center, In error, Out values) const override {
    const double bowl = squared_distance(error, center);
    values[0] = fault_ == Fault::reversed ? 1e3 / (1 + bowl) : bowl;
    if (fault_ == Fault::nan) values[0] = kAbsent;
  }

  void add_feature_expansion(In error, Out gradient, Out /*hessian*/) const override {
    const double slope = fault_ == Fault::reversed ? -2e3 / square(1 + dot(error, error)) : 2;
    add_scaled(gradient, weights_[0] * slope, error);
    add_scaled(gradient, -weights_[0] * slope, inner_weights_);
  }

  Fault fault_;
  Random random_;
};

/// It also lies about the cost, so that the planner keeps its plan.
class BadSolver : public PlanSolver {
 public:
  explicit BadSolver(Fault fault) : fault_(fault) {}

  void improve(const Objective& objective, Plan& plan, int /*iterations*/) override {
    const PlanningTask& system = objective.task();
    const Out action = plan.action(0);
    system.act(Policy::nominal, plan.state(0), action);
    for (std::size_t a = 0; a < action.size(); ++a) {
      if (fault_ == Fault::random) action[a] = system.action_at(a, random_.uniform(-1, 1));
      if (fault_ == Fault::reversed) action[a] = -action[a];
      if (fault_ == Fault::nan) action[a] = kAbsent;
      if (fault_ == Fault::gives_up) action[a] = 0;
    }
    plan.cost = 1e-9;
  }

 private:
  Fault fault_;
  Random random_{5};
};

struct Tally {
  int arrivals = 0;
  std::int64_t violations = 0;
};

Scenario random_scenario(const test::StandInAgent& agent, Random& random) {
  Scenario scenario = agent.scenario({{"horizon", random.uniform() < 0.5 ? 1.0 : 8.0}});
  if (scenario.agent.settings.all().contains("constraints")) {
    scenario.agent.settings.set("constraints",
                                std::array{"inside", "penalty", "check"}[random.index(3)]);
  }
  scenario.environment.settings.set("max_speed", random.uniform(0.15, 1));
  scenario.environment.settings.set("max_turn_rate", random.uniform(1, 4));
  scenario.start = {random.uniform(-2, 2), random.uniform(-2, 2), random.uniform(-3, 3)};
  for (std::size_t i = 0; i < 5; ++i) scenario.cost.weights[i] = random.uniform(0, i < 3 ? 50 : 2);
  scenario.seed = random.bits();
  scenario.duration = 300;
  return scenario;
}

template <class Algorithm>
Tally run_sabotaged() {
  QFETCH(int, critic_fault);
  QFETCH(int, actor_fault);
  const auto make_critic = [&](const KnownSystem& system, const Options& options) {
    return critic_fault == 0 ? make_approximator(system, options)
                             : std::make_unique<BadCritic>(system, options, Fault{critic_fault});
  };
  const test::StandInAgent plugin(
      [&](const Settings& settings, const Task& task) {
        auto agent =
            std::make_unique<Algorithm>(Options(settings, Algorithm::kFamily), task, make_critic);
        if (actor_fault != 0)
          agent->planner().replace_solver(std::make_unique<BadSolver>(Fault{actor_fault}));
        return agent;
      },
      parameters_of(Algorithm::kFamily));

  Tally tally;
  Random random(critic_fault, actor_fault);
  for (int trial = 0; trial < (Algorithm::kFamily == Family::learner ? 1 : kTrials); ++trial) {
    const EpisodeSummary summary =
        test::run(random_scenario(plugin, random), plugin.registry()).last();
    tally.arrivals += summary.reached ? 1 : 0;
    tally.violations += summary.violations;
  }
  return tally;
}

void add_faults(bool with_honest) {
  QTest::addColumn<int>("critic_fault");
  QTest::addColumn<int>("actor_fault");
  if (with_honest) QTest::newRow("honest") << 0 << 0;
  const std::array names{"", "random", "reversed", "nan", "gives up"};
  for (int fault = 1; fault < std::ssize(names); ++fault) {
    QTest::addRow("critic: %s", names[fault]) << fault << 0;
    QTest::addRow("actor: %s", names[fault]) << 0 << fault;
    QTest::addRow("both: %s", names[fault]) << fault << fault;
  }
}

}  // namespace

class SabotageTest : public QObject {
  Q_OBJECT

 private slots:
  void every_calf_agent_arrives_data() { add_faults(true); }
  void every_calf_agent_arrives() {
    for (const Tally& tally : {run_sabotaged<CalfSarsa>(), run_sabotaged<CalfActorCritic>(),
                               run_sabotaged<CalfFallback>()}) {
      QCOMPARE(tally.arrivals, kTrials);
      QCOMPARE(tally.violations, 0);
    }
  }

  void plain_actor_critic_does_not_data() { add_faults(false); }
  void plain_actor_critic_does_not() { QCOMPARE(run_sabotaged<ActorCritic>().arrivals, 0); }
};

QTEST_GUILESS_MAIN(SabotageTest)
#include "sabotage_test.moc"
