// How delays, lags and slew rates move, alone and in a run.
#include <QTest>

#include <calf/random.hpp>

#include "core/control/analysis/stage_motion.hpp"
#include "tests/core/systems/workshop.hpp"
#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

namespace calf::test {
namespace {

constexpr double kSample = 0.1;

constexpr std::string_view kIntegrator = R"(states: {x: {}}
actions: {u: {low: -1, high: 1}}
rates: {x: u}
start: [-1]
target: [0]
tolerance: [0.02]
weights: [1, 0.1]
sampling_time: 0.1
duration: 8
)";

/// Nonlinear, with two actions that both reach v.
constexpr std::string_view kPair = R"(states: {x: {}, v: {}, y: {}}
actions: {u: {low: -1, high: 1}, w: {low: -1, high: 1}}
rates: {x: v, v: u*cos(y) - sin(x) + 0.3*w, y: w - y + 0.5*x*v}
start: [0.5, 0, 0]
target: 0
tolerance: 0.02
weights: 1
sampling_time: 0.1
duration: 8
)";

/// A wheeled body whose actions are half its speed and four times its turn rate. It says how slow
/// it is by `braking` alone.
class Rover : public Model, public Obstructed {
 public:
  explicit Rover(Braking braking = {})
      : Model({.states = {{"x", "", Role::x}, {"y", "", Role::y}, {"heading", "", Role::heading}},
               .actions = {{"drive", "", -1, 1}, {"turn", "", -1, 1}},
               .default_start = {1, 1, 0.7},
               .default_target = {0, 0, 0},
               .default_weights = {1, 1, 1, 1, 1}}),
        braking_(braking) {}

  void dynamics(In state, In action, Out rate) const override {
    rate[0] = 2 * action[0] * std::cos(state[2]);
    rate[1] = 2 * action[0] * std::sin(state[2]);
    rate[2] = action[1] / 4;
  }
  void nominal_action(In /*error*/, In /*target*/, Out action) const override {
    std::ranges::fill(action, 0);
  }
  bool arrived(In error) const override { return norm(error) < 0.05; }

  std::span<const Outline> obstacles() const override { return {}; }
  Outline body() const override { return {{{0, 0}}, 0.1}; }
  Braking braking() const override { return braking_; }

 private:
  Braking braking_;
};

struct RoverPlugin : EnvironmentPlugin {
  PluginInfo info() const override { return {"rover", "Made by a test."}; }
  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    return std::make_unique<Rover>(braking);
  }

  Braking braking;
};

using Law = std::function<void(In state, Out action)>;

/// A run under an agent that follows `law`, and knows nothing of actuators.
Outcome run_law(Scenario scenario, const Law& law) {
  struct Follower : Agent {
    explicit Follower(Law given) : law(std::move(given)) {}
    Mode act(In state, Out action) override {
      law(state, action);
      return Mode::own;
    }
    Law law;
  };
  const StandInAgent plugin([&](const Settings& /*settings*/, const Task& /*task*/) {
    return std::make_unique<Follower>(law);
  });
  scenario.agent = {StandInAgent::kName};
  return run(scenario, plugin.registry());
}

/// The integral of the action, `time` after the command has stepped from 0 to 1. The action ramps
/// until the gap is lag·slew_rate, and then the gap decays.
double step_integral(const Actuator& actuator, double time) {
  const double since = time - actuator.delay;
  if (since <= 0) return 0;
  const double ramp = std::clamp(1 / actuator.slew_rate - actuator.lag, 0.0, since);
  const double risen = ramp > 0 ? ramp * actuator.slew_rate : 0;
  const double rest = since - ramp;
  const double lost = actuator.lag > 0 ? -actuator.lag * std::expm1(-rest / actuator.lag) : 0;
  return risen * ramp / 2 + rest - (1 - risen) * lost;
}

/// One actuator in very short steps, with every command that it was ever given.
class BruteForce {
 public:
  explicit BruteForce(Actuator actuator) : actuator_(actuator) {}

  void command(double value) { commands_.push_back(value); }

  double mean_over(double seconds) {
    const auto ticks = std::lround(seconds / kTick);
    double sum = 0;
    for (long tick = 0; tick < ticks; ++tick, time_ += kTick) {
      const double given = (time_ + kTick / 2 - actuator_.delay) / kSample;
      const double gap = (given < 0 ? 0 : commands_.at(static_cast<std::size_t>(given))) - action_;
      const double most = actuator_.slew_rate * kTick;
      action_ += std::clamp(gap * kTick / std::max(actuator_.lag, kTick), -most, most);
      sum += action_;
    }
    return sum / static_cast<double>(ticks);
  }

 private:
  static constexpr double kTick = 1e-5;

  Actuator actuator_;
  Numbers commands_;
  double time_ = 0;
  double action_ = 0;
};

/// Each kind, with the number of states that it adds.
const std::vector<std::pair<Actuator, std::size_t>>& kinds() {
  static const std::vector<std::pair<Actuator, std::size_t>> all{
      {{}, 0},
      {{.delay = 0.1}, 1},
      {{.delay = 0.3}, 3},
      {{.delay = 0.03}, 1},
      {{.delay = 0.26}, 3},
      {{.lag = 0.2}, 1},
      {{.delay = 0.17, .lag = 0.05}, 3},
      {{.slew_rate = 3}, 1},
      {{.lag = 0.1, .slew_rate = 2.5}, 1},
      {{.delay = 0.14, .lag = 0.04, .slew_rate = 6}, 3}};
  return all;
}

/// The largest difference between a stage's Jacobians and central differences of its motion.
double error_of_slopes(const StageMotion& motion, In state, In action, int samples) {
  constexpr double kNudge = 1e-6;
  const std::size_t n = state.size();
  const std::size_t m = action.size();
  Numbers by_state(n * n);
  Numbers by_action(n * m);
  motion.linearize(state, action, samples, by_state, by_action);
  if (!all_finite(by_state) || !all_finite(by_action)) return kInfinity;
  double worst = 0;
  for (std::size_t j = 0; j < n + m; ++j) {
    Vector slope(n);
    for (const double sign : {-1.0, 1.0}) {
      Vector point(state, action);
      point[j] += sign * kNudge;
      Vector next(n);
      motion.advance(In(point).first(n), In(point).last(m), samples, next);
      add_scaled(slope, sign / (2 * kNudge), next);
    }
    for (std::size_t i = 0; i < n; ++i) {
      const double claimed = j < n ? by_state[i * n + j] : by_action[i * m + j - n];
      worst = std::max(worst, std::abs(claimed - slope[i]));
    }
  }
  return worst;
}

Scenario slow_cart_pole() {
  return study_of(
             "{environment: cart-pole, shield: true, actuators: {force: {delay: 0.04, lag: 0.1}}}")
      .scenario(0);
}

/// The promise, and that the pole ends upright with the cart never off its rail.
bool swings_up_as_promised(const Outcome& outcome) {
  const EpisodeSummary& summary = outcome.last();
  const auto is_on_rail = [](const Sample& sample) { return std::abs(sample.state[0]) <= 2.4; };
  return summary.kept == true && summary.proved == Proved::all &&
         summary.total_cost <= summary.promised_cost &&
         std::ranges::all_of(outcome.samples, is_on_rail) &&
         std::cos(outcome.samples.back().state[2]) >= std::cos(0.05);
}

}  // namespace

class ActuatorMotionTest : public QObject {
  Q_OBJECT

 private slots:
  void a_step_follows_its_closed_form() {
    const Rover rover;
    const Numbers command{1, -1};
    for (const auto& [actuator, states] : kinds()) {
      const Actuators actuators(rover, std::vector(2, actuator), kSample);
      QCOMPARE(actuators.size(), 2 * states);
      for (const int parts : {1, 3}) {
        const double seconds = kSample / parts;
        Vector added = actuators.initial();
        Vector integral(2);
        for (int step = 0; step < 10 * parts; ++step) {
          add_scaled(integral, seconds,
                     actuators.drive(added, command, (step % parts) * seconds, seconds));
          if ((step + 1) % parts == 0) actuators.shift(added, command, 1);
          VERIFY_NEAR(integral[0], step_integral(actuator, (step + 1) * seconds), 1e-12);
          VERIFY_NEAR(integral[1], -integral[0], 1e-12);
        }
      }
    }
  }

  void two_different_actuators_follow_random_commands() {
    const Rover rover;
    Random random(1);
    for (std::size_t kind = 0; kind < kinds().size(); ++kind) {
      const std::vector list{kinds()[kind].first, kinds()[(kind + 3) % kinds().size()].first};
      const Actuators actuators(rover, list, kSample);
      std::array judges{BruteForce(list[0]), BruteForce(list[1])};
      Vector added = actuators.initial();
      for (int stage = 0; stage < 12; ++stage) {
        const Numbers command{random.uniform(-1, 1), random.uniform(-1, 1)};
        const int samples = 1 + static_cast<int>(random.index(4));
        for (int sample = 0; sample < samples; ++sample) {
          for (std::size_t a = 0; a < 2; ++a) judges[a].command(command[a]);
        }
        const double half = samples * kSample / 2;
        for (const double from : {0.0, half}) {
          const Vector mean = actuators.drive(added, command, from, half);
          for (std::size_t a = 0; a < 2; ++a) VERIFY_NEAR(mean[a], judges[a].mean_over(half), 5e-4);
        }
        actuators.shift(added, command, samples);
      }
    }
  }

  void a_stages_slopes_are_those_of_its_motion() {
    const Workshop shop;
    Random random(2);
    for (const std::string actuators :
         {"{u: {delay: 0.2}}", "{w: {lag: 0.15}}", "{u: {delay: 0.13, lag: 0.2}, w: {delay: 0.3}}",
          "{u: {lag: 0.05}, w: {delay: 0.04, lag: 0.3}}"}) {
      const ScenarioTask task(shop.scenario(kPair, "actuators: " + actuators), plugins());
      const PlanningTask plain(task);
      QVERIFY(plain.whole().states() > 3);
      // Only the slopes of Euler's rule are exact. The midpoint rule's are taken at its inner
      // point.
      for (const auto& [integration, tolerance] :
           {std::pair{Integration::euler, 1e-7}, {Integration::midpoint, 0.02}}) {
        const StageMotion motion(plain.whole(), integration);
        for (const int samples : {1, 2, 3, 8}) {
          Vector state(plain.whole().states());
          for (double& entry : state) entry = random.uniform(-0.5, 0.5);
          const Numbers action{random.uniform(-0.5, 0.5), random.uniform(-0.5, 0.5)};
          VERIFY_NEAR(error_of_slopes(motion, state, action, samples), 0, tolerance);
        }
      }
    }
  }

  void a_run_follows_the_closed_form() {
    const Workshop shop;
    for (const auto& kind : kinds()) {
      const Actuator actuator = kind.first;
      if (actuator.slew_rate < kInfinity) continue;  // A scenario cannot give one.
      Scenario scenario = shop.scenario(kIntegrator, "shield: false\nduration: 2.03");
      scenario.actuators = {{"u", actuator}};
      Random random(3);
      const Outcome outcome =
          run_law(scenario, [&](In /*state*/, Out action) { action[0] = random.uniform(-1, 1); });
      QCOMPARE(outcome.samples.size(), 22U);
      for (const Sample& sample : outcome.samples) {
        // Each change of the command is a step, and their effects add up.
        double x = -1;
        double held = 0;
        for (const Sample& earlier : outcome.samples) {
          if (earlier.t >= sample.t) break;
          x += (earlier.action[0] - held) * step_integral(actuator, sample.t - earlier.t);
          held = earlier.action[0];
        }
        QCOMPARE(sample.state.size(), 1U);
        VERIFY_NEAR(sample.state[0], x, 1e-5);
      }
    }
  }

  void the_equations_get_the_action_itself_and_not_its_mean() {
    // Under a command of 1 from t = 0, a = 1 − exp(−s/lag), where s is the time since it arrived.
    const Workshop shop;
    for (const double lag : {0.0, 0.001, 0.04, 0.3}) {
      Scenario scenario =
          shop.scenario(replaced(kIntegrator, "x: u", "x: u^2 + u"), "shield: false\nduration: 1");
      scenario.actuators = {{"u", {.delay = 0.03, .lag = lag}}};
      const Outcome outcome = run_law(scenario, [](In /*state*/, Out action) { action[0] = 1; });
      const double s = 1 - 0.03;
      const double faded = std::exp(-s / lag);
      VERIFY_NEAR(outcome.samples.back().state[0],
                  -1 + 2 * s - 3 * lag * (1 - faded) + lag / 2 * (1 - faded * faded), 1e-5);
    }
  }

  void no_added_state_is_shown() {
    // On the way from -1 to 0 the commands are positive, so one among the states would stand out.
    const Workshop shop;
    shop.write("my.system.yaml", kIntegrator);
    const Study study = shop.study(
        "{environment: my.system.yaml, agent: mpc, shield: true,"
        " actuators: {u: {delay: 0.15, lag: 0.2}}}");
    Simulation simulation(study.scenario(0), plugins());
    for (int step = 0; step < 4; ++step) {
      const Sample sample = simulation.step();
      QVERIFY(sample.state.size() == 1 && simulation.observed_state().size() == 1);
      QVERIFY(sample.action[0] > 0.3);
      const auto* planner = simulation.agent_as<Planning>();
      QVERIFY(planner);
      for (const In path : {planner->plan(), simulation.way_home()}) {
        QVERIFY(path.size() > 3);
        VERIFY_NEAR(path.front(), sample.state[0], kSample);
        VERIFY_NEAR(path.back(), 0, 0.1);
        QVERIFY(std::ranges::max(path) < 0.2);
      }
    }
  }

  void a_slow_cart_pole_keeps_its_promise() {
    QVERIFY(swings_up_as_promised(run(slow_cart_pole())));
  }

  void it_does_so_under_an_agent_that_knows_no_actuators() {
    // This balances an upright pole on ideal actuators, and swings nothing up.
    const Law balance = [](In state, Out action) {
      action[0] = state[0] + 2 * state[1] + 30 * std::sin(state[2]) + 8 * state[3];
    };
    Scenario scenario = slow_cart_pole();
    const Outcome outcome = run_law(scenario, balance);
    QVERIFY(swings_up_as_promised(outcome) && outcome.last().shield_steps > 0);
    QCOMPARE(outcome.last().agent_faults, 0);
    scenario.shield = Shielding::off;
    QVERIFY(!run_law(scenario, balance).last().reached);
  }

  void a_bodys_own_delay_is_applied_once() {
    constexpr double kSpeed = 0.1;
    const auto scenario = [](const std::string& delay, const std::string& more = "") {
      return study_of("{agent: nominal, shield: false, start: [0, 0, 0], duration: 2, " + more +
                      "environment: {type: robot-box2d, actuator_delay: " + delay + "}}")
          .scenario(0);
    };
    const auto seconds_driven = [](const Scenario& one) {
      const Outcome outcome = run_law(one, [](In /*state*/, Out action) {
        action[0] = kSpeed;
        action[1] = 0;
      });
      return outcome.samples.back().state[0] / kSpeed;
    };
    const double prompt = seconds_driven(scenario("0"));
    VERIFY_NEAR(prompt - seconds_driven(scenario("0.1")), 0.1, 1e-3);
    VERIFY_NEAR(prompt - seconds_driven(scenario("0.5")), 0.5, 1e-3);
    VERIFY_NEAR(ScenarioTask(scenario("0.1"), plugins()).actuators()[0].delay, 0.1, 1e-12);

    const Scenario both = scenario("0.1", "actuators: {v: {delay: 0.05}}, ");
    VERIFY_NEAR(prompt - seconds_driven(both), 0.15, 1e-3);
    VERIFY_NEAR(ScenarioTask(both, plugins()).actuators()[0].delay, 0.15, 1e-12);
  }

  void braking_becomes_the_matching_actuators() {
    RoverPlugin plugin;
    PluginRegistry registry(plugins());
    registry.add(plugin);
    const auto actuators = [&](const Braking& braking) {
      plugin.braking = braking;
      const ScenarioTask task(scenario_for("nominal", {}, "rover", registry), registry);
      return std::vector(task.actuators().begin(), task.actuators().end());
    };
    const std::vector<Actuator> slow =
        actuators({.delay = 0.08, .acceleration = 3, .turn_acceleration = 0.5});
    QCOMPARE(slow.size(), 2U);
    for (const Actuator& one : slow) QVERIFY(one.delay == 0.08 && one.lag == 0);
    VERIFY_NEAR(slow[0].slew_rate, 3.0 / 2, 1e-6);
    VERIFY_NEAR(slow[1].slew_rate, 0.5 * 4, 1e-6);
    QCOMPARE(actuators({.delay = 0.08}), std::vector(2, Actuator{.delay = 0.08}));
    QCOMPARE(actuators({}), std::vector<Actuator>(2));
  }

  void a_delay_that_is_too_long_is_refused() {
    const Workshop shop;
    const auto refusal = [&](std::size_t samples, const std::string& more = "") {
      const std::string delay = std::to_string(samples) + "/10";
      return refusal_of(
          [&] { shop.scenario(kIntegrator, more + "actuators: {u: {delay: " + delay + "}}"); });
    };
    QCOMPARE(refusal(kMaxDimension - 1), "");
    const std::string text = refusal(kMaxDimension);
    for (const std::string& part :
         {"need " + std::to_string(kMaxDimension) + " states", std::string("actuators"),
          std::string("raise sampling_time"), std::string("as a lag")}) {
      QVERIFY2(text.find(part) != std::string::npos, text.c_str());
    }
    QCOMPARE(refusal(kMaxDimension, "sampling_time: 0.2\n"), "");
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::ActuatorMotionTest)
#include "actuator_motion_test.moc"
