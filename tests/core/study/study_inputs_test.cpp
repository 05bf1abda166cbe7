// A study never mixes runs that read different versions of a file.
#include <sys/stat.h>

#include <QTest>

#include <calf/input_files.hpp>

#include "tests/core/study/folders.hpp"
#include "tests/core/study/probe_plugins.hpp"

namespace calf::test {
namespace {

/// A bundled plugin under another name, with two more parameters that are paths.
template <class Factory>
class WithPaths : public Factory {
 public:
  WithPaths(std::string name, PluginKind kind, const std::string& like)
      : name_(std::move(name)), like_(*probes().find(kind, like)) {}

  PluginInfo info() const override {
    PluginInfo info = like_.info;
    info.name = name_;
    for (const char* name : {"table", "log"}) {
      info.parameters.push_back(
          {.name = name, .type = Type::path, .default_value = "", .help = "A file."});
    }
    return info;
  }

 protected:
  const Factory& like() const { return static_cast<const Factory&>(*like_.factory); }

 private:
  std::string name_;
  const LoadedPlugin& like_;
};

struct TabledEnvironment : WithPaths<EnvironmentPlugin> {
  using WithPaths::WithPaths;
  std::unique_ptr<Model> make_model(const Settings& settings) const override {
    return like().make_model(settings);
  }
};

struct TabledNoise : WithPaths<NoisePlugin> {
  using WithPaths::WithPaths;
  std::unique_ptr<Noise> make_noise(const Settings& settings, std::size_t size,
                                    std::uint64_t seed) const override {
    return like().make_noise(settings, size, seed);
  }
};

struct TabledAgent : WithPaths<AgentPlugin> {
  using WithPaths::WithPaths;
  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& task) const override {
    if (!settings.text("log").empty()) std::ofstream(settings.text("log"), std::ios::app) << '.';
    return like().make_agent(settings, task);
  }
};

/// Its table has an index beside it, and it refuses a table that is half written.
struct ListingAgent : TabledAgent, InputFiles {
  using TabledAgent::TabledAgent;
  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& task) const override {
    if (contents(settings.text("table")) == "half") throw Refusal("table", "it is cut short");
    return TabledAgent::make_agent(settings, task);
  }
  std::vector<std::string> input_files(std::string_view parameter,
                                       const std::string& path) const override {
    if (parameter == "log") return {};
    return {path, path + ".index"};
  }
};

const PluginRegistry& lab() {
  static const TabledEnvironment environment("tabled", PluginKind::environment, "robot");
  static const TabledNoise noise("tabled", PluginKind::noise, "dcl");
  static const TabledAgent agent("tabled", PluginKind::agent, "probe");
  static const ListingAgent listing("listing", PluginKind::agent, "probe");
  static const PluginRegistry registry = [] {
    PluginRegistry all = probes();
    all.add(environment);
    all.add(noise);
    all.add(agent);
    all.add(listing);
    return all;
  }();
  return registry;
}

/// A study of short runs, in a folder that has the files a, b and b.index. `@` is that folder.
class Bench {
 public:
  explicit Bench(const QString& keys)
      : yaml_(QString("{duration: 0.2, %1}")
                  .arg(keys)
                  .replace("@", folder_.path().c_str())
                  .toStdString()) {
    for (const char* name : {"a", "b", "b.index"}) write(name, "first");
  }

  fs::path operator/(const std::string& name) const { return folder_ / name; }
  void write(const std::string& name, const char* text) const {
    write_file_atomically(folder_ / name, text);
  }

  StudyRunner runner(Occupied occupied, std::optional<Shard> shard = {}) const {
    return {study_of(yaml_, lab()),
            lab(),
            {.folder = folder_ / "out", .occupied = occupied, .shard = shard}};
  }

  /// Why it does not run, or nothing.
  std::string run(Occupied occupied = Occupied::resume, std::optional<Shard> shard = {}) const {
    return refusal_of([&] { runner(occupied, shard).run(false); });
  }

 private:
  Scratch folder_;
  std::string yaml_;
};

class StudyInputsTest : public QObject {
  Q_OBJECT

 private slots:
  void a_changed_file_is_refused_by_name_data() {
    QTest::addColumn<QString>("keys");
    QTest::addColumn<std::string>("file");
    const auto add = [](const char* keys, const std::string& file = "b") {
      QTest::newRow(keys) << QString(keys) << file;
    };
    add("agent: {type: tabled, table: @/b}");
    add("agent: {type: listing, table: @/b}", "b.index");
    add("agent: probe, noise: {type: tabled, table: @/b}");
    add("agent: probe, environment: {type: tabled, table: @/b}");
    add("agent: probe, environment: {type: tabled, table: @/a}, plant: {table: @/b}");
    add("agent: probe, environment: tabled, sweep: {plant.table: [@/a, @/b]}");
    add("agent: probe, environment: tabled, sweep: {plant: [{table: @/a}, {table: @/b}]}");
    add("agent: tabled, sweep: {seed: [1, 2], agent.table: [@/a, @/b], agent.speed: [0, 0.1]}");
    add("sweep: {agent: [{type: probe}, {type: tabled, table: @/b}]}");
  }
  void a_changed_file_is_refused_by_name() {
    QFETCH(QString, keys);
    QFETCH(std::string, file);
    const Bench bench(keys);
    QCOMPARE(bench.run(Occupied::refuse, Shard{0, 2}), "");
    const auto before = snapshot(bench / "out");
    const std::string words = (bench / file).string() + " has changed";
    bench.write(file, "other");
    QVERIFY(contains(bench.run(), words));
    QVERIFY(contains(bench.run(Occupied::refuse, Shard{1, 2}), words));
    fs::remove(bench / file);
    QVERIFY(contains(bench.run(), words));
    QVERIFY(snapshot(bench / "out") == before);

    bench.write(file, "first");
    QCOMPARE(bench.run(), "");
    bench.write(file, "other");
    QCOMPARE(bench.run(Occupied::overwrite), "");
    QCOMPARE(bench.run(), "");
  }

  void a_change_in_mid_study_stops_it_and_fails_no_run() {
    for (const char* text : {"other", "half"}) {
      const Bench bench("agent: {type: listing, table: @/b}, sweep: {seed: [1, 2]}");
      {
        StudyRunner runner = bench.runner(Occupied::refuse);
        bench.write("b", text);
        QVERIFY(contains(refusal_of([&] { runner.run(false); }), "b has changed"));
      }
      bench.write("b", "first");
      const StudyProgress end = bench.runner(Occupied::resume).run(false);
      QVERIFY(end.complete() && end.earlier == 0 && end.failed == 0);
    }
  }

  void a_plugin_may_write_to_its_path() {
    const Bench listing("agent: {type: listing, log: @/a}, sweep: {seed: [1, 2]}");
    QCOMPARE(listing.run(), "");
    QCOMPARE(listing.run(), "");

    const Bench silent("agent: {type: tabled, log: @/a}, sweep: {seed: [1, 2]}");
    QCOMPARE(silent.run(), "");

    const Bench later("agent: {type: tabled, table: @/new}");
    QCOMPARE(later.run(), "");
    later.write("new", "written by a run");
    QCOMPARE(later.run(), "");
  }

  void a_pipe_is_not_opened() {
    const Bench bench("agent: {type: tabled, table: @/pipe}");
    QCOMPARE(::mkfifo((bench / "pipe").c_str(), 0600), 0);
    QCOMPARE(bench.run(), "");
  }

  void a_folder_without_a_record_resumes_and_gains_one() {
    const Bench bench("agent: {type: tabled, table: @/b}");
    QCOMPARE(bench.run(), "");
    QVERIFY(fs::remove(bench / "out/.calflab/inputs"));
    QCOMPARE(bench.runner(Occupied::resume).run(false).earlier, 1U);
    bench.write("b", "other");
    QVERIFY(contains(bench.run(), "b has changed"));
  }

  void a_damaged_record_is_refused() {
    const Bench bench("agent: {type: tabled, table: @/b}");
    QCOMPARE(bench.run(), "");
    bench.write("out/.calflab/inputs", "12 x");
    QVERIFY(contains(bench.run(), "damaged"));
    QCOMPARE(bench.run(Occupied::overwrite), "");
  }

  void overwriting_spares_a_trace_that_the_study_reads() {
    const Bench bench("agent: {type: tabled, table: @/out/runs/0.csv}");
    QCOMPARE(bench.run(), "");
    QVERIFY(contains(bench.run(Occupied::overwrite), "would remove"));
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::StudyInputsTest)
#include "study_inputs_test.moc"
