#include <QTest>

#include "core/checks/conformance.hpp"
#include "core/scenario/actuators.hpp"
#include "core/study/results.hpp"
#include "tests/core/systems/workshop.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

/// x″ = −w²x from x = 1, left alone, in samples of half a radian.
constexpr std::string_view kSpring = R"(parameters: {w: 1}
states: [x, v]
actions: {u: {low: -1, high: 1}}
rates: {x: v, v: w^2*(u - x)}
nominal: {u: 0}
start: [1, 0]
target: [0, 0]
tolerance: [1e-4, 1e-4*w]
weights: [1, 0, 0]
sampling_time: 0.5/w
duration: 10/w
)";

constexpr std::string_view kDoubling = R"(states: [x]
actions: {u: {low: -100, high: 100}}
sampling_time: 0.25
next: {x: 2*x + u}
start: [1]
target: [0]
tolerance: [0.01]
weights: [1, 1]
duration: 10
)";

/// x′ = x + u as a plugin, which leaves its policy to the lab.
class Runaway : public EnvironmentPlugin {
  struct Equation : ModelWithDerivedPolicy {
    Equation() : ModelWithDerivedPolicy({{{"x"}}, {{"u", "", -5, 5}}, {1}, {0}, {1, 1}}) {}
    void dynamics(In state, In action, Out rate) const override { rate[0] = state[0] + action[0]; }
    bool arrived(In error) const override { return std::abs(error[0]) < 0.01; }
  };

 public:
  PluginInfo info() const override { return {"runaway", "Grows unless it is held."}; }
  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    return std::make_unique<Equation>();
  }
};

void run_study(const Study& study, const fs::path& folder, Occupied occupied = Occupied::refuse) {
  const std::atomic<bool> cancelled = false;
  StudyRunner(study, plugins(), {.folder = folder, .occupied = occupied}).run(cancelled);
}

class SystemFileTest : public QObject {
  Q_OBJECT

 private slots:
  void a_scenarios_actuators_replace_the_files() {
    const Workshop shop;
    const auto actuators = [&](const std::string& more) {
      const Scenario scenario =
          shop.scenario(std::string(kCart) + "actuators: {force: {delay: 0.1, lag: mass/8}}", more);
      return actuators_by_action(scenario.actuators, ScenarioTask(scenario, plugins()).model());
    };
    QCOMPARE(actuators(""), (std::vector<Actuator>{{0.1, 0.25}}));
    QCOMPARE(actuators("sweep: {environment.mass: [4]}"), (std::vector<Actuator>{{0.1, 0.5}}));
    QCOMPARE(actuators("actuators: {force: {lag: 0.2}}"), (std::vector<Actuator>{{0, 0.2}}));
    QCOMPARE(actuators("actuators: {}"), std::vector<Actuator>(1));
  }

  void a_closing_deg_covers_the_quotient_in_the_task() {
    const Workshop shop;
    shop.write("my.system.yaml", R"(parameters: {band: 1, half: (1/2 deg)}
states: [a, b]
actions: {u: {low: -band/2 deg, high: band/4 deg}}
rates: {a: u, b: -b/30 deg}
start: [band/4 deg, half]
target: {a: band/8 deg}
tolerance: band/2 deg
limits: {a: [-np.inf, 3*band/2 deg]}
weights: 1
)");
    const Study study = shop.study("environment: my.system.yaml");
    QVERIFY(study.warnings().empty());
    const ScenarioTask task(study.scenario(0), plugins());
    const double degree = std::numbers::pi / 180;
    QCOMPARE(task.start()[0], degree / 4);
    QCOMPARE(task.start()[1], degree / 2);
    QCOMPARE(task.target()[0], degree / 8);
    QCOMPARE(task.limits()[0].high, 1.5 * degree);
    QCOMPARE(task.model().info().actions[0].low, -degree / 2);
    QVERIFY(task.model().arrived(Numbers{0.00872, 0}) &&
            !task.model().arrived(Numbers{0.00873, 0}));
    Numbers rate(2);
    task.model().dynamics(Numbers{0, 60 * degree}, Numbers{0}, rate);
    QCOMPARE(rate[1], -2);
  }

  void a_constant_over_an_angle_in_an_equation_is_warned_of() {
    const Workshop shop;
    const auto warnings = [&](const std::string& factor) {
      shop.write("my.system.yaml", replaced(kCart, "drag*v", "v*(" + factor + ")"));
      return shop.study("{environment: my.system.yaml, sweep: {seed: [1, 2]}}").warnings();
    };
    QCOMPARE(warnings("drag/30 deg").size(), 1U);
    QCOMPARE(warnings("drag/2×10⁻³").size(), 1U);
    QVERIFY(contains(warnings("1 + 1/30°")[0].text(), ":5: let.pull: at character 16"));
    for (const char* plain : {"x/30 deg", "drag/(30 deg)", "(drag/30) deg", "5 deg/30 deg"}) {
      QVERIFY2(warnings(plain).empty(), plain);
    }
  }

  void an_angle_over_an_angle_is_a_ratio_with_a_warning() {
    const Workshop shop;
    for (const std::string tilt : {"60 deg", "{default: pi/3, unit: rad}"}) {
      shop.write("my.system.yaml", replaced(replaced(kCart, "mass: 2", "mass: 2, tilt: " + tilt),
                                            "[1, 0]", "[tilt/30 deg, 0]"));
      const Study study = shop.study("environment: my.system.yaml");
      QCOMPARE(study.scenario(0).start[0], 2);
      QCOMPARE(study.warnings().size(), 1U);
    }
  }

  void a_files_own_names_win() {
    const std::string own = "mass: 2, Sin: 3, PI: 5, Or: 7, e: 2, sec: 11, deg: 13";
    const std::string sum = "Sin + sin(pi/2) + PI + Or + e^x + sec + deg + sgn - 41";
    const std::string system = replaced(replaced(kCart, "mass: 2", own), "pull: force - drag*v",
                                        "sgn: sgn(x)\n  pull: force + " + sum);
    const ScenarioTask task(Workshop().scenario(system), plugins());
    Numbers rate(2);
    task.model().dynamics(Numbers{3, 0}, Numbers{0}, rate);
    QCOMPARE(rate[1], 4);
  }

  void the_step_follows_the_dynamics() {
    const Workshop shop;
    shop.write("spring.system.yaml", kSpring);
    const Study study = shop.study(
        "{environment: spring.system.yaml, agent: nominal, sweep: {environment.w: [2000, 1, "
        "0.002]}}");
    for (std::size_t index = 0; index < study.run_count(); ++index) {
      const Scenario scenario = study.scenario(index);
      const double w = scenario.environment.settings.real("w");
      const Outcome outcome = run(scenario);
      QCOMPARE(outcome.samples.size(), 21U);
      QVERIFY(std::abs(outcome.samples.back().state[0] - std::cos(10.0)) < 1e-5);
      QVERIFY(std::abs(w * outcome.last().total_cost - 5 - std::sin(20.0) / 4) < 1e-4);
    }
  }

  void a_slow_system_takes_long_steps_without_a_sampling_time() {
    const std::string slow =
        replaced(replaced(kSpring, "sampling_time: 0.5/w\n", ""), "w: 1", "w: 0.002");
    const ScenarioTask task(Workshop().scenario(slow), plugins());
    QVERIFY(task.model().info().integration_step > 10);
  }

  void a_stiff_system_is_stable_at_a_long_sampling_time() {
    const std::string stiff =
        replaced(kSpring, "{x: v, v: w^2*(u - x)}", "{x: -x, v: 900*(x - v)}");
    const Numbers end = run(Workshop().scenario(stiff, "duration: 2")).samples.back().state;
    QVERIFY(std::abs(end[1] - std::exp(-2.0) * 900 / 899) < 1e-6);
  }

  void a_stiff_place_that_no_probe_saw_is_integrated_in_shorter_steps() {
    // A mass bounces off a spring, and comes back as fast as it went.
    const Workshop shop;
    const std::string bumper = replaced(replaced(kCart, "v: pull/mass", "v: -20000*max(x - 3, 0)"),
                                        "start: [1, 0]", "start: [0, 3]");
    const Outcome outcome =
        run(shop.scenario(bumper + "nominal: {force: 0}\nsampling_time: 0.1\n", "duration: 2"));
    VERIFY_NEAR(outcome.samples.back().state[1], -3, 0.01);
  }

  void discrete_time_is_exact() {
    const Outcome outcome =
        run(Workshop().scenario(std::string(kDoubling) + "nominal: {u: -1.5*x}", "duration: 1"));
    QVERIFY(outcome.samples.back().state[0] == 0.0625);
    QCOMPARE(outcome.last().total_cost, 0.25 * 3.25 * (1 + 1.0 / 4 + 1.0 / 16 + 1.0 / 64));
  }

  void the_derived_policy_is_the_riccati_solution() {
    // P = 1 + 4P/(1 + P) gives P = 2 + √5, and the gain is the golden ratio.
    const Outcome outcome = run(Workshop().scenario(kDoubling));
    QVERIFY(std::abs(outcome.samples[0].action[0] + std::numbers::phi) < 1e-6);
    QVERIFY(std::abs(outcome.last().total_cost - 0.25 * (2 + std::sqrt(5.0))) < 1e-6);
  }

  void the_derived_policy_holds_the_scenarios_target() {
    const Outcome outcome = run(Workshop().scenario(kDoubling, "target: [3]"));
    QVERIFY(outcome.last().reached);
    QVERIFY(std::abs(outcome.samples[30].action[0] + 3) < 1e-6);
    QVERIFY(outcome.samples[30].running_cost < 1e-9);
  }

  void a_plugin_can_leave_its_policy_to_the_lab() {
    const Runaway runaway;
    PluginRegistry registry = plugins();
    const LoadedPlugin& plugin = *registry.add(runaway);
    const Workshop shop;
    QCOMPARE(shop.study("environment: runaway", registry).scenario(0).agent.type, "calf-fallback");
    const Study study = shop.study("{environment: runaway, agent: nominal, duration: 9}", registry);
    const double cost = run(study.scenario(0), registry).last().total_cost;
    QVERIFY(std::abs(cost / (1 + std::numbers::sqrt2) - 1) < 0.01);
    QVERIFY(check_plugin(plugin, registry).passed());
  }

  void a_policy_sees_the_target_and_is_clipped() {
    const std::string own = std::string(kCart) +
                            "nominal: {force: 9*(target_x - x) - 5*v}\n"
                            "lyapunov: (x - target_x)^2 + v^2";
    const Outcome outcome = run(Workshop().scenario(own, "target: [4, 0]"));
    QCOMPARE(outcome.samples[0].action[0], 4.0);
    QCOMPARE(outcome.samples[0].lyapunov, 9.0);
    QVERIFY(outcome.last().reached);
  }

  void the_default_agent_needs_no_lyapunov_function() {
    const Workshop shop;
    const auto agent_for = [&](const std::string& more) {
      const fs::path file = shop.write("cart.system.yaml", std::string(kCart) + more);
      return Study(ScenarioDocument::read_file(file), plugins()).scenario(0).agent.type;
    };
    QCOMPARE(agent_for(""), "calf-fallback");
    QCOMPARE(agent_for("nominal: {force: -x - v}"), "calf-fallback");
    QCOMPARE(agent_for("nominal: {force: -x - v}\nlyapunov: x^2 + x*v + v^2"), "calf-sarsa");
  }

  void it_is_read_as_people_save_it() {
    const Workshop shop;
    const double cost = run(shop.scenario(kCart)).last().total_cost;
    const QString text = QString::fromUtf8(kCart.data());
    const QString wide = QChar(0xFEFF) + text;
    for (const std::string& form :
         {"\xEF\xBB\xBF" + std::string(kCart), QString(text).replace("\n", "\r\n").toStdString(),
          std::string(reinterpret_cast<const char*>(wide.utf16()), 2 * wide.size()),
          QString(text).replace("drag", "μ").replace("- μ*v", "− mu × v").toStdString(),
          replaced(kCart, "start: [1, 0]", "Start: {x: 1}")}) {
      QCOMPARE(run(shop.scenario(form)).last().total_cost, cost);
    }
  }

  void results_repeat_without_the_original() {
    const Workshop shop;
    shop.write("a/My Cart.system.yaml", kCart);
    shop.write("b/My Cart.system.yaml", replaced(kCart, "pull/mass", "2*pull/mass"));
    run_study(shop.study("{agent: nominal, sweep: {environment: [a/My Cart.system.yaml, "
                         "{type: b/My Cart.system.yaml, label: Light}, robot]}}"),
              shop / "first");
    fs::remove_all(shop / "a");
    fs::remove_all(shop / "b");
    fs::rename(shop / "first", shop / "moved");
    const Study again = Results::open(shop / "moved", plugins()).study();
    run_study(again, shop / "second");
    QCOMPARE(snapshot(shop / "second"), snapshot(shop / "moved"));
    QCOMPARE(column_of(shop / "second" / kSummaryFile, "environment"),
             (std::vector<std::string>{"My Cart", "Light", "robot"}));

    run_study(again, shop / "moved", Occupied::overwrite);
    QCOMPARE(snapshot(shop / "second"), snapshot(shop / "moved"));
    run_study(shop.study("{agent: nominal, duration: 1}"), shop / "moved", Occupied::overwrite);
    QVERIFY(!fs::exists(shop / "moved/systems"));
  }

  void resuming_notices_a_change() {
    const Workshop shop;
    const auto resume = [&](std::string_view system) {
      shop.write("cart.system.yaml", system);
      const Study study = shop.study("{environment: cart.system.yaml, agent: nominal}");
      return refusal_of([&] { run_study(study, shop / "out", Occupied::resume); });
    };
    QCOMPARE(resume(kCart), "");
    QVERIFY(contains(resume(replaced(kCart, "- drag", "+ drag")), "cart.system.yaml has changed"));
    QCOMPARE(resume(kCart), "");
  }

  void results_leave_a_users_system_alone() {
    const Workshop shop;
    shop.write("systems/cart.system.yaml", kCart);
    const Study study = shop.study("{environment: systems/cart.system.yaml, agent: nominal}");
    QVERIFY(contains(refusal_of([&] { run_study(study, shop.path(), Occupied::overwrite); }),
                     "which the lab did not write"));
  }

  void a_moved_scenario_still_finds_its_system() {
    const Workshop shop;
    ScenarioDocument document = ScenarioDocument::read_file(shop.write("Cart.system.yaml", kCart));
    document.move_to(shop / "inner/s.yaml", plugins());
    QCOMPARE(document.get("environment"), "../Cart.system.yaml");
  }

  void a_users_system_takes_a_bundled_name() {
    const Workshop shop;
    shop.write("lander.system.yaml", kCart);
    shop.write("robot.system.yaml", kCart);
    PluginRegistry registry = plugins();
    registry.load_folder(shop.path());
    const Scenario scenario = shop.study("environment: lander", registry).scenario(0);
    QCOMPARE(scenario.environment.settings.real("drag"), 0.5);
    QVERIFY(contains(registry.failures().back().reason, "'robot' is taken"));
  }

  void conformance_finds_a_policy_that_does_not_arrive() {
    const Workshop shop;
    const auto check = [&](const std::string& more) {
      return check_plugin_file(shop.write("My Cart.system.yaml", std::string(kCart) + more),
                               plugins());
    };
    QVERIFY2(check("").passed(), check("").text().c_str());
    QVERIFY(contains(check("nominal: {force: 1 - x}").text(), "FAILED   arrival"));
    QVERIFY(contains(check("nominal: {force: y}").text(), ":14: nominal.force: at character 1"));
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::SystemFileTest)
#include "system_file_test.moc"
