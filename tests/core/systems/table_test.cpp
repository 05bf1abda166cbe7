#include "core/systems/expressions/table.hpp"

#include <QTest>

#include <calf/random.hpp>

#include "core/systems/reading/csv_table.hpp"
#include "tests/core/systems/typed_system.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

using expressions::Between;
using expressions::Table;

/// x′ = f(t), with the table on line 2.
std::string system_with(const std::string& table) {
  return "parameters: {top: 3}\ntables: {f: " + table +
         "}\nstates: [x]\nactions: {u: {low: -1, high: 1}}\nrates: {x: f(t) + u}\nnominal: 0\n"
         "start: 0\ncost: x\nsampling_time: 0.5\nduration: 4\n";
}

std::string utf16(std::string_view text) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : text) bytes += {letter, '\0'};
  return bytes;
}

void run_study(const Study& study, const fs::path& folder) {
  const std::atomic<bool> cancelled = false;
  StudyRunner(study, plugins(), {.folder = folder, .occupied = Occupied::resume}).run(cancelled);
}

Table random_table(Random& random, Between between) {
  Numbers x{random.uniform(-3, 0)};
  Numbers y{random.uniform(-2, 2)};
  for (std::size_t more = random.index(7); more > 0; --more) {
    x.push_back(x.back() + random.uniform(0.01, 1.5));
    y.push_back(random.uniform() < 0.2 ? y.back() : random.uniform(-2, 2));
  }
  return {x, y, between};
}

class TableTest : public QObject {
  Q_OBJECT

 private slots:
  void it_is_straight_between_its_points_and_level_beyond() {
    const TypedSystem system(system_with("[[1, 1], [3, top], [4, -1]]"), {{"top", 5.0}});
    for (const auto& [time, value] :
         {std::pair{-9.0, 1.0}, {2, 3}, {3, 5}, {3.5, 2}, {1e300, -1}}) {
      QCOMPARE(system.motion({0}, {0}, time)[0], value);
    }
    QCOMPARE(TypedSystem(system_with("[[7, 2]]")).motion({0}, {0})[0], 2.0);
  }

  void it_has_the_slope_of_its_argument_too() {
    const TypedSystem system(replaced(system_with("[[0, 0], [4, 2]]"), "f(t)", "f(x^2)"));
    QCOMPARE(system.slopes({1.5}, {0}), (Numbers{1.5, 1}));
    QCOMPARE(system.slopes({3}, {0}), (Numbers{0, 1}));
  }

  void a_step_comes_at_its_sample_despite_rounding() {
    const Table table({0, 0.45}, Numbers{1, 2}, Between::steps);
    QCOMPARE(table.value(0.4499999), 1.0);
    QCOMPARE(table.value(3 * 0.15), 2.0);
    QVERIFY(std::isnan(table.value(std::nan(""))));
  }

  void a_smooth_curve_is_scipys_pchip() {
    const Table table({0, 1, 3, 3.5, 6}, Numbers{0, 2, 2.5, 1, 4}, Between::smooth);
    // From scipy.interpolate.PchipInterpolator.
    const std::array<Numbers, 4> known{{{0.3, 0.7811013513513513, 2.5402927927927927},
                                        {2.0, 2.3716216216216215, 0.2533783783783784},
                                        {3.2, 1.971999999999999, -4.320000000000001},
                                        {5.0, 1.6480000000000001, 1.2959999999999998}}};
    for (const Numbers& point : known) {
      VERIFY_NEAR(table.value(point[0]), point[1], 1e-12);
      VERIFY_NEAR(table.slope(point[0]), point[2], 1e-12);
    }
  }

  void enclosures_hold_its_values_and_its_secants() {
    Random random(3);
    for (int trial = 0; trial < 6000; ++trial) {
      const Table table = random_table(random, static_cast<Between>(trial % 3));
      const double low = random.uniform(-4, 5);
      const Interval side(low, low + std::exp(random.uniform(-4, 2)));
      const double a = random.uniform(side.low, side.middle());
      const double b = random.uniform(side.middle(), side.high);
      QVERIFY(table.values(side).contains(hull(table.value(a), table.value(b))));
      const double secant = (table.value(b) - table.value(a)) / (b - a);
      QVERIFY(table.slopes(side).low <= secant + 1e-9 && secant - 1e-9 <= table.slopes(side).high);
    }
  }

  void a_csv_file_is_read_as_it_was_saved_data() {
    QTest::addColumn<std::string>("csv");
    QTest::addColumn<std::string>("keys");
    const auto row = [](const char* name, const std::string& csv, const std::string& keys = "") {
      QTest::newRow(name) << csv << keys;
    };
    const std::string named = ", columns: [hour, eur]";
    row("plain", "hour,eur\n0,1.5\n2,-1234.5\n", named);
    row("no header", "0,1.5\n2,-1234.5");
    row("Excel", "\xEF\xBB\xBFhour;eur\r\n0;1,5\r\n2;-1.234,5\r\n;\r\n", named);
    row("UTF-16", utf16("Hour\tEUR\r\n0\t1.5\r\n2\t-1234.5\r\n"), named);
    row("old Mac", "hour,eur\r0,1.5\r2,-1234.5\r");
    row("quotes", "\"hour\",\"eur\"\n\"0\",\"1,5\"\n\"2\",\"-1234,5\"\n", named);
    row("thousands", "hour,eur\n0,1.5\n2,\"−1,234.5\"\n");
    row("title", "Prices, 2024\n\nhour;eur\nh;€\n0;1,5\n\n2;-1 234,5\nSource: ours\n");
    row("separator line", "sep=;\nhour;eur\n0,0;1,5\n2,0;-1234,5\n", named);
    row("more columns", "n,eur,note,hour\n1,1.5,\"a,\nb\",0\n2,-1234.5,,2\n", named);
    row("by number", "a,b,c\n9,1.5,0\n9,-1.2345e3,2\n", ", columns: [3, 2]");
    row("NumPy", "# hour eur\n0.0e+00  1.5e+00\n 2.0e+00 -1.2345e+03\n");
    row("margin", ",,\n,hour,eur\n,0,1.5\n,2,-1234.5\n");
    row("said", "0;1.500\n2;-1234.500\n", ", decimal: point");
  }
  void a_csv_file_is_read_as_it_was_saved() {
    QFETCH(std::string, csv);
    QFETCH(std::string, keys);
    const TypedSystem system(system_with("{file: p.csv" + keys + "}"), {}, csv);
    QCOMPARE(system.motion({0}, {0}, 0)[0], 1.5);
    QCOMPARE(system.motion({0}, {0}, 1)[0], -616.5);
    QCOMPARE(system.motion({0}, {0}, 2)[0], -1234.5);
  }

  void a_bad_table_has_its_line_and_remedy_data() {
    QTest::addColumn<std::string>("table");
    QTest::addColumn<std::string>("csv");
    QTest::addColumn<std::string>("words");
    const auto row = [](const std::string& table, const std::string& csv, const char* words) {
      QTest::newRow(words) << table << csv << std::string(words);
    };
    row("[[0, 1], [2, 1], [1, 1]]", "", "out of order: 1 comes after 2; sort");
    row("[[0, 1], [0, 2]]", "", "it has 0 twice");
    row("[]", "", "this table is empty; write points");
    row("[0, 1]", "", "a point is two numbers");
    row("[[0, .inf]]", "", "write finite numbers");
    row("[[0, x]]", "", "use only numbers and parameters");
    row("[[0, 0], [1e-300, 1e300]]", "", "slope grows past");
    row("{points: [[0, 1]], between: cubic}", "", "smooth");
    row("{between: steps}", "", "either `points`");
    std::string many = "[";
    for (int k = 0; k <= 10'000; ++k) many += "[" + std::to_string(k) + ", 0], ";
    row(many + "]", "", "too large: the limit is 10000 points");
    const std::string file = "{file: p.csv}";
    row(file, "hour,eur\n", "p.csv: this table is empty");
    row(file, "0,1\n\n2,1\n1,1\n", "p.csv:4: this table is out of order");
    row(file, "0,1\n1,n/a\n2,1\n", "p.csv:2: 'n/a' is not a number");
    row(file, "hour,eur\nO,1\n1,2\n", "p.csv:2: 'O' is not a number");
    row(file, "time,eur\n00:00,1\n06:00,2\n", "p.csv:2: '00:00' is not a number");
    row(file, "0,1\n1,\n", "p.csv:2: column 2 is empty");
    row(file, "0,1,2\n", "there are 3 columns");
    row(file, "0;1.500\n", "`decimal: point` or `decimal: comma`");
    row(file, "0;1,5\n1;2.5\n", "p.csv:2: '2.5' does not have the decimal comma");
    row(file, "PK\x03\x04", "save the sheet as CSV");
    row("{file: p.csv, columns: [hour, eur]}", "hour,eur\n0,1,5\n",
        "p.csv:2: this row has 3 cells");
    row("{file: p.csv, columns: [hour, euro]}", "hour,eur\n0,1\n", "did you mean 'eur'?");
    row("{file: p.csv, columns: [0, 1]}", "0,1\n", "its number from 1");
  }
  void a_bad_table_has_its_line_and_remedy() {
    QFETCH(std::string, table);
    QFETCH(std::string, csv);
    QFETCH(std::string, words);
    const std::string refusal = refusal_of([&] { TypedSystem(system_with(table), {}, csv); });
    QVERIFY2(contains(refusal, "my.system.yaml:2: tables.f") && contains(refusal, words),
             refusal.c_str());
  }

  void a_csv_file_has_at_most_a_million_points() {
    std::string csv;
    for (std::size_t k = 0; k <= systems::kMostCsvPoints; ++k) csv += std::to_string(k) + ",1\n";
    QVERIFY(contains(refusal_of<systems::CsvFault>([&] { systems::read_csv_table(csv, {}); }),
                     "too large"));
  }

  void results_keep_its_file_data() {
    QTest::addColumn<std::string>("name");
    QTest::newRow("beside") << std::string("p.csv");
    QTest::newRow("elsewhere") << std::string("../data/p.csv");
  }
  void results_keep_its_file() {
    QFETCH(std::string, name);
    const Workshop shop;
    shop.write("own/my.system.yaml", system_with("{file: " + name + "}"));
    const auto resume = [&](std::string_view csv) {
      shop.write("own/" + name, csv);
      return refusal_of([&] {
        run_study(shop.study("{environment: own/my.system.yaml, agent: nominal}"), shop / "out");
      });
    };
    QCOMPARE(resume("0,0\n4,2\n"), "");
    QVERIFY(contains(resume("0,0\n4,3\n"), ".csv has changed"));
    QCOMPARE(resume("0,0\n4,2\n"), "");

    fs::remove(shop / ("own/" + name));
    QVERIFY(contains(refusal_of([&] { shop.study("environment: own/my.system.yaml"); }),
                     name + ": there is no such file"));
    const Study stored(ScenarioDocument::read_file(shop / "out/scenario.yaml"), plugins());
    VERIFY_NEAR(run(stored.scenario(0)).samples.back().state[0], 4, 1e-12);
    QCOMPARE(refusal_of([&] { run_study(stored, shop / "out"); }), "");
  }

  void two_systems_may_name_different_files_alike() {
    const Workshop shop;
    for (const std::string name : {"a", "b"}) {
      shop.write(fs::path(name) / (name + ".system.yaml"), system_with("{file: p.csv}"));
      shop.write(name + "/p.csv", name == "a" ? "0,1" : "0,2");
    }
    run_study(
        shop.study("agent: nominal\nsweep: {environment: [a/a.system.yaml, b/b.system.yaml]}"),
        shop / "out");
    const Study stored(ScenarioDocument::read_file(shop / "out/scenario.yaml"), plugins());
    VERIFY_NEAR(run(stored.scenario(0)).samples.back().state[0], 4, 1e-12);
    VERIFY_NEAR(run(stored.scenario(1)).samples.back().state[0], 8, 1e-12);
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::TableTest)
#include "table_test.moc"
