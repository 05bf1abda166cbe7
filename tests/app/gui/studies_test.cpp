// The Study menu and its panel, worked with the mouse and the keyboard.
#include <QApplication>
#include <QCheckBox>
#include <QDesktopServices>
#include <QHeaderView>
#include <QLabel>
#include <QLineEdit>
#include <QProgressBar>
#include <QPushButton>
#include <QScopeGuard>
#include <QScrollBar>
#include <QTableView>

#include "app/gui/studies/box_plots.hpp"
#include "app/gui/studies/run_list.hpp"
#include "app/gui/studies/study_job.hpp"
#include "app/report/palette.hpp"
#include "tests/app/gui/desk.hpp"
#include "tests/app/gui/stand_ins.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using gui::RunList;
using gui::to_path;

// Runs 0 to 5 are the nominal policy's, three under each setting.
constexpr const char* kTwelveRuns = R"(
name: <b>Two</b> & co
duration: 2
sweep:
  agent: [{type: nominal, label: <i>first</i>}, {type: slow, label: second}]
  cost.weights: [[1, 1, 1, 0, 0], [9, 9, 9, 0, 0]]
  target: [[1, 0, 0], [2, 1, 0], [3, 3, 1]]
)";

// The slow agent's fourth power overflows, which fails its runs.
constexpr const char* kHalfFailing = R"(
duration: 1
sweep:
  agent: [{type: slow, action: 1e100}, nominal]
  target: [[1, 0, 0], [2, 1, 0]]
)";

void open_gate() {
  SlowAgentPlugin::shut = false;
  SlowAgentPlugin::shut.notify_all();
}

class StudyDesk : public Desk {
 public:
  StudyDesk() : Desk(plugins_with_stand_ins()) {}

  /// As batch mode does it.
  void write_results(const QString& folder, const char* yaml, bool traces = true) const {
    const Study study(ScenarioDocument::read_text(yaml, "study.yaml"), plugins_with_stand_ins());
    StudyRunner(study, plugins_with_stand_ins(),
                {.folder = to_path(path(folder)), .traces = traces})
        .run(false);
  }

  void expect_folder(const QString& folder, bool traces = true) {
    expect_dialog([=, this](QWidget& dialog) {
      auto& name = find<QLineEdit>({}, &dialog);
      name.selectAll();
      QTest::keyClicks(&name, folder);
      if (!traces) QTest::keyClick(&find<QCheckBox>({}, &dialog), Qt::Key_Space);
      QTest::keyClick(&name, Qt::Key_Return);
      // It opens again if the question that follows is cancelled.
      dialog.setProperty("answered", false);
    });
  }

  void run_study() { choose({"Study", "Run a Study"}); }

  /// Runs `kTwelveRuns` until the nominal runs are finished and the next are stuck in the plugin.
  void run_halfway() {
    open(kTwelveRuns);
    SlowAgentPlugin::shut = true;
    expect_folder("out");
    run_study();
    QVERIFY(status_says("6 of 12 runs"));
    QVERIFY(wait_until([] { return SlowAgentPlugin::waiting > 0; }));
  }

  bool status_says(const QString& words) {
    return wait_until([&] { return label("study status").contains(words); });
  }

  bool shows_results() {
    return wait_until([&] {
      const auto* view = window().findChild<QTableView*>("runs");
      return view && view->isVisible();
    });
  }

  /// The text of the message that `cause` leads to, now or soon.
  QString complaint(const std::function<void()>& cause) {
    QString text;
    expect_message("Close", &text);
    cause();
    wait_until([&] { return !text.isEmpty(); });
    return text;
  }

  gui::BoxPlots& plots() {
    return static_cast<gui::BoxPlots&>(find<QAbstractScrollArea>("box plots"));
  }
  QTableView& table() { return find<QTableView>("runs"); }
  QString cell(int row, int column) {
    return table().model()->index(row, column).data().toString();
  }
  void click_row(int row) {
    click(*table().viewport(), table().visualRect(table().model()->index(row, 0)).center());
  }
  void sort_by(int column) {
    QHeaderView& header = *table().horizontalHeader();
    click(*header.viewport(), QPoint(header.sectionViewportPosition(column) + 15, 8));
  }

  bool replays(const std::string& agent, const Numbers& target) {
    return wait_until([&] {
      return session().replaying() && scenario().agent.title() == agent &&
             scenario().target == target;
    });
  }
};

}  // namespace

class StudiesTest : public QObject {
  Q_OBJECT

 public slots:
  void browse(const QUrl& url) { browsed_ = url; }

 private slots:
  void cleanup() {
    open_gate();
    QVERIFY(gui::StudyJob::wait_for_retired(std::chrono::seconds(30)));
  }

  void runs_a_study_as_batch_mode_does() {
    StudyDesk desk;
    desk.write_results("batch", kTwelveRuns);
    desk.open(kTwelveRuns);
    desk.expect_folder("a #1 <b>");
    desk.run_study();
    QVERIFY(desk.shows_results());
    QCOMPARE(desk.read("a #1 <b>/summary.csv").count('\n'), 13);
    QCOMPARE(desk.read("a #1 <b>/summary.csv"), desk.read("batch/summary.csv"));
    QCOMPARE(desk.label("results outline"), "12 runs: 2 agents on 3 cases, under 2 settings.");
    QVERIFY(!desk.find<QProgressBar>().isVisible());

    QCOMPARE(desk.label("results title"), "<b>Two</b> & co");
    QCOMPARE(desk.cell(0, RunList::agent), "<i>first</i>");
    for (const QLabel* label : desk.find<QWidget>("study").findChildren<QLabel*>()) {
      QCOMPARE(label->textFormat(), Qt::PlainText);
    }
    const QVariant tip = desk.table().model()->index(0, 0).data(Qt::ToolTipRole);
    QVERIFY(tip.toString().contains("&lt;i&gt;first"));

    QDesktopServices::setUrlHandler("file", this, "browse");
    const auto restore = qScopeGuard([] { QDesktopServices::unsetUrlHandler("file"); });
    desk.click(desk.find<QPushButton>("open the report"));
    QVERIFY(desk.wait_until([&] { return browsed_.isValid(); }));
    QCOMPARE(browsed_.toLocalFile(), desk.path("a #1 <b>/report.html"));
    QVERIFY(QFile::remove(browsed_.toLocalFile()));
    QVERIFY(desk.complaint([&] { desk.choose({"Study", "Open the Report"}); }).contains("Resume"));
  }

  void replays_the_point_that_is_clicked() {
    StudyDesk desk;
    desk.write_results("out", kTwelveRuns);
    desk.drop(desk.path("out/"));
    QVERIFY(desk.shows_results());

    // The axis is linear, so distances along it are as differences in cost.
    const Results results = Results::open(to_path(desk.path("out")), plugins_with_stand_ins());
    const auto cost = [&](std::size_t run) { return results.outcome(run).total_cost; };
    const auto x = [&](std::size_t run) { return desk.plots().point_of(run).x(); };
    QVERIFY(x(2) > x(0) + 50);
    QCOMPARE((x(7) - x(0)) / (x(2) - x(0)), (cost(7) - cost(0)) / (cost(2) - cost(0)));

    desk.click(*desk.plots().viewport(), desk.plots().point_of(10));
    QVERIFY(desk.replays("second", {2, 1, 0}));
    QCOMPARE(desk.scenario().cost.weights, Numbers({9, 9, 9, 0, 0}));
    QCOMPARE(desk.table().currentIndex().row(), 10);
    desk.click(*desk.plots().viewport(), desk.plots().point_of(2));
    QVERIFY(desk.replays("<i>first</i>", {3, 3, 1}));
    QCOMPARE(desk.scenario().cost.weights, Numbers({1, 1, 1, 0, 0}));

    desk.choose({"Study", "Edit the Study's Scenario"});
    QCOMPARE(desk.window().editor().lineup().study.run_count(), 12);
    QVERIFY(desk.window().editor().file().empty());
  }

  void an_agent_keeps_its_colour_from_the_race_to_the_replay() {
    for (const bool traces : {true, false}) {
      StudyDesk desk;
      const gui::Theme theme = gui::Theme::of(QApplication::palette());
      const QColor colour = report::agent_colour(1, theme.dark);
      desk.open(kTwelveRuns);
      QCOMPARE(desk.session().runs()[1].colour(theme), colour);
      desk.write_results("out", kTwelveRuns, traces);
      desk.drop(desk.path("out"));
      QVERIFY(desk.shows_results());
      const QPointF point = desk.plots().point_of(11);
      const QImage plots = desk.plots().viewport()->grab().toImage();
      VERIFY_NEAR(plots.pixelColor(point.toPoint() + QPoint(1, 0)).hue(), colour.hue(), 5);
      desk.click(*desk.plots().viewport(), point);
      QVERIFY(desk.wait_until([&] { return desk.session().runs().size() == 1; }));
      desk.session().reset();
      QCOMPARE(desk.session().selected().colour(theme), colour);
    }
    StudyDesk desk;
    desk.open("sweep: {agent.horizon: [1, 2], agent.type: [mpc, calf-sarsa]}");
    QCOMPARE(desk.session().runs()[1].colour_index, 1);
    desk.open("sweep: {agent.type: [mpc, calf-sarsa], agent.horizon: [1, 2]}");
    QCOMPARE(desk.session().runs()[2].colour_index, 1);
  }

  void sorts_the_runs_and_replays_them_by_mouse_and_keyboard() {
    StudyDesk desk;
    desk.write_results("out", kTwelveRuns);
    desk.expect_file_dialog(desk.path("out"));
    desk.choose({"Study", "Open Results"});
    QVERIFY(desk.shows_results());
    desk.click_row(1);
    QVERIFY(desk.replays("<i>first</i>", {2, 1, 0}));
    desk.press(Qt::Key_Down);
    desk.press(Qt::Key_Return);
    QVERIFY(desk.replays("<i>first</i>", {3, 3, 1}));
    desk.session().pause();
    desk.press(Qt::Key_Space);
    QVERIFY(desk.session().playing());

    for (const double sign : {1, -1}) {
      desk.sort_by(RunList::cost);
      Numbers costs;
      for (int row = 0; row < 12; ++row)
        costs.push_back(sign * desk.cell(row, RunList::cost).toDouble());
      QVERIFY(std::ranges::is_sorted(costs) && costs.front() < costs.back());
      QCOMPARE(desk.cell(desk.table().currentIndex().row(), RunList::number), "2");
    }
    desk.press(Qt::Key_F2);
    desk.press(Qt::Key_F3);
    desk.press(QKeySequence("Ctrl+Home"));
    desk.press(Qt::Key_Return);
    QVERIFY(desk.replays(desk.cell(0, RunList::agent).toStdString(), {3, 3, 1}));
    QVERIFY(desk.wait_until([&] { return desk.scenario().cost.weights.front() == 9; }));
  }

  void shows_failed_runs_as_the_dearest() {
    StudyDesk desk;
    desk.write_results("out", kHalfFailing);
    desk.drop(desk.path("out"));
    QVERIFY(desk.shows_results());
    QVERIFY(desk.label("results outline").endsWith("2 failed."));
    desk.sort_by(RunList::cost);
    QCOMPARE(desk.cell(1, RunList::status), "ok");
    QCOMPARE(desk.cell(2, RunList::cost), "failed");
    const auto replay = [&] { desk.click(*desk.plots().viewport(), desk.plots().point_of(0)); };
    QVERIFY(desk.complaint(replay).contains("no samples"));
    QVERIFY(desk.label("run caption").contains("\nfailed: "));
  }

  void simulates_a_run_again_if_it_has_no_trace() {
    StudyDesk desk;
    desk.open(kTwelveRuns);
    desk.expect_folder("out", false);
    desk.run_study();
    QVERIFY(desk.shows_results());
    QVERIFY(!QFile::exists(desk.path("out/runs")));
    QVERIFY(desk.label("run caption").contains("no traces"));
    desk.click_row(2);
    QVERIFY(desk.wait_until([&] { return desk.scenario().target == Numbers{3, 3, 1}; }));
    desk.run_to_end();
    const Results results = Results::open(to_path(desk.path("out")), plugins_with_stand_ins());
    QCOMPARE(desk.history().column(gui::Columns::total_cost).back(), results.outcome(2).total_cost);
  }

  void replays_a_run_whose_saved_agent_is_gone() {
    StudyDesk desk;
    const QString saved = desk.path("trained.agent.json");
    QVERIFY(QFile::copy(source_path("tests/formats/v1/linear.agent.json"), to_path(saved)));
    desk.write_results("out",
                       qUtf8Printable("{duration: 1, agent: {start_from: '" + saved + "'}}"));
    QVERIFY(QFile::remove(saved));
    desk.drop(desk.path("out"));
    QVERIFY(desk.shows_results());
    desk.click_row(0);
    QVERIFY(desk.replays("calf-sarsa", {1, 1, 1.5708}));
    QVERIFY(desk.label("message").contains("saved agent is gone"));
  }

  void cancels_without_waiting_and_resumes() {
    StudyDesk desk;
    desk.write_results("batch", kTwelveRuns);
    desk.run_halfway();
    QCOMPARE(desk.find<QProgressBar>().value(), desk.find<QProgressBar>().maximum() / 2);
    desk.click(desk.find<QPushButton>("study button"));
    QVERIFY(desk.status_says("Stopping"));
    open_gate();
    QVERIFY(desk.status_says("Stopped with 6 of 12 runs finished"));
    QVERIFY(!QFile::exists(desk.path("out/summary.csv")));

    desk.click(desk.find<QPushButton>("study button"));
    QVERIFY(desk.shows_results());
    QCOMPARE(desk.read("out/summary.csv"), desk.read("batch/summary.csv"));
  }

  void closes_in_mid_study_and_keeps_the_finished_runs() {
    StudyDesk desk;
    desk.run_halfway();
    desk.expect_message("Cancel");
    desk.press(QKeySequence("Ctrl+Q"));
    QVERIFY(desk.window().isVisible());
    desk.expect_message("Stop and Quit");
    desk.reopen();
    QVERIFY(SlowAgentPlugin::waiting > 0);
    QVERIFY(!desk.find<QWidget>("study").isVisible());
    cleanup();

    // The trace keeps its size, so only a run that was done again would lose the mark.
    const QByteArray marked = desk.read("out/runs/5.csv").replace(0, 1, "#");
    desk.write("out/runs/5.csv", marked);
    desk.drop(desk.path("out"));
    QVERIFY(desk.status_says("unfinished"));
    desk.choose({"Study", "Resume"});
    QVERIFY(desk.shows_results());
    QCOMPARE(desk.read("out/runs/5.csv"), marked);
  }

  void asks_what_to_do_with_an_occupied_folder() {
    StudyDesk desk;
    desk.write_results("out", kHalfFailing);
    desk.write("out/notes.txt", "mine");
    const QByteArray older = desk.read("out/summary.csv");
    desk.open(kTwelveRuns);
    desk.expect_folder("out");
    desk.expect_message("Cancel");
    desk.expect_folder("out");
    desk.expect_message("Resume");
    const QString refusal = desk.complaint([&] { desk.run_study(); });
    QVERIFY(refusal.contains("another scenario") && !refusal.contains("--overwrite"));
    QCOMPARE(desk.read("out/summary.csv"), older);

    desk.expect_folder("out");
    desk.expect_message("Overwrite");
    desk.run_study();
    QVERIFY(desk.shows_results());
    QCOMPARE(desk.read("out/summary.csv").count('\n'), 13);
    QCOMPARE(desk.read("out/notes.txt"), "mine");
  }

  void never_writes_over_the_users_scenario() {
    StudyDesk desk;
    desk.open(kTwelveRuns);
    desk.expect_folder(".");
    desk.expect_message("Run Here");
    QVERIFY(desk.complaint([&] { desk.run_study(); }).contains("the lab did not write"));
    QCOMPARE(desk.read("scenario.yaml"), kTwelveRuns);
  }

  void says_why_a_folder_does_not_open_and_keeps_what_was_open() {
    StudyDesk desk;
    desk.write_results("good", kTwelveRuns);
    desk.write_results("damaged", kHalfFailing);
    desk.write("damaged/summary.csv", "nonsense\n");
    desk.drop(desk.path("good"));
    QVERIFY(desk.shows_results());
    QVERIFY(desk.complaint([&] { desk.drop(desk.path("good/runs")); }).contains("holds no study"));
    QVERIFY(desk.complaint([&] { desk.drop(desk.path("damaged")); }).contains("summary.csv"));
    QCOMPARE(desk.table().model()->rowCount(), 12);
  }

  void never_drives_a_real_time_plant() {
    StudyDesk desk;
    constexpr const char* kReal = "{environment: real, agent: nominal, duration: 0.2}";
    desk.write_results("out", kReal, false);
    desk.open(kReal);
    QVERIFY(desk.complaint([&] { desk.run_study(); }).contains("real time"));

    desk.open("{}");
    desk.drop(desk.path("out"));
    QVERIFY(desk.shows_results());
    desk.click_row(0);
    QVERIFY(desk.wait_until([&] { return desk.session().real_time(); }));
    QVERIFY(!desk.session().playing());

    QVERIFY(QFile::remove(desk.path("out/summary.csv")));
    desk.drop(desk.path("out"));
    QVERIFY(desk.status_says("unfinished"));
    QVERIFY(desk.complaint([&] { desk.choose({"Study", "Resume"}); }).contains("real time"));
    QVERIFY(!RealRobotPlugin::moving && desk.history().empty());
  }

  void scrolls_to_the_chosen_run_among_many_settings() {
    StudyDesk desk;
    desk.write_results("out", R"(
agent: nominal
sweep: {duration: {from: 0.05, to: 5, step: 0.05}, target: [[1, 0, 0], [2, 1, 0]]})");
    desk.drop(desk.path("out"));
    QVERIFY(desk.shows_results());
    const QRectF view = desk.plots().viewport()->rect();
    QVERIFY(!view.contains(desk.plots().point_of(198)));
    desk.press(Qt::Key_F3);
    desk.press(QKeySequence("Ctrl+End"));
    QVERIFY(view.contains(desk.plots().point_of(198)));
    desk.click(*desk.plots().viewport(), desk.plots().point_of(198));
    QVERIFY(desk.replays("nominal", {1, 0, 0}));
    QCOMPARE(desk.scenario().duration, 5.0);
  }

 private:
  QUrl browsed_;
};

}  // namespace calf::test

QTEST_MAIN(calf::test::StudiesTest)
#include "studies_test.moc"
