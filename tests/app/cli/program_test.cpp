// The program as a user starts it.
#include <sys/resource.h>

#include <QJsonArray>
#include <QJsonDocument>
#include <QJsonObject>
#include <QProcess>
#include <QTest>
#include <csignal>

#include "app/cli/console.hpp"
#include "tests/core/study/folders.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

constexpr int kPatience = 120000;

fs::path program() {
  return fs::read_symlink("/proc/self/exe").replace_filename("calflab");
}

/// Starts in `folder`, with no display.
class Lab : public QProcess {
 public:
  explicit Lab(const Scratch& folder) {
    QProcessEnvironment variables = QProcessEnvironment::systemEnvironment();
    for (const char* name : {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "XDG_RUNTIME_DIR"})
      variables.remove(name);
    variables.insert("PATH", QString::fromStdString(folder / "bin"));
    setProcessEnvironment(variables);
    setWorkingDirectory(QString::fromStdString(folder.path()));
  }

  void begin(const QString& arguments, const fs::path& file = test::program()) {
    start(QString::fromStdString(file), splitCommand(arguments));
  }

  /// The exit status, or −1 after a crash.
  int finish() {
    waitForFinished(kPatience);
    out = readAllStandardOutput().toStdString();
    errors = readAllStandardError().toStdString();
    return state() == NotRunning && exitStatus() == NormalExit ? exitCode() : -1;
  }

  int run(const QString& arguments, const fs::path& file = test::program()) {
    begin(arguments, file);
    return finish();
  }

  void send(int signal) const {
    if (processId() > 0) ::kill(static_cast<pid_t>(processId()), signal);
  }

  std::string out;
  std::string errors;
};

/// A command on the PATH of a Lab that starts in `site`.
void add_command(const Scratch& site, const std::string& name, const std::string& script) {
  fs::create_directory(site / "bin");
  write_file_atomically(site / ("bin/" + name), script);
  fs::permissions(site / ("bin/" + name), fs::perms::owner_all);
}

bool appears(const fs::path& file) {
  for (int waited = 0; waited < kPatience && !fs::exists(file); ++waited) QTest::qSleep(1);
  return fs::exists(file);
}

class ProgramTest : public QObject {
  Q_OBJECT

  /// Whatever stands under a name that users know is what an unbroken study has there.
  bool has_only_whole_files(const std::string& folder) const {
    return std::ranges::all_of(snapshot(home_ / folder), [&](const auto& file) {
      return file.first.starts_with(".calflab") || file.second == unbroken_.at(file.first);
    });
  }

  void add_cluster(const Scratch& site) const {
    fs::copy_file(home_ / "study.yaml", site / "study.yaml");
    add_command(site, "sbatch", contents(source_path("tests/app/cli/fake_sbatch.sh")));
  }

  Scratch home_;
  std::map<std::string, std::string> unbroken_;

 private slots:
  void initTestCase() {
    write_file_atomically(home_ / "study.yaml",
                          "noise: dcl\nduration: 20\nsweep:\n  agent.type: [nominal, manual]\n"
                          "  seed: {from: 1, to: 12}\n");
    Lab lab(home_);
    QCOMPARE(lab.run("--headless study.yaml --out unbroken"), 0);
    QVERIFY(lab.out.starts_with("agent ") && contains(lab.out, "\nnominal    12 "));
    QVERIFY2(contains(lab.out, "%           -     -         0       -\n"),
             "no certificate, and no promise");
    QVERIFY(lab.out.ends_with("Report: unbroken/report.html\n"));
    QVERIFY(lab.errors.starts_with("24 runs to do\n") && !contains(lab.errors, "XDG"));
    unbroken_ = snapshot(home_ / "unbroken");
    QVERIFY(unbroken_.contains("report.html") && unbroken_.contains("runs/23.csv"));
  }

  void bad_input_is_explained_and_nothing_is_written_data() {
    QTest::addColumn<QString>("arguments");
    QTest::addColumn<QString>("message");
    const QString batch = "--headless study.yaml --out never ";
    for (const auto& [arguments, message] : std::initializer_list<std::pair<QString, const char*>>{
             {"--headless study.yaml", "needs --out DIR"},
             {"--headless --out never", "needs a FILE"},
             {"--headless study.yaml --out --resume", "--out needs a value"},
             {"--headless none.yaml --out never", "none.yaml"},
             {"study.yaml --out never", "--out goes with --headless"},
             {"study.yaml", "no display"},
             {"--check study.yaml --json", "--json goes with --list-plugins"},
             {"--check-plugin none.so", "no such file"},
             {batch + "--check", "do not go together"},
             {batch + "other.yaml", "two files"},
             {batch + "--out=again", "given twice"},
             {batch + "--no-trace", "did you mean '--no-traces'?"},
             {batch + "--resume=no", "takes no value"},
             {batch + "--resume --overwrite", "do not go together"},
             {batch + "--jobs 0", "whole number from 1"},
             {batch + "--jobs 2x", "whole number from 1"},
             {batch + "--shard 4/4", "I from 0"},
             {batch + "--shard 1", "I from 0"},
             {batch + "--shard 0/2 --overwrite", "each other's runs"},
             {batch + "--set duration", "KEY=VALUE"},
             {batch + "--set duration=-1", "duration"},
             {batch + "-- --time=1", "goes with --slurm"},
             {batch + "--slurm 2", "needs sbatch"},
             {batch + "--slurm 2 -- --array=1", "leave out --array=1"}}) {
      QTest::newRow(qPrintable(arguments)) << arguments << message;
    }
  }

  void bad_input_is_explained_and_nothing_is_written() {
    QFETCH(QString, arguments);
    QFETCH(QString, message);
    Lab lab(home_);
    QCOMPARE(lab.run(arguments), 2);
    QVERIFY2(contains(lab.errors, message.toStdString()), lab.errors.c_str());
    QVERIFY(lab.out.empty() && !fs::exists(home_ / "never"));
  }

  void check_counts_the_runs() {
    Lab lab(home_);
    QCOMPARE(lab.run("--check study.yaml --set seed=3"), 0);
    QCOMPARE(lab.out, "study.yaml is valid: 2 runs\n  agent: 2 values\n");
    lab.begin("--check \"" + QString::fromStdString(source_path("scenarios/paper.yaml")) + "\"");
    QCOMPARE(lab.finish(), 0);
    QVERIFY(contains(lab.out, "400 runs"));
  }

  void check_warns_of_sampling_that_is_too_slow_for_the_nominal_policy() {
    Lab lab(home_);
    const QString slow = "--check study.yaml --set sampling_time=2 --set duration=120 ";
    QCOMPARE(lab.run(slow), 0);
    QVERIFY2(contains(lab.errors, "fails at this sampling time, 2 s, and settles at 0.2 s. Lower"),
             lab.errors.c_str());
    QCOMPARE(std::ranges::count(lab.errors, '\n'), 1);
    QCOMPARE(lab.run(slow + "--set environment.nominal_gain=0.3"), 0);
    QCOMPARE(lab.errors, "");
    QCOMPARE(lab.run("--check study.yaml --set duration=1"), 0);
    QCOMPARE(lab.errors, "");
  }

  void a_stiff_system_is_checked_without_a_search() {
    write_file_atomically(home_ / "stiff.system.yaml",
                          "states: [x, i]\nactions: {u: {low: -1, high: 1}}\nstart: [1, 0]\n"
                          "rates: {x: i, i: 1e7*(u - i)}\ntarget: 0\ntolerance: 0.02\nweights: 1\n"
                          "sampling_time: 0.1\nduration: 15\n");
    Lab lab(home_);
    QCOMPARE(lab.run("--check stiff.system.yaml"), 0);
    QVERIFY2(contains(lab.errors, "warning: stiff.system.yaml:4: rates.i: the system is stiff"),
             lab.errors.c_str());
    QCOMPARE(lab.run("--check-plugin stiff.system.yaml"), 0);
    QVERIFY2(contains(lab.out, "skipped  arrival: the system is stiff"), lab.out.c_str());
  }

  void figures_in_several_fonts_are_the_same_each_time() {
    // Helvetica's stand-in lacks the snowman, which DejaVu has.
    write_file_atomically(home_ / "fonts.yaml", "duration: 1\nagent: {type: nominal, label: a☃}\n");
    const auto figures = [&] {
      Lab(home_).run("--headless fonts.yaml --out fonts --overwrite");
      return snapshot(home_ / "fonts/figures");
    };
    const auto first = figures();
    const auto has_two_fonts = [](const auto& file) {
      return file.second.find("/FontFile") != file.second.rfind("/FontFile");
    };
    QVERIFY2(std::ranges::any_of(first, has_two_fonts), "install fonts-urw-base35");
    for (int again = 0; again < 8; ++again) QVERIFY(figures() == first);
  }

  void the_guarantee_is_estimated_for_each_agent() {
    Lab lab(home_);
    QCOMPARE(lab.run("--guarantee study.yaml --set sweep.agent=[nominal,calf-sarsa]"), 0);
    QVERIFY2(contains(lab.out, "\nRun 12: calf-sarsa, seed = 1\n"), lab.out.c_str());
    QVERIFY(contains(lab.out, "conservative") && contains(lab.out, "10 of 24 runs"));
  }

  void the_promise_comes_first_and_is_the_one_that_a_run_keeps() {
    write_file_atomically(home_ / "idle.yaml",
                          "{agent: manual, shield: true, deadline: 40, duration: 45, cost_cap: 2}");
    Lab lab(home_);
    QCOMPARE(lab.run("--headless idle.yaml --out nominal --set agent=nominal"), 0);
    const double nominal = std::stod(column_of(home_ / "nominal/summary.csv", "total_cost")[0]);
    QCOMPARE(lab.run("--headless idle.yaml --out idle"), 0);
    QVERIFY2(contains(lab.out, " kept ") && contains(lab.out, " 1/1 "), lab.out.c_str());
    QVERIFY2(!contains(lab.errors, "warning"), lab.errors.c_str());
    const std::string promised = column_of(home_ / "idle/summary.csv", "promised_cost")[0];
    VERIFY_NEAR(std::stod(promised) / nominal, 2, 1e-3);
    QCOMPARE(column_of(home_ / "idle/runs/0.csv", "budget")[0], promised);
    const auto modes = column_of(home_ / "idle/runs/0.csv", "mode");
    QCOMPARE(std::stod(column_of(home_ / "idle/summary.csv", "shield_share")[0]),
             static_cast<double>(std::ranges::count(modes, "shield")) / 900);

    QCOMPARE(lab.run("--guarantee idle.yaml"), 0);
    const std::string words = "Promised: at the target from 40 s on, for a cost of at most ";
    QVERIFY2(lab.out.substr(lab.out.find('\n') + 1).starts_with(words), lab.out.c_str());
    VERIFY_NEAR(std::stod(lab.out.substr(lab.out.find(words) + words.size())) / nominal, 2, 2e-3);
  }

  void a_missed_deadline_is_told_beforehand_and_as_the_run_begins() {
    write_file_atomically(home_ / "late.yaml",
                          "{agent: nominal, shield: true, deadline: 1, duration: 40,"
                          " sweep: {seed: [1, 2, 3, 4]}}");
    Lab lab(home_);
    for (const char* command : {"--check late.yaml", "--headless late.yaml --out late --jobs 1"}) {
      QCOMPARE(lab.run(command), 0);
      QVERIFY2(contains(lab.errors, "warning: run 2 ") && !contains(lab.errors, "run 3 ") &&
                   contains(lab.errors, "makes the deadline of 1 s") &&
                   contains(lab.errors, "Raise deadline.") && contains(lab.errors, "warning: 4 "),
               lab.errors.c_str());
    }
    QCOMPARE(column_of(home_ / "late/summary.csv", "kept"), std::vector<std::string>(4));
    QCOMPARE(lab.run("--check late.yaml --set sweep={} --set target=[1e5,0,0]"), 0);
    QVERIFY2(contains(lab.errors, "No way home was found"), lab.errors.c_str());
  }

  void the_papers_scenarios_are_valid() {
    for (const auto& entry : fs::directory_iterator(source_path("scenarios"))) {
      if (!entry.is_regular_file()) continue;
      QCOMPARE(
          refusal_of([&] { return Study(ScenarioDocument::read_file(entry.path()), plugins()); }),
          "");
      if (!entry.path().filename().string().starts_with("paper-")) continue;
      QCOMPARE(ScenarioDocument::read_file(entry.path()).get("shield"), "false");
    }
  }

  void plugins_are_listed_with_their_declarations() {
    Lab lab(home_);
    QCOMPARE(lab.run("--list-plugins --json"), 0);
    const QJsonArray list = QJsonDocument::fromJson(lab.out.c_str()).array();
    QCOMPARE(list.size(), std::ssize(plugins().plugins()));
    const auto robot = std::find_if(list.begin(), list.end(), [](const QJsonValue& plugin) {
      return plugin["name"] == "robot";
    });
    const QJsonValue entry = *robot;
    QCOMPARE(entry["kind"], "environment");
    QCOMPARE(entry["parameters"][0]["name"], "max_speed");
    QCOMPARE(entry["parameters"][0]["default"], 0.22);
    QCOMPARE(entry["parameters"][0]["above"], 0);
    QCOMPARE(lab.run("--list-plugins"), 0);
    QVERIFY(contains(lab.out, "environment robot\n") && contains(lab.out, "max_speed: 0.22"));
  }

  void missing_plugins_are_accounted_for() {
    const Scratch bare;
    const fs::path folder = bare / "lib/calflab/plugins";
    fs::create_directories(folder);
    fs::create_directory(bare / "bin");
    fs::copy_file(program(), bare / "bin/calflab");
    write_file_atomically(folder / "junk.so", "junk");
    write_file_atomically(folder / "absent.missing", "install it");
    Lab lab(home_);
    QCOMPARE(lab.run("--check study.yaml", bare / "bin/calflab"), 2);
    QVERIFY(contains(lab.errors, "searched:\n  " + folder.string()));
    QVERIFY(contains(lab.errors, "warning: " + (folder / "junk.so").string()));
    QVERIFY(!contains(lab.errors, "install it"));
    lab.run("--list-plugins", bare / "bin/calflab");
    QVERIFY(contains(lab.errors, "absent: install it"));
  }

  void the_written_scenario_repeats_the_study() {
    QCOMPARE(Lab(home_).run("--headless unbroken/scenario.yaml --out=repeated --jobs=1"), 0);
    QVERIFY(snapshot(home_ / "repeated") == unbroken_);
  }

  void a_failed_run_gives_status_1() {
    Lab lab(home_);
    QCOMPARE(lab.run("--headless study.yaml --out failing --set seed=1 --set agent=nominal "
                     "--set sweep.start=[[0,0,0],[1e200,0,0]]"),
             1);
    QVERIFY2(contains(lab.errors, "run 1 (nominal, start = [1.0e+200, 0, 0]) failed: at t = "),
             lab.errors.c_str());
    QCOMPARE(column_of(home_ / "failing/summary.csv", "status")[0], "ok");
  }

  void a_signal_stops_the_study_cleanly() {
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
      const std::string out = "signal-" + std::to_string(signal);
      Lab lab(home_);
      lab.setChildProcessModifier([] { std::signal(SIGHUP, SIG_DFL); });
      lab.begin(
          "--headless study.yaml --set agent=nominal --set seed=1 --set sweep.duration=[1,1e7] "
          "--jobs 1 --no-traces --out " +
          QString::fromStdString(out));
      QVERIFY(appears(home_ / (out + "/scenario.yaml")));
      lab.send(signal);
      QCOMPARE(lab.finish(), 130);
      QVERIFY(contains(lab.errors, "--resume") && !fs::exists(home_ / (out + "/summary.csv")));
    }
  }

  void a_study_killed_at_any_stage_resumes_to_the_same_bytes() {
    const std::string arguments = "--headless study.yaml --out killed --resume";
    for (const std::string stage :
         {".calflab", "scenario.yaml", "runs/0.csv", "runs/5.csv", "runs/6.csv", "runs/17.csv",
          "runs/23.csv", "summary.csv", "figures/cost.svg"}) {
      Lab lab(home_);
      lab.begin(arguments.c_str());
      QVERIFY(appears(home_ / ("killed/" + stage)));
      lab.send(SIGKILL);
      lab.finish();
      QVERIFY2(has_only_whole_files("killed"), stage.c_str());
    }
    QCOMPARE(Lab(home_).run(arguments.c_str()), 0);
    QVERIFY(snapshot(home_ / "killed") == unbroken_);
  }

  void a_refused_write_keeps_the_finished_runs() {
    // The first stops a trace, and the second the journal.
    for (const rlim_t limit : {20000, 100000}) {
      Lab lab(home_);
      lab.setChildProcessModifier([limit] {
        const rlimit size{limit, limit};
        setrlimit(RLIMIT_FSIZE, &size);
      });
      QCOMPARE(lab.run("--headless study.yaml --out full --resume"), 1);
      QVERIFY(contains(lab.errors, "cannot write full/") && has_only_whole_files("full"));
    }
    Lab lab(home_);
    QCOMPARE(lab.run("--headless study.yaml --out full --resume"), 0);
    QVERIFY(contains(lab.errors, "finished earlier") && snapshot(home_ / "full") == unbroken_);
  }

  void shards_that_start_together_share_a_new_folder() {
    std::array<Lab, 3> shards{Lab(home_), Lab(home_), Lab(home_)};
    for (int i = 0; i < 3; ++i)
      shards[i].begin(QString("--headless study.yaml --out shared --shard %1/3").arg(i));
    for (Lab& shard : shards) QCOMPARE(shard.finish(), 0);
    QCOMPARE(shards[0].run("--headless study.yaml --out shared --resume"), 0);
    QVERIFY(shards[0].errors.starts_with("0 runs to do") &&
            snapshot(home_ / "shared") == unbroken_);
  }

  /// tests/integration/slurm.sh has the real one.
  void slurm_scripts_keep_paths_as_text() {
    const Scratch site;
    add_cluster(site);
    const std::string out = "it's $(: >hacked) `: >hacked`\n#SBATCH 5%";
    Lab lab(site);
    QCOMPARE(
        lab.run(("--headless study.yaml --out \"" + out + "\" --slurm 2 -- -p \"a b\"").c_str()),
        0);
    QVERIFY(lab.out.starts_with("Job 41: 24 runs in 2 shards\nJob 42: "));
    QVERIFY(contains(contents(site / "calls"), "|-p|a b|--parsable|--dependency=afterany:41|"));
    QVERIFY(contains(contents(site / "calls"), "5%%/slurm/shard-%a.log|"));
    QVERIFY(!fs::exists(site / "hacked"));
    QCOMPARE(contents(site / (out + "/summary.csv")), unbroken_.at("summary.csv"));
  }

  void slurm_gets_no_option_that_hides_or_delays_the_arrays_id() {
    const Scratch site;
    add_cluster(site);
    QCOMPARE(Lab(site).run("--headless study.yaml --out out --slurm 2 -- --quiet --qui -Q -sQW "
                           "-JQ --wait --qos=a"),
             0);
    const std::string calls = contents(site / "calls");
    QVERIFY2(contains(calls, "append|-s|-JQ|--qos=a|--parsable|--array"), calls.c_str());
    QVERIFY2(contains(calls, "append|-sW|-JQ|--wait|--qos=a|--parsable|--dep"), calls.c_str());
  }

  void the_last_job_does_not_do_a_cancelled_arrays_runs() {
    for (const char* witness : {"squeue", "sacct"}) {
      const Scratch site;
      add_cluster(site);
      add_command(site, witness, "#!/bin/sh\ncase $* in *=41*) echo CANCELLED by 0; esac\n");
      QCOMPARE(Lab(site).run("--headless study.yaml --out out --slurm 2 -- --hold"), 0);
      QVERIFY(contains(contents(site / "output"), "Job 41 was cancelled"));
      QVERIFY(!fs::exists(site / "out/runs/0.csv"));
    }
  }

  void too_many_shards_are_refused_with_the_clusters_limit() {
    const Scratch site;
    add_cluster(site);
    add_command(site, "scontrol", "#!/bin/sh\necho 'MaxArraySize            = 2'\n");
    Lab lab(site);
    QCOMPARE(lab.run("--headless study.yaml --out out --slurm 3"), 2);
    QVERIFY2(contains(lab.errors, "use --slurm 2 or fewer"), lab.errors.c_str());
    QVERIFY(!fs::exists(site / "out"));
    QCOMPARE(lab.run("--headless study.yaml --out out --slurm 2"), 0);
  }

  void progress_is_a_bar_on_a_terminal_and_lines_in_a_log() {
    const auto shown = [](std::size_t width) {
      std::ostringstream screen;
      cli::ProgressDisplay display(screen, width);
      display.show({.total = 10, .finished = 2, .earlier = 2});
      for (const double seconds : {30.0, 30.1}) {
        display.show({.total = 10,
                      .finished = 3,
                      .failed = 1,
                      .earlier = 2,
                      .under_way = 1,
                      .seconds = seconds,
                      .runs_per_second = 0.0625});
      }
      return screen.str();
    };
    QCOMPARE(
        shown(0),
        "8 runs to do, and 2 finished earlier\n40%, 3 of 10 runs, 1 failed, 1 min 36 s left\n");
    QVERIFY(shown(30).ends_with("\r\033[K[####......] 40%, 3 of 10 run"));
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::ProgramTest)
#include "program_test.moc"
