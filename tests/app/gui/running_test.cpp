// The worker behind the window: its numbers, its memory, and its manners with slow and real plants.
#include <QApplication>
#include <QComboBox>
#include <QProcess>
#include <QScopeGuard>
#include <csignal>

#include <calf/random.hpp>

#include "app/gui/run_window.hpp"
#include "app/gui/scoreboard.hpp"
#include "app/gui/text.hpp"
#include "core/study/study_runner.hpp"
#include "tests/app/gui/desk.hpp"
#include "tests/app/gui/stand_ins.hpp"

namespace calf::test {
namespace {

using gui::Columns;
using gui::History;
using gui::Scoreboard;

constexpr const char* kRealRobot = "{environment: real, agent: nominal, duration: 1000}";

QStringList scores(Desk& desk, int row) {
  QStringList cells;
  for (int column = Scoreboard::cost; column < Scoreboard::first_counter; ++column) {
    cells << desk.score(row, column);
  }
  return cells;
}

}  // namespace

class RunningTest : public QObject {
  Q_OBJECT

 private slots:
  void gives_the_bytes_of_batch_mode_and_replays_them() {
    Desk desk;
    desk.open(R"(
noise: {type: dcl, amplitude: 0.004}
duration: 22
episodes: 2
seed: 5
sweep: {agent.type: [calf-sarsa, nominal, calf-fallback]})");
    StudyRunner(desk.window().editor().lineup().study, plugins(),
                {.folder = gui::to_path(desk.path("results")), .jobs = 1})
        .run(false);
    // Neither mapping the critic nor pausing may disturb an agent.
    desk.select("heat", "Map the critic");
    desk.step(3);
    desk.run_to_end();
    QList<QStringList> live;
    for (int run = 0; run < 3; ++run) {
      desk.expect_file_dialog(desk.path(QString("window%1").arg(run)));
      desk.press(QKeySequence("Ctrl+E"));
      const QByteArray batch = desk.read(QString("results/runs/%1.csv").arg(run));
      QCOMPARE(batch.count('\n'), 1 + 2 * 441);
      QCOMPARE(desk.read(QString("window%1.csv").arg(run)), batch);
      live << scores(desk, run);
      desk.press(Qt::Key_F8);
    }

    desk.expect_file_dialog(desk.path("results/runs/2.csv"));
    desk.choose({"File", "Replay a Run"});
    QVERIFY(desk.session().replaying());
    QCOMPARE(desk.scenario().agent.type, "calf-fallback");
    desk.run_to_end();
    QCOMPARE(scores(desk, 0), live[2]);
    desk.choose({"Run", "Leave the Replay"});
    QVERIFY(!desk.session().replaying() && desk.history().empty());

    QVERIFY(QFile::remove(desk.path("results/runs/0.csv")));
    QVERIFY(desk.window().files().replay_run(gui::to_path(desk.path("results")), 0));
    QVERIFY(!desk.session().replaying());
    desk.run_to_end();
    QCOMPARE(scores(desk, 0), live[0]);
  }

  void thins_history_and_keeps_its_ends_and_its_worst_margin() {
    const Columns columns{1, 1, 0};
    History history(columns);
    Random random(3);
    const std::size_t samples = 5 * History::kCapacity + 3;
    const std::size_t broken = 2 * random.index(History::kCapacity) + 1;
    for (std::size_t sample = 0; sample < samples;) {
      gui::Progress progress;
      for (std::size_t n = random.index(3000); n > 0 && sample < samples; --n, ++sample) {
        Numbers row(columns.count());
        row[Columns::clock] = static_cast<double>(sample);
        row[Columns::margin(2)] = sample == broken ? -1 : 1;
        progress.rows.insert(progress.rows.end(), row.begin(), row.end());
        progress.snapshots.push_back({row[Columns::clock]});
      }
      history.append(std::move(progress));
      QVERIFY(history.size() <= History::kCapacity);
      QCOMPARE(history.end_clock(), static_cast<double>(sample - 1));
    }
    QCOMPARE(history.stride(), 8U);
    for (std::size_t row = 0; row + 1 < history.size(); ++row) {
      QCOMPARE(history.at(Columns::clock, row), 8.0 * static_cast<double>(row));
      QCOMPARE(history.at(Columns::margin(2), row), row == broken / 8 + 1 ? -1.0 : 1.0);
    }
    const auto snapshots = history.snapshots_until(kInfinity);
    QVERIFY(snapshots.size() > 1000 && snapshots.size() < 5000);
    QCOMPARE(snapshots.back().clock, history.end_clock());
  }

  void does_not_wait_for_an_agent_that_is_stuck() {
    Desk desk(plugins_with_stand_ins());
    const auto open_gate = qScopeGuard([] {
      SlowAgentPlugin::shut = false;
      SlowAgentPlugin::shut.notify_all();
    });
    SlowAgentPlugin::shut = true;
    const auto get_stuck = [&](int agents) {
      desk.press(Qt::Key_F5);
      return desk.wait_until([&] { return SlowAgentPlugin::waiting == agents; });
    };
    desk.open("agent: slow");
    QVERIFY(get_stuck(1));
    desk.press(QKeySequence("Ctrl+R"));
    QVERIFY(get_stuck(2));
    desk.open("{agent: nominal, duration: 1}");
    desk.run_to_end();
    QCOMPARE(desk.history().size(), 21U);
    desk.open("agent: slow");
    QVERIFY(get_stuck(3));
    desk.reopen();
    QCOMPARE(SlowAgentPlugin::waiting, 3);
    QVERIFY(!gui::Worker::wait_for_retired({}));
  }

  /// The one to run under the sanitizers.
  void survives_resets_edits_loads_and_closes_in_mid_run() {
    const QByteArray race = "{duration: 9000, noise: dcl, sweep: {agent: [calf-sarsa, manual]}}";
    Desk desk;
    Random random(1);
    for (int round = 0; round < 12; ++round) {
      if (round % 4 == 0) {
        desk.open(race);
        desk.select("speed", "fastest");
        desk.select("heat", "Map the critic");
        desk.press(QKeySequence("Ctrl+G"));
      }
      if (!desk.session().playing()) desk.press(Qt::Key_F5);
      QVERIFY(desk.wait_until([&] { return desk.history().size() > 1; }));
      desk.press(Qt::Key_F7);
      desk.press(Qt::Key_F2);
      desk.press(Qt::Key_Up);
      QTest::qWait(static_cast<int>(random.index(40)));
      if (round % 4 == 0) desk.press(QKeySequence("Ctrl+R"));
      if (round % 4 == 1) desk.type("seed", QString::number(round + 2));
      if (round % 4 == 2) desk.open(race);
      if (round % 4 == 3) desk.reopen();
      if (round % 4 != 1) QVERIFY(desk.history().empty());
    }
  }

  void lets_one_run_fail_alone() {
    Desk desk(plugins_with_stand_ins());
    desk.open("{duration: 2, sweep: {agent: [{type: slow, action: 1e100}, nominal]}}");
    desk.run_to_end();
    QCOMPARE(desk.score(0, Scoreboard::reach_time), "failed");
    QVERIFY(desk.label("failure").startsWith("slow failed: at t = 0 s: the action is not finite"));
    QCOMPARE(desk.session().runs()[1].history.size(), 41U);
    desk.press(QKeySequence("Ctrl+R"));
    QCOMPARE(desk.label("failure"), "");
  }

  void says_in_words_whether_the_certificate_holds() {
    Desk desk(plugins_with_stand_ins());
    desk.open("{duration: 1, sweep: {agent: [calf-sarsa, liar, nominal]}}");
    desk.run_to_end();
    QCOMPARE(desk.label("standing"), "The certificate of calf-sarsa holds: no step has broken it.");
    desk.press(Qt::Key_F8);
    QCOMPARE(desk.label("standing"),
             "The certificate of liar was broken 20 times, most recently C3 at 0.95 s.");
    QCOMPARE(desk.score(1, Scoreboard::violations), "20");
    desk.press(Qt::Key_F8);
    QCOMPARE(desk.label("standing"), "nominal has no certificate to check.");
  }

  void warns_if_a_real_plant_does_not_confirm_a_pause() {
    Desk desk(plugins_with_stand_ins());
    desk.open("{environment: real, agent: nominal, duration: 1000}");
    desk.press(Qt::Key_F5);
    QVERIFY(desk.wait_until([] { return RealRobotPlugin::moving.load(); }));
    RealRobotPlugin::runs_away = true;
    const auto calm = qScopeGuard([] { RealRobotPlugin::runs_away = false; });
    desk.press(Qt::Key_F5);
    QVERIFY(desk.wait_until([&] { return desk.label("failure").contains("It may be moving."); }));
  }

  void moves_a_real_plant_only_when_asked() {
    Desk desk(plugins_with_stand_ins());
    const auto moving = [] { return RealRobotPlugin::moving.load(); };
    const auto gone = [] { return RealRobotPlugin::plants == 0; };
    const auto start = [&] {
      desk.press(Qt::Key_F5);
      return desk.wait_until(moving);
    };
    desk.open("{duration: 1000, sweep: {agent: [nominal, manual]}}");
    desk.press(Qt::Key_F5);
    desk.select("environment.type", "real");
    QCOMPARE(desk.session().runs().size(), 1U);
    QVERIFY(!desk.session().playing() && gone());
    desk.press(QKeySequence("Ctrl+T"));
    desk.press(QKeySequence("Ctrl+Up"));
    QCOMPARE(desk.session().runs().size(), 1U);
    QCOMPARE(desk.find<QComboBox>("speed").currentText(), "1×");

    desk.step(1);
    QVERIFY(desk.wait_until(std::not_fn(moving)));
    QCOMPARE(desk.score(0, Scoreboard::first_counter), "7");
    QVERIFY(desk.label("standing").contains("missed deadlines: 7"));
    QVERIFY(start());
    desk.press(Qt::Key_F5);
    QVERIFY(desk.wait_until(std::not_fn(moving)));

    QVERIFY(start());
    desk.type("duration", "900");
    QVERIFY(!desk.session().playing() && desk.wait_until(gone));
    QVERIFY(start());
    desk.press(QKeySequence("Ctrl+R"));
    desk.press(Qt::Key_F5);
    QVERIFY(desk.wait_until([&] { return desk.history().size() > 2; }));
    QCOMPARE(desk.label("failure"), "");
    desk.expect_message("Discard");
    desk.press(QKeySequence("Ctrl+Q"));
    QVERIFY(desk.wait_until(gone));
  }

  void a_pause_while_a_real_plant_connects_comes_before_any_action() {
    Desk desk(plugins_with_stand_ins());
    desk.open(kRealRobot);
    RealRobotPlugin::silent = true;
    desk.press(Qt::Key_F5);
    const bool connecting = desk.wait_until([] { return RealRobotPlugin::plants == 1; });
    desk.press(Qt::Key_F5);
    RealRobotPlugin::silent = false;
    RealRobotPlugin::silent.notify_all();
    QVERIFY(connecting);

    bool connected = false;
    desk.session().ask(0, [&](gui::Lane& /*lane*/) { return [&] { connected = true; }; });
    QVERIFY(desk.wait_until([&] { return connected; }));
    QVERIFY(desk.history().empty());
    desk.step(1);
    QCOMPARE(desk.history().size(), 1U);
  }

  void stops_a_real_plant_on_a_signal() {
    const QTemporaryDir folder;
    write_file_atomically(gui::to_path(folder.filePath("real.yaml")), kRealRobot);
    for (const int signal : {SIGINT, SIGTERM}) {
      QProcess lab;
      QProcessEnvironment environment = QProcessEnvironment::systemEnvironment();
      environment.insert("XDG_CONFIG_HOME", folder.path());
      lab.setProcessEnvironment(environment);
      lab.start(QApplication::applicationFilePath(), {"--drive", folder.filePath("real.yaml")});
      QVERIFY(lab.waitForReadyRead());
      QCOMPARE(lab.readAll(), "moving\n");
      kill(static_cast<pid_t>(lab.processId()), signal);
      QVERIFY(lab.waitForFinished());
      QCOMPARE(lab.readAll(), "destroyed\n");
      QCOMPARE(lab.exitStatus(), QProcess::NormalExit);
      QCOMPARE(lab.exitCode(), 130);
    }
  }
};

/// The lab itself, with a user who starts the real robot as soon as it is open.
int drive(int argc, char** argv) {
  RealRobotPlugin::aloud = true;
  qAddPreRoutine([] {
    auto* watch = new QTimer(QCoreApplication::instance());
    QObject::connect(watch, &QTimer::timeout, [] {
      for (QWidget* widget : QApplication::topLevelWidgets()) {
        auto* window = qobject_cast<gui::MainWindow*>(widget);
        if (window && window->session().real_time()) window->session().play();
      }
    });
    QMetaObject::invokeMethod(
        watch, [watch] { watch->start(20); }, Qt::QueuedConnection);
  });
  return gui::run_window(argc, argv, plugins_with_stand_ins(), argv[2], {});
}

}  // namespace calf::test

int main(int argc, char** argv) {
  if (argc == 3 && std::string_view(argv[1]) == "--drive") return calf::test::drive(argc, argv);
  const QApplication application(argc, argv);
  calf::test::RunningTest test;
  return QTest::qExec(&test, argc, argv);
}

#include "running_test.moc"
