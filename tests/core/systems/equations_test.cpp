// Equations as people have them: unknowns, mass matrices and linear systems.
#include <QTest>

#include <calf/random.hpp>

#include "core/control/problem/motion.hpp"
#include "core/text/words.hpp"
#include "tests/core/systems/typed_system.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

/// A double pendulum on a cart, without its accelerations.
constexpr std::string_view kPendulum = R"(parameters: {m1: 0.2, m2: 0.3}
states: [p, a, b, v, wa, wb]
actions: {F: {low: -4, high: 4}}
rates: {p: v, a: wa, b: wb, v: dv, wa: dwa, wb: dwb}
start: [0, 3, 3, 0, 0, 0]
tolerance: 0.05
weights: 1
let:
  h2: 0.25*m1 + 0.5*m2
  M11: 0.6 + m1 + m2
  M12: h2*cos(a)
  M13: 0.25*m2*cos(b)
  M22: 0.0625*m1 + 0.25*m2 + 0.004
  M23: 0.125*m2*cos(a - b)
  M33: 0.0625*m2 + 0.004
  r1: F + h2*wa^2*sin(a) + 0.25*m2*wb^2*sin(b)
  r2: 9.8*h2*sin(a) - 0.125*m2*wb^2*sin(a - b)
  r3: 9.8*0.25*m2*sin(b) + 0.125*m2*wa^2*sin(a - b)
)";

constexpr std::string_view kByCofactors = R"(  C11: M22*M33 - M23^2
  C12: M13*M23 - M12*M33
  C13: M12*M23 - M13*M22
  C22: M11*M33 - M13^2
  C23: M12*M13 - M11*M23
  C33: M11*M22 - M12^2
  det: M11*C11 + M12*C12 + M13*C13
  dv: (C11*r1 + C12*r2 + C13*r3)/det
  dwa: (C12*r1 + C22*r2 + C23*r3)/det
  dwb: (C13*r1 + C23*r2 + C33*r3)/det
)";

/// x′ = a and y′ = b, with `equations` from line 8.
std::string with_unknowns(const std::string& equations, const std::string& start = "[1, 0]") {
  return "states: [x, y]\nactions: {u: {low: -1, high: 1}}\nrates: {x: a, y: b}\nstart: " + start +
         "\ncost: x^2\nnominal: -1\nunknowns: [a, b]\nequations:" + equations +
         "\nsampling_time: 0.1\nduration: 3\n";
}

std::string with_linear(const std::string& linear) {
  return "parameters: {k: 2}\nstates: [x, v]\nactions: {u: {low: -1, high: 1}}\nstart: 1\n"
         "weights: 1\nsampling_time: 0.1\nlinear:" +
         linear;
}

/// A chain of unit masses on unit rods, by its angles from the vertical, with a torque on each.
std::string chain_of(int links) {
  std::vector<std::string> names;
  std::string states;
  std::string actions;
  std::string rates;
  std::string equations;
  const auto numbered = [](std::string text, int i, int j) {
    std::ranges::replace(text, 'I', static_cast<char>('0' + i));
    std::ranges::replace(text, 'J', static_cast<char>('0' + j));
    return text;
  };
  for (int i = 0; i < links; ++i) {
    names.push_back(numbered("aI", i, 0));
    states += numbered("qI, wI, ", i, 0);
    actions += numbered("uI: {low: -9, high: 9}, ", i, 0);
    rates += numbered("qI: wI, wI: aI, ", i, 0);
    equations += "\n  - " + std::to_string(links - i) + numbered("*sin(qI)", i, 0);
    for (int j = 0; j < links; ++j) {
      equations += " + " + std::to_string(links - std::max(i, j)) +
                   numbered("*(cos(qI - qJ)*aJ + sin(qI - qJ)*wJ^2)", i, j);
    }
    equations += numbered(" = uI", i, 0);
  }
  return "states: [" + states + "]\nactions: {" + actions + "}\nrates: {" + rates +
         "}\nstart: 0.1\ntolerance: 0.01\nweights: 1\nunknowns: [" + joined(names) +
         "]\nequations:" + equations;
}

double energy_of_chain(const Numbers& state) {
  double energy = 0;
  Point velocity;
  double height = 0;
  for (std::size_t i = 0; i < state.size(); i += 2) {
    velocity.x += std::cos(state[i]) * state[i + 1];
    velocity.y += std::sin(state[i]) * state[i + 1];
    height -= std::cos(state[i]);
    energy += (square(velocity.x) + square(velocity.y)) / 2 + height;
  }
  return energy;
}

Numbers random_numbers(Random& random, std::size_t count) {
  Numbers numbers(count);
  for (double& number : numbers) number = random.uniform(-3, 3);
  return numbers;
}

class EquationsTest : public QObject {
  Q_OBJECT

 private slots:
  void a_mass_matrix_agrees_with_its_inverse_by_hand_data() {
    QTest::addColumn<std::string>("rest");
    QTest::newRow("matrix") << std::string(R"(unknowns: [dv, dwa, dwb]
equations:
  matrix: [[M11, M12, M13], [M12, M22, M23], [M13, M23, M33]]
  equals: [r1, r2, r3])");
    QTest::newRow("in any order and unit") << std::string(R"(  inertia: M22*dwa + M23*dwb
unknowns: [dv, dwa, dwb]
equations:
  - 1e12*(M13*dv + M23*dwa) == 1e12*(r3 - M33*dwb)
  - r2 - inertia = M12*dv
  - (M11*dv + M12*dwa + M13*dwb - r1)/1e9 = 0)");
  }
  void a_mass_matrix_agrees_with_its_inverse_by_hand() {
    QFETCH(std::string, rest);
    const TypedSystem by_hand(std::string(kPendulum).append(kByCofactors));
    const TypedSystem solved(std::string(kPendulum) + rest);
    Random random(1);
    for (int trial = 0; trial < 300; ++trial) {
      Numbers state = random_numbers(random, 6);
      if (trial % 3 == 0) state[2] = std::numbers::pi / 2;  // Then M13 is no pivot.
      const Numbers action = random_numbers(random, 1);
      VERIFY_NEAR(gap_between(solved.motion(state, action), by_hand.motion(state, action)), 0,
                  1e-9);
      VERIFY_NEAR(gap_between(solved.slopes(state, action), by_hand.slopes(state, action)), 0,
                  1e-7);
    }
  }

  void a_pivot_that_becomes_zero_is_passed_over() {
    const TypedSystem turned(with_unknowns(" [x*a - y*b = u, y*a + x*b = 1]"));
    QCOMPARE(turned.motion({0, 2}, {1}), (Numbers{0.5, -0.5}));
    QCOMPARE(turned.motion({2, 0}, {1}), (Numbers{0.5, 0.5}));
    QCOMPARE(TypedSystem(with_unknowns(" [2*b = u, a = b + x]")).motion({3, 0}, {1}),
             (Numbers{3.5, 0.5}));
  }

  void an_arm_of_seven_links_keeps_its_energy_and_can_be_enclosed() {
    const TypedSystem arm(chain_of(7));
    Random random(2);
    Numbers state = random_numbers(random, 14);
    scale(state, 0.3);
    const double energy = energy_of_chain(state);
    const Stepper stepper(arm.model());
    for (int step = 0; step < 1000; ++step) stepper.advance(state, Numbers(7), 0.002, Numbers(14));
    VERIFY_NEAR(energy_of_chain(state), energy, 1e-6);

    Intervals values(14);
    Intervals slopes(values.size() * 21);
    QVERIFY(arm.as<Enclosable>().enclose(Intervals(21, {-1e-4, 1e-4}), values, slopes));
    QVERIFY(values[1].contains(arm.motion(Numbers(14, 1e-4), Numbers(7, -1e-4))[1]));
  }

  void an_unknown_can_be_limited() {
    const TypedSystem system(with_unknowns(" [a = -x, b = u]") +
                             "limits: {a: [-2, 2], b: [-2, 2]}");
    const std::span<const Output> outputs = system.as<TypedTask>().outputs();
    QCOMPARE(outputs.size(), 2U);
    QVERIFY(!outputs[0].uses_action && outputs[1].uses_action);
  }

  void a_linear_system_is_its_matrices_data() {
    QTest::addColumn<std::string>("linear");
    const auto row = [](const char* text) { QTest::newRow(text) << std::string(text); };
    row(" {A: [[0, 1], [-k, -3]], B: [[0], [0.5]]}");
    row(" {A: [0 1; -k -3], B: [0; 1/k]}");
    row(" {A: [0, 1; -2, -3], B: [0, 0.5]}");
    row(" {a: '[0 max(0, 1); -k -1 - k];', b: [0 1 / 2]}");
    row("\n  A: |\n    0  1\n    -2 -3\n  B: [0, .5]");
  }
  void a_linear_system_is_its_matrices() {
    QFETCH(std::string, linear);
    QCOMPARE(TypedSystem(with_linear(linear)).slopes({1, 2}, {3}), (Numbers{0, 1, -2, -3, 0, 0.5}));
  }

  void a_linear_system_may_be_discrete_and_have_an_offset() {
    const TypedSystem system(
        with_linear(" {A: [1 0.1; 0 1], B: [0; t], offset: [0, -1], discrete: true}"));
    QCOMPARE(system.as<DiscreteTime>().period(), 0.1);
    QCOMPARE(system.motion({1, 10}, {3}, 2), (Numbers{2, 15}));
  }

  void a_fault_has_its_line_and_remedy_data() {
    QTest::addColumn<std::string>("system");
    QTest::addColumn<std::string>("words");
    const auto row = [](const std::string& system, const char* words) {
      QTest::newRow(words) << system << std::string(words);
    };
    row(with_unknowns("\n- a = u\n- a*b = 1"), ":10: equations: 'a*b' is not linear");
    row(with_unknowns("\n- a + sign(a) = u\n- b = 1"), ":9: equations: 'sign(a)' is not linear");
    row(with_unknowns(" [a = u, b = q]") + "let: {q: 1/a}", "'1/a' in let.q is not linear");
    row(with_unknowns(" [a = u]"),
        ":8: equations: the number of equations is 1, and of unknowns 2");
    row(with_unknowns(" [a - u, b = 1]"), ":8: equations: an equation has two sides");
    row(with_unknowns(" [a = u, b = target_x]"), "depends on the target");
    row(with_unknowns("\n- a = u\n- 2*a = x"), "singular everywhere");
    row(with_unknowns(" [0.1*a + 0.3*b = u, x*a + 3*x*b = 1]"),
        ":8: equations: the matrix of the unknowns is singular everywhere");
    row(with_unknowns("\n- a = u\n- y*b = 1"),
        ":10: equations: the matrix of the unknowns is singular at the start: equation 2");
    row(with_unknowns(" [cos(x)*a = u, b = 1]", "[pi/2, 0]"), "'a' is left open; start elsewhere");
    row(with_unknowns(" {matrix: [[1, 0], [1]], equals: [u, 1]}"),
        ":8: equations.matrix: row 2 has 1 entry");
    row(replaced(with_unknowns(" [a = u]"), "unknowns: [a, b]", ""),
        "unknowns: this key is missing");
    row(with_linear(" {A: [0 1], B: [0 1]}"), ":7: linear.A: it has 1 row, and needs 2");
    row(with_linear(" {A: [0 1; 1 0]}"), ":7: linear: it needs both matrices");
    row(with_linear(" {A: [0 1; 1 0], B: [0 1], C: [1 0]}"),
        ":7: linear.C: outputs are expressions");
    row(with_linear(" {A: [0 1; 1 0], B: [0 1]}\nrates: {x: v, v: u}"),
        "`rates` or `linear`, and not both");
  }
  void a_fault_has_its_line_and_remedy() {
    QFETCH(std::string, system);
    QFETCH(std::string, words);
    const std::string refusal = refusal_of([&] { return TypedSystem(system).motion({0, 0}, {0}); });
    QVERIFY2(contains(refusal, words), refusal.c_str());
  }

  void a_matrix_that_becomes_singular_fails_the_run() {
    const auto failure = [](const std::string& second) {
      return refusal_of<std::runtime_error>([&] {
        run(Workshop().scenario(with_unknowns("\n- a = u\n- " + second), "shield: false"));
      });
    };
    for (const char* second : {"max(x, 0)*b = 1", "(x - 0.0123)*b = 1", "(1.234 - t)*b = 1"}) {
      const std::string message = failure(second);
      QVERIFY2(
          contains(message,
                   "my.system.yaml:10: equations: the matrix of the unknowns is singular at x = "),
          message.c_str());
    }
    QCOMPARE(failure("if(x > 0, 1, -1)*b = 1"), "");
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::EquationsTest)
#include "equations_test.moc"
