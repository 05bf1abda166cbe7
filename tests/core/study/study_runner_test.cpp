#include <QTest>

#include "core/study/results.hpp"
#include "tests/core/study/folders.hpp"
#include "tests/core/study/probe_plugins.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using Texts = std::vector<std::string>;

/// Six runs of 20 samples.
constexpr const char* kSix =
    "{agent: {type: probe, speed: 0.1}, noise: dcl, duration: 1, sweep: {seed: {from: 1, to: 6}}}";

StudyProgress run_study(const std::string& yaml, const StudyOptions& options) {
  return StudyRunner(study_of(yaml, probes()), probes(), options).run(probe().cancelled);
}

StudyProgress resume(const std::string& yaml, const fs::path& folder) {
  return run_study(yaml, {.folder = folder, .occupied = Occupied::resume});
}

std::string refusal(const std::string& yaml, const StudyOptions& options) {
  return refusal_of([&] { run_study(yaml, options); });
}

class StudyRunnerTest : public QObject {
  Q_OBJECT

 private slots:
  void init() {
    probe().cancelled = probe().cancel_on_reset = false;
    probe().actions = probe().cancel_at = 0;
  }

  void the_summary_has_the_simulations_numbers() {
    const Scratch out;
    const std::string yaml =
        "{duration: 6, episodes: 2, sweep: {agent: [{type: nominal, label: base}, {type: "
        "calf-sarsa}],"
        " target: [[1, 0, 0], [0, 1, 0]], noise.type: [dcl], seed: [9007199254740993]}}";
    QVERIFY(run_study(yaml, {.folder = out.path()}).complete());
    QVERIFY(contents(out / "summary.csv")
                .starts_with("run,episode,environment,agent,noise,seed,target,status,total_cost,"
                             "reached,reach_time,own_share,violations,breaches,promised_cost,kept,"
                             "shield_share,proved,agent_faults\n"
                             "0,0,robot,base,dcl,9007199254740993,\"[1, 0, 0]\",ok,"));
    QCOMPARE(column_of(out / "timing.csv", "decisions"), Texts(4, "240"));

    const Results results = Results::open(out.path(), probes());
    for (std::size_t each = 0; each < 4; ++each) {
      const Outcome direct = run(results.study().scenario(each));
      QVERIFY(results.outcome(each).total_cost == direct.last().total_cost);
      QCOMPARE(results.outcome(each).reached(), direct.last().reached);
      QCOMPARE(results.outcome(each).own_share, direct.last().own_share());
      QCOMPARE(column_of(trace_file(out.path(), each), "t").size(), direct.samples.size());
    }
  }

  void what_is_proved_is_recorded_for_each_promise() {
    const Scratch out;
    run_study("{agent: nominal, duration: 60, sweep: {shield: [true, false], noise: [none, dcl]}}",
              {.folder = out.path()});
    QCOMPARE(column_of(out / "summary.csv", "proved"), (Texts{"all", "none", "", ""}));
    QCOMPARE(column_of(out / "summary.csv", "agent_faults"), Texts(4, "0"));
    QVERIFY(std::stod(column_of(out / "timing.csv", "setup_time")[0]) > 0);
    const GroupSummary summary = Results::open(out.path(), probes()).summarize({});
    QVERIFY(summary.runs_proved(Proved::all) == 1 && summary.runs_proved(Proved::none) == 1);
  }

  void a_failing_agent_under_the_shield_is_ok_and_is_warned_of() {
    const Scratch out;
    const Study study =
        study_of("{agent: {type: probe, breaks_after: 30}, shield: true, duration: 1, episodes: 3}",
                 probes());
    StudyRunner runner(study, probes(), {.folder = out.path()});
    std::string words;
    const StudyProgress end =
        runner.run(false, {}, [&](const Shortfall& told) { words = told.words; });
    QCOMPARE(column_of(out / "summary.csv", "status"), Texts(3, "ok"));
    QCOMPARE(column_of(out / "summary.csv", "agent_faults"), (Texts{"0", "10", "20"}));
    QCOMPARE(end.with_agent_faults, 1U);
    QVERIFY2(contains(words, "30 times, first in episode 1, at t = 0.5 s: "), words.c_str());
  }

  void jobs_and_shards_change_no_byte() {
    const Scratch out;
    run_study(kSix, {.folder = out / "one", .save_agents = true, .jobs = 1});
    run_study(kSix, {.folder = out / "many", .save_agents = true, .jobs = 5});
    for (const Shard shard : {Shard{3, 4}, Shard{0, 4}, Shard{1, 2}, Shard{7, 9}}) {
      QVERIFY(run_study(kSix, {.folder = out / "shards", .save_agents = true, .shard = shard})
                  .complete());
    }
    QVERIFY(!fs::exists(out / "shards/summary.csv") && !fs::exists(out / "shards/runs/2.csv"));
    QCOMPARE(resume(kSix, out / "shards").earlier, 5U);
    QVERIFY(fs::exists(out / "one/agents/5.agent.json"));
    QVERIFY(snapshot(out / "many") == snapshot(out / "one"));
    QVERIFY(snapshot(out / "shards") == snapshot(out / "one"));
  }

  void a_cancelled_study_stops_at_once_and_resumes() {
    const Scratch out;
    probe().cancel_at = 50;
    QCOMPARE(run_study(kSix, {.folder = out / "broken", .jobs = 1}).finished, 2U);
    QCOMPARE(probe().actions, 50);
    QVERIFY(!fs::exists(out / "broken/runs/2.csv") && !fs::exists(out / "broken/summary.csv"));
    QVERIFY(contains(refusal_of([&] { Results::open(out / "broken", probes()); }), "--resume"));

    init();
    resume(contents(out / "broken/scenario.yaml"), out / "broken");
    QCOMPARE(probe().actions, 4 * 20);
    run_study(kSix, {.folder = out / "whole"});
    QVERIFY(snapshot(out / "broken") == snapshot(out / "whole"));
  }

  void resuming_restores_what_was_removed_or_cut_short() {
    const Scratch out;
    run_study(kSix, {.folder = out.path(), .save_agents = true});
    const auto whole = snapshot(out.path());
    const std::string timing = column_of(out / "timing.csv", "wall_time")[5];
    for (const char* name : {"runs/1.csv", "agents/2.agent.json", "summary.csv", "scenario.yaml"})
      fs::remove(out / name);
    fs::resize_file(out / "runs/4.csv", 100);
    QCOMPARE(resume(kSix, out.path()).earlier, 3U);
    QVERIFY(snapshot(out.path()) == whole);
    QCOMPARE(column_of(out / "timing.csv", "wall_time")[5], timing);
  }

  void a_study_resumes_after_its_plugin_has_gained_a_parameter() {
    struct Upgraded : ProbeAgentPlugin {
      PluginInfo info() const override {
        PluginInfo more = ProbeAgentPlugin::info();
        more.parameters.push_back({.name = "extra", .help = "New in this version."});
        return more;
      }
    };
    static const Upgraded agent;
    PluginRegistry upgraded = plugins();
    upgraded.add(agent);
    const Scratch out;
    const auto resume_upgraded = [&](const std::string& yaml) {
      const StudyOptions options{.folder = out.path(), .occupied = Occupied::resume};
      return StudyRunner(study_of(yaml, upgraded), upgraded, options).run(probe().cancelled);
    };
    run_study(kSix, {.folder = out.path(), .shard = Shard{0, 2}});
    QCOMPARE(resume_upgraded(kSix).earlier, 3U);
    QCOMPARE(resume_upgraded(kSix).earlier, 6U);

    std::string other = contents(out / "scenario.yaml");
    other.replace(other.find("duration: 1"), 11, "duration: 2");
    QVERIFY(contains(refusal_of([&] { resume_upgraded(other); }), "another scenario"));
    write_file_atomically(out / "scenario.yaml", other);
    QVERIFY(contains(refusal_of([&] { resume_upgraded(other); }), "another scenario"));
  }

  void a_study_without_traces_resumes_without_them() {
    const Scratch out;
    run_study(kSix, {.folder = out.path(), .traces = false, .shard = Shard{0, 2}});
    QCOMPARE(resume(kSix, out.path()).earlier, 3U);
    QVERIFY(!fs::exists(out / "runs"));
  }

  void an_occupied_folder_is_refused_and_left_alone() {
    const Scratch out;
    run_study(kSix, {.folder = out / "study"});
    fs::create_directory(out / "own");
    write_file_atomically(out / "own/scenario.yaml", "mine");
    const auto before = snapshot(out.path());
    const auto refused = [&](const std::string& yaml, const char* name, Occupied occupied) {
      return refusal(yaml, {.folder = out / name, .occupied = occupied});
    };
    QVERIFY(contains(refused(kSix, "study", Occupied::refuse), "--resume"));
    QVERIFY(contains(refused("duration: 1", "study", Occupied::resume), "another scenario"));
    QVERIFY(contains(refusal("duration: 1", {.folder = out / "study", .shard = Shard{}}),
                     "another scenario"));
    QVERIFY(contains(refused(kSix, "own", Occupied::refuse), "holds files"));
    QVERIFY(contains(refused(kSix, "own", Occupied::resume), "holds files"));
    QVERIFY(contains(refused(kSix, "own", Occupied::overwrite), "did not write"));
    QVERIFY(contains(refused(kSix, "own/scenario.yaml", Occupied::overwrite), "is a file"));
    QVERIFY(snapshot(out.path()) == before);
  }

  void overwriting_removes_only_the_labs_files() {
    const Scratch out;
    const std::string one = "{agent: probe, duration: 1}";
    run_study(kSix, {.folder = out / "used", .save_agents = true});
    run_study(one, {.folder = out / "fresh"});
    for (const std::string name : {"notes.txt", "runs/6.csv", "runs/01.csv", "runs/1.csv.bak"}) {
      write_file_atomically(out / ("used/" + name), "mine");
      write_file_atomically(out / ("fresh/" + name), "mine");
    }
    const StudyOptions options{.folder = out / "used", .occupied = Occupied::overwrite};
    run_study(one, options);
    QVERIFY(snapshot(out / "used") == snapshot(out / "fresh"));
    QVERIFY(contains(refusal("sweep: {seed: {from: 1, to: 7}}", options), "runs/6.csv"));
  }

  void a_folder_cannot_have_files_outside_it_removed() {
    const Scratch out;
    run_study(kSix, {.folder = out / "study"});
    write_file_atomically(out / "precious", "mine");
    fs::create_directory_symlink(out.path(), out / "study/link");
    const std::string manifest = contents(out / "study/.calflab/manifest");
    for (const std::string& name : Texts{"../precious", out / "precious", "link/precious"}) {
      write_file_atomically(out / "study/.calflab/manifest", manifest + name);
      refusal(kSix, {.folder = out / "study", .occupied = Occupied::overwrite});
      QCOMPARE(contents(out / "precious"), "mine");
    }
  }

  void the_agent_that_a_study_starts_from_is_guarded() {
    const Scratch out;
    run_study(kSix, {.folder = out / "trained", .save_agents = true});
    const fs::path saved = agent_file(out / "trained", 0);
    const std::string yaml =
        "{duration: 1, agent: {type: probe, start_from: '" + saved.string() + "'}}";
    QVERIFY(contains(refusal(yaml, {.folder = out / "trained", .occupied = Occupied::overwrite}),
                     "would remove"));

    run_study(yaml, {.folder = out / "next", .save_agents = true});
    fs::copy_file(agent_file(out / "next", 0), saved, fs::copy_options::overwrite_existing);
    QVERIFY(contains(refusal(yaml, {.folder = out / "next", .occupied = Occupied::resume}),
                     "0.agent.json has changed"));
  }

  void only_different_shards_share_a_folder() {
    const Scratch out;
    const StudyOptions overwrite{.folder = out.path(), .occupied = Occupied::overwrite};
    const StudyOptions first{.folder = out.path(), .shard = Shard{0, 2}};
    {
      const StudyRunner holder(study_of(kSix, probes()), probes(), overwrite);
      QVERIFY(contains(refusal(kSix, overwrite), "another study is writing"));
      QVERIFY(contains(refusal(kSix, first), "another study is writing"));
    }
    const StudyRunner holder(study_of(kSix, probes()), probes(), first);
    QVERIFY(contains(refusal(kSix, overwrite), "another study is writing"));
    QVERIFY(contains(refusal(kSix, first), "the same shard"));
    QCOMPARE(refusal(kSix, {.folder = out.path(), .shard = Shard{1, 2}}), "");
  }

  void a_failure_ends_its_own_run_and_says_when() {
    const Scratch out;
    const std::string yaml =
        "{agent: probe, duration: 1, episodes: 3, sweep: {agent.breaks_after: [30, 99]}}";
    QCOMPARE(run_study(yaml, {.folder = out.path()}).failed, 1U);
    const Texts statuses = column_of(out / "summary.csv", "status");
    QCOMPARE(statuses.size(), 6U);
    QCOMPARE(std::ranges::count(statuses, "ok"), 4);
    QVERIFY(statuses[1].starts_with("failed: at t = 0.5 s: the action is not finite"));
    QCOMPARE(statuses[2], "failed: not run, as episode 1 failed");
    QCOMPARE(column_of(out / "summary.csv", "total_cost")[1], "");
    QCOMPARE(column_of(out / "runs/0.csv", "t").size(), 31U);
    QCOMPARE(Results::open(out.path(), probes()).failures().at(0), statuses[1] + " (episode 1)");

    const StudyProgress again = resume(yaml, out.path());
    QVERIFY(again.earlier == 2 && again.failed == 1);
  }

  void a_plants_counters_become_columns() {
    const Scratch out;
    run_study(
        "{agent: probe, duration: 1, episodes: 2, sweep: {environment.type: [robot, counting]}}",
        {.folder = out.path()});
    QCOMPARE(column_of(out / "summary.csv", "samples"), (Texts{"", "", "20", "20"}));
    QCOMPARE(Results::open(out.path(), probes()).count(0, 0), 40.0);
  }

  void a_real_robot_runs_alone_and_is_stopped() {
    const Scratch out;
    const std::string yaml = "{environment: real, agent: probe}";
    QVERIFY(contains(refusal(yaml, {.folder = out / "a", .jobs = 2}), "real time"));
    QVERIFY(contains(refusal(yaml, {.folder = out / "a", .shard = Shard{}}), "real time"));
    QVERIFY(!fs::exists(out / "a"));
    probe().cancel_at = 7;
    QVERIFY(!run_study(yaml, {.folder = out / "a"}).complete());
    QVERIFY(probe().actions == 7 && !probe().moving);
  }

  void a_real_robot_never_moves_if_cancelled_while_it_connects() {
    const Scratch out;
    probe().cancel_on_reset = true;
    QVERIFY(!run_study("{environment: real, agent: probe}", {.folder = out.path()}).complete());
    QCOMPARE(probe().actions, 0);
  }

  /// At rest the cost is weight × distance² × duration, and at speed v it has a closed form too.
  void results_are_grouped_and_paired_by_case() {
    const Scratch out;
    run_study(R"(
duration: 1
sweep:
  target: [[1, 0, 0], [2, 0, 0], [3, 0, 0]]
  agent: [{type: probe, label: rest}, {type: probe, speed: 0.2, label: on}, {type: probe, breaks_after: 3}]
  cost.weights: [[1, 0, 0, 0, 0], [10, 0, 0, 0, 0]]
)",
              {.folder = out.path()});
    const Results results = Results::open(out.path(), probes());
    QCOMPARE(results.design().run_name(9),
             "on, cost.weights = [10, 0, 0, 0, 0], target = [2, 0, 0]");
    QCOMPARE(results.runs({1, 1}), (std::vector<std::size_t>{3, 9, 15}));
    VERIFY_NEAR(results.summarize({0, 1}).mean_cost, 140.0 / 3, 1e-9);
    VERIFY_NEAR(results.summarize({0}).median_cost, 9.5, 1e-9);
    QCOMPARE(results.summarize({2}).failed, 6U);

    const Comparison moving = results.compare({1}, 0);
    QVERIFY(moving.cases == 3 && moving.cheaper == 3 && moving.test.p == 0.25);
    VERIFY_NEAR(moving.median_ratio, (4 - 0.4 + 0.04 / 3) / 4, 1e-9);
    const Comparison broken = results.compare({2, 0}, 0);
    QVERIFY(broken.dearer == 3 && broken.test.effect == 1);
  }

  void a_summary_may_be_sorted_but_not_cut() {
    const Scratch out;
    run_study("{agent: nominal, noise: dcl, duration: 1, episodes: 2, sweep: {seed: [1, 2]}}",
              {.folder = out.path()});
    const double last = Results::open(out.path(), probes()).outcome(1).total_cost;
    std::istringstream table(contents(out / "summary.csv"));
    Texts rows(5);
    for (std::string& row : rows) std::getline(table, row);
    write_file_atomically(out / "summary.csv", rows[0] + "\n" + rows[4] + "\n" + rows[3] + "\n" +
                                                   rows[2] + "\n" + rows[1]);
    QVERIFY(Results::open(out.path(), probes()).outcome(1).total_cost == last);
    write_file_atomically(out / "summary.csv", rows[0] + "\n" + rows[1] + "\n" + rows[2]);
    QVERIFY(contains(refusal_of([&] { Results::open(out.path(), probes()); }), "run 1 is missing"));
  }
};

}  // namespace
}  // namespace calf::test

QTEST_APPLESS_MAIN(calf::test::StudyRunnerTest)
#include "study_runner_test.moc"
