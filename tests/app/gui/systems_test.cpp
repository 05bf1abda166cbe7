#include <QComboBox>
#include <QLineEdit>
#include <QSaveFile>

#include "app/gui/scene/scene_view.hpp"
#include "tests/app/gui/desk.hpp"
#include "tests/core/systems/workshop.hpp"

namespace calf::test {
namespace {

QByteArray bytes(std::string_view text) {
  return {text.data(), static_cast<qsizetype>(text.size())};
}

class SystemsTest : public QObject {
  Q_OBJECT

 private slots:
  void opens_a_system_file_and_never_saves_over_it() {
    Desk desk;
    desk.drop(desk.write("cart.system.yaml", bytes(kCart)));
    QVERIFY(desk.wait_until([&] { return desk.scenario().name == "cart"; }));
    QCOMPARE(desk.find<QComboBox>("environment.type").currentText(), "cart.system.yaml");
    desk.type("environment.mass", "3");
    desk.expect_file_dialog(desk.path("heavy.yaml"));
    desk.choose({"File", "Save"});
    QCOMPARE(desk.read("cart.system.yaml"), bytes(kCart));
    const Study saved(ScenarioDocument::read_file(desk.path("heavy.yaml").toStdString()),
                      plugins());
    QCOMPARE(saved.scenario(0).environment.settings.real("mass"), 3);

    desk.select("environment.type", "two-tank");
    QCOMPARE(desk.scenario().sampling_time, 0.5);
    desk.select("environment.type", "cart.system.yaml");
    QCOMPARE(desk.scenario().duration, 12);
  }

  void shows_a_systems_warning() {
    Desk desk;
    desk.write("cart.system.yaml", bytes(replaced(kCart, "drag*v", "drag/30 deg*v")));
    desk.open("{environment: cart.system.yaml, agent: nominal}");
    QVERIFY(desk.label("environment.problem").contains("divides by an angle"));
    desk.select("environment.type", "two-tank");
    QCOMPARE(desk.label("environment.problem"), "");
  }

  void unlike_states_each_fill_their_axis() {
    Desk desk;
    desk.write("cart.system.yaml", bytes(replaced(replaced(kCart, "[0.01, 0.01]", "[10, 0.001]"),
                                                  "[1, 0]", "[900, 0.1]")));
    desk.open("{environment: cart.system.yaml, agent: nominal}");
    const QPointF start = desk.scene().scene().pixel(desk.scenario().start);
    const QPointF target = desk.scene().scene().pixel(desk.scenario().target);
    QVERIFY(start.x() - target.x() > 200 && target.y() - start.y() > 200);
    desk.drag(desk.scene(), start, (start + target) / 2);
    QVERIFY(std::abs(desk.scenario().start[0] - 450) < 9);
    QVERIFY(std::abs(desk.scenario().start[1] - 0.05) < 0.001);
  }

  void reloads_a_tables_file_when_it_is_saved() {
    Desk desk;
    desk.write("load.csv", "0,1\n");
    desk.write("cart.system.yaml", bytes(std::string(kCart) + "tables: {load: {file: load.csv}}"));
    desk.open("{environment: cart.system.yaml, agent: nominal}");
    desk.write("load.csv", "0,1\n0,2\n");
    QVERIFY(
        desk.wait_until([&] { return desk.label("environment.problem").contains("load.csv:2"); }));
  }

  void reloads_a_system_file_when_it_is_saved() {
    Desk desk;
    desk.write("cart.system.yaml", bytes(kCart));
    desk.open("{environment: cart.system.yaml, agent: nominal}");
    desk.type("environment.mass", "3");
    // As text editors do, by putting a new file in the old one's place.
    const auto save = [&](const std::string& text) {
      QSaveFile file(desk.path("cart.system.yaml"));
      QVERIFY(file.open(QIODevice::WriteOnly) && file.write(bytes(text)) > 0 && file.commit());
    };
    const auto has_spring = [&] {
      return desk.scenario().environment.settings.all().contains("spring");
    };

    save(replaced(kCart, "pull/mass", "pull/mas"));
    QVERIFY(desk.wait_until([&] { return desk.label("environment.problem").contains(":8: "); }));
    desk.run_to_end();

    save(replaced(kCart, "mass: 2", "mass: 2, spring: 7"));
    QVERIFY(desk.wait_until(has_spring));
    QCOMPARE(desk.label("environment.problem"), "");
    QCOMPARE(desk.find<QLineEdit>({}, &desk.find<QWidget>("environment.spring")).text(), "7");
    QCOMPARE(desk.scenario().environment.settings.real("mass"), 3);

    desk.choose({"Edit", "Undo"});
    QCOMPARE(desk.scenario().environment.settings.real("mass"), 2);
    QVERIFY(has_spring());
  }
};

}  // namespace
}  // namespace calf::test

QTEST_MAIN(calf::test::SystemsTest)
#include "systems_test.moc"
