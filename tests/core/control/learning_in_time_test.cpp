#include <QTest>

#include "core/control/learning/model_learner.hpp"
#include "core/simulation/scenario_family.hpp"
#include "core/text/number_text.hpp"
#include "tests/core/systems/workshop.hpp"

namespace calf::test {
namespace {

constexpr std::string_view kWindy = R"(parameters: {wind: 1}
states: {v: {}}
actions: {u: {low: -4, high: 4}}
rates: {v: u + wind*cos(2*t)}
start: [1]
target: [0]
tolerance: [0.05]
weights: [1, 0.01]
sampling_time: 0.1
duration: 6
)";

/// It has no target and no tolerance, and no rates at the state 0.
constexpr std::string_view kTank = R"(parameters: {leak: 1}
states: {level: {}}
actions: {feed: {low: 0, high: 2}}
rates: {level: feed/level - leak*level/4}
nominal: {feed: 0.5}
start: [1]
limits: {level: [0.5, 2.5]}
cost: 0.2*feed^2 - level
sampling_time: 0.1
duration: 8
)";

/// Shows the learner a plant whose wind is 1.5, by its closed form. `gain` scales the action.
void show_wind(ModelLearner& learner, bool is_discrete, double gain = 1) {
  Random random(1);
  Numbers state{1};
  for (int step = 0; step < 60; ++step) {
    const double time = 0.1 * step;
    const Numbers before = state;
    const Numbers action{random.uniform(-4, 4)};
    const double blown = is_discrete ? 0.1 * std::cos(2 * time)
                                     : (std::sin(2 * (time + 0.1)) - std::sin(2 * time)) / 2;
    state[0] += 0.1 * gain * action[0] + 1.5 * blown;
    learner.observe({before, action, state, time});
  }
  learner.begin_episode();
}

double motion_at(const ModelLearner& learner, double time, double action) {
  double result = 0;
  as_time_varying(learner.task().model())->motion_at(time, Numbers{0}, {&action, 1}, {&result, 1});
  return result;
}

struct Learning {
  explicit Learning(std::string_view system) : scenario(Workshop().scenario(system)) {}

  Scenario scenario;
  ScenarioTask task{scenario, plugins()};
  ModelLearner learner{task, family_of(scenario, plugins(), task.model())};
};

}  // namespace

class LearningInTimeTest : public QObject {
  Q_OBJECT

 private slots:
  void steps_are_fitted_at_their_own_times() {
    Learning windy(kWindy);
    show_wind(windy.learner, false);
    for (const double time : {0.0, 0.7, 20.0}) {
      QVERIFY(std::abs(motion_at(windy.learner, time, 1) - 1 - 1.5 * std::cos(2 * time)) < 1e-4);
    }
    windy.learner.begin_episode(0.7);
    Numbers rate(1);
    windy.learner.task().model().dynamics(Numbers{0}, Numbers{0}, rate);
    QVERIFY(std::abs(rate[0] - 1.5 * std::cos(1.4)) < 1e-4);
  }

  void likewise_in_discrete_time_and_with_added_terms() {
    Learning windy(replaced(kWindy, "rates: {v: u + wind*cos(2*t)}",
                            "next: {v: v + 0.1*(u + wind*cos(2*t))}"));
    show_wind(windy.learner, true, 0.97);
    const double expected = 0.1 * (0.97 * 4 + 1.5 * std::cos(1.4));
    QVERIFY2(std::abs(motion_at(windy.learner, 0.7, 4) - expected) < 2e-3,
             std::to_string(motion_at(windy.learner, 0.7, 4) - expected).c_str());
  }

  void saved_steps_count_only_with_their_times() {
    Learning teacher(kWindy);
    show_wind(teacher.learner, false);
    const Experience& steps = teacher.learner.experience();
    Learning pupil(kWindy);
    pupil.learner.restore(steps.numbers());
    QCOMPARE(pupil.learner.experience().size(), 0U);
    pupil.learner.restore(steps.numbers(), steps.times());
    QVERIFY(std::abs(motion_at(pupil.learner, 0, 0) - 1.5) < 1e-4);
  }

  void an_exact_model_has_no_prediction_error() {
    const Outcome outcome = run(Workshop().scenario(kWindy, "model: adapt"));
    for (const Sample& sample : outcome.samples) {
      QVERIFY(sample.ends_episode() || sample.prediction_error < 1e-9);
    }
  }

  void the_second_episode_in_a_stronger_wind_is_as_good_as_being_told() {
    const Workshop shop;
    shop.write("my.system.yaml", kWindy);
    const auto outcome = [&](const std::string& yaml) { return run(shop.study(yaml).scenario(0)); };
    const double told = outcome("environment: {type: my.system.yaml, wind: 2}").last().total_cost;
    const Outcome learned = outcome("environment: my.system.yaml\nplant: {wind: 2}\nepisodes: 2");
    QVERIFY(learned.last().reached);
    QVERIFY(learned.last().total_cost < 1.01 * told);
  }

  void a_task_with_nothing_to_arrive_at_is_learned_from_nothing() {
    const Workshop shop;
    const double nominal = run(shop.scenario(kTank)).last().total_cost;
    const auto outcome = [&](const std::string& more) {
      return run(shop.study("environment: my.system.yaml\n" + more).scenario(0));
    };
    const double told = outcome("").last().total_cost;
    const Outcome learned = outcome("model: unknown\nepisodes: 4");
    QVERIFY(learned.episodes[0].own_steps > 0);
    QVERIFY2(learned.last().total_cost < told + 0.2 * (nominal - told),
             vector_text(Numbers{nominal, told, learned.last().total_cost}).c_str());
  }

  void learning_from_nothing_needs_a_policy() {
    const std::string text = refusal_of([] { Workshop().scenario(kWindy, "model: unknown"); });
    QVERIFY2(contains(text, "s.yaml:3: model") && contains(text, "`nominal`"), text.c_str());
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::LearningInTimeTest)
#include "learning_in_time_test.moc"
