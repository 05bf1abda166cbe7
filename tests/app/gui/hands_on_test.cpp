// The scene, the plots and the controls of time, worked with the mouse and the keys.
#include <QApplication>
#include <QComboBox>
#include <QSlider>
#include <QTabBar>
#include <QToolBar>

#include "app/gui/plots/chart.hpp"
#include "app/gui/plots/value_axis.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/scoreboard.hpp"
#include "tests/app/gui/desk.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using gui::Columns;
using gui::Handle;
using gui::Mark;
using gui::Scoreboard;

QPointF pixel(Desk& desk, gui::Place place) {
  return desk.scene().scene().camera.pixel(place);
}

QPointF handle(Desk& desk, Handle::Kind kind) {
  const std::vector<Handle> handles = gui::scene_handles(desk.scene().scene());
  const auto found = std::ranges::find(handles, kind, &Handle::kind);
  return found == handles.end() ? QPointF() : found->pixel;
}

QColor colour_at(Desk& desk, gui::Place place) {
  return desk.scene().grab().toImage().pixelColor(pixel(desk, place).toPoint());
}

QStringList titles(Desk& desk) {
  QStringList all;
  for (const gui::Panel& panel : desk.chart().figure().panels) all << panel.title;
  return all;
}

void click_tab(Desk& desk, int index) {
  auto& tabs = desk.find<QTabBar>();
  desk.click(tabs, tabs.tabRect(index).center());
}

void click_tool(Desk& desk, const QString& name) {
  auto& bar = desk.find<QToolBar>();
  desk.click(*bar.widgetForAction(&desk.find<QAction>(name, &bar)));
}

}  // namespace

class HandsOnTest : public QObject {
  Q_OBJECT

 private slots:
  void opens_on_a_race_that_makes_its_point() {
    Desk desk;
    QVERIFY(!desk.label("description").isEmpty());
    QVERIFY(!desk.session().playing());
    desk.press(Qt::Key_Space);
    QVERIFY(desk.session().playing());
    desk.run_to_end();
    QCOMPARE(desk.score(1, Scoreboard::agent), "nominal");
    QCOMPARE(desk.score(2, Scoreboard::agent), "mpc");
    QCOMPARE(desk.label("verdict"), "Kept");
    QCOMPARE(desk.score(0, Scoreboard::violations), "0");
    QCOMPARE(desk.score(1, Scoreboard::reach_time), "not reached");
    QVERIFY(desk.score(1, Scoreboard::breaches).toInt() > 0);

    // The caption says that mpc has stopped for good, and not that it is slow.
    Scenario patient = desk.session().runs()[2].scenario;
    patient.duration = 600;
    QVERIFY(run(patient).samples.back().state[1] - patient.target[1] > 0.2);
  }

  void runs_pauses_steps_and_resets() {
    Desk desk;
    desk.open("{agent: nominal, duration: 1000}");
    click_tool(desk, "Step");
    QVERIFY(desk.wait_until([&] { return desk.history().size() == 1; }));
    desk.step(2);
    QCOMPARE(desk.label("clock"), "0.10 of 1000 s");

    // However loaded the machine is, the run cannot be ahead of its pace.
    desk.select("speed", "0.1×");
    QElapsedTimer wall;
    wall.start();
    click_tool(desk, "Run");
    QVERIFY(desk.wait_until([&] { return desk.history().size() >= 6; }));
    QVERIFY(wall.elapsed() >= 999);
    click_tool(desk, "Run");
    QVERIFY(!desk.session().playing());
    click_tool(desk, "Reset");
    QVERIFY(desk.history().empty());
  }

  void scrubs_with_scene_plots_and_table_following() {
    Desk desk;
    desk.open("{agent: nominal, duration: 20}");
    const Outcome expected = run(desk.scenario());
    desk.run_to_end();
    desk.click(desk.chart(), QPointF(desk.chart().pixel_of(3), 100));
    VERIFY_NEAR(desk.session().clock(), 3, 0.1);
    const Sample& then = expected.samples[desk.history().row_at(desk.session().clock())];
    QCOMPARE(desk.scene().scene().state_of(desk.session().selected()), then.state);
    QCOMPARE(desk.chart().figure().cursor, then.t);
    QCOMPARE(desk.score(0, Scoreboard::cost), QString::number(then.total_cost, 'f', 2));
    QCOMPARE(desk.score(0, Scoreboard::reach_time), "not yet");
    desk.press(QKeySequence("Shift+F6"));
    VERIFY_NEAR(desk.session().clock(), then.t - 0.05, 1e-9);
    desk.press(Qt::Key_F6);
    QCOMPARE(desk.session().clock(), then.t);

    desk.click(desk.find<QSlider>("scrubber"));
    VERIFY_NEAR(desk.session().clock(), 10, 0.2);
    desk.run_to_end();
    QCOMPARE(desk.session().clock(), 20);
  }

  void drags_and_turns_the_start_and_the_target() {
    Desk desk;
    desk.open("{agent: nominal, start: [0, 0, 0], target: [1, 1, 1.5]}");
    desk.drag(desk.scene(), pixel(desk, {1, 1}), pixel(desk, {0.6, 0.8}));
    VERIFY_NEAR(desk.scenario().target[0], 0.6, 0.01);
    VERIFY_NEAR(desk.scenario().target[1], 0.8, 0.01);
    QCOMPARE(desk.scenario().target[2], 1.5);
    desk.drag(desk.scene(), handle(desk, Handle::Kind::target_heading), pixel(desk, {0.9, 0.5}));
    VERIFY_NEAR(desk.scenario().target[2], -M_PI_4, 0.04);
    desk.drag(desk.scene(), pixel(desk, {0, 0}), pixel(desk, {0.2, 0.1}));
    desk.drag(desk.scene(), handle(desk, Handle::Kind::start_heading), pixel(desk, {0.2, 0.6}));
    VERIFY_NEAR(desk.scenario().start[0], 0.2, 0.01);
    VERIFY_NEAR(desk.scenario().start[2], M_PI_2, 0.04);
    for (int i = 0; i < 4; ++i) desk.press(QKeySequence::Undo);
    QCOMPARE(desk.scenario().target, Numbers({1, 1, 1.5}));
    QVERIFY(!desk.window().isWindowModified());
  }

  void draws_and_drags_cost_zones() {
    Desk desk;
    desk.open("{agent: nominal, start: [0, 0, 0], target: [1, 1, 0]}");
    desk.choose({"Edit", "Add a Cost Zone"});
    desk.drag(desk.scene(), pixel(desk, {0.5, 0.5}), pixel(desk, {0.3, 0.7}));
    const QPointF rim = handle(desk, Handle::Kind::zone_size);
    desk.drag(desk.scene(), rim, pixel(desk, {0.45, 0.7}));
    const CostZone zone = desk.scenario().cost.zones.at(0);
    VERIFY_NEAR(zone.x, 0.3, 0.01);
    VERIFY_NEAR(zone.y, 0.7, 0.01);
    VERIFY_NEAR(zone.sigma, 0.15, 0.01);
    const QColor middle = colour_at(desk, {0.32, 0.72});
    QVERIFY(middle.red() > middle.green() + 50);
  }

  void takes_a_push_for_no_violation_and_marks_it() {
    Desk desk;
    desk.open("{duration: 40, sweep: {agent: [calf-sarsa, nominal]}}");
    desk.step(4);
    const QPointF body = handle(desk, Handle::Kind::body);
    const double scale = desk.scene().scene().camera.scale;
    desk.drag(desk.scene(), body, body + QPointF(0, 0.1 * scale));
    QVERIFY(desk.wait_until([&] { return desk.history().size() == 5; }));
    for (const gui::Run& run : desk.session().runs()) {
      VERIFY_NEAR(run.history.state(4)[1] - run.history.state(3)[1], -0.1, 0.01);
    }
    desk.press(Qt::Key_F7);
    QVERIFY(desk.wait_until([&] { return desk.history().size() == 6; }));
    desk.run_to_end();
    QCOMPARE(desk.history().pushes(), Numbers({0.2, 0.25}));
    QCOMPARE(std::ranges::count(desk.chart().figure().marks, Mark::Kind::push, &Mark::kind), 2);
    QCOMPARE(desk.score(0, Scoreboard::violations), "0");
    QVERIFY(desk.score(0, Scoreboard::reach_time).endsWith(" s"));
    QVERIFY(!desk.window().isWindowModified());
  }

  void drives_with_the_arrow_keys() {
    Desk desk;
    desk.open("agent: manual");
    QCOMPARE(desk.find<QComboBox>("speed").currentText(), "1×");
    const auto next_action = [&] {
      desk.step(1);
      return desk.history().sample(desk.history().size() - 1).action;
    };
    QWindow* window = desk.window().windowHandle();
    QTest::keyPress(window, Qt::Key_Up);
    QCOMPARE(next_action(), Numbers({0.22, 0}));
    QTest::keyPress(window, Qt::Key_Left);
    QTest::keyRelease(window, Qt::Key_Up);
    QCOMPARE(next_action(), Numbers({0, 2.84}));
    desk.press(Qt::Key_Tab);
    QCOMPARE(next_action(), Numbers({0, 0}));
  }

  void pans_zooms_and_fits_with_equal_axes() {
    Desk desk;
    desk.open("{agent: nominal, target: [1, 1, 0]}");
    const QPointF origin = pixel(desk, {0, 0});
    const QPointF unit = pixel(desk, {1, 1}) - origin;
    VERIFY_NEAR(unit.x(), -unit.y(), 1e-9);
    const QPointF floor = pixel(desk, {0.2, 0.7}).toPoint();
    desk.drag(desk.scene(), floor, floor + QPointF(40, 20));
    QCOMPARE(pixel(desk, {0, 0}), origin + QPointF(40, 20));
    const gui::Place under = desk.scene().scene().camera.place(floor);
    desk.scroll(desk.scene(), floor, 2);
    VERIFY_NEAR((pixel(desk, under) - floor).manhattanLength(), 0, 1e-6);
    VERIFY_NEAR((pixel(desk, {1, 1}) - pixel(desk, {0, 0})).x(), 1.44 * unit.x(), 1e-6);
    desk.click(desk.find<QWidget>("fit"));
    QCOMPARE(pixel(desk, {0, 0}), origin);

    desk.press(Qt::Key_F2);
    desk.press(Qt::Key_Right);
    QVERIFY(pixel(desk, {0, 0}).x() < origin.x());
    desk.press(QKeySequence("Ctrl+-"));
    QVERIFY(desk.scene().scene().camera.scale < unit.x());
    desk.press(QKeySequence("Ctrl+0"));
    QCOMPARE(pixel(desk, {0, 0}), origin);
  }

  void colours_the_trail_by_who_acted_and_shows_the_plan() {
    Desk desk;
    const auto trail_colour = [&] {
      desk.run_to_end();
      const Numbers state = desk.history().state(50);
      return colour_at(desk, {state[0], state[1]}).hue();
    };
    const gui::Theme theme = gui::Theme::light();
    desk.open("{agent: nominal, duration: 5}");
    VERIFY_NEAR(trail_colour(), theme.series(1).hue(), 8);
    desk.open("{agent: calf-sarsa, duration: 5}");
    VERIFY_NEAR(trail_colour(), theme.series(0).hue(), 8);
    const In plan = desk.history().snapshots_until(1).back().plan;
    VERIFY_NEAR(plan[plan.size() - 3], desk.scenario().target[0], 0.4);
  }

  void maps_the_critic_as_it_learns_and_the_lyapunov_function() {
    Desk desk;
    desk.open("{agent: calf-sarsa, duration: 5, target: [1, 1, 0]}");
    const gui::HeatMap& map = desk.scene().heat_map();
    desk.select("heat", "Map L");
    QVERIFY(desk.wait_until([&] { return map.picture(); }));
    QVERIFY(colour_at(desk, {0.8, 1.03}).lightness() > colour_at(desk, {0.1, 0.4}).lightness());
    desk.select("heat", "Map the critic");
    QVERIFY(desk.wait_until([&] { return map.picture(); }));
    const double before = map.picture()->high;
    desk.run_to_end();
    QVERIFY(
        desk.wait_until([&] { return map.picture()->slice.state == desk.history().state(100); }));
    QVERIFY(map.picture()->high != before);
  }

  void shows_all_three_states_of_the_integrator() {
    Desk desk;
    desk.open("{environment: nonholonomic-integrator, agent: nominal, target: [1, 1, 1]}");
    const QPointF target = pixel(desk, {1, 1, 1});
    QVERIFY(target.y() < pixel(desk, {1, 1, 0}).y() - 20);
    desk.drag(desk.scene(), target, pixel(desk, {1, 1, 0.7}), Qt::ShiftModifier);
    VERIFY_NEAR(desk.scenario().target[2], 0.7, 0.02);
    QCOMPARE(desk.scenario().target[0], 1);
    const double across = (pixel(desk, {0, 1, 0}) - pixel(desk, {0, 0, 0})).x();
    desk.drag(desk.scene(), {20, 20}, {170, 20});
    QVERIFY(across * (pixel(desk, {0, 1, 0}) - pixel(desk, {0, 0, 0})).x() < 0);
  }

  void plots_every_quantity_with_one_cursor() {
    Desk desk;
    desk.open("{duration: 10, noise: dcl, sweep: {agent: [calf-sarsa, nominal]}}");
    desk.run_to_end();
    const gui::Figure& figure = desk.chart().figure();
    QCOMPARE(titles(desk),
             QStringList({"critic Ĵ", "running cost (1/s)", "total cost", "who acted"}));
    QCOMPARE(figure.legend[1].text, "nominal");
    QCOMPARE(figure.panels[0].scale, gui::Scale::logarithmic);
    desk.press(QKeySequence("Ctrl+L"));
    QCOMPARE(figure.panels[0].scale, gui::Scale::linear);

    desk.point(desk.chart(), {desk.chart().pixel_of(2.025), 100});
    QVERIFY(desk.wait_until([&] { return figure.cursor == 2.0; }));
    VERIFY_NEAR(figure.panels[2].curves[1].reading.toDouble(),
                desk.session().runs()[1].history.at(Columns::total_cost, 40), 0.06);
    QCOMPARE(desk.session().clock(), 10);
    desk.scroll(desk.chart(), {desk.chart().pixel_of(5), 100}, 3);
    const gui::Interval zoomed = figure.x_range;
    VERIFY_NEAR(zoomed.length(), 5.12, 1e-6);

    click_tab(desk, 1);
    QCOMPARE(titles(desk), QStringList({"x (m)", "y (m)", "heading (rad)", "who acted"}));
    QCOMPARE(figure.x_range, zoomed);
    click_tab(desk, 2);
    QCOMPARE(figure.panels[0].levels, Numbers({-0.22, 0.22}));
    desk.press(QKeySequence("Ctrl+4"));
    QCOMPARE(titles(desk).front(), "noise on x");
    desk.press(QKeySequence("Ctrl+5"));
    QVERIFY(titles(desk)[3].startsWith("C4"));
    QVERIFY(figure.panels[2].curves[0].y.front() >= 0);
  }

  void shows_a_tiny_broken_margin_beside_a_large_one() {
    Desk desk;
    desk.press(QKeySequence("Ctrl+5"));
    const gui::Scale scale = desk.chart().figure().panels[2].scale;
    const double decade = gui::height_of(1e4, scale) - gui::height_of(1e3, scale);
    VERIFY_NEAR(gui::height_of(-1e-6, scale) - gui::height_of(-1e-5, scale), decade, 1e-4);
    QVERIFY(gui::height_of(-1e-6, scale) < -0.25 * gui::height_of(1e4, scale));
    VERIFY_NEAR(gui::height_of(0, scale), 0, 1e-12);
  }

  void space_runs_after_a_choice_with_the_mouse() {
    Desk desk;
    for (const auto& [list, entry] : {std::pair("heat", "Map L"), std::pair("space", "States"),
                                      std::pair("speed", "0.1×"), std::pair("noise.type", "dcl")}) {
      desk.select(list, entry);
      desk.press(Qt::Key_Space);
      QVERIFY2(desk.session().playing(), list);
      desk.press(Qt::Key_Space);
    }
    // Whoever comes by the keyboard still opens the list with it.
    desk.press(Qt::Key_Tab);
    desk.press(Qt::Key_Backtab);
    desk.press(Qt::Key_Space);
    QVERIFY(!desk.session().playing() && QApplication::activePopupWidget());
    QTest::keyClick(QApplication::activePopupWidget(), Qt::Key_Escape);
  }

  void keeps_a_spike_in_a_thinned_curve() {
    Desk desk;
    desk.open("{agent: nominal, duration: 900, noise: {type: dcl, amplitude: 0.05}}");
    desk.run_to_end();
    desk.press(QKeySequence("Ctrl+2"));
    const QList<double>& drawn = desk.chart().figure().panels[1].curves[0].y;
    QVERIFY(drawn.size() < 2000);
    QCOMPARE(std::ranges::max(drawn), std::ranges::max(desk.history().column(Columns::state(1))));
  }

  void plots_the_learning_curve_and_goes_to_an_episode() {
    Desk desk;
    desk.open("{agent: calf-sarsa, duration: 1.1, episodes: 4, noise: dcl}");
    const Outcome expected = run(desk.scenario());
    desk.run_to_end();
    desk.press(QKeySequence("Ctrl+6"));
    const gui::Curve& curve = desk.chart().figure().panels[0].curves[0];
    QCOMPARE(curve.x.back(), 4);
    QCOMPARE(curve.y.back(), expected.last().total_cost);
    desk.click(desk.chart(), QPointF(desk.chart().pixel_of(2), 100));
    QCOMPARE(desk.label("clock"), "episode 2 of 4,  1.10 of 1.1 s");
    QCOMPARE(desk.score(0, Scoreboard::cost),
             QString::number(expected.episodes[1].total_cost, 'f', 2));
  }

  void races_on_one_noise_path_and_keeps_ghosts() {
    Desk desk;
    desk.open("{agent: mpc, duration: 2, noise: dcl}");
    desk.press(QKeySequence("Ctrl+T"));
    desk.type("agent.horizon", "3");
    desk.press(QKeySequence("Ctrl+T"));
    desk.select("agent.type", "nominal");
    desk.run_to_end();
    const std::vector<gui::Run>& runs = desk.session().runs();
    QCOMPARE(runs.size(), 3U);
    QCOMPARE(desk.score(0, Scoreboard::agent), "mpc horizon=auto");
    QCOMPARE(desk.score(1, Scoreboard::agent), "mpc horizon=3");
    QCOMPARE(runs[0].history.sample(30).noise, runs[2].history.sample(30).noise);
    auto& table = desk.find<Scoreboard>();
    desk.click(*table.viewport(), table.visualItemRect(table.topLevelItem(1)).center());
    QVERIFY(desk.wait_until([&] { return desk.session().selection() == 1; }));

    const QString cost = desk.score(1, Scoreboard::cost);
    click_tool(desk, "Keep Ghosts");
    desk.press(QKeySequence("Ctrl+Shift+T"));
    QCOMPARE(desk.session().runs().size(), 2U);
    QCOMPARE(desk.score(3, Scoreboard::cost), cost);
    QCOMPARE(desk.chart().figure().panels.rbegin()[1].curves.size(), 5U);
    desk.choose({"Run", "Clear Ghosts"});
    QCOMPARE(table.topLevelItemCount(), 2);
  }

  void draws_obstacles_and_counts_contacts() {
    Desk desk;
    desk.open(R"(
environment: {type: robot-box2d, discs: [[0.5, 0, 0.15]]}
agent: nominal
target: [1, 0, 0]
duration: 4)");
    QVERIFY(colour_at(desk, {0.55, 0.05}).lightness() < 220);
    desk.run_to_end();
    QVERIFY(desk.score(0, Scoreboard::first_counter).toInt() > 0);
    const auto snapshots = desk.history().snapshots_until(4);
    const Point contact = snapshots.front().contacts.at(0);
    const QColor drawn = colour_at(desk, {contact.x, contact.y});
    QVERIFY(drawn.red() > drawn.blue() + 60);
  }
};

}  // namespace calf::test

QTEST_MAIN(calf::test::HandsOnTest)
#include "hands_on_test.moc"
