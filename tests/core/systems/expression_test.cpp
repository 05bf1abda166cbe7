#include <QTest>
#include <thread>

#include "core/systems/expressions/derivative.hpp"
#include "core/systems/expressions/parser.hpp"
#include "core/systems/expressions/program.hpp"

namespace calf::expressions {
namespace {

/// An expression in x and θ, as a program for its value and its two slopes.
Program compiled(const std::string& text, Degrees degrees = Degrees::of_divisor) {
  Graph graph;
  const Terms inputs{graph.input(0), graph.input(1)};
  const auto declares = [](std::string_view name) {
    return name == "x" || spelled_out(name) == "theta";
  };
  const auto look_up = [&](const Token& name) {
    if (!declares(name.text)) throw Mistake(name.span, "unknown name");
    return inputs[name.text == "x" ? 0 : 1];
  };
  Terms results{parse(text, graph, {declares, look_up, degrees}).term};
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

constexpr double kDegree = std::numbers::pi / 180;

using Borrowed = std::pair<const char*, double (*)(double)>;
constexpr auto kBorrowed = std::to_array<Borrowed>({
    {"np.arcsin(x)", [](double x) { return std::asin(x); }},
    {"arccos(x)", [](double x) { return std::acos(x); }},
    {"arctan(x)", [](double x) { return std::atan(x); }},
    {"arctan2(x, theta)", [](double x) { return std::atan2(x, 0.7); }},
    {"cot(x)", [](double x) { return std::cos(x) / std::sin(x); }},
    {"sec(x) - csc(x)", [](double x) { return 1 / std::cos(x) - 1 / std::sin(x); }},
    {"sind(x) - 2*cosd(x)",
     [](double x) { return std::sin(x * kDegree) - 2 * std::cos(x * kDegree); }},
    {"tand(x)", [](double x) { return std::tan(x * kDegree); }},
    {"asind(x) - acosd(x)", [](double x) { return (std::asin(x) - std::acos(x)) / kDegree; }},
    {"atand(x) + atan2d(x, theta)",
     [](double x) { return (std::atan(x) + std::atan2(x, 0.7)) / kDegree; }},
    {"deg2rad(x) + radians(x) + degrees(x)",
     [](double x) { return x * (2 * kDegree + 1 / kDegree); }},
    {"wrapToPi(x)", [](double x) { return std::atan2(std::sin(x), std::cos(x)); }},
    {"coth(x) + 2*csch(x)", [](double x) { return (std::cosh(x) + 2) / std::sinh(x); }},
    {"sech(x)", [](double x) { return 1 / std::cosh(x); }},
    {"arcsinh(x)", [](double x) { return std::asinh(x); }},
    {"arccosh(x)", [](double x) { return std::acosh(x); }},
    {"arctanh(x)", [](double x) { return std::atanh(x); }},
    {"ln(x) + 2*log2(x) + 4*log10(x)",
     [](double x) { return std::log(x) + 2 * std::log2(x) + 4 * std::log10(x); }},
    {"log1p(x)", [](double x) { return std::log1p(x); }},
    {"expm1(x)", [](double x) { return std::expm1(x); }},
    {"exp2(x) + pow(theta, x) + power(x, 3)",
     [](double x) { return std::exp2(x) + std::pow(0.7, x) + x * x * x; }},
    {"cbrt(x)", [](double x) { return std::cbrt(x); }},
    {"hypot(x, theta)", [](double x) { return std::hypot(x, 0.7); }},
    {"fabs(x) + absolute(x)*signum(x - 1)", [](double x) { return x > 1 ? 2 * x : 0.0; }},
    {"minimum(x, 1) + fmax(x, 1)", [](double x) { return x + 1; }},
    {"ifelse(x > 1, x, 0) + if_else(x > 1, 0, x)", [](double x) { return x; }},
    {"sigmoid(x)", [](double x) { return 1 / (1 + std::exp(-x)); }},
});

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
    row("SIN(Pi/2) AND x", 1);
    row("1.5×10⁻³", 1.5e-3);
    row("x⁴ + x¹⁰", 81 + 59049);
    row("x.^2 .* theta./2;", 2.25);
    row("2.^x + ... 1./x", 8 + 1.0 / 3);
    row("(x.^2).^(2^theta)", std::pow(9, std::sqrt(2)));
    row("x ~= 3 || x > 0 && theta > 0", 1);
    row("np.where(x > 1, np.pi, math.e) + numpy.e", std::numbers::pi + std::numbers::e);
    row("np.square(x) + torch.clamp(x, 0, 1)", 10);
    row("2.**x**2", 512);
    row("-e^-x*2", -2 * std::exp(-3));
    row("√(x + 1)^3", 8);
    row("sgn(-x) + relu(-x) + np.maximum(x, 4) + fmin(x, 1)", 4);
  }
  void has_the_value_of_its_mathematics() {
    QFETCH(double, value);
    QCOMPARE(1 + evaluated(compiled(QTest::currentDataTag()), 3, 0.5)[0], 1 + value);
  }

  void borrowed_functions_agree_with_the_c_library_data() {
    QTest::addColumn<int>("index");
    for (int i = 0; i < std::ssize(kBorrowed); ++i) QTest::newRow(kBorrowed[i].first) << i;
  }
  void borrowed_functions_agree_with_the_c_library() {
    QFETCH(int, index);
    const auto [text, truth] = kBorrowed[index];
    const Program program = compiled(text);
    const auto near = [](double a, double b, double share) {
      return std::abs(a - b) <= share * (1 + std::abs(b));
    };
    for (const double x : {-40.0, -2.5, -0.6, 0.0, 1e-3, 0.3, 1.7, 25.0}) {
      const std::array<double, 3> found = evaluated(program, x, 0.7);
      QCOMPARE(std::isfinite(found[0]), std::isfinite(truth(x)));
      if (!std::isfinite(truth(x))) continue;
      QVERIFY2(near(found[0], truth(x), 1e-12), qPrintable(QString::number(x)));
      const double slope = (truth(x + 1e-7) - truth(x - 1e-7)) / 2e-7;
      QVERIFY2(slope > 1e4 || near(found[1], slope, 1e-5), qPrintable(QString::number(x)));
    }
  }

  void a_closing_deg_covers_what_it_should_data() {
    QTest::addColumn<double>("in_equation");
    QTest::addColumn<double>("as_quantity");
    const auto row = [](const char* text, double a, double b) { QTest::newRow(text) << a << b; };
    const auto both = [&](const char* text, double value) { row(text, value, value); };
    row("x/2 deg", 1.5 / kDegree, 1.5 * kDegree);
    row("1/2 deg + 0", 0.5 / kDegree, 0.5 * kDegree);
    row("-(1/2°)", -0.5 / kDegree, -0.5 * kDegree);
    row("2*x/theta/4 deg", 3 / kDegree, 3 * kDegree);
    row("1 deg + x/2 deg", kDegree + 1.5 / kDegree, 2.5 * kDegree);
    row("sin(30 deg)/2 deg", 0.25 / kDegree, 0.25 * kDegree);
    row("if(x > 0 deg, 1, 2)/2 deg", 0.5 / kDegree, 0.5 * kDegree);
    both("deg2rad(90)/2 deg", 45);
    both("x/(2 deg)", 1.5 / kDegree);
    both("(x/2) deg", 1.5 * kDegree);
    both("90 deg/2 deg", 45);
    both("x deg/2", 1.5 * kDegree);
    both("10^-3 deg", 1e-3 * kDegree);
    both("2×10⁻³ deg", 2e-3 * kDegree);
    both("1/2 deg^2", 0.25 / kDegree / kDegree);
  }
  void a_closing_deg_covers_what_it_should() {
    QFETCH(double, in_equation);
    QFETCH(double, as_quantity);
    const char* text = QTest::currentDataTag();
    QCOMPARE(evaluated(compiled(text), 3, 0.5)[0], in_equation);
    QCOMPARE(evaluated(compiled(text, Degrees::of_quotient), 3, 0.5)[0], as_quantity);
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
    row("x(1)", 1, "no index and no time");
    row("x(2)", 1, "write x*(…)");
    row("x(t)", 1, "no index and no time");
    row("x[0]", 2, "not by an index");
    row("sqtr(x)", 1, "did you mean 'sqrt'?");
    row("sat(x)", 1, "write clip(x, -1, 1)");
    row("sinc(x)", 1, "sin(x)/x");
    row("square(x)", 1, "square wave");
    row("sqr(x)", 1, "write x^2");
    row("np.mod(x, 2)", 1, "no remainder");
    row("erf(x)", 1, "write it out in terms of sin, cos");
    row("cosc2(x)", 1, "write it out");
    row("sin^-1(x)", 1, "write asin(x) for its inverse");
    row("sin³(x)", 1, "the power after the bracket");
    row("sech^2(x)", 1, "write sech(x), and the power");
    row("sgn x", 1, "write sgn(x)");
    row("exp^(-x)", 1, "exp(x) for e to the power x");
    row("math.log(x, 10)", 1, "log(x)/log(base)");
    row("atan(x, 1)", 1, "write atan2(y, x)");
    row("Atn(x)", 1, "did you mean 'atan'?");
    row("x/2π", 4, "x/(2*pi)");
    row("x + ... + x^4", 5, "write every term out");
    row("x*180/pi deg", 10, "not clear what this covers");
    row("√x + 1", 1, "write sqrt(x)");
    row("x.^2.^3", 6, "write (a^b)^c");
    row("e^2", 1, "unknown name");
    row("atan2(x)", 1, "write atan2(y, x)");
    row("x +", 4, "a value is missing");
    row("x > 0 & x < 1", 7, "write `and`");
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
