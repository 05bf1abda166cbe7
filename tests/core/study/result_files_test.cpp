#include <QTest>
#include <bit>

#include <calf/random.hpp>

#include "core/study/trace.hpp"
#include "tests/core/study/folders.hpp"

namespace calf::test {
namespace {

using Texts = std::vector<std::string>;

std::string text_cell(const std::string& text) {
  return std::string(CsvRow().text(text).finish());
}

std::string trace_text(const ModelInfo& model, const std::vector<Sample>& samples) {
  const Scratch scratch;
  write_trace(scratch / "trace.csv", model, samples);
  return contents(scratch / "trace.csv");
}

RunRecord record_for(std::size_t run) {
  return {.run = run,
          .trace_size = run + 7,
          .summary = "row " + std::to_string(run) + "\n",
          .timing = "t\n"};
}

class ResultFilesTest : public QObject {
  Q_OBJECT

 private slots:
  void formulas_stay_text_and_numbers_stay_numbers() {
    for (const std::string text : {"=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "-inf"}) {
      QCOMPARE(text_cell(text), "'" + text + "\n");
    }
    for (const std::string text : {"-0.5", "1e-3", "a-b", "H1"})
      QCOMPARE(text_cell(text), text + "\n");
    QCOMPARE(text_cell("=a,\"b\""), "\"'=a,\"\"b\"\"\"\n");
    QCOMPARE(text_cell("a;=1"), "\"a;=1\"\n");
    QCOMPARE(CsvRow().count(100000).count(0.5).count(kAbsent).finish(), "100000,0.5,\n");
  }

  void any_text_and_any_number_read_back_exactly() {
    Random random(1);
    for (int trial = 0; trial < 2000; ++trial) {
      std::string text = "x";
      for (std::size_t i = random.index(8); i > 0; --i) text += ",\"\n\r; a\xC3"[random.index(8)];
      const auto number = std::bit_cast<double>(random.bits());
      std::istringstream input("a,b\n" + std::string(CsvRow().text(text).number(number).finish()));
      CsvReader table(input, "test");
      QVERIFY(table.next());
      QCOMPARE(table.text(0), text);
      QVERIFY(table.number(1) == number || std::isnan(number));
      QVERIFY(!table.next());
    }
  }

  void a_bad_table_is_refused_at_its_line() {
    const auto problem = [](const std::string& bytes) {
      std::istringstream input(bytes);
      return refusal_of([&] {
        for (CsvReader table(input, "t.csv"); table.next();) table.whole(table.column("b"), 9);
      });
    };
    QCOMPARE(problem("\xEF\xBB\xBF"
                     "b,a\r\n1,2\r\n\r\n"),
             "");
    QVERIFY(problem("").starts_with("t.csv: it is empty"));
    QVERIFY(problem("a,b\n\"x\ny\",1\n2\n").starts_with("t.csv:4: the row has 1 cells"));
    QVERIFY(problem("a,b\n1,\"2").starts_with("t.csv:2: a quote is never closed"));
    QVERIFY(problem("a,b\n1,10\n").starts_with("t.csv:2: b: the cell is not a whole number"));
    QVERIFY(contains(problem("a,c\n1,2\n"), "b: the header has no such column"));
    QVERIFY(contains(refusal_of([] { read_trace(Scratch().path() / "none", {}); }), "missing"));
    const Scratch folder;
    QVERIFY(contains(refusal_of([&] { read_trace(folder.path(), {}); }), "cannot be read"));
  }

  void a_trace_has_the_contracts_columns_and_reads_back() {
    Scenario scenario = scenario_for("calf-sarsa");
    scenario.noise = choose(PluginKind::noise, "dcl");
    scenario.duration = 1;
    scenario.episodes = 2;
    Simulation simulation(scenario, plugins());
    const ModelInfo& model = simulation.task().model().info();
    const std::vector<Sample> samples = run(simulation).samples;
    const Scratch scratch;
    write_trace(scratch / "trace.csv", model, samples);
    const std::string text = contents(scratch / "trace.csv");
    QVERIFY(text.starts_with(
        "episode,t,x,y,heading,v,omega,running_cost,total_cost,critic,lyapunov,mode,margin_c1,"
        "margin_c2,margin_c3,margin_c4,noise_x,noise_y,noise_heading,budget,way_home_cost,"
        "prediction_error\n"
        "0,0,0,0,0,"));
    for (const char* name : {"v", "mode", "margin_c1"}) {
      QVERIFY(!column_of(scratch / "trace.csv", name)[19].empty());
      QVERIFY(column_of(scratch / "trace.csv", name)[20].empty());
    }

    const std::vector<Sample> read = read_trace(scratch / "trace.csv", model);
    QCOMPARE(read.size(), 42U);
    QCOMPARE(read[30].state, samples[30].state);
    QCOMPARE(read[30].noise, samples[30].noise);
    QCOMPARE(trace_text(model, read), text);
  }

  void the_shields_steps_read_back_beside_a_state_called_budget() {
    const ModelInfo model{.states = {{"budget"}}, .actions = {{"u"}}};
    const Sample step{.state = {7},
                      .action = {1},
                      .noise = {0},
                      .mode = Mode::shield,
                      .budget = 2.5,
                      .way_home_cost = 2};
    const std::string text = trace_text(model, {step});
    QVERIFY2(contains(text, ",lab_budget,way_home_cost,"), text.c_str());
    std::istringstream input(text);
    Sample read;
    QVERIFY(TraceReader(input, "t.csv", model).next(read));
    QCOMPARE(read.state, Numbers{7});
    QCOMPARE(read.mode, Mode::shield);
    QCOMPARE(read.budget, 2.5);
    QCOMPARE(read.way_home_cost, 2.0);
  }

  void what_is_proved_reads_back_beside_a_counter_called_proved() {
    const std::vector<std::string> counters{"proved"};
    const SummaryFormat format(study_of("agent: nominal"), counters);
    QVERIFY(format.header().ends_with(",shield_share,lab_proved,agent_faults\n"));
    const auto read = [&](const std::string& row) {
      std::istringstream input(format.header() + row);
      SummaryRow found;
      read_summary(input, "s.csv", counters, [&](const SummaryRow& each) { found = each; });
      return found;
    };
    SummaryRow row{
        .total_cost = 1, .own_share = 1, .violations = 0, .counts = {7}, .agent_faults = 1e5};
    QVERIFY(!read(format.row(row)).proved);
    for (const Proved proved : {Proved::none, Proved::limits, Proved::all}) {
      row.proved = proved;
      QVERIFY(read(format.row(row)).proved == proved);
    }
    std::string text = format.row(row);
    QVERIFY(text.ends_with(",all,100000\n") && read(text).agent_faults == 1e5);
    text.replace(text.rfind("all"), 3, "yes");
    QVERIFY(contains(refusal_of([&] { read(text); }), "s.csv:2: lab_proved: "));
  }

  void a_damaged_trace_is_refused_or_gives_sound_samples() {
    Scenario scenario = scenario_for("nominal");
    scenario.duration = 0.2;
    Simulation simulation(scenario, plugins());
    const ModelInfo& model = simulation.task().model().info();
    const std::string whole = trace_text(model, run(simulation).samples);
    Random random(2);
    int refused = 0;
    for (int trial = 0; trial < 3000; ++trial) {
      std::string bytes = whole;
      const Texts patches{"", ",", "\"", "\n", "nan", "-", "1e999", "9", std::string(1, '\0')};
      bytes.replace(random.index(bytes.size()), random.index(4),
                    patches[random.index(patches.size())]);
      std::istringstream input(bytes);
      const std::string refusal = refusal_of([&] {
        TraceReader reader(input, "t.csv", model);
        for (Sample sample; reader.next(sample);) {
          QVERIFY(sample.state.size() == 3 && std::isfinite(sample.state[0]) && sample.t >= 0);
        }
      });
      if (!refusal.empty()) ++refused;
    }
    QVERIFY(refused > 1000 && refused < 3000);
  }

  void an_atomic_file_appears_whole_or_not_at_all() {
    const Scratch scratch;
    write_file_atomically(scratch / "file", "old");
    fs::permissions(scratch / "file", fs::perms::owner_read | fs::perms::owner_write);
    fs::create_symlink("file", scratch / "link");
    {
      AtomicFile abandoned(scratch / "file");
      abandoned.write(std::string(200000, 'x'));
      QCOMPARE(contents(scratch / "file"), "old");
    }
    QCOMPARE(snapshot(scratch.path()).size(), 2U);

    write_file_atomically(scratch / "link", "new");
    QCOMPARE(contents(scratch / "file"), "new");
    QVERIFY(fs::is_symlink(scratch / "link"));
    QCOMPARE(fs::status(scratch / "file").permissions(),
             fs::perms::owner_read | fs::perms::owner_write);
    QVERIFY(
        contains(refusal_of<WriteError>([&] { write_file_atomically(scratch / "no/file", ""); }),
                 "no/file"));
  }

  void a_journal_cut_at_any_byte_keeps_its_whole_records() {
    const Scratch scratch;
    const fs::path file = scratch / "journal-w";
    {
      Journal journal(scratch.path(), "w", 4);
      for (std::size_t run = 0; run < 3; ++run) journal.append(record_for(run));
    }
    const std::string whole = contents(file);
    for (std::size_t size = 0; size <= whole.size(); ++size) {
      std::ofstream(file) << whole.substr(0, size);
      Journal(scratch.path(), "w", 4).append(record_for(3));
      Journal reopened(scratch.path(), "w", 4);
      for (std::size_t run = 0; run < 4; ++run) {
        const std::optional<RunRecord> record = reopened.find(run);
        QCOMPARE(record.has_value(), run == 3 || (run + 1) * whole.size() / 3 <= size);
        if (record) QCOMPARE(record->summary, record_for(run).summary);
      }
    }
  }

  void a_changed_byte_voids_its_record() {
    const Scratch scratch;
    Journal(scratch.path(), "w", 2).append(record_for(0));
    const std::string whole = contents(scratch / "journal-w");
    for (std::size_t at = 0; at < whole.size(); ++at) {
      std::string bytes = whole;
      bytes[at] ^= 1;
      std::ofstream(scratch / "journal-w") << bytes;
      Journal journal(scratch.path(), "other", 2);
      QVERIFY(!journal.find(0) && !journal.find(1));
    }
  }
};

}  // namespace
}  // namespace calf::test

QTEST_APPLESS_MAIN(calf::test::ResultFilesTest)
#include "result_files_test.moc"
