// What the window shows of the shield: its words, its way home, its steps and the limits.
#include <QComboBox>
#include <QImage>

#include "app/gui/plots/chart.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/scoreboard.hpp"
#include "tests/app/gui/desk.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using gui::Columns;
using gui::Scoreboard;

bool says(Desk& desk, const QString& words) {
  return desk.wait_until([&] { return desk.label("promise").contains(words); });
}

void drive_straight_on(Desk& desk) {
  // The shortcut for the speed would let go of the arrow key.
  while (desk.find<QComboBox>("speed").currentText() != "fastest")
    desk.press(QKeySequence("Ctrl+Up"));
  desk.press(Qt::Key_F2);
  QTest::keyPress(desk.window().windowHandle(), Qt::Key_Up);
  desk.run_to_end();
  QTest::keyRelease(desk.window().windowHandle(), Qt::Key_Up);
}

double farthest_x(Desk& desk) {
  return std::ranges::max(desk.history().column(Columns::state(0)));
}

bool has_mark(Desk& desk, gui::Mark::Kind kind) {
  return std::ranges::count(desk.chart().figure().marks, kind, &gui::Mark::kind) > 0;
}

}  // namespace

class PromiseTest : public QObject {
  Q_OBJECT

 private slots:
  void the_example_cannot_be_crashed_until_the_shield_is_off() {
    Desk desk;
    desk.choose({"File", "Examples", "Try to crash it"});
    QVERIFY(says(desk, "Promised: at the target from 55 s on, always within the limits"));
    drive_straight_on(desk);
    VERIFY_NEAR(farthest_x(desk), 1.45, 0.05);
    QCOMPARE(desk.label("verdict"), "Kept");
    QCOMPARE(desk.score(0, Scoreboard::breaches), "0");
    QVERIFY(has_mark(desk, gui::Mark::Kind::deadline) && !has_mark(desk, gui::Mark::Kind::breach));

    const In modes = desk.history().column(Columns::mode);
    const auto first = std::ranges::find(modes, static_cast<double>(Mode::shield));
    QVERIFY(first != modes.end());
    desk.session().scrub(desk.history().at(Columns::clock, first - modes.begin()));
    QCOMPARE(desk.label("verdict"), "Shield acts");
    const QColor violet = desk.scene().scene().theme.shield;
    const auto& spans = desk.chart().figure().panels.back().bands.front().spans;
    QVERIFY(std::ranges::any_of(spans, [&](const auto& span) { return span.second == violet; }));

    desk.press(QKeySequence("Ctrl+R"));
    desk.select("shield", "false");
    drive_straight_on(desk);
    QVERIFY(farthest_x(desk) > 10);
    QVERIFY(desk.score(0, Scoreboard::breaches).toInt() > 1000);
    QVERIFY(has_mark(desk, gui::Mark::Kind::breach));
    QVERIFY(!desk.find<QWidget>("promise").isVisible());
  }

  void the_way_home_and_the_limits_show_before_the_run() {
    Desk desk;
    desk.open("{agent: manual, shield: true, target: [1, 1, 0], limits: {x: [-.inf, 1.5]}}");
    QVERIFY(says(desk, "Promised"));
    QVERIFY(desk.history().empty());
    const In way = desk.history().snapshots_until(0).back().way_home;
    QVERIFY(way.size() > 30 && way.size() < 300 && way[0] == 0 && way[1] == 0);
    VERIFY_NEAR(std::hypot(way.last(3)[0] - 1, way.last(3)[1] - 1), 0, 0.05);

    const QImage picture = desk.scene().grab().toImage();
    const auto colour_at = [&](double x) {
      return picture.pixelColor(desk.scene().scene().camera.pixel({x, 0.87, 0}).toPoint());
    };
    QCOMPARE(colour_at(1.46), desk.scene().scene().theme.paper);
    QVERIFY(colour_at(1.54).red() > colour_at(1.54).green());
  }

  void the_budget_is_plotted_above_the_way_homes_cost() {
    Desk desk;
    desk.open("{agent: nominal, shield: true, cost_cap: 1.5, duration: 40}");
    desk.run_to_end();
    desk.press(QKeySequence("Ctrl+7"));
    const double cost = desk.history().column(Columns::total_cost).back();
    const gui::Figure& figure = desk.chart().figure();
    VERIFY_NEAR(figure.panels[0].curves[0].y.front() / cost, 1.5, 1e-3);
    VERIFY_NEAR(figure.panels[0].curves[1].y.front() / cost, 1, 1e-3);
    for (const double room : figure.panels[1].curves[0].y) VERIFY_NEAR(room / cost, 0.5, 1e-3);
  }

  void a_push_gets_a_new_promise_and_the_old_one_stays_in_the_past() {
    Desk desk;
    desk.open("{agent: nominal, shield: true}");
    desk.step(5);
    const QString before = desk.label("promise");
    desk.press(Qt::Key_F7);
    QVERIFY(desk.wait_until([&] { return desk.label("promise") != before; }));
    QVERIFY(says(desk, "Promised"));
    desk.session().scrub(0);
    QCOMPARE(desk.label("promise"), before);
  }

  void it_says_whether_the_promise_is_proved() {
    Desk desk;
    desk.open("{agent: nominal, shield: true}");
    QVERIFY(says(desk, "This is proved for the exact model."));
    desk.step(2);
    QCOMPARE(desk.label("proved"), "proved");
    desk.select("noise.type", "dcl");
    desk.step(2);
    QCOMPARE(desk.label("proved"), "not proved");
  }

  void a_deadline_that_cannot_be_made_is_told_before_the_run() {
    Desk desk;
    desk.open("{agent: nominal, shield: true, deadline: 1, duration: 40}");
    QVERIFY(says(desk, "Raise deadline."));
    QCOMPARE(desk.label("verdict"), "Late");
  }
};

}  // namespace calf::test

QTEST_MAIN(calf::test::PromiseTest)
#include "promise_test.moc"
