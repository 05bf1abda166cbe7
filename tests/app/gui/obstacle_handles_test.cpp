// Obstacles, added, dragged, sized and removed with the mouse.
#include <QApplication>
#include <QMenu>

#include "app/gui/scene/scene_view.hpp"
#include "tests/app/gui/desk.hpp"

namespace calf::test {
namespace {

void open_room(Desk& desk, const QByteArray& obstacles) {
  desk.open(
      "{agent: nominal, start: [0, 0, 0], target: [2, 2, 0], environment: {type: robot-box2d, " +
      obstacles + "}}");
}

QPointF pixel(Desk& desk, double x, double y) {
  return desk.scene().scene().camera.pixel({x, y, 0});
}

void drag(Desk& desk, QPointF from, QPointF to) {
  desk.drag(desk.scene(), pixel(desk, from.x(), from.y()), pixel(desk, to.x(), to.y()));
}

const Rows& rows(Desk& desk, const char* name) {
  return desk.scenario().environment.settings.rows(name);
}

bool is_near(In row, const Numbers& expected) {
  return std::ranges::equal(row, expected,
                            [](double a, double b) { return std::abs(a - b) < 0.03; });
}

}  // namespace

class ObstacleHandlesTest : public QObject {
  Q_OBJECT

 private slots:
  void moves_and_sizes_a_disc_and_undoes_each_drag() {
    Desk desk;
    open_room(desk, "discs: [[1, 1, 0.2]]");
    drag(desk, {1, 1}, {0.6, 1.3});
    QVERIFY(is_near(rows(desk, "discs")[0], {0.6, 1.3, 0.2}));
    drag(desk, {0.8, 1.3}, {0.95, 1.3});
    QVERIFY(is_near(rows(desk, "discs")[0], {0.6, 1.3, 0.35}));
    desk.press(QKeySequence::Undo);
    desk.press(QKeySequence::Undo);
    QCOMPARE(rows(desk, "discs"), Rows({{1, 1, 0.2}}));
  }

  void sizes_a_box_from_its_far_corner_and_turns_it() {
    Desk desk;
    open_room(desk, "boxes: [[1, 1, 0.6, 0.4, 90 deg]]");
    drag(desk, {1.2, 1.3}, {1.4, 1.5});
    QVERIFY(is_near(rows(desk, "boxes")[0], {1.1, 1.1, 0.8, 0.6, M_PI_2}));
    drag(desk, {1.1, 1.5}, {0.5, 1.7});
    QVERIFY(is_near(rows(desk, "boxes")[0], {1.1, 1.1, 0.8, 0.6, 3 * M_PI_4}));
  }

  void joins_the_end_of_a_wall_to_another() {
    Desk desk;
    open_room(desk, "walls: [[0.5, 1.5, 1.23456, 1.5], [1, 0.2, 1.6, 0.2]]");
    drag(desk, {1.3, 0.2}, {1.3, 0.6});
    QVERIFY(is_near(rows(desk, "walls")[1], {1, 0.6, 1.6, 0.6}));
    drag(desk, {1, 0.6}, {1.24, 1.49});
    QCOMPARE(rows(desk, "walls")[1][0], 1.23456);
    QCOMPARE(rows(desk, "walls")[1][1], 1.5);
  }

  void adds_each_kind_clear_of_the_others_and_removes_one() {
    Desk desk;
    open_room(desk, "walls: []");
    for (const char* entry : {"Add a Box", "Add a Disc", "Add a Wall"})
      desk.choose({"Edit", entry});
    const Numbers disc = rows(desk, "discs").at(0);
    QVERIFY(is_near(In(rows(desk, "boxes").at(0)).first(2), {1, 1}));
    QVERIFY(std::hypot(disc[0] - 1, disc[1] - 1) > 2 * disc[2]);
    QCOMPARE(rows(desk, "walls").size(), 1U);
    desk.click(desk.scene(), pixel(desk, disc[0], disc[1]));
    desk.press(Qt::Key_Delete);
    QVERIFY(rows(desk, "discs").empty());
    QCOMPARE(rows(desk, "boxes").size(), 1U);
  }

  void adds_where_the_right_button_was_pressed() {
    Desk desk;
    open_room(desk, "walls: []");
    QTimer::singleShot(0, &desk.window(),
                       [] { QTest::keyClick(QApplication::activePopupWidget(), Qt::Key_D); });
    emit desk.scene().customContextMenuRequested(pixel(desk, 1.5, 0.4).toPoint());
    QVERIFY(is_near(In(rows(desk, "discs").at(0)).first(2), {1.5, 0.4}));
  }

  void offers_none_where_the_environment_declares_none() {
    Desk desk;
    desk.open("{environment: cart-pole, agent: nominal}");
    QVERIFY(desk.scene().scene().course.obstacles.empty());
    const QList<QAction*> actions = desk.scene().findChildren<QAction*>();
    const auto wall = std::ranges::find(actions, "Add a &Wall", &QAction::text);
    QVERIFY(wall != actions.end() && !(*wall)->isEnabled());
  }
};

}  // namespace calf::test

QTEST_MAIN(calf::test::ObstacleHandlesTest)
#include "obstacle_handles_test.moc"
