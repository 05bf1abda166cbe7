// What the window shows must be true and readable: on small screens, and far from the origin.
#include <QApplication>
#include <QLabel>
#include <QLineEdit>
#include <QMenuBar>
#include <QScrollArea>
#include <QScrollBar>
#include <QTabBar>

#include "app/gui/edit/scenario_form.hpp"
#include "app/gui/plots/chart.hpp"
#include "app/gui/plots/plot_panel.hpp"
#include "app/gui/plots/value_axis.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/scoreboard.hpp"
#include "tests/app/gui/desk.hpp"

namespace calf::test {
namespace {

using gui::Columns;

QStringList labels(const std::vector<gui::Tick>& ticks) {
  QStringList all;
  for (const gui::Tick& tick : ticks) all << tick.label;
  return all;
}

QString cell(Desk& desk, const QString& field, int index) {
  return desk.find<QWidget>(field).findChildren<QLineEdit*>().at(index)->text();
}

QRect place_of(const QWidget& widget) {
  return {widget.mapTo(widget.window(), QPoint()), widget.size()};
}

void resize(Desk& desk, QSize size) {
  desk.window().resize(size);
  QVERIFY(desk.wait_until([&] { return desk.window().menuBar()->width() == size.width(); }));
  desk.choose({"View", "Reset the Layout"});
  // A note's height follows its width, in a further round of the layout.
  for (int round = 0; round < 4; ++round) QApplication::processEvents();
}

}  // namespace

class LegibilityTest : public QObject {
  Q_OBJECT

 private slots:
  void overlays_the_critic_and_l_and_whatever_else_is_chosen() {
    Desk desk;
    desk.open("{agent: calf-sarsa, duration: 2}");
    desk.run_to_end();
    const gui::Panel& claim = desk.chart().figure().panels[0];
    QCOMPARE(claim.curves.size(), 2U);
    QCOMPARE(claim.curves[0].y.front(), desk.history().at(Columns::critic, 0));
    QCOMPARE(claim.curves[1].y.front(), desk.history().at(Columns::lyapunov, 0));
    desk.choose({"View", "Overlay on", "critic", "Lyapunov"});
    QCOMPARE(desk.chart().figure().panels[1].title, "Lyapunov value L");

    desk.press(QKeySequence("Ctrl+2"));
    desk.choose({"View", "Overlay on", "y", "x"});
    desk.reopen();
    desk.press(QKeySequence("Ctrl+2"));
    QCOMPARE(desk.chart().figure().panels[0].parts.at(1).text, "x (m)");
    QCOMPARE(desk.chart().figure().panels[1].title, "heading (rad)");
  }

  void rings_the_critic_where_a_new_certificate_raises_it() {
    Desk desk;
    desk.open("{agent: calf-sarsa, duration: 30, start: [0, 0, 0], target: [1, 0, 0]}");
    desk.step(20);
    QVERIFY(desk.chart().figure().panels[0].curves[0].rings.empty());
    desk.session().push({-1, 1, 0});
    QVERIFY(desk.wait_until([&] { return desk.history().size() == 21; }));
    QCOMPARE(desk.chart().figure().panels[0].curves[0].rings,
             QList<QPointF>({{1, desk.history().at(Columns::critic, 20)}}));
    QCOMPARE(desk.chart().figure().note, "");

    desk.open("{agent: calf-sarsa, duration: 20, noise: {type: dcl, amplitude: 0.1}}");
    desk.run_to_end();
    QVERIFY(desk.chart().figure().note.contains("Each violation begins a new certificate"));
  }

  void maps_the_critic_on_the_plots_scale_before_the_run() {
    Desk desk;
    desk.open("agent: calf-sarsa");
    desk.select("heat", "Map the critic");
    const gui::HeatMap& map = desk.scene().heat_map();
    QVERIFY(desk.wait_until([&] { return map.picture(); }));
    const double before = map.picture()->here;
    desk.step(1);
    QCOMPARE(before, desk.history().at(Columns::critic, 0));
  }

  void every_axis_has_two_labels_and_all_differ() {
    for (const auto scale :
         {gui::Scale::linear, gui::Scale::logarithmic, gui::Scale::signed_logarithmic}) {
      for (int count = 3; count <= 8; ++count) {
        for (int low = -90; low < 90; ++low) {
          for (const double ratio : {1.0, 1.000001, 1.5, 9.0, 40.0, 3e3, 1e5, 1e20}) {
            const double least = std::pow(1.37, low);
            const gui::Panel panel{.scale = scale, .levels = {least, least * ratio}};
            gui::Panel margins = panel;
            margins.levels.push_back(0);
            QStringList all = labels(
                gui::value_axis(scale == gui::Scale::signed_logarithmic ? margins : panel, count)
                    .ticks);
            QVERIFY2(all.size() >= 2 && all.removeDuplicates() == 0, qPrintable(all.join(' ')));
          }
        }
      }
    }
  }

  void reads_map_coordinates_in_full() {
    Desk desk;
    desk.open(
        "{duration: 40, start: [412345.25, 5612345.5, 0], target: [412346.25, 5612346.5, 1.5]}");
    desk.run_to_end();
    desk.press(QKeySequence("Ctrl+2"));
    const gui::Panel& x = desk.chart().figure().panels[0];
    QCOMPARE(x.curves[0].reading, "412346.25");
    QVERIFY(labels(gui::value_axis(x, 3).ticks).contains("412345.5"));
    desk.expect_file_dialog(desk.path("scene.svg"));
    desk.choose({"File", "Export a Picture", "The Scene"});
    QVERIFY(desk.read("scene.svg").contains(">5612346.0<"));
    QVERIFY(!desk.read("scene.svg").contains("e+0"));
  }

  /// 1920×1080 at a scale of 2, and a laptop.
  void nothing_overlaps_or_hides_on_a_small_screen() {
    Desk desk;
    for (const QSize size : {QSize(944, 492), QSize(1424, 852)}) {
      resize(desk, size);
      QCOMPARE(desk.window().size(), size);
      const QRect scene = place_of(desk.scene());
      QVERIFY(scene.width() >= 450 && scene.height() >= 180);
      QVERIFY(place_of(desk.find<QWidget>("promise")).bottom() < scene.top());
      QVERIFY(place_of(desk.find<QWidget>("fit")).top() > scene.bottom());
      const auto& table = desk.find<gui::Scoreboard>();
      QVERIFY(table.columnWidth(0) > table.fontMetrics().horizontalAdvance("calf-sarsa") + 20);
      desk.press(QKeySequence("Ctrl+1"));
      QApplication::processEvents();
      const auto& tabs = desk.find<QTabBar>({}, &desk.find<gui::PlotPanel>());
      QVERIFY(tabs.tabRect(tabs.count() - 1).right() <= tabs.width());
    }
  }

  void the_legend_hides_nothing() {
    Desk desk;
    desk.open("{agent: nominal, target: [1, 1, 0], cost: {zones: [{sigma: 1000}]}}");
    desk.scroll(desk.scene(), desk.scene().rect().center() + QPoint(40, 40), 20);
    const QImage picture = desk.scene().grab().toImage();
    const QRect area = desk.scene().scene().camera.area.toRect().adjusted(2, 2, -2, -2);
    QVERIFY(area.height() > desk.scene().height() - 40);
    for (int y = area.top(); y < area.bottom(); y += 5) {
      for (int x = area.left(); x < area.right(); x += 5) QVERIFY(qBlue(picture.pixel(x, y)) < 200);
    }
  }

  void space_runs_after_enter_and_an_angle_stays_as_typed() {
    Desk desk;
    desk.open("{agent: nominal, start: [0, 0, -30 deg], sampling_time: 1/60}");
    QCOMPARE(cell(desk, "start", 2), "-30 deg");
    QCOMPARE(cell(desk, "sampling_time", 0), "1/60");
    for (const char* angle : {"45 deg", "pi/3"}) {
      desk.type("target", angle, 2);
      desk.press(Qt::Key_Space);
      QVERIFY(desk.session().playing());
      desk.press(Qt::Key_Space);
      QCOMPARE(cell(desk, "target", 2), angle);
    }
    desk.press(QKeySequence::Undo);
    QCOMPARE(cell(desk, "target", 2), "45 deg");
    desk.click(*desk.find<gui::Scoreboard>().viewport(), QPointF(30, 8));
    desk.press(Qt::Key_Space);
    QVERIFY(desk.session().playing());
  }

  void a_hint_and_the_scroll_position_go_with_their_file() {
    Desk desk;
    desk.point(desk.scene(), desk.scene().scene().pixel(desk.scenario().target));
    QVERIFY(desk.label("message").startsWith("Drag"));
    QScrollBar& bar =
        *desk.find<QScrollArea>({}, &desk.find<gui::ScenarioForm>()).verticalScrollBar();
    bar.setValue(100);
    QCOMPARE(bar.value(), 100);
    desk.open("agent: nominal");
    QCOMPARE(desk.label("message"), "");
    QCOMPARE(bar.value(), 0);
  }

  void names_an_example_whose_plugin_is_missing() {
    PluginRegistry registry;
    for (const LoadedPlugin& plugin : plugins().plugins()) {
      if (plugin.info.name != "robot-box2d") registry.add(*plugin.factory);
    }
    Desk desk(registry);
    QString message;
    desk.expect_message("Close", &message);
    desk.choose({"File", "Examples", "A body that lags and collides (a plugin is missing)"});
    QVERIFY(message.contains("robot-box2d"));
  }
};

}  // namespace calf::test

QTEST_MAIN(calf::test::LegibilityTest)
#include "legibility_test.moc"
