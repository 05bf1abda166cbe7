// Moving targets, limits on expressions and other costs, in the scene, the plots and the form.
#include <QLineEdit>

#include "app/gui/plots/chart.hpp"
#include "app/gui/plots/pages.hpp"
#include "app/gui/scene/limits.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/scene/target.hpp"
#include "app/gui/scoreboard.hpp"
#include "tests/app/gui/desk.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using gui::Columns;
using gui::Page;

/// A point that is steered by its velocity. The odometer is free.
constexpr const char* kPoint = R"(
states: {x: {role: x}, y: {role: y}, odometer: {}}
actions: {vx: {low: -3, high: 3}, vy: {low: -3, high: 3}}
let: {speed: vx^2 + vy^2, sum: x + y, reach: 2*x}
rates: {x: vx, y: vy, odometer: vx}
start: 0
sampling_time: 0.1
duration: 4
)";

constexpr const char* kCircle = R"(
target: {x: cos(pi*t/2), y: sin(pi*t/2)}
tolerance: {x: 0.1, y: 0.1}
weights: {x: 10, y: 10, vx: 0.01, vy: 0.01}
limits: {speed: [-.inf, 4], sum: [-.inf, 2 + t]}
drawing: {trail: [x, y], shapes: [{circle: [x, y], radius: 0.1}]}
)";

void open_point(Desk& desk, const QByteArray& task, const QByteArray& more = {}) {
  desk.write("point.system.yaml", kPoint + task);
  desk.open("environment: point.system.yaml\n" + more);
}

gui::Figure page(Desk& desk, Page which) {
  return gui::make_figure(desk.session(), {.page = which, .theme = gui::Theme::light()});
}

QStringList titles(const gui::Figure& figure) {
  QStringList all;
  for (const gui::Panel& panel : figure.panels) all << panel.title;
  return all;
}

/// The most by which the curve differs from the function. Infinite if it is empty.
double largest_gap(const gui::Curve& curve, const std::function<double(double)>& function) {
  double largest = curve.x.empty() ? kInfinity : 0;
  for (int i = 0; i < curve.x.size(); ++i) {
    largest = std::fmax(largest, std::abs(curve.y[i] - function(curve.x[i])));
  }
  return largest;
}

double miss_of_target(Desk& desk, double x, double y) {
  const gui::Place place = target_place(desk.scene().scene());
  return std::hypot(place[0] - x, place[1] - y);
}

QLineEdit& cell(Desk& desk, const QString& field, int index = 0) {
  return *desk.find<QWidget>(field).findChildren<QLineEdit*>().at(index);
}

void play_until(Desk& desk, double clock) {
  desk.session().set_speed(10);
  desk.session().play();
  QVERIFY(desk.wait_until([&] { return desk.session().edge() >= clock; }));
  desk.session().pause();
  bool idle = false;
  desk.session().ask(0, [&](gui::Lane& /*lane*/) { return [&] { idle = true; }; });
  QVERIFY(desk.wait_until([&] { return idle; }));
}

class PlannedTasksTest : public QObject {
  Q_OBJECT

 private slots:
  void the_target_is_where_it_was_at_the_instant_on_show() {
    Desk desk;
    open_point(desk, kCircle);
    QVERIFY(miss_of_target(desk, 1, 0) < 1e-9);
    QCOMPARE(target_path(desk.scene().scene()).size(), 41U);
    QVERIFY(!can_drag_target(desk.scene().scene()));
    desk.run_to_end();
    desk.session().scrub(1.01);
    QVERIFY(miss_of_target(desk, 0, 1) < 1e-9);
  }

  void a_replay_judges_arrival_by_the_moving_target() {
    Desk desk;
    open_point(desk, kCircle);
    desk.run_to_end();
    const double arrival = desk.history().column(Columns::reach_time).back();
    QVERIFY(arrival > 0 && arrival < 3);
    desk.expect_file_dialog(desk.path("run.csv"));
    desk.choose({"File", "Export the Run"});
    QVERIFY(desk.read("run.csv").contains(",speed,sum,target_x,"));
    desk.expect_file_dialog(desk.path("run.csv"));
    desk.choose({"File", "Replay"});
    QVERIFY(
        desk.wait_until([&] { return desk.session().replaying() && desk.session().finished(); }));
    VERIFY_NEAR(desk.history().column(Columns::reach_time).back(), arrival, 1e-9);
    desk.session().scrub(2.01);
    QVERIFY(miss_of_target(desk, -1, 0) < 1e-9);
    QCOMPARE(titles(page(desk, Page::overview)).first(), "running cost (1/s)");
  }

  void plots_targets_and_limits_as_they_move() {
    Desk desk;
    open_point(desk, kCircle);
    desk.run_to_end();
    const gui::Figure states = page(desk, Page::states);
    QVERIFY(largest_gap(states.panels[1].curves.back(),
                        [](double t) { return std::sin(M_PI_2 * t); }) < 1e-9);
    QVERIFY(states.panels[2].levels.empty() && states.panels[2].curves.size() == 1);

    const gui::Figure overview = page(desk, Page::overview);
    QCOMPARE(titles(overview),
             QStringList({"running cost (1/s)", "total cost", "speed", "sum", "who acted"}));
    QCOMPARE(overview.panels[2].limits, Numbers{4});
    QVERIFY(largest_gap(overview.panels[3].curves.back(), [](double t) { return 2 + t; }) < 1e-9);
    QVERIFY(largest_gap(overview.panels[3].curves.front(), [&](double t) {
              const Numbers state = desk.history().state(desk.history().row_at(t));
              return state[0] + state[1];
            }) < 1e-9);
  }

  void a_moving_limit_on_a_state_is_drawn_and_not_dropped_unasked() {
    Desk desk;
    open_point(desk,
               "target: {x: 1}\ntolerance: {x: 0.1}\nweights: {x: 1, vx: 1, vy: 1}\n"
               "limits: {x: [-1, 0.2 + t/2]}");
    QVERIFY(largest_gap(page(desk, Page::states).panels[0].curves.back(),
                        [](double t) { return 0.2 + t / 2; }) < 1e-9);
    QCOMPARE(cell(desk, "limits").placeholderText(), "moves");
    desk.type("limits", "5", 3);
    QVERIFY(desk.label("problem", "limits").contains("limits on x move"));
    QVERIFY(!desk.scenario().limits);
    desk.type("limits", "2", 1);
    QVERIFY(desk.scenario().limits ==
            NamedLimits({{"x", {-kInfinity, 2}}, {"y", {-kInfinity, 5}}}));
  }

  void a_tracked_expression_that_is_the_trail_places_the_target() {
    Desk desk;
    open_point(desk,
               "target: {reach: 1 + t, y: 3}\nweights: {reach: 1, y: 1, vx: 1, vy: 1}\n"
               "drawing: {trail: [reach, y], shapes: [{circle: [reach, y], radius: 0.1}]}");
    QVERIFY(miss_of_target(desk, 1, 3) < 1e-9);
    QCOMPARE(target_path(desk.scene().scene()).back()[0], 5);
    QVERIFY(largest_gap(page(desk, Page::overview).panels[2].curves.back(),
                        [](double t) { return 1 + t; }) < 1e-9);
  }

  void a_task_with_no_target_shows_none_and_its_negative_cost() {
    Desk desk;
    open_point(desk, "cost: speed - 2*vx");
    QVERIFY(std::isnan(target_place(desk.scene().scene())[0]));
    QCOMPARE(target_line_name(desk.scene().scene()), "");
    QVERIFY(!desk.window().findChild<QWidget*>("target"));
    desk.run_to_end();
    // The best speed is 1, at a running cost of −1.
    QCOMPARE(desk.score(0, gui::Scoreboard::cost), "-4.00");
    QCOMPARE(desk.score(0, gui::Scoreboard::reach_time), "–");
    QVERIFY(largest_gap(page(desk, Page::overview).panels[1].curves[0], std::negate()) < 0.01);
    QVERIFY(page(desk, Page::states).panels[0].levels.empty());
  }

  void the_form_edits_a_moving_target() {
    Desk desk;
    desk.open("{agent: nominal, start: [0, 0, 0], target: [1, 0, 0], duration: 2}");
    desk.type("target", "min(t, 1)/10", 1);
    QCOMPARE(desk.session().selected().view->target(2), Numbers({1, 0.1, 0}));
    QCOMPARE(cell(desk, "target").text(), "1, min(t, 1)/10, 0");
    desk.type("target", "1, min(t, 1)/5, 0");
    QCOMPARE(desk.session().selected().view->target(2), Numbers({1, 0.2, 0}));
    desk.type("target", "1, tt, 0");
    QVERIFY(desk.label("problem", "target").contains("'tt'"));
    desk.type("target", "1, 2, 0");
    QCOMPARE(cell(desk, "target", 1).text(), "2");
  }

  void other_edits_leave_a_files_target_and_limits_alone() {
    Desk desk;
    open_point(desk, kCircle);
    QCOMPARE(cell(desk, "target").text(), "");
    desk.type("start", "0.5");
    desk.type("limits", "9", 1);
    QVERIFY(desk.session().selected().task->target_moves());
    QCOMPARE(limit_texts(desk.scene().scene()),
             QStringList({"limit", "speed ≤ 4", "moving limit on sum"}));
    desk.type("limits", "5", 7);
    desk.type("limits", "8", 1);
    QVERIFY(desk.scenario().limits ==
            NamedLimits({{"x", {-kInfinity, 8}}, {"speed", {-kInfinity, 5}}}));
    desk.type("target", "1, 0, 0");
    QVERIFY(!desk.session().selected().task->target_moves());
    desk.click(desk.find<QWidget>("reset", &desk.find<QWidget>("target")));
    QVERIFY(desk.session().selected().task->target_moves());
  }

  void live_play_goes_round_a_closed_path_and_keeps_its_time_through_an_edit() {
    Desk desk;
    open_point(desk, QByteArray(kCircle).replace("2 + t", "2"));
    desk.press(Qt::Key_F9);
    play_until(desk, 5);
    desk.type("cost.weights", "20");
    play_until(desk, desk.session().edge() + 4);
    const gui::History& history = desk.history();
    QCOMPARE(history.edits().size(), 1U);
    QCOMPARE(history.column(Columns::episode).back(), 0);
    for (std::size_t row = history.row_at(3); row < history.size(); ++row) {
      VERIFY_NEAR(history.state(row)[0], std::cos(M_PI_2 * history.at(Columns::clock, row)), 0.1);
    }
  }

  void live_play_begins_an_open_path_again_from_the_start() {
    Desk desk;
    open_point(desk, QByteArray(kCircle).replace("cos(pi*t/2)", "t/4"));
    desk.press(Qt::Key_F9);
    play_until(desk, 9);
    const gui::History& history = desk.history();
    const std::size_t row = history.row_at(8.05);
    QCOMPARE(history.at(Columns::episode, row), 2);
    QCOMPARE(history.state(row), Numbers(3));
    QVERIFY(!desk.session().finished());
  }

  void a_system_files_obstacles_are_drawn_and_dragged() {
    Desk desk;
    desk.write("point.system.yaml", QByteArray(kPoint) + kCircle);
    desk.open("environment: {type: point.system.yaml, discs: [[-0.5, 0, 0.2]]}");
    const auto pixel = [&](double x, double y) {
      return desk.scene().scene().camera.pixel({x, y, 0});
    };
    const QImage picture = desk.scene().grab().toImage();
    QVERIFY(picture.pixelColor(pixel(-0.43, 0.07).toPoint()).lightness() <
            picture.pixelColor(pixel(0.43, 0.07).toPoint()).lightness() - 20);
    desk.drag(desk.scene(), pixel(-0.5, 0), pixel(-0.5, -0.3));
    VERIFY_NEAR(desk.scenario().environment.settings.rows("discs")[0][1], -0.3, 0.02);
    QVERIFY(desk.session().selected().task->target_moves());
  }
};

}  // namespace
}  // namespace calf::test

QTEST_MAIN(calf::test::PlannedTasksTest)
#include "planned_tasks_test.moc"
