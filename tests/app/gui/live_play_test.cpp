// Runs without end, which take up edits and drags as they go.
#include "app/gui/plots/chart.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/scoreboard.hpp"
#include "tests/app/gui/desk.hpp"
#include "tests/app/gui/stand_ins.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using gui::Columns;

/// Returns once the worker is idle, and the window has all of its samples.
void pause(Desk& desk) {
  desk.session().pause();
  bool idle = false;
  desk.session().ask(0, [&](gui::Lane& /*lane*/) { return [&] { idle = true; }; });
  QVERIFY(desk.wait_until([&] { return idle; }));
}

void play_until(Desk& desk, const std::function<bool()>& condition) {
  desk.session().set_speed(20);
  desk.session().play();
  QVERIFY(desk.wait_until(condition));
  pause(desk);
}

void play_for(Desk& desk, double seconds) {
  const double end = desk.session().edge() + seconds;
  play_until(desk, [&] { return desk.session().edge() >= end; });
}

void open_live(Desk& desk, const QByteArray& yaml) {
  desk.open(yaml);
  desk.press(Qt::Key_F9);
  QVERIFY(desk.session().live() && desk.session().playing());
}

double latest(Desk& desk, std::size_t column) {
  return desk.history().column(column).back();
}

bool is_at(Desk& desk, double x, double y) {
  return !desk.history().empty() && std::hypot(latest(desk, Columns::state(0)) - x,
                                               latest(desk, Columns::state(1)) - y) < 0.05;
}

double largest_step(In values) {
  double largest = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    largest = std::max(largest, std::abs(values[i] - values[i - 1]));
  }
  return largest;
}

QPointF pixel(Desk& desk, double x, double y) {
  return desk.scene().scene().camera.pixel({x, y, 0});
}

}  // namespace

class LivePlayTest : public QObject {
  Q_OBJECT

 private slots:
  void goes_on_past_the_duration_as_one_run_and_ends_when_turned_off() {
    Desk desk;
    open_live(desk, "{agent: nominal, duration: 2}");
    play_for(desk, 7);
    Scenario whole = desk.scenario();
    whole.duration = 7;
    const Outcome expected = run(whole);
    const std::size_t row = expected.samples.size() - 1;
    VERIFY_NEAR(desk.history().at(Columns::t, row), 7, 1e-9);
    QCOMPARE(desk.history().state(row), expected.samples.back().state);
    VERIFY_NEAR(desk.history().at(Columns::total_cost, row), expected.last().total_cost, 1e-9);
    QCOMPARE(desk.chart().figure().x_range.length(), 2);

    desk.press(Qt::Key_F9);
    desk.run_to_end();
    VERIFY_NEAR(std::remainder(desk.session().edge(), 2), 0, 1e-9);
  }

  void follows_the_target_in_mid_drag_and_undoes_the_drag_as_one() {
    Desk desk;
    open_live(desk, "{agent: calf-sarsa, target: [0.5, 0, 0], duration: 30}");
    play_until(desk, [&] { return is_at(desk, 0.5, 0); });
    const double parked = desk.session().edge();
    desk.session().play();
    QWindow* window = desk.window().windowHandle();
    const auto place = [&](double x) {
      return desk.scene().mapTo(&desk.window(), pixel(desk, x, 0).toPoint());
    };
    QTest::mousePress(window, Qt::LeftButton, {}, place(0.5));
    for (const double x : {0.35, 0.2}) {
      QTest::mouseMove(window, place(x));
      QVERIFY(desk.wait_until([&] { return std::abs(desk.scenario().target[0] - x) < 0.01; }));
      QVERIFY(desk.wait_until([&] { return is_at(desk, x, 0); }));
    }
    QTest::mouseRelease(window, Qt::LeftButton, {}, place(0.2));
    pause(desk);
    QVERIFY(largest_step(desk.history().column(Columns::state(0))) < 0.22 * 0.05 + 1e-9);
    QVERIFY(std::ranges::is_sorted(desk.history().column(Columns::total_cost)));
    QCOMPARE(desk.score(0, gui::Scoreboard::violations), "0");
    QVERIFY(desk.history().pledge_at(desk.session().edge())->promise.deadline > parked + 30);

    desk.session().scrub(parked / 2);
    QCOMPARE(desk.scene().scene().course.target[0], 0.5);
    desk.press(QKeySequence::Undo);
    QCOMPARE(desk.scenario().target[0], 0.5);
    QVERIFY(desk.session().edge() > parked);
  }

  void an_agent_keeps_what_it_learned() {
    Scenario scenario = scenario_for("calf-actor-critic", {{"horizon", 1.0}, {"critic", "neural"}});
    Simulation first(scenario, plugins());
    const Knowledge untrained = first.knowledge();
    for (int i = 0; i < 40; ++i) first.step();
    const Knowledge learned = first.knowledge();
    const Numbers state(first.observed_state().begin(), first.observed_state().end());
    scenario.target = {-1, 0, 0};
    const std::unique_ptr<Simulation> second = first.successor(scenario, 1);
    QVERIFY(learned != untrained);
    QVERIFY(second->knowledge() == learned);
    QCOMPARE(second->step().state, state);

    scenario.agent.settings.set("critic", "linear");
    QVERIFY(!second->successor(scenario, 1)->step().ends_episode());
  }

  void a_body_keeps_its_speed_when_the_target_moves() {
    Scenario scenario = scenario_for("nominal", {}, "robot-box2d");
    scenario.environment.settings.set("max_acceleration", 0.1);
    scenario.target = {2, 0, 0};
    Simulation first(scenario, plugins());
    for (int i = 0; i < 40; ++i) first.step();
    scenario.target = {3, 0, 0};
    const std::unique_ptr<Simulation> second = first.successor(scenario, 1);
    const double before = second->step().state[0];
    QVERIFY(second->step().state[0] - before > 0.15 * scenario.sampling_time);
  }

  void a_changed_plant_acts_at_once_and_is_learned() {
    Desk desk;
    open_live(desk, "{environment: planar-quadrotor, agent: calf-fallback}");
    const auto is_home = [&] {
      return !desk.history().empty() && !std::isnan(latest(desk, Columns::reach_time));
    };
    play_until(desk, is_home);
    for (const char* plant : {"mass: 0.036", "mass: 0.022"}) {
      const std::size_t rows = desk.history().size();
      desk.type("plant", plant);
      play_for(desk, 1);
      QVERIFY(std::ranges::max(desk.history().column(Columns::prediction_error).subspan(rows)) >
              0.01);
      play_until(desk, [&] { return is_home() && latest(desk, Columns::prediction_error) < 1e-3; });
    }
    QCOMPARE(desk.history().edits().size(), 2U);
  }

  void an_obstacle_on_the_body_waits_until_that_is_clear() {
    Desk desk;
    desk.open("{environment: robot, agent: nominal, target: [2, 0, 0], duration: 30}");
    desk.session().set_live(true);
    desk.step(60);
    const double x = latest(desk, Columns::state(0));
    QCOMPARE(desk.window().editor().set("environment.discs", Rows{{x, 0, 0.1}}), "");
    QVERIFY(desk.wait_until([&] { return desk.label("message").contains("as soon as it can"); }));
    play_until(desk, [&] { return !desk.history().edits().empty(); });
    QVERIFY(desk.history().state(desk.history().row_at(desk.history().edits()[0]))[0] > x + 0.1);
    QCOMPARE(desk.label("failure"), "");
  }

  void calf_goes_round_an_obstacle_that_is_put_in_its_way() {
    Desk desk;
    desk.open("{environment: robot-box2d, target: [2, 0, 0], duration: 40}");
    desk.session().set_live(true);
    desk.step(20);
    QCOMPARE(desk.window().editor().set("environment.discs", Rows{{1.2, 0, 0.2}}), "");
    play_until(desk, [&] { return is_at(desk, 2, 0); });
    QCOMPARE(desk.score(0, gui::Scoreboard::breaches), "0");
    const auto [low, high] = std::ranges::minmax(desk.history().column(Columns::state(1)));
    QVERIFY(std::max(-low, high) > 0.25);
  }

  void a_body_that_leans_on_a_wall_still_takes_edits() {
    Desk desk;
    open_live(desk,
              "{environment: {type: robot-box2d, walls: [[0.5, -1, 0.5, 1]]}, agent: nominal, "
              "target: [1, 0, 0]}");
    play_for(desk, 6);
    QVERIFY(latest(desk, Columns::breaches) > 0);
    desk.window().editor().set("environment.discs", Rows{{0, 1, 0.1}});
    play_for(desk, 1);
    desk.type("target", "-0.5");
    play_until(desk, [&] { return is_at(desk, -0.5, 0); });
    QCOMPARE(
        std::ranges::count(desk.chart().figure().marks, gui::Mark::Kind::edit, &gui::Mark::kind),
        2);
  }

  void a_lagging_body_has_a_way_home_after_each_edit_of_a_drag() {
    Scenario scenario = Study(gui::read_example("1-race.yaml"), plugins()).scenario(0);
    auto simulation = std::make_unique<Simulation>(scenario, plugins());
    for (int i = 0; i < 72; ++i) simulation->step();
    for (const Numbers& target : Rows{{1.67, 0.03, 0}, {0.8, -0.7, 0}, {0, -0.5, 0}}) {
      scenario.target = target;
      simulation = simulation->successor(scenario, 1);
      QVERIFY(simulation->promise()->kind != Promise::Kind::none);
      for (int i = 0; i < 8; ++i) QVERIFY(std::abs(simulation->step().action[1]) < 2);
    }
  }

  void a_race_stays_on_one_noise_path_and_another_start_restarts_it() {
    Desk desk;
    open_live(desk, "{noise: dcl, duration: 3, sweep: {agent: [nominal, manual]}}");
    play_for(desk, 1);
    desk.type("target", "2");
    play_for(desk, 4);
    const std::vector<gui::Run>& runs = desk.session().runs();
    const std::size_t noise = runs[0].history.columns().noise(0);
    QVERIFY(std::ranges::equal(runs[0].history.column(noise), runs[1].history.column(noise)));
    desk.type("start", "0.5");
    QVERIFY(desk.history().empty() && desk.session().live());
  }

  void is_not_for_a_real_plant() {
    Desk desk(plugins_with_stand_ins());
    open_live(desk, "{agent: nominal, duration: 1000}");
    play_for(desk, 1);
    desk.session().play();
    desk.select("environment.type", "real");
    desk.press(Qt::Key_F9);
    QVERIFY(!desk.session().live() && !desk.session().playing());
    desk.step(1);
    desk.type("target", "2");
    pause(desk);
    QVERIFY(desk.history().empty());
    QVERIFY(desk.wait_until([] { return RealRobotPlugin::plants == 0; }));
  }
};

}  // namespace calf::test

QTEST_MAIN(calf::test::LivePlayTest)
#include "live_play_test.moc"
