// What the verifier says of a plan, against closed forms and a finer integrator.
#include "core/control/verify/verifier.hpp"

#include <QTest>
#include <numbers>

#include <calf/random.hpp>

#include "core/control/analysis/planning_task.hpp"
#include "tests/core/systems/workshop.hpp"
#include "tests/support/near.hpp"
#include "tests/support/stand_ins.hpp"

namespace calf::test {
namespace {

using Cost = Verifier::Cost;

constexpr double kTurn = 2 * std::numbers::pi;
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr std::size_t kStages = 4;

/// A unit mass, 1 m from its target, whose policy overshoots by about 0.5 m.
constexpr std::string_view kMass = R"(states: {x: {}, v: {}}
actions: {u: {low: -1, high: 1}}
rates: {x: v, v: u}
nominal: {u: -x - 0.5*v}
start: [-1, 0]
target: [0, 0]
tolerance: [0.05, 0.05]
weights: [1, 1, 0.1]
sampling_time: 0.1
duration: 30
)";

/// Its policy does nothing, so it stays where it is.
constexpr std::string_view kIntegrator = R"(states: {x: {}}
actions: {u: {low: -1, high: 1}}
rates: {x: u}
nominal: {u: 0}
start: [0.008]
target: [0]
tolerance: [0.01]
weights: [1, 1]
sampling_time: 0.1
duration: 10
)";

/// The product a*b is zero along each axis.
constexpr std::string_view kProductTerm = R"(states: {a: {}, b: {}, c: {}}
actions: {u: {low: -1, high: 1}, w: {low: -1, high: 1}}
rates: {a: u - a, b: w - b, c: 10*a*b - c}
limits: {c: [-0.02, 0.02]}
start: [0.2, 0.2, 0]
target: 0
tolerance: [1, 1, 0.01]
weights: 1
sampling_time: 0.1
duration: 20
)";

/// The fast state has died away long before the slow chain takes x to its limit.
constexpr std::string_view kSlowChain = R"(states: {i: {}, a: {}, v: {}, x: {}}
actions: {u: {low: -1, high: 1}}
rates: {i: 10*(u - i), a: 0.1*i - 0.1*a, v: a - 0.1*v, x: v - 0.1*x}
nominal: {u: 0}
limits: {x: [-0.1, 0.1]}
start: [0.45, 0, 0, 0]
target: 0
tolerance: [1, 1, 1, 0.05]
weights: 1
sampling_time: 0.1
duration: 60
)";

/// The angle's error wraps, and its limit does not.
constexpr std::string_view kWholeTurn = R"(states: {th: {unit: rad, role: angle}, w: {}}
actions: {u: {low: -1, high: 1}}
rates: {th: w, w: u}
nominal: {u: -th - 0.5*w}
limits: {th: [-360 deg, 360 deg]}
start: [359.5 deg, 0]
target: [0, 0]
tolerance: [0.05, 0.05]
weights: [1, 1, 0.1]
sampling_time: 0.05
duration: 20
)";

constexpr std::string_view kMotor = R"(states: {x: {}, v: {}, i: {}}
actions: {u: {low: -1, high: 1}}
rates: {x: v, v: i - 0.1*v, i: 10*(u - i)}
limits: {v: [-0.4, 0.4]}
start: [1, 0, 0]
target: 0
tolerance: 0.02
weights: 1
sampling_time: 0.01
duration: 15
)";

std::string mass_with(const std::string& acceleration) {
  return replaced(kMass, "v: u}", "v: '" + acceleration + "'}");
}

/// A run of `system` under the default agent, unless `more` names another.
Scenario shielded(std::string_view system, const std::string& more = "") {
  const Workshop shop;
  shop.write("my.system.yaml", system);
  return shop.study("environment: my.system.yaml\nshield: true\n" + more).scenario(0);
}

/// A verifier, with all that it refers to.
struct Bench {
  explicit Bench(std::string_view system, const std::string& more = "")
      : task(shielded(system, "agent: nominal\n" + more), plugins()) {}

  bool verify(In state, const Result& demands = {}, Cost cost = Cost::bound) {
    return verifier.verify(backup, {state}, demands, plan, cost);
  }

  /// Infinite outside the invariant set.
  double cost_from(In state, std::int64_t step = 0) const {
    Vector error(state.size());
    whole.task().error(state, error);
    return set.cost_from(state, error, problem.timeline().seconds_left(step));
  }

  ScenarioTask task;
  PlanningTask plain{task};
  const PlanningTask& whole = plain.whole();
  ControlProblem problem{whole.task(), whole.scales()};
  Verifier verifier{problem, whole.scales(), whole.terminal_controller()};
  InvariantSet set{problem, whole.scales(), whole.terminal_controller()};
  BackupPlan backup{Plan(whole.states(), whole.actions(), kStages)};
  VerifiedPlan plan{verifier, kStages};
};

struct Truth {
  double cost = 0;
  std::int64_t arrival = 0;
  bool keeps_limits = true;
};

/// A classical Runge–Kutta step of y' = rates(y).
template <class Rates>
void runge_kutta(Vector& y, double seconds, const Rates& rates) {
  const Vector start = y;
  Vector rate(y.size());
  for (const auto& [reach, weight] : {std::pair{0.0, 1.0}, {0.5, 2.0}, {0.5, 2.0}, {1.0, 1.0}}) {
    Vector probe = start;
    add_scaled(probe, reach * seconds, rate);
    rate = rates(probe);
    add_scaled(y, weight * seconds / 6, rate);
  }
}

/// One sample in short steps, with the cost as one more state. Only the first action may have a
/// delay, which those steps must divide, and a lag.
void move_finely(const ScenarioTask& task, Vector& state, In command, double seconds,
                 Truth& truth) {
  constexpr int kSteps = 10;
  const Actuator actuator = task.actuators()[0];
  const std::size_t n = task.model().state_size();
  const std::size_t size = state.size();
  const std::size_t waiting = size - n - (actuator.lag > 0 ? 1 : 0);
  Vector y(state, Vector(1));
  for (int i = 0; i < kSteps; ++i) {
    const double age = (actuator.delay - (i + 0.5) * seconds / kSteps) / task.sampling_time();
    const double arrived = age > 0 ? state[n + static_cast<std::size_t>(age)] : command[0];
    runge_kutta(y, seconds / kSteps, [&](In at) {
      Vector rate(size + 1);
      Vector action(command);
      action[0] = actuator.lag > 0 ? at[size - 1] : arrived;
      if (actuator.lag > 0) rate[size - 1] = (arrived - at[size - 1]) / actuator.lag;
      task.model().dynamics(at.first(n), action, Out(rate).first(n));
      rate[size] = task.running_cost(at.first(n), command);
      return rate;
    });
    truth.keeps_limits = truth.keeps_limits && within(task.limits(), In(y).first(n));
  }
  for (std::size_t i = 0; i < waiting; ++i) y[n + i] = i == 0 ? command[0] : state[n + i - 1];
  truth.cost += y[size];
  state = Vector(In(y).first(size));
}

/// What act(state) comes to, from `step` to the episode's end.
template <class Act>
Truth follow_finely(const Bench& bench, Vector state, std::int64_t step, const Act& act) {
  const Timeline& timeline = bench.problem.timeline();
  Truth truth;
  Vector error(state.size());
  for (;; ++step) {
    bench.whole.task().error(state, error);
    if (!bench.whole.model().arrived(error)) truth.arrival = step + 1;
    if (step == timeline.steps) return truth;
    move_finely(bench.task, state, act(state), timeline.length_of(step), truth);
  }
}

Truth follow_plan(const Bench& bench, In start, std::int64_t step = 0) {
  VerifiedPlan plan = bench.plan;
  return follow_finely(bench, Vector(start), step, [&](In state) {
    const Vector action = plan.action_at(state);
    plan.advance(state);
    return action;
  });
}

/// The last point of the invariant set along a random ray from `center`, by bisection.
Vector offset_to_edge(const Bench& bench, In center, Random& random) {
  Vector ray(center.size());
  for (double& entry : ray) entry = random.normal() * std::pow(10, random.uniform(-1, 1));
  double inside = 0;
  double outside = 1e3;
  for (int halving = 0; halving < 70; ++halving) {
    const double middle = (inside + outside) / 2;
    Vector point(center);
    add_scaled(point, middle, ray);
    (bench.cost_from(point) < kInfinity ? inside : outside) = middle;
  }
  scale(ray, inside);
  return ray;
}

/// What is wrong with the invariant set about `center`, or nothing. Every other point is on its
/// edge.
std::string fault_of_set(const Bench& bench, In center) {
  constexpr int kPoints = 24;
  constexpr double kIntegrationError = 1e-3;
  if (!(bench.cost_from(center) < kInfinity)) return "the center is outside";
  const auto steps = static_cast<std::size_t>(bench.problem.timeline().steps);
  Random random(1);
  for (int point = 0; point < kPoints; ++point) {
    const std::string where = "point " + std::to_string(point) + ": ";
    const Vector offset = offset_to_edge(bench, center, random);
    if (norm(offset) < 1e-6) return where + "the set is all but empty";
    Vector start(center);
    add_scaled(start, point % 2 == 0 ? 1 : random.uniform(), offset);
    const auto step = static_cast<std::int64_t>(point % 3 == 0 ? random.index(steps) : 0);
    bool stays = true;
    const Truth truth = follow_finely(bench, start, step, [&](In state) {
      stays = stays && bench.cost_from(state) < kInfinity;
      Vector action(bench.whole.actions());
      bench.whole.act(Policy::lqr, state, action);
      return action;
    });
    if (!stays) return where + "it leaves the set";
    if (!truth.keeps_limits) return where + "it passes a limit";
    if (truth.arrival != 0) return where + "it leaves the tolerance";
    const double share = truth.cost / bench.cost_from(start, step);
    if (!(share <= 1 + kIntegrationError)) {
      return where + "it costs " + std::to_string(share) + " of the bound";
    }
  }
  return {};
}

bool is_kept_and_proved(const EpisodeSummary& summary) {
  return summary.kept == true && summary.proved == Proved::all && summary.breaches == 0 &&
         summary.reached && summary.total_cost <= summary.promised_cost;
}

double largest(const Outcome& outcome, std::size_t state) {
  double most = 0;
  for (const Sample& sample : outcome.samples) most = std::max(most, std::abs(sample.state[state]));
  return most;
}

/// Fails in every third sample.
struct FailingAgent : Agent {
  explicit FailingAgent(std::function<double()> failure) : fail(std::move(failure)) {}

  Mode act(In state, Out action) override {
    action[0] = calls++ % 3 == 0 ? fail() : -state[0] - state[1];
    return Mode::own;
  }

  std::function<double()> fail;
  int calls = 0;
};

}  // namespace

class VerifierTest : public QObject {
  Q_OBJECT

 private slots:
  void a_result_is_what_following_the_plan_gives() {
    Bench bench(mass_with("u - 0.2*sin(x)"), "limits: {v: [-0.6, 0.6]}\nduration: 40.03");
    Random random(2);
    int broken = 0;
    for (int trial = 0; trial < 24; ++trial) {
      const Numbers state{random.uniform(-1, 1), random.uniform(-0.5, 0.5)};
      const Numbers first{random.uniform(-2, 2)};
      bench.backup.become(trial % 3 == 0 ? Policy::lqr : Policy::nominal);
      for (std::size_t stage = 0; stage < kStages; ++stage) {
        bench.backup.plan.append(1 + static_cast<int>(random.index(6)),
                                 Numbers{random.uniform(-1, 1)});
        for (double& gain : bench.backup.plan.gain(stage)) gain = random.uniform(-0.3, 0);
      }
      const Start start{state, trial, trial % 2 == 0 ? In(first) : In()};
      for (const Cost cost : {Cost::bound, Cost::exact}) {
        QVERIFY(bench.verifier.verify(bench.backup, start, {}, bench.plan, cost));
        const Result result = bench.plan.result();
        const Truth truth = follow_plan(bench, state, start.step);
        QCOMPARE(result.violation == 0, truth.keeps_limits);
        QCOMPARE(bench.plan.breaches(), !truth.keeps_limits);
        QCOMPARE(result.arrival, truth.arrival);
        QVERIFY(result.cost >= truth.cost * (1 - 1e-6));
        VERIFY_NEAR(result.cost / truth.cost, 1, cost == Cost::exact ? 1e-6 : 0.05);
      }
      broken += bench.plan.breaches() ? 1 : 0;
    }
    QVERIFY(broken > 2 && broken < 22);
  }

  void a_plan_holds_only_along_its_own_motion() {
    Bench bench(kMass);
    const Numbers start{-1, 0};
    QVERIFY(!bench.plan.holds_at(start));
    QVERIFY(bench.verify(start) && bench.plan.holds_at(start));
    bench.plan.advance(start);
    Vector next(bench.plan.expected());
    VERIFY_NEAR(next[0], -0.995, 1e-14);
    VERIFY_NEAR(next[1], 0.1, 1e-14);
    QVERIFY(bench.plan.holds_at(next) && !bench.plan.holds_at(start));
    next[0] = std::nextafter(next[0], 0);
    QVERIFY(!bench.plan.holds_at(next));
    bench.plan.advance(next);
    QVERIFY(!bench.plan.holds_at(bench.plan.expected()));
  }

  void demands_that_are_missed_are_refused() {
    Bench bench(kMass);
    const Numbers start{-1, 0};
    QVERIFY(bench.verify(start, {}, Cost::exact));
    const Truth truth = follow_plan(bench, start);
    QVERIFY(bench.verify(start, {0, truth.arrival, truth.cost * (1 + 1e-6)}, Cost::exact));
    QVERIFY(!bench.verify(start, {0, truth.arrival - 1, kInfinity}, Cost::exact));
    QVERIFY(!bench.verify(start, {0, kNever, truth.cost * (1 - 1e-6)}, Cost::exact));
    QVERIFY(!bench.verify(start, {.cost = 0.9 * truth.cost}));

    Bench limited(kMass, "limits: {v: [-2, 2], x: [-2, 0.3]}");
    QVERIFY(!limited.verify(start, {.violation = 0}) && !limited.plan.holds_at(start));
    QVERIFY(limited.verify(start) && limited.plan.breaches());
    QVERIFY(limited.plan.first_broken() == Constraints::Row(0));
  }

  void a_peak_between_two_integration_steps_is_caught() {
    // Under full brake it turns half way through the first step, and is back at its end.
    const double step = 0.1 / substeps_of(Bench(kMass).task.model(), 0.1);
    const Numbers start{0.5, step / 2};
    const double rise = square(step) / 8;
    for (const double share : {0.99, 1.01}) {
      const QString limit = QString::number(0.5 + share * rise, 'g', 17);
      Bench bench(kMass, "limits: {x: [-2, " + limit.toStdString() + "]}");
      QCOMPARE(0.1 / substeps_of(bench.task.model(), 0.1), step);
      bench.backup.plan.append(1, Numbers{-1});
      QCOMPARE(bench.verify(start, {.violation = 0}), share > 1);
    }
  }

  void a_roll_out_goes_on_to_the_episodes_end() {
    // x = 1e-6·exp(t/2) is all but at rest for long, and leaves the tolerance at t = 18.42.
    const std::string unstable = replaced(kIntegrator, "{x: u}", "{x: 0.5*x + u}");
    const Numbers start{1e-6};
    Bench in_time(unstable, "duration: 18.41");
    QVERIFY(in_time.verify(start, {0, 0, kInfinity}, Cost::exact));
    VERIFY_NEAR(in_time.plan.result().cost / (1e-12 * std::expm1(18.41)), 1, 1e-5);

    Bench too_long(unstable, "duration: 18.43");
    QVERIFY(!too_long.verify(start, {.arrival = too_long.problem.timeline().steps}, Cost::exact));
  }

  void a_roll_out_ends_at_an_unchanged_state() {
    for (const char* duration : {"1000", "1000.03", "0.13", "0.03"}) {
      Bench bench(kIntegrator, std::string("duration: ") + duration);
      for (const double x : {0.008, 0.5}) {
        const WorkBudget counted(WorkBudget::kUnlimited);
        QVERIFY(bench.verify(Numbers{x}, {}, Cost::exact));
        QVERIFY(counted.used() < 1000);
        VERIFY_NEAR(bench.plan.result().cost / (x * x * bench.task.duration()), 1, 1e-12);
        QCOMPARE(bench.plan.result().arrival, x < 0.01 ? 0 : kNever);
      }
    }
  }

  void a_pause_within_a_plan_is_no_end() {
    Bench bench(kIntegrator, "limits: {x: [-1, 0.6]}");
    bench.backup.plan.append(20, Numbers{0});
    bench.backup.plan.append(2, Numbers{1});
    bench.backup.plan.append(7, Numbers{-1});
    QVERIFY(!bench.verify(Numbers{0.5}, {.violation = 0}));
    QVERIFY(bench.verify(Numbers{0.5}));
    QCOMPARE(bench.plan.result().arrival, 29);
  }

  void a_roll_out_ends_in_the_invariant_set() {
    const Numbers start{-1, 0};
    std::vector<Work> work;
    for (const char* duration : {"duration: 30", "duration: 300"}) {
      Bench bench(kMass, duration);
      const WorkBudget counted(WorkBudget::kUnlimited);
      QVERIFY(bench.verify(start));
      work.push_back(counted.used());
      const Truth truth = follow_plan(bench, start);
      QCOMPARE(bench.plan.result().arrival, truth.arrival);
      QVERIFY(bench.plan.result().cost >= truth.cost * (1 - 1e-6));
      for (int step = 0; step < 290; ++step) bench.plan.advance(Vector(bench.plan.expected()));
      QCOMPARE(bench.plan.tail(), Policy::lqr);
    }
    QCOMPARE(work[1], work[0]);
  }

  void lqr_keeps_the_invariant_sets_word_data() {
    QTest::addColumn<QString>("system");
    QTest::addColumn<QString>("more");
    const auto rows = [](const char* name, std::string_view system, const QString& more) {
      const QString text = QString::fromStdString(std::string(system));
      QTest::addRow("%s", name) << text << more;
      QTest::addRow("%s, delay", name) << text << more + "\nactuators: {u: {delay: 0.1}}";
      QTest::addRow("%s, delay and lag", name)
          << text << more + "\nactuators: {u: {delay: 0.13, lag: 0.2}}";
    };
    rows("pendulum", mass_with("u + 2*sin(x)"), "duration: 8.04");
    rows("held off zero", mass_with("u - sin(x) - v^3"), "duration: 8\ntarget: [0.6, 0]");
    rows("strong square", mass_with("u + 40*x^2 + 20*x*v"), "duration: 8");
    rows("near limit", mass_with("u*cos(x)"), "duration: 8\nlimits: {x: [-2, 0.004]}");
    rows("product", kProductTerm, "duration: 8");
    rows("slow chain", kSlowChain, "duration: 30");
    rows("abs", mass_with("u - 0.2*abs(x)"), "duration: 8");
    rows("clip", mass_with("u + 0.2*clip(v, 0, 1)"), "duration: 8");
  }

  void lqr_keeps_the_invariant_sets_word() {
    QFETCH(QString, system);
    QFETCH(QString, more);
    const Bench bench(system.toStdString(), more.toStdString());
    QVERIFY(bench.set.exists() && bench.verifier.has_invariant_set());
    const std::string fault =
        fault_of_set(bench, bench.whole.terminal_controller().beside_rest(0, 0));
    QVERIFY2(fault.empty(), fault.c_str());
  }

  void no_set_is_proved_across_a_jump() {
    for (const char* acceleration : {"u - 0.1*sign(v)", "u + 0.1*sign(x)"}) {
      const Bench bench(mass_with(acceleration));
      QVERIFY2(!bench.set.exists() && !bench.verifier.has_invariant_set(), acceleration);
      QCOMPARE(bench.cost_from(Numbers{0, 0}), kInfinity);
    }
    const Bench beside(mass_with("u + 0.5*(1 + sign(x - 0.01))"), "duration: 8");
    QCOMPARE(fault_of_set(beside, Numbers{0, 0}), "");
    QCOMPARE(beside.cost_from(Numbers{0.011, 0}), kInfinity);
  }

  void each_whole_turn_has_a_set_of_its_own() {
    Bench bench(kWholeTurn, "duration: 6");
    QVERIFY(bench.cost_from(Numbers{-1e-3, 5e-3}) < kInfinity);
    const Numbers beside_limit{kTurn - 1e-5, 5e-3};
    QCOMPARE(bench.cost_from(beside_limit), kInfinity);
    QVERIFY(!bench.verify(beside_limit, {.violation = 0}));

    const Bench wider(kWholeTurn, "duration: 6\nlimits: {th: [-720 deg, 360.5 deg]}");
    for (const double turns : {-1.0, 0.0, 1.0}) {
      QCOMPARE(fault_of_set(wider, Numbers{turns * kTurn, 0}), "");
    }
  }

  void a_plan_with_nan_is_refused() {
    Bench bench(kMass);
    const Numbers start{-1, 0};
    QVERIFY(!bench.verifier.verify(bench.backup, {start, 0, Numbers{kNan}}, {}, bench.plan));
    QVERIFY(!bench.verify(Numbers{kNan, 0}));
    Plan& plan = bench.backup.plan;
    plan.append(3, Numbers{0.5});
    plan.append(3, Numbers{0.5});
    for (const Out part : {plan.action(1), plan.gain(1), plan.state(1)}) {
      const double sound = std::exchange(part[0], kNan);
      QVERIFY(!bench.verify(start) && !bench.plan.holds_at(start));
      part[0] = sound;
    }
    QVERIFY(bench.verify(start));
  }

  void a_spent_budget_verifies_nothing() {
    Bench bench(kMass);
    const Numbers start{-1, 0};
    QVERIFY(bench.verify(start));
    const Result held = bench.plan.result();
    const Truth truth = follow_plan(bench, start);
    bench.backup.plan.append(5, Numbers{-1});
    const Numbers other{0.5, 0};
    const Result demands{.arrival = bench.problem.timeline().steps};
    for (const Work allowed : {0, 200}) {
      const WorkBudget budget(allowed);
      QVERIFY(!bench.verify(other, demands) && WorkBudget::is_spent());
      QVERIFY(!bench.verify(other) && !bench.verify(Numbers{0, 0}));
    }
    QVERIFY(bench.plan.holds_at(start));
    QVERIFY(bench.plan.result().meets(held) && held.meets(bench.plan.result()));
    QVERIFY(follow_plan(bench, start).cost == truth.cost);
    QVERIFY(bench.verify(other, demands));
  }

  void a_product_of_states_breaks_no_promise() {
    const Outcome outcome = run(shielded(kProductTerm));
    QVERIFY(!outcome.last().kept.has_value() ||
            (is_kept_and_proved(outcome.last()) && largest(outcome, 2) <= 0.02));

    // From here full force keeps c under 0.015, so a promise is due. With no force it reaches 0.07.
    const Outcome nearer = run(shielded(kProductTerm, "start: [0.17, 0.17, 0]"));
    QVERIFY(is_kept_and_proved(nearer.last()) && largest(nearer, 2) <= 0.02);
  }

  void a_slow_chain_keeps_its_limit() {
    for (const char* agent : {"", "agent: nominal"}) {
      const Outcome outcome = run(shielded(kSlowChain, agent));
      QVERIFY2(is_kept_and_proved(outcome.last()) && largest(outcome, 3) <= 0.1, agent);
    }
  }

  void a_limit_a_whole_turn_away_is_kept() {
    const Outcome outcome = run(shielded(kWholeTurn, "agent: nominal"));
    QVERIFY(is_kept_and_proved(outcome.last()) && largest(outcome, 0) <= kTurn);
  }

  void work_grows_in_proportion_to_the_samples() {
    // Four times the samples would take sixteen times the work if it grew as their square.
    Numbers work;
    for (const char* sample : {"sampling_time: 0.01", "sampling_time: 0.0025"}) {
      const Scenario scenario = shielded(kMotor, sample);
      const Work before = work_done;
      QVERIFY(is_kept_and_proved(run(scenario).last()));
      work.push_back(static_cast<double>(work_done - before));
    }
    VERIFY_NEAR(work[1] / work[0], 4, 2.5);
  }

  void an_agent_that_fails_is_overruled() {
    const std::vector<std::pair<std::function<double()>, std::string>> failures{
        {[] { return kNan; }, "not finite"},
        {[] { return kInfinity; }, "not finite"},
        {[]() -> double { throw std::runtime_error("out of ideas"); }, "out of ideas"},
        {[]() -> double { throw 1; }, "no std::exception"}};
    for (const auto& failure : failures) {
      const StandInAgent plugin([&](const Settings& /*settings*/, const Task& /*task*/) {
        return std::make_unique<FailingAgent>(failure.first);
      });
      Scenario scenario = shielded(kMass);
      scenario.agent = {StandInAgent::kName};
      const Outcome outcome = run(scenario, plugin.registry());
      QVERIFY(is_kept_and_proved(outcome.last()));
      QCOMPARE(outcome.last().agent_faults, 100);
      const std::string& first = outcome.last().first_agent_fault;
      QVERIFY2(first.starts_with("at t = 0 s") && first.find(failure.second) != std::string::npos,
               first.c_str());
      for (std::size_t step = 0; step < 300; step += 3) {
        QVERIFY(outcome.samples[step].mode == Mode::shield);
        QVERIFY(std::abs(outcome.samples[step].action[0]) <= 1);
      }
    }
  }

  void only_a_plant_that_obeys_its_model_has_a_proof() {
    const auto proved = [](const Scenario& scenario) { return run(scenario).last().proved; };
    const auto cart = [](const std::string& more) {
      return shielded(kCart, "agent: nominal\nduration: 30\n" + more);
    };
    const auto robot = [](const std::string& type) {
      return study_of("{agent: nominal, shield: true, environment: " + type + "}").scenario(0);
    };
    QVERIFY(proved(cart("")) == Proved::all);
    QVERIFY(proved(robot("robot")) == Proved::all);
    QVERIFY(proved(cart("noise: {type: sine-wiener, amplitude: [0, 0.001]}")) == Proved::none);
    QVERIFY(proved(cart("plant: {mass: 2.1}")) == Proved::none);
    QVERIFY(proved(robot("robot-box2d")) == Proved::none);
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::VerifierTest)
#include "verifier_test.moc"
