#include <QTest>
#include <thread>

#include "core/systems/expressions/derivative.hpp"
#include "core/systems/expressions/parser.hpp"
#include "core/systems/expressions/program.hpp"

namespace calf::expressions {
namespace {

/// An expression in x and θ, as a program for its value and its two slopes.
Program compiled(const std::string& text) {
  Graph graph;
  const Terms inputs{graph.input(0), graph.input(1)};
  const auto lookup = [&](const Token& name) {
    const std::string plain = spelled_out(name.text);
    if (plain != "x" && plain != "theta") throw Mistake(name.span, "unknown name");
    return inputs[plain == "x" ? 0 : 1];
  };
  std::vector<Span> spans;
  Terms results{parse(text, graph, lookup, spans)};
  for (const Term slope : jacobian(graph, results, inputs)) results.push_back(slope);
  return {graph, results, inputs.size()};
}

std::array<double, 3> evaluated(const Program& program, double x, double theta) {
  std::array<double, 3> results{};
  program.run(std::array{x, theta}, {}, {results});
  return results;
}

std::string mistake_in(const std::string& text) {
  try {
    compiled(text);
  } catch (const Mistake& mistake) {
    return place_in(text, mistake.span) + ": " + mistake.what();
  }
  return "";
}

std::string repeated(const std::string& text, std::size_t times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

class ExpressionTest : public QObject {
  Q_OBJECT

 private slots:
  void has_the_value_of_its_mathematics_data() {
    QTest::addColumn<double>("value");
    const auto row = [](const char* text, double value) { QTest::newRow(text) << value; };
    // x is 3, and θ is 0.5.
    row("-x^2", -9);
    row("-x**2", -9);
    row("2^x^2", 512);
    row("x^-2", 1.0 / 9);
    row("x^7", 2187);
    row("x - 2 - 4", -3);
    row("12/x/2", 2);
    row("1 + 2*x", 7);
    row("1.5e1 + .5", 15.5);
    row("1 < x < 2", 0);
    row("x >= 3 and not theta > 1", 1);
    row("x == 3 or x < 0 and x > 5", 1);
    row("if(x != 3, log(-x), 4)", 4);
    row("clip(x, -1, 2) + min(x, 1, theta) + max(x, 4)", 6.5);
    row("sign(-x) + sign(x - 3) + abs(-x)", 2);
    row("wrap(x + 1)", 4 - 2 * std::numbers::pi);
    row("wrap(-pi)", std::numbers::pi);
    row("atan2(x, -x)", 0.75 * std::numbers::pi);
    row("−x × θ", -1.5);
    row("x² · π ÷ 9", std::numbers::pi);
    row("2e−1\u00A0+ x", 3.2);
    row("sin(30°) + cos(60 deg)", 1);
  }
  void has_the_value_of_its_mathematics() {
    QFETCH(double, value);
    QCOMPARE(1 + evaluated(compiled(QTest::currentDataTag()), 3, 0.5)[0], 1 + value);
  }

  void has_the_slopes_of_its_values() {
    for (const char* text :
         {"sin(x*theta) + cos(x)", "tan(x)/theta", "asin(x) - acos(x*theta)", "atan(x/theta)",
          "atan2(x, theta)", "sinh(x)*cosh(theta)*tanh(x)", "exp(-x^2)*log(theta)", "x^theta",
          "sqrt(x)^3 + x^-2.5", "abs(x - theta)*sign(x)", "min(x, theta^2) + max(x^2, theta)",
          "clip(x*theta, 0, 1)", "wrap(20*x)", "if(x < theta, x^3, theta)"}) {
      const Program program = compiled(text);
      const double h = 1e-6;
      const auto value = [&](double dx, double dt) {
        return evaluated(program, 0.3 + dx, 0.7 + dt)[0];
      };
      const std::array<double, 3> exact = evaluated(program, 0.3, 0.7);
      QVERIFY2(std::abs(exact[1] - (value(h, 0) - value(-h, 0)) / (2 * h)) < 1e-6, text);
      QVERIFY2(std::abs(exact[2] - (value(0, h) - value(0, -h)) / (2 * h)) < 1e-6, text);
    }
  }

  void a_guarded_root_has_a_finite_slope() {
    QCOMPARE(evaluated(compiled("sqrt(max(x, 0))"), -1, 0)[1], 0.0);
    QVERIFY(std::isfinite(evaluated(compiled("sqrt(x)"), 0, 0)[1]));
  }

  void a_mistake_has_its_place_and_remedy_data() {
    QTest::addColumn<int>("place");
    QTest::addColumn<QString>("words");
    const auto row = [](const char* text, int place, const char* words) {
      QTest::newRow(text) << place << words;
    };
    row("θ*(x + (1)", 3, "never closed; add a ')'");
    row("x + 1)", 6, "never opened");
    row("x*9,81", 3, "write 9.81 with a point");
    row("sin(0,5*x)", 5, "write 0.5 with a point");
    row("2 x", 3, "write * for a product");
    row("x(1 + x)", 1, "write x*(…)");
    row("ln(x)", 1, "did you mean 'log'?");
    row("atan2(x)", 1, "write atan2(y, x)");
    row("x +", 4, "a value is missing");
    row("x > 0 && x < 1", 7, "write `and`");
    row("1e999", 1, "not a finite number");
  }
  void a_mistake_has_its_place_and_remedy() {
    QFETCH(int, place);
    QFETCH(QString, words);
    const QString text = QString::fromStdString(mistake_in(QTest::currentDataTag()));
    QVERIFY2(text.startsWith(QString("at character %1 ").arg(place)), qPrintable(text));
    QVERIFY2(text.contains(words), qPrintable(text));
  }

  void length_and_nesting_are_limited() {
    const auto nested = [](std::size_t depth) {
      return repeated("(", depth) + "x" + repeated(")", depth);
    };
    QCOMPARE(mistake_in(nested(kDeepestExpression)), "");
    for (const std::string& deep : {nested(kDeepestExpression + 1), repeated("-", 5000) + "x",
                                    repeated("x^", 4000) + "x", repeated("not ", 2000) + "x"}) {
      QVERIFY(mistake_in(deep).find("the limit is 64 levels") != std::string::npos);
    }
    QCOMPARE(evaluated(compiled(repeated("x+", 4999) + "x"), 1, 0)[0], 5000.0);
    QVERIFY(mistake_in(repeated("x+", 5000) + "x").find("the limit is 10000") != std::string::npos);
  }

  void threads_share_a_program() {
    const Program program = compiled("sin(x*theta)^2 + exp(-x)/(1 + theta^2)");
    const auto total = [&](double theta) {
      double sum = 0;
      for (int i = 0; i < 20'000; ++i) sum += evaluated(program, i * 1e-3, theta)[1];
      return sum;
    };
    double beside = 0;
    std::thread other([&] { beside = total(1); });
    const double here = total(2);
    other.join();
    QVERIFY(beside == total(1) && here == total(2));
  }
};

}  // namespace
}  // namespace calf::expressions

QTEST_GUILESS_MAIN(calf::expressions::ExpressionTest)
#include "expression_test.moc"
