// A short seeded stand-in for the fuzzer, which needs a build of its own.
#include <QTest>

#include <calf/random.hpp>

#include "tests/core/study/folders.hpp"
#include "tests/fuzz/system_exercise.hpp"

namespace calf::test {
namespace {

std::string mutated(std::string text, Random& random) {
  constexpr auto kPieces =
      std::to_array<std::string_view>({"0", "-", "1e308", "t", "*t", "/0", "=", ",", ";", " ", "\n",
                                       "\"", "[", "]", "[]", "(", ".inf", "*x", "*a"});
  for (std::size_t edits = 1 + random.index(2); edits > 0 && !text.empty(); --edits) {
    const std::string piece = random.uniform() < 0.3
                                  ? text.substr(random.index(text.size()), random.index(12))
                                  : std::string(kPieces[random.index(kPieces.size())]);
    const std::size_t at = random.index(text.size());
    text.replace(at, random.index(3), piece);
  }
  return text;
}

class MutationTest : public QObject {
  Q_OBJECT

 private slots:
  void a_damaged_input_is_taken_or_refused_with_a_reason() {
    std::vector<std::string> seeds{"x*a - f(t)*b = sin(θ)", "[0 1; -m -3]"};
    for (const std::string name : {"task.system.yaml", "linear.system.yaml", "wind.csv"}) {
      seeds.push_back(contents(source_path("tests/formats/v1/" + name)));
    }
    Random random(1);
    for (const std::string& seed : seeds) {
      QVERIFY2(check_as_system_input(seed) > 0, seed.c_str());
      int taken = 0;
      for (int trial = 0; trial < 200; ++trial) {
        if (check_as_system_input(mutated(seed, random)) > 0) ++taken;
      }
      QVERIFY(taken > 0 && taken < 200);
    }
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::MutationTest)
#include "mutation_test.moc"
