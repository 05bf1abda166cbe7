#include <QTest>
#include <numbers>

#include "core/checks/conformance.hpp"
#include "core/scenario/keys.hpp"
#include "core/study/results.hpp"
#include "core/study/trace.hpp"
#include "tests/core/systems/workshop.hpp"

namespace calf::test {
namespace {

constexpr const char* kCircle = "target: [cos(t/5), sin(t/5), t/5 + pi/2]\n";
constexpr const char* kPath =
    "target: {times: [1, 3, 3, 4], points: [[0, 0, 0], [2, 1, 0], [5, 5, 0], [5, 6, 90 deg]]}\n";

/// Its own target moves, and is at rest at time 0. Tests count on the lines' numbers.
constexpr std::string_view kFollower = R"(parameters: {reach: 0.5}
tables: {ramp: [[0, 0], [2, 1]]}
states: {x: {unit: m}, v: {unit: m/s}}
actions: {force: {low: -4, high: 4}}
let: {Gap: 2 - x, power: force*v}
rates: {x: v, v: force}
start: [0, 0]
target: {x: reach*(1 - cos(t)), v: reach*sin(t)}
tolerance: [0.02, 0.05]
weights: [10, 1, 0.01]
limits: {v: [-2, 2 + t], Gap: [0, .inf], power: [-3, 3]}
sampling_time: 0.1
duration: 4
)";

Numbers target_at(const Scenario& scenario, double time) {
  const ScenarioTask task(scenario, plugins());
  Numbers target(scenario.start.size());
  task.target_at(time, target);
  return target;
}

bool moves(const Scenario& scenario) {
  return ScenarioTask(scenario, plugins()).target_moves();
}

bool is_close(In a, In b) {
  return a.size() == b.size() && squared_distance(a, b) < 1e-24;
}

Scenario robot(const std::string& lines) {
  return study_of("agent: nominal\nduration: 5\n" + lines).scenario(0);
}

std::string refusal(std::string_view system, const std::string& more = "") {
  return refusal_of([&] { Workshop().scenario(system, more); });
}

void run_study(const Study& study, const fs::path& folder, Occupied occupied = Occupied::refuse) {
  const std::atomic<bool> cancelled = false;
  StudyRunner(study, plugins(), {folder, occupied, true, false, 1})
      .run(
          cancelled, [](const StudyProgress&) {}, [](const Shortfall&) {});
}

}  // namespace

class MovingTargetTest : public QObject {
  Q_OBJECT

 private slots:
  void expressions_give_the_target_at_any_time() {
    const Scenario scenario = robot(kCircle);
    QVERIFY(is_close(scenario.target, Numbers{1, 0, std::numbers::pi / 2}));
    QVERIFY(is_close(target_at(scenario, 4),
                     Numbers{std::cos(0.8), std::sin(0.8), 0.8 + std::numbers::pi / 2}));
    QVERIFY(is_close(target_at(robot("target: [min(t, 2), -t, 45 deg]"), 3),
                     Numbers{2, -3, std::numbers::pi / 4}));
  }

  void a_path_is_straight_between_its_points_and_level_beyond_them() {
    const Scenario scenario = robot(kPath);
    QCOMPARE(scenario.target, (Numbers{0, 0, 0}));
    QCOMPARE(target_at(scenario, 2), (Numbers{1, 0.5, 0}));
    QCOMPARE(target_at(scenario, 3), (Numbers{5, 5, 0}));
    QVERIFY(is_close(target_at(scenario, 5), Numbers{5, 6, std::numbers::pi / 2}));
  }

  void a_form_that_does_not_move_is_a_fixed_target() {
    for (const char* line :
         {"target: [sqrt(4), 1, 0]", "target: {times: [2], points: [[2, 1, 0]]}"}) {
      QVERIFY(!moves(robot(line)));
      QCOMPARE(robot(line).target, (Numbers{2, 1, 0}));
    }
    QVERIFY(robot("target: auto") == robot(""));
  }

  void expressions_know_a_files_parameters_and_tables() {
    const Scenario scenario = Workshop().scenario(kFollower, "target: [reach*ramp(t), 0]");
    QCOMPARE(target_at(scenario, 1), (Numbers{0.25, 0}));
  }

  void numbers_replace_a_files_moving_target_even_where_that_begins() {
    const Workshop shop;
    const Scenario own = shop.scenario(kFollower);
    const Scenario fixed = shop.scenario(kFollower, "target: [0, 0]");
    QCOMPARE(own.target, fixed.target);
    QVERIFY(is_close(target_at(own, 1), Numbers{0.5 * (1 - std::cos(1)), 0.5 * std::sin(1)}));
    QVERIFY(!moves(fixed));
  }

  void every_form_survives_the_resolved_text_and_the_form() {
    const Workshop shop;
    shop.write("my.system.yaml", kFollower);
    for (const std::string lines :
         {kCircle, kPath, "target: [max(t, 1), -t, 0]\n", "environment: my.system.yaml\n",
          "environment: my.system.yaml\ntarget: [0, 0]\n"}) {
      const Study study = shop.study("agent: nominal\nduration: 4\n" + lines);
      const Scenario scenario = study.scenario(0);
      QVERIFY2(shop.study(study.resolved_text()).scenario(0) == scenario, lines.c_str());
      ScenarioDocument document = ScenarioDocument::read_text(scenario_text(scenario), "s.yaml");
      document.set("target", scenario_value_yaml(target_text(scenario), "target"), Editor::form);
      QVERIFY2(shop.study(document.text()).scenario(0) == scenario, document.text().c_str());
    }
  }

  void the_forms_can_be_swept() {
    const Workshop shop;
    shop.write("my.system.yaml", kFollower);
    const Study first = shop.study(
        "environment: my.system.yaml\nagent: nominal\n"
        "sweep: {target: [auto, [1, 0], [min(t, 1), 0], {times: [0, 4], points: [[0, 0], [1, "
        "0]]}]}");
    const Study study = shop.study(first.resolved_text());
    const Numbers expected{0.5 * (1 - std::cos(0.5)), 1, 0.5, 0.125};
    for (std::size_t run = 0; run < expected.size(); ++run) {
      QCOMPARE(target_at(study.scenario(run), 0.5)[0], expected[run]);
    }
  }

  void a_bad_target_is_refused_at_its_line() {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"[cos(t), 0]", "needs 3; write [x, y, heading]"},
        {"[cos(time), 0, 0]", "unknown name 'time'"},
        {"[2 t, 0, 0]", "an operator is missing"},
        {"[1/(2 - t), 0, 0]", "at t = 2 s the target of x is"},
        {"[0, sqrt(-1), 0]", "the target of y is"},
        {"{x: t}", "this map is no path"},
        {"{times: [0, 1]}", "`points` is missing"},
        {"{times: [], points: []}", "the path is empty"},
        {"{times: [1, 0], points: [[0, 0, 0], [1, 0, 0]]}", "rising order"},
        {"{times: [0, 1], points: [[0, 0, 0]]}", "give each time one point"},
        {"{times: [0, 1], points: [[0, 0, 0], [1, 0]]}", "at point 2"}};
    for (const auto& [value, words] : cases) {
      const std::string text = refusal_of([&, line = "target: " + value] { robot(line); });
      QVERIFY2(contains(text, "test.yaml:3: target") && contains(text, words), text.c_str());
    }
  }

  void only_a_target_that_must_be_held_has_to_be_within_the_limits() {
    QVERIFY(moves(robot(std::string(kCircle) + "start: [0, 0, 0]\nlimits: {x: [-1, 0.5]}")));
    const std::string cart =
        replaced(kCart, "start: [1, 0]", "start: [1, 0]\nlimits: {x: [0.5, 2]}");
    QVERIFY(contains(refusal(cart), "the target has x = 0"));
    QCOMPARE(refusal(replaced(replaced(cart, "[0.01, 0.01]", "{v: 0.01}"), "[1, 1, ", "[0, 1, ")),
             "");
  }

  void limits_may_name_an_output() {
    const Scenario scenario = Workshop().scenario(kFollower, "limits: {gap: [1.5, 3]}");
    const ScenarioTask task(scenario, plugins());
    std::array<TypedTask::Reading, 3> readings{};
    task.read_outputs(Numbers{0, 0}, Numbers{0}, 0, readings);
    std::map<std::string, double> lows;
    for (std::size_t i = 0; i < readings.size(); ++i)
      lows[task.outputs()[i].name] = readings[i].low;
    QVERIFY(
        (lows == std::map<std::string, double>{{"Gap", 1.5}, {"power", -3}, {"v", -kInfinity}}));
    QVERIFY(contains(refusal(kFollower, "limits: {powr: [0, 1]}"), "did you mean 'power'"));
  }

  void the_start_must_be_within_every_limit_that_uses_no_action() {
    QVERIFY(
        contains(refusal(kFollower, "start: [3, 0]"), "s.yaml:3: start: the start has Gap = -1"));
    QVERIFY(contains(refusal(kFollower, "start: [0, 2.5]"), "the start has v = 2.5"));
    QVERIFY(contains(refusal(kFollower, "limits: {gap: [0, 1]}"), "s.yaml:3: limits.gap"));
    QVERIFY(contains(refusal(replaced(kFollower, "[0, 0]\n", "[3, 0]\n")), "my.system.yaml:7"));
  }

  void a_spread_of_starts_stays_within_the_limits_on_outputs() {
    const Workshop shop;
    shop.write("my.system.yaml", kFollower);
    const Outcome outcome =
        run(shop.study("{environment: my.system.yaml, agent: manual, episodes: 20, "
                       "duration: 0.1, start: [1.9, 0], start_spread: [1, 0]}")
                .scenario(0));
    for (const Sample& sample : outcome.samples) QVERIFY(sample.state[0] <= 2);
    QVERIFY(outcome.samples.front().state != outcome.samples.back().state);
  }

  void limits_must_not_cross_within_the_scenarios_duration() {
    const std::string closing = replaced(kFollower, "[-2, 2 + t]", "[-2, 3 - t]");
    QCOMPARE(refusal(closing), "");
    const std::string text = refusal(closing, "duration: 6");
    QVERIFY2(contains(text, "my.system.yaml:11: limits.v") && contains(text, "cross"),
             text.c_str());
    QCOMPARE(refusal(closing, "duration: 6\nlimits: {}"), "");
  }

  void a_planned_file_conforms_without_a_policy() {
    // At this rate, the usual duration would have too many samples.
    const std::string fast = replaced(kFollower, "sampling_time: 0.1", "sampling_time: 0.001");
    const ConformanceReport report =
        check_plugin_file(Workshop().write("my.system.yaml", fast), plugins());
    QVERIFY2(report.passed() && contains(report.text(), "skipped  arrival"), report.text().c_str());
  }

  void a_trace_has_the_outputs_and_the_target_and_resumes() {
    const Workshop shop;
    shop.write("my.system.yaml", kFollower);
    const Study study = shop.study("environment: my.system.yaml\nagent: nominal");
    run_study(study, shop / "out");
    const fs::path file = trace_file(shop / "out", 0);
    QVERIFY(contains(contents(file), ",prediction_error,Gap,power,target_x,target_v\n"));
    QCOMPARE(std::stod(column_of(file, "target_v")[10]), 0.5 * std::sin(1));
    const Scenario stored = Results::open(shop / "out", plugins()).study().scenario(0);
    const ScenarioTask task(stored, plugins());
    QVERIFY(task.target_moves());
    const std::vector<Sample> samples = read_trace(file, task.model().info(), task.outputs());
    const Sample& at = samples[10];
    QVERIFY(
        is_close(at.outputs, Numbers{at.state[1], 2 - at.state[0], at.action[0] * at.state[1]}));
    QVERIFY(std::isnan(samples.back().outputs[2]));
    const auto before = snapshot(shop / "out");
    run_study(study, shop / "out", Occupied::resume);
    QVERIFY(snapshot(shop / "out") == before);
  }

  void no_two_columns_of_a_trace_share_a_name() {
    const std::string system =
        replaced(replaced(kFollower, "Gap: 2 - x, power:", "mode: 2 - x, budget:"),
                 "Gap: [0, .inf], power:", "mode: [0, .inf], budget:");
    const Scenario scenario = Workshop().scenario(system);
    const ScenarioTask task(scenario, plugins());
    QVERIFY(contains(TraceFormat(task).header(),
                     ",lab_budget,way_home_cost,prediction_error,let_mode,budget,target_x"));
  }

  void negative_costs_are_compared_without_a_ratio() {
    const Workshop shop;
    shop.write("my.system.yaml", std::string(kFollower) + "cost: -10\n");
    run_study(shop.study("environment: my.system.yaml\n"
                         "sweep: {agent: [nominal, manual], start: [[0, 0], [0.1, 0]]}"),
              shop / "out");
    const Results results = Results::open(shop / "out", plugins());
    QVERIFY(std::abs(results.summarize({0, {}}).mean_cost + 40) < 0.5);
    const Comparison comparison = results.compare({0, {}}, 1);
    QCOMPARE(comparison.cheaper, 2U);
    QVERIFY(std::isnan(comparison.median_ratio));
  }

  void the_robot_follows_a_circle() {
    const Outcome outcome =
        run(study_of("duration: 30\nsampling_time: 0.1\nstart: [0.9, -0.1, 1.4]\n" +
                     std::string(kCircle))
                .scenario(0));
    const Numbers& end = outcome.samples.back().state;
    QVERIFY(std::hypot(end[0] - std::cos(6), end[1] - std::sin(6)) <= 0.05);
    QVERIFY(outcome.last().reached && outcome.last().kept == true);
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::MovingTargetTest)
#include "moving_target_test.moc"
