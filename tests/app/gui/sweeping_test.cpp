// Studies set up in the form, with no YAML.
#include <QDialog>
#include <QLabel>
#include <QLineEdit>
#include <QListWidget>
#include <QPlainTextEdit>
#include <QTabWidget>
#include <QToolButton>

#include "app/gui/edit/field.hpp"
#include "app/gui/text.hpp"
#include "tests/app/gui/desk.hpp"

namespace calf::test {
namespace {

const Study& study(Desk& desk) {
  return desk.window().editor().lineup().study;
}

/// Opens a field's dialog, lets `fill` work on it, and sweeps.
void sweep(Desk& desk, const QString& field, const std::function<void(QWidget&)>& fill) {
  desk.expect_dialog([&](QWidget& dialog) {
    fill(dialog);
    if (dialog.isVisible()) QTest::keyClick(&dialog, Qt::Key_Return);
  });
  desk.find<QToolButton>("sweep", &desk.find<gui::Field>(field)).click();
}

void sweep_list(Desk& desk, const QString& field, const QString& lines) {
  sweep(desk, field,
        [&](QWidget& dialog) { desk.find<QPlainTextEdit>({}, &dialog).setPlainText(lines); });
}

void fill(Desk& desk, QWidget& dialog, int page, const QMap<QString, QString>& cells) {
  desk.find<QTabWidget>({}, &dialog).setCurrentIndex(page);
  for (const QString& name : cells.keys()) desk.find<QLineEdit>(name, &dialog).setText(cells[name]);
}

bool counts(Desk& desk, QWidget& dialog, const QString& words) {
  return desk.wait_until(
      [&] { return desk.find<QLabel>("count", &dialog).text().contains(words); });
}

}  // namespace

class SweepingTest : public QObject {
  Q_OBJECT

 private slots:
  void sweeps_a_list_a_range_and_draws_and_counts_the_runs_meanwhile() {
    Desk desk;
    desk.open("agent: nominal");
    sweep_list(desk, "environment.max_speed", "0.1, 0.2\n1/4");
    QCOMPARE(study(desk).scenario(2).environment.settings.real("max_speed"), 0.25);
    sweep(desk, "seed", [&](QWidget& dialog) {
      fill(desk, dialog, 1, {{"from", "3"}, {"to", "12"}});
      QVERIFY(counts(desk, dialog, "10 values, so the study has 30 runs."));
      QCOMPARE(study(desk).run_count(), 3U);
    });
    sweep(desk, "target", [&](QWidget& dialog) {
      fill(desk, dialog, 2, {{"random", "4"}, {"low", "1, 1, -90 deg"}, {"high", "2, 2, 0"}});
    });
    QCOMPARE(desk.label("run count"), "3 × 10 × 4 = 120 runs");
    const Scenario last = study(desk).scenario(119);
    QCOMPARE(last.seed, 12U);
    QVERIFY(last.target[0] > 1 && last.target[0] < 2 && last.target[2] < 0);

    sweep(desk, "seed", [&](QWidget& dialog) {
      QCOMPARE(desk.find<QLineEdit>("to", &dialog).text(), "12");
      desk.find<QAbstractButton>("end", &dialog).click();
    });
    QCOMPARE(desk.label("run count"), "3 × 4 = 12 runs");
    desk.press(QKeySequence::Undo);
    QCOMPARE(study(desk).run_count(), 120U);
  }

  void says_why_a_sweep_is_refused_and_keeps_what_was_typed() {
    Desk desk;
    desk.open("agent: nominal");
    sweep(desk, "environment.max_speed", [&](QWidget& dialog) {
      auto& lines = desk.find<QPlainTextEdit>({}, &dialog);
      lines.setPlainText("0,5");
      QVERIFY(counts(desk, dialog, "decimal comma"));
      lines.setPlainText("1, -1");
      QTest::keyClick(&dialog, Qt::Key_Return);
      QVERIFY(dialog.isVisible() && counts(desk, dialog, "above 0"));
      lines.setPlainText("1, 2");
    });
    QCOMPARE(study(desk).run_count(), 2U);
  }

  void every_field_can_be_swept_from_its_present_value() {
    Desk desk;
    desk.open("{environment: robot-box2d, agent: calf-sarsa, noise: dcl, duration: 1}");
    QStringList keys;
    for (const gui::Field* field : desk.window().findChildren<gui::Field*>()) {
      if (!field->objectName().isEmpty()) keys << field->objectName();
    }
    QVERIFY(keys.contains("limits") && keys.contains("plant") && keys.contains("cost.zones"));
    for (const QString& key : std::as_const(keys)) {
      sweep(desk, key, [&](QWidget& dialog) {
        // An empty text is no line of a list.
        auto& lines = desk.find<QPlainTextEdit>({}, &dialog);
        if (lines.toPlainText().trimmed().isEmpty()) return dialog.hide();
        const QString count = desk.find<QLabel>("count", &dialog).text();
        QVERIFY2(count.startsWith("1 value"), qPrintable(key + ": " + count));
      });
      if (desk.window().isWindowModified()) desk.press(QKeySequence::Undo);
    }
  }

  void sweeps_an_actions_delay_and_keeps_its_lag() {
    Desk desk;
    desk.open("{agent: nominal, actuators: {v: {lag: 0.2}}}");
    sweep_list(desk, "actuators", "0\n0.1");
    QCOMPARE(study(desk).axes().at(0).key, "actuators.v.delay");
    QVERIFY(study(desk).scenario(1).actuators == (NamedActuators{{"v", {0.1, 0.2}}}));
  }

  void sweeps_tables_plugins_and_a_racers_parameter() {
    Desk desk;
    desk.open("sweep: {agent: [nominal, {type: mpc, horizon: 7}]}");
    desk.press(Qt::Key_F8);
    sweep_list(desk, "agent.horizon", "2, 3");
    QCOMPARE(study(desk).scenario(3).agent.settings.integer("horizon"), 3);
    sweep_list(desk, "cost.zones", "[]\n[0.5, 0.5, 0.2, 9], [1, 0, 0.1, 9]");
    QCOMPARE(study(desk).scenario(1).cost.zones.size(), 2U);
    desk.expect_dialog([&](QWidget& dialog) {
      desk.find<QListWidget>({}, &dialog)
          .findItems("dcl", Qt::MatchExactly)[0]
          ->setCheckState(Qt::Checked);
      QTest::keyClick(&dialog, Qt::Key_Return);
    });
    desk.find<QWidget>("noise.type").setFocus();
    desk.press(Qt::Key_F4);
    QCOMPARE(study(desk).scenario(1).noise.type, "dcl");
    desk.expect_dialog([](QWidget& dialog) { QTest::keyClick(&dialog, Qt::Key_Escape); });
    desk.click(desk.find<QWidget>("run study"));
  }
};

}  // namespace calf::test

QTEST_MAIN(calf::test::SweepingTest)
#include "sweeping_test.moc"
