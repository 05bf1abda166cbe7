#include <QTest>

#include <calf/random.hpp>

#include "core/systems/expressions/parser.hpp"
#include "core/systems/expressions/program.hpp"
#include "core/systems/system_plugin.hpp"
#include "tests/core/systems/workshop.hpp"

namespace calf::expressions {
namespace {

using Box = std::array<Interval, 2>;
using Pair = std::array<double, 2>;

struct Enclosure {
  Interval value;
  Box slopes;
};

std::optional<Enclosure> enclosed(const Program& program, const Box& box) {
  Enclosure result;
  if (!program.enclose(box, {&result.value, 1}, result.slopes)) return std::nullopt;
  return result;
}

std::optional<Enclosure> enclosed(const std::string& text, Interval x, Interval y = {1, 2}) {
  Graph graph;
  const auto declares = [](std::string_view name) { return name == "x" || name == "y"; };
  const auto look_up = [&](const Token& name) { return graph.input(name.text == "x" ? 0 : 1); };
  const Term term = parse(text, graph, {declares, look_up}).term;
  return enclosed(Program(graph, {term}, 2), {x, y});
}

double value_at(const Program& program, Pair point) {
  double value = 0;
  program.run(point, {}, {Out(&value, 1)});
  return value;
}

Term random_term(Graph& graph, Random& random, int depth) {
  if (depth == 0 || random.uniform() < 0.1) {
    if (random.uniform() < 0.7) return graph.input(random.index(2));
    const double number = random.uniform(-12, 12);
    return graph.constant(random.uniform() < 0.5 ? std::round(number) : number / 4);
  }
  constexpr auto kFirst = static_cast<std::size_t>(Operation::negate);
  constexpr auto kLast = static_cast<std::size_t>(Operation::select);
  const auto operation = static_cast<Operation>(kFirst + random.index(kLast - kFirst + 1));
  std::array<Term, 3> operands{};
  for (int k = 0; k < operand_count(operation); ++k)
    operands[k] = random_term(graph, random, depth - 1);
  return graph.apply(operation, operands[0], operands[1], operands[2]);
}

Program random_program(Random& random) {
  Graph graph;
  const Term term = random_term(graph, random, 1 + static_cast<int>(random.index(4)));
  return {graph, {term}, 2};
}

/// Some sides end at a whole number, where many operations have a kink, a jump or a pole.
Interval random_side(Random& random) {
  const double low = random.uniform(-7, 7) * (random.uniform() < 0.5 ? 1 : 0.2);
  const double width = random.uniform() < 0.05 ? 0 : std::exp(random.uniform(-5, 2.5));
  if (random.uniform() < 0.8) return {low, low + width};
  return std::round(low) + Interval(0, width) * (random.uniform() < 0.5 ? 1 : -1);
}

double random_point(Interval side, Random& random) {
  return std::clamp(side.middle() + side.radius() * random.uniform(-1.3, 1.3), side.low, side.high);
}

}  // namespace

class EnclosureTest : public QObject {
  Q_OBJECT

 private slots:
  void values_and_differences_lie_inside() {
    constexpr int kCases = 100'000;
    int checked = 0;
    for (int seed = 0; seed < kCases; ++seed) {
      Random random(seed);
      const Program program = random_program(random);
      const Box box{random_side(random), random_side(random)};
      const auto whole = enclosed(program, box);
      if (!whole) continue;
      ++checked;
      for (int pair = 0; pair < 12; ++pair) {
        const Pair p{random_point(box[0], random), random_point(box[1], random)};
        const Pair q{random_point(box[0], random), random_point(box[1], random)};
        QVERIFY2(whole->value.contains(value_at(program, p)), std::to_string(seed).c_str());
        // The enclosure of a single point tells how much rounding its value may have.
        const auto at_p = enclosed(program, {p[0], p[1]});
        const auto at_q = enclosed(program, {q[0], q[1]});
        QVERIFY2(at_p && at_q, std::to_string(seed).c_str());
        const double rounding = 2 * (at_p->value.radius() + at_q->value.radius()) + 1e-300;
        const Interval change = whole->slopes[0] * (Interval(p[0]) - q[0]) +
                                whole->slopes[1] * (Interval(p[1]) - q[1]) +
                                Interval(-rounding, rounding);
        QVERIFY2(change.contains(value_at(program, p) - value_at(program, q)),
                 std::to_string(seed).c_str());
      }
    }
    QVERIFY(checked > kCases / 2);
  }

  void small_boxes_are_tight() {
    constexpr double kWidth = 1e-9;
    int finite = 0;
    int tight = 0;
    for (int seed = 0; seed < 20'000; ++seed) {
      Random random(seed);
      const Program program = random_program(random);
      const Pair p{random.uniform(-2, 2), random.uniform(-2, 2)};
      if (!(std::abs(value_at(program, p)) < 1e3)) continue;
      ++finite;
      const auto small = enclosed(program, {{{p[0], p[0] + kWidth}, {p[1], p[1] + kWidth}}});
      if (!small) continue;
      const double steepness = 1 + small->slopes[0].magnitude() + small->slopes[1].magnitude();
      const double doubt = small->slopes[0].radius() + small->slopes[1].radius();
      tight += small->value.radius() < 100 * kWidth * steepness && doubt < 1e-5 * steepness ? 1 : 0;
    }
    // The rest compare a term with itself, or hide a NaN in a comparison.
    QVERIFY2(tight > finite * 0.85,
             (std::to_string(tight) + " of " + std::to_string(finite)).c_str());
  }

  void a_jump_or_a_pole_or_a_cusp_is_refused() {
    for (const char* text : {"sign(x)",      "x > 0",           "x <= 0",         "x == 0",
                             "x != 0",       "x > 0 and y > 0", "x > 0 or y < 0", "if(x > 0, 1, y)",
                             "wrap(x + pi)", "wrap(x - 5*pi)",  "atan2(x, -y)",   "1/x",
                             "x^-9",         "tan(x + pi/2)",   "log(x)",         "sqrt(x)",
                             "sqrt(abs(x))", "asin(1 + x)",     "x^1.5",          "x^y",
                             "exp(1e4*x)"}) {
      QVERIFY2(!enclosed(text, {-0.1, 0.2}), text);
    }
  }

  void what_is_decided_over_the_box_is_enclosed() {
    for (const char* text :
         {"sign(y)", "if(y > 0, x, sqrt(-y))", "if(y < 0, sign(x), x)", "y < 0 and log(x) > 0",
          "x > 0 or y > 0", "wrap(x + 4*pi)", "atan2(x, y)", "atan2(y, x)", "x^9", "x^10",
          "(-y)^-11", "abs(x)^2.5", "sqrt(max(-y, 0))", "hypot(x, x) < 1", "1/(x*x + 1e-9)"}) {
      QVERIFY2(enclosed(text, {-0.1, 0.2}).has_value(), text);
    }
  }

  void a_kink_has_both_slopes() {
    QVERIFY(enclosed("abs(x)", {-1, 2})->slopes[0].contains({-1, 1}));
    QVERIFY(enclosed("clip(3*x, -1, 1)", {0, 1})->slopes[0].contains({0, 3}));
    QCOMPARE(enclosed("clip(3*x, -1, 1)", {1, 2})->slopes[0].magnitude(), 0.0);
  }

  void a_system_file_encloses_its_rates_or_its_next_state() {
    const std::array<Interval, 3> box{{{0, 1}, {0, 2}, {4, 4}}};
    const std::string stepped = test::replaced(test::kCart, "rates:", "sampling_time: 0.1\nnext:");
    for (const std::string& text : {std::string(test::kCart), stepped}) {
      const SystemPlugin plugin(text, "cart.system.yaml");
      const auto model = plugin.make_model(Settings(plugin.info().parameters));
      Intervals values(2);
      Intervals slopes(6);
      QVERIFY(dynamic_cast<const Enclosable&>(*model).enclose(box, values, slopes));
      QVERIFY(values[1].contains({1.5, 2}) && values[1].radius() < 0.2501);
      const std::array exact{0.0, 1.0, 0.0, 0.0, -0.25, 0.5};
      for (std::size_t k = 0; k < exact.size(); ++k) {
        QVERIFY(slopes[k].contains(exact[k]) && slopes[k].radius() < 1e-12);
      }
    }
  }
};

}  // namespace calf::expressions

QTEST_GUILESS_MAIN(calf::expressions::EnclosureTest)
#include "enclosure_test.moc"
