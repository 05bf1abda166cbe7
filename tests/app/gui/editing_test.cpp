// The form, the files and the desktop's habits, worked with the mouse and the keys.
#include <QApplication>
#include <QCheckBox>
#include <QComboBox>
#include <QDir>
#include <QDockWidget>
#include <QLineEdit>
#include <QScopeGuard>
#include <QSvgRenderer>
#include <QTextBrowser>

#include "app/gui/plots/chart.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/scoreboard.hpp"
#include "app/gui/text.hpp"
#include "core/checks/guarantee.hpp"
#include "tests/app/gui/desk.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

double max_speed(Desk& desk) {
  return desk.scenario().environment.settings.real("max_speed");
}

/// An ONNX model that multiplies the robot's four observations by zeros.
QByteArray network() {
  return QByteArray::fromHex(
      "3a4c0a110a01780a017712017922064d61744d756c12002a2b0804080210014201774a200000000000000000"
      "0000000000000000000000000000000000000000000000005a030a017862030a0179");
}

Study saved_study(Desk& desk, const QString& name) {
  return {ScenarioDocument::read_file(gui::to_path(desk.path(name))), plugins()};
}

}  // namespace

class EditingTest : public QObject {
  Q_OBJECT

 private slots:
  void has_a_field_for_every_parameter_of_every_plugin() {
    Desk desk;
    for (const LoadedPlugin& plugin : plugins_with_examples().plugins()) {
      const QString kind = gui::qt(std::string(kind_name(plugin.kind)));
      desk.open("agent: nominal");
      if (plugin.info.name == "policy") desk.expect_file_dialog(desk.write("a.onnx", network()));
      desk.select(kind + ".type", gui::qt(plugin.info.name));
      QCOMPARE(desk.label(kind + ".problem"), "");
      QApplication::processEvents();
      for (const Parameter& parameter : plugin.info.parameters) {
        const auto& field = desk.find<QWidget>(kind + "." + gui::qt(parameter.name));
        QCOMPARE(field.isVisible(), !parameter.advanced);
        QVERIFY(field.toolTip().contains(gui::qt(parameter.help).toHtmlEscaped()));
      }
    }
  }

  void shows_and_takes_an_automatic_horizon() {
    Desk desk;
    desk.open("agent: calf-sarsa");
    QCOMPARE(desk.find<QLineEdit>({}, &desk.find<QWidget>("agent.horizon")).text(), "auto");
    desk.type("agent.horizon", "5");
    QCOMPARE(desk.scenario().agent.settings.integer("horizon"), 5);
    desk.type("agent.horizon", "auto");
    QCOMPARE(desk.scenario().agent.settings.integer("horizon"), 0);
  }

  void edits_resets_undoes_and_redoes() {
    Desk desk;
    desk.open("agent: calf-sarsa");
    desk.type("environment.max_speed", "0.5");
    QCOMPARE(max_speed(desk), 0.5);
    QVERIFY(desk.label("help").endsWith("Default 0.22 m/s; above 0."));
    QVERIFY(desk.window().isWindowModified());
    desk.press(QKeySequence::Undo);
    QCOMPARE(max_speed(desk), 0.22);
    desk.press(QKeySequence("Ctrl+Shift+Z"));
    QCOMPARE(max_speed(desk), 0.5);
    desk.click(desk.find<QWidget>("reset", &desk.find<QWidget>("environment.max_speed")));
    QCOMPARE(max_speed(desk), 0.22);
    QVERIFY(!desk.window().editor().document().get("environment.max_speed"));

    desk.click(desk.find<QWidget>("advanced", &desk.find<QWidget>("Environment")));
    desk.type("environment.position_tolerance", "1e-1");
    QCOMPARE(desk.scenario().environment.settings.real("position_tolerance"), 0.1);
    desk.type("target", "90 deg", 2);
    QCOMPARE(desk.scenario().target[2], M_PI_2);
    desk.select("agent.critic", "neural");
    QCOMPARE(desk.scenario().agent.settings.text("critic"), "neural");
    auto& learning = desk.find<QCheckBox>({}, &desk.find<QWidget>("agent.learning"));
    desk.click(learning, QPointF(6, learning.height() / 2.0));
    QVERIFY(!desk.scenario().agent.settings.flag("learning"));
    desk.press(Qt::Key_Space);
    QVERIFY(desk.scenario().agent.settings.flag("learning") && !desk.session().playing());
  }

  void edits_a_table_of_rows() {
    Desk desk;
    desk.open("agent: nominal");

    desk.click(desk.find<QWidget>("add", &desk.find<QWidget>("cost.zones")));
    const QStringList typed{"0.5", "0.25", "0.2", "40"};
    for (int i = 0; i < 4; ++i) desk.type("cost.zones", typed[i], i);
    QVERIFY(desk.scenario().cost.zones == std::vector<CostZone>({{0.5, 0.25, 0.2, 40}}));
    desk.click(desk.find<QWidget>("remove", &desk.find<QWidget>("cost.zones")));
    QVERIFY(desk.scenario().cost.zones.empty());
  }

  void edits_what_is_promised() {
    Desk desk;
    desk.open("agent: nominal");
    desk.select("shield", "true");
    desk.type("deadline", "90");
    desk.type("cost_cap", "1.5");
    desk.click(desk.find<QWidget>("advanced", &desk.find<QWidget>("Task")));
    desk.type("cost.action_target", "0.1, 0");
    QCOMPARE(desk.scenario().shield, Shielding::on);
    QCOMPARE(desk.scenario().deadline, 90.0);
    QCOMPARE(desk.scenario().cost_cap, 1.5);
    QCOMPARE(desk.scenario().cost.action_target.numbers, (Numbers{0.1, 0}));
    desk.type("deadline", "auto");
    QCOMPARE(desk.scenario().deadline, 0.0);
  }

  void edits_the_limits_of_each_state() {
    Desk desk;
    desk.open("{agent: nominal, start: [1, 0, 0], target: [0, 0, 0]}");
    desk.type("limits", "2", 1);
    desk.type("limits", "-180 deg", 4);
    const NamedLimits typed{{"x", {-kInfinity, 2}}, {"heading", {-M_PI, kInfinity}}};
    QVERIFY(desk.scenario().limits == typed);
    desk.type("limits", "0.5", 1);
    QVERIFY(desk.label("problem", "limits").contains("the start has x = 1, outside"));
    QVERIFY(desk.scenario().limits == typed);
    desk.type("limits", "inf", 1);
    QVERIFY(!desk.scenario().limits->contains("x"));
    desk.select("environment.type", "nonholonomic-integrator");
    QCOMPARE(desk.scenario().environment.type, "nonholonomic-integrator");
    QVERIFY(!desk.scenario().limits);
  }

  void edits_the_delay_and_the_lag_of_each_action() {
    Desk desk;
    desk.open("agent: nominal");
    desk.type("actuators", "0.1", 0);
    desk.type("actuators", "1/4", 3);
    const NamedActuators typed{{"v", {.delay = 0.1}}, {"omega", {.lag = 0.25}}};
    QVERIFY(desk.scenario().actuators == typed);
    desk.type("actuators", "-1", 1);
    QVERIFY(desk.label("problem", "actuators").contains("lag: '-1' is negative"));
    QVERIFY(desk.scenario().actuators == typed);
    desk.type("actuators", "0", 1);
    desk.select("environment.type", "nonholonomic-integrator");
    QVERIFY(!desk.scenario().actuators);
  }

  void marks_a_bad_value_in_place_and_does_not_run() {
    Desk desk;
    desk.open("agent: nominal");
    for (const char* bad : {"-1", "0,5", "fast", ".inf", ""}) {
      desk.type("environment.max_speed", bad);
      QVERIFY2(!desk.label("problem", "environment.max_speed").isEmpty(), bad);
      QCOMPARE(max_speed(desk), 0.22);
    }
    desk.type("duration", "7");
    desk.press(Qt::Key_F5);
    QVERIFY(!desk.session().playing());
    desk.press(Qt::Key_Escape);
    QCOMPARE(desk.label("problem", "environment.max_speed"), "");

    // What is still being typed counts too.
    desk.press(QKeySequence::SelectAll);
    QTest::keyClicks(QApplication::focusWidget(), "0.3");
    desk.press(Qt::Key_F5);
    QVERIFY(desk.session().playing());
    QCOMPARE(max_speed(desk), 0.3);
  }

  void takes_a_marked_value_once_another_edit_allows_it() {
    Desk desk;
    desk.open("{agent: nominal, duration: 1e6}");
    desk.type("sampling_time", "1e-5");
    QVERIFY(!desk.label("problem", "sampling_time").isEmpty());
    desk.type("duration", "1");
    QCOMPARE(desk.label("problem", "sampling_time"), "");
    QCOMPARE(desk.scenario().sampling_time, 1e-5);
  }

  void shows_a_third_party_model() {
    Desk desk;
    desk.open("{target: [1, 0, 0], sweep: {agent: [calf-sarsa, calf-fallback]}}");
    desk.select("environment.type", "pendulum");
    QCOMPARE(desk.session().runs().size(), 1U);
    QCOMPARE(desk.scenario().agent.type, "calf-fallback");
    QVERIFY(desk.label("message").contains("calf-sarsa"));
    desk.select("agent.type", "calf-sarsa");
    QVERIFY(desk.label("agent.problem").contains("Lyapunov"));
    QCOMPARE(desk.find<QComboBox>("agent.type").currentText(), "calf-fallback");
    desk.type("start", "3", 0);
    desk.type("duration", "1");
    QCOMPARE(desk.scenario().start, Numbers({3, 0}));
    const gui::Scene scene = desk.scene().scene();
    const QPoint bob = scene.pixel(desk.scenario().start).toPoint() + QPoint(3, 3);
    const QColor drawn = desk.scene().grab().toImage().pixelColor(bob);
    QVERIFY(drawn.blue() > drawn.red() + 40);
    desk.run_to_end();
    QCOMPARE(desk.chart().figure().panels[0].curves.size(), 1U);
    desk.select("space", "States");
    QCOMPARE(desk.scene().scene().space.place(desk.scenario().start), gui::Place({3, 0, 0}));
  }

  void picks_a_case_of_a_larger_sweep() {
    Desk desk;
    desk.open(R"(
sweep:
  target: [[1, 0, 0], [0, 1, 0], [2, 2, 0]]
  agent: [nominal, manual]
  seed: {from: 1, to: 1000})");
    desk.select("case.target", "[2, 2, 0]");
    desk.find<QWidget>("case.seed").setFocus();
    desk.press(Qt::Key_Up);
    const Study study = saved_study(desk, "scenario.yaml");
    QCOMPARE(desk.session().runs().size(), 2U);
    QVERIFY(desk.session().runs()[0].scenario == study.scenario(4001));
    QVERIFY(desk.session().runs()[1].scenario == study.scenario(5001));
    QVERIFY(!desk.window().isWindowModified());
  }

  void saves_what_the_form_does_not_show() {
    Desk desk;
    desk.open("# Mine.\nagent: nominal\nsweep:\n  seed: [4, 5]  # Two of them.\n");
    desk.type("duration", "9");
    desk.press(QKeySequence::Save);
    QVERIFY(!desk.window().isWindowModified());
    QVERIFY(desk.read("scenario.yaml").contains("# Mine."));
    QVERIFY(desk.read("scenario.yaml").contains("# Two of them."));
    QCOMPARE(saved_study(desk, "scenario.yaml").scenario(1).seed, 5U);
    QCOMPARE(saved_study(desk, "scenario.yaml").scenario(1).duration, 9);

    desk.type("name", "<b>R&D</b>: \"a\", [b]");
    desk.expect_file_dialog(desk.path("café copy"));
    desk.press(QKeySequence("Ctrl+Shift+S"));
    QCOMPARE(saved_study(desk, "café copy.yaml").scenario(0).name, "<b>R&D</b>: \"a\", [b]");
    desk.choose({"File", "Recent Files", "2"});
    QCOMPARE(desk.scenario().name, "");
  }

  void asks_before_edits_are_lost() {
    Desk desk;
    desk.open("agent: nominal");
    desk.type("duration", "9");
    desk.expect_message("Cancel");
    desk.press(QKeySequence("Ctrl+Q"));
    QVERIFY(desk.window().isVisible());
    desk.expect_message("Cancel");
    desk.choose({"File", "Examples", "First parking"});
    QCOMPARE(desk.scenario().duration, 9);
    desk.expect_message("Save");
    desk.choose({"File", "Examples", "First parking"});
    QCOMPARE(desk.scenario().name, "First parking");
    QCOMPARE(saved_study(desk, "scenario.yaml").scenario(0).duration, 9);

    desk.type("duration", "8");
    desk.expect_message("Discard");
    desk.drop(desk.path("scenario.yaml"));
    QVERIFY(desk.wait_until([&] { return desk.scenario().duration == 9; }));
  }

  void keeps_the_open_scenario_when_a_file_fails() {
    Desk desk;
    QVERIFY(QDir().mkpath(desk.path("gone")));
    QVERIFY(desk.window().files().open(gui::to_path(desk.write("gone/a.yaml", "agent: nominal"))));
    desk.type("duration", "9");
    QString message;
    desk.expect_file_dialog(desk.write("bad.yaml", "seed: 1\nduraton: 5\n"));
    desk.expect_message("Close", &message);
    desk.press(QKeySequence::Open);
    QVERIFY2(message.contains("bad.yaml:2: duraton:") && message.contains("duration"),
             qPrintable(message));
    desk.expect_file_dialog(desk.write("bad.csv", "a,b\n1,2\n"));
    desk.expect_message("Close", &message);
    desk.press(QKeySequence("Ctrl+Shift+O"));
    QVERIFY(message.contains("bad.csv") && !desk.session().replaying());

    QVERIFY(QDir(desk.path("gone")).removeRecursively());
    desk.expect_message("Close", &message);
    desk.press(QKeySequence::Save);
    QVERIFY(message.startsWith("The scenario was not saved."));
    QVERIFY(desk.window().isWindowModified());
    QCOMPARE(desk.scenario().duration, 9);
  }

  void offers_every_example_with_its_description() {
    Desk desk;
    const QDir folder(gui::path_text(source_path("scenarios/examples")));
    QCOMPARE(gui::example_files(), folder.entryList({"*.yaml"}));
    for (const QString& file : gui::example_files()) {
      const std::string robot = "robot-" + file.section('.', 0, 0).toStdString();
      if (file.startsWith("ros") && !plugins().find(PluginKind::environment, robot)) continue;
      const Scenario first = Study(gui::read_example(file), plugins()).scenario(0);
      desk.choose({"File", "Examples", gui::qt(first.name)});
      QVERIFY2(!first.description.empty(), qPrintable(file));
      QCOMPARE(desk.label("description"), gui::qt(first.description).simplified());
    }
  }

  void exports_pictures() {
    Desk desk;
    desk.open("{agent: {type: nominal, label: a <b> & c}, duration: 5}");
    desk.run_to_end();
    const auto export_picture = [&](const QString& which, const QString& name) {
      desk.expect_file_dialog(desk.path(name));
      desk.choose({"File", "Export a Picture", which});
      return desk.read(name);
    };
    const QByteArray svg = export_picture("total cost", "cost.svg");
    QVERIFY(QSvgRenderer(svg).isValid());
    QVERIFY(svg.contains(">total cost<") && svg.contains(">a &lt;b&gt; &amp; c<"));
    QVERIFY(!svg.contains("running cost") && !svg.contains("<image"));
    const QByteArray pdf = export_picture("The Page", "page.pdf");
    QVERIFY(pdf.startsWith("%PDF") && pdf.contains("/Font") && !pdf.contains("/Subtype /Image"));
    const QImage png = QImage::fromData(export_picture("The Scene", "scene.png"));
    QCOMPARE(png.size(), 3 * desk.scene().size());
    const Numbers state = desk.history().state(50);
    QCOMPARE(png.pixelColor((3 * desk.scene().scene().pixel(state)).toPoint()),
             gui::Theme::light().series(1));
  }

  void saves_and_loads_a_trained_agent() {
    Desk desk;
    desk.open("{agent: {type: calf-actor-critic, horizon: 1, critic: neural}, duration: 5}");
    Simulation twin(desk.scenario(), plugins());
    const Knowledge untrained = twin.agent_as<Trainable>()->knowledge();
    run(twin);
    desk.run_to_end();
    desk.expect_file_dialog(desk.path("mine"));
    desk.choose({"File", "Save the Trained Agent"});
    QVERIFY(desk.wait_until([&] { return QFile::exists(desk.path("mine.agent.json")); }));
    desk.expect_file_dialog(desk.path("mine.agent.json"));
    desk.choose({"File", "Load a Trained Agent"});
    const Knowledge loaded =
        Simulation(desk.scenario(), plugins()).agent_as<Trainable>()->knowledge();
    QVERIFY(loaded == twin.agent_as<Trainable>()->knowledge() && loaded != untrained);

    QString message;
    desk.expect_file_dialog(desk.write("bad.agent.json", "{"));
    desk.expect_message("Close", &message);
    desk.choose({"File", "Load a Trained Agent"});
    QVERIFY(message.contains("bad.agent.json"));
  }

  void remembers_docks_and_palette_and_resets_the_layout() {
    Desk desk;
    const auto paper = [&] { return desk.scene().grab().toImage().pixelColor(70, 3).lightness(); };
    QVERIFY(desk.window().minimumSizeHint().width() < 1000);
    QVERIFY(desk.window().minimumSizeHint().height() < 600);
    QVERIFY(!desk.window().windowIcon().pixmap(32).isNull());
    desk.choose({"View", "Plots"});
    desk.choose({"View", "Appearance", "Dark"});
    gui::set_appearance(gui::Appearance::system);
    desk.reopen();
    QVERIFY(paper() < 80);
    QVERIFY(!desk.find<QDockWidget>("plots").isVisible());
    desk.choose({"View", "Reset the Layout"});
    QVERIFY(desk.find<QDockWidget>("plots").isVisible());
    desk.choose({"View", "Appearance", "System"});
    QVERIFY(desk.wait_until([&] { return paper() > 180; }));
  }

  void reaches_every_input_with_tab() {
    Desk desk;
    QSet<QWidget*> reached;
    for (int i = 0; i < 200; ++i) {
      desk.press(Qt::Key_Tab);
      reached << QApplication::focusWidget();
    }
    for (QWidget* widget : desk.window().findChildren<QWidget*>()) {
      const bool is_input = widget->inherits("QLineEdit") || widget->inherits("QComboBox") ||
                            widget->inherits("QSlider") || widget->inherits("QTabBar");
      if (!is_input || !widget->isVisible()) continue;
      QVERIFY2(reached.contains(widget) && !widget->accessibleName().isEmpty(),
               qPrintable(widget->accessibleName()));
    }
  }

  void keeps_decimal_points_in_german() {
    QLocale::setDefault(QLocale("de_DE"));
    const auto restore = qScopeGuard([] { QLocale::setDefault(QLocale::system()); });
    Desk desk;
    desk.open("{agent: nominal, duration: 1.5}");
    desk.type("environment.max_speed", "1.500");
    QCOMPARE(max_speed(desk), 1.5);
    desk.run_to_end();
    QCOMPARE(desk.label("clock"), "1.50 of 1.5 s");
    desk.expect_file_dialog(desk.path("page.svg"));
    desk.choose({"File", "Export a Picture", "total cost"});
    QVERIFY(desk.read("page.svg").contains(">1.2<"));
  }

  void gives_the_bounds_of_the_theorem() {
    Desk desk;
    desk.open("agent: calf-sarsa");
    QString shown;
    desk.expect_dialog([&](QWidget& dialog) {
      shown = desk.find<QTextBrowser>({}, &dialog).toPlainText();
      QTest::keyClick(&dialog, Qt::Key_Escape);
    });
    desk.choose({"Run", "The Theorem"});
    QCOMPARE(shown, gui::qt(guarantee_text(desk.scenario(), plugins())));
  }

  void lists_the_plugins_and_why_one_did_not_load() {
    const QTemporaryDir folder;
    QFile broken(folder.filePath("broken.so"));
    QVERIFY(broken.open(QIODevice::WriteOnly) && broken.write("text") > 0 && broken.flush());
    PluginRegistry registry = PluginRegistry::standard();
    registry.load_folder(gui::to_path(folder.path()));
    Desk desk(registry);
    desk.expect_dialog([&](QWidget& dialog) {
      auto& list = desk.find<QTreeWidget>({}, &dialog);
      const int rows = list.topLevelItemCount();
      list.setCurrentItem(list.findItems("broken", Qt::MatchExactly).value(0));
      const QString page = desk.find<QTextBrowser>({}, &dialog).toPlainText().simplified();
      QTest::keyClick(&dialog, Qt::Key_Escape);
      QCOMPARE(static_cast<std::size_t>(rows),
               registry.plugins().size() + registry.failures().size());
      QVERIFY(page.contains(gui::qt(registry.failures().back().reason).simplified()));
    });
    desk.choose({"Help", "Plugins"});
  }
};

}  // namespace calf::test

QTEST_MAIN(calf::test::EditingTest)
#include "editing_test.moc"
