#include "core/systems/system_model.hpp"

#include "core/control/problem/interval.hpp"
#include "core/control/problem/motion.hpp"
#include "core/control/problem/stiction.hpp"
#include "core/systems/integration_step.hpp"
#include "core/systems/picture.hpp"
#include "core/systems/rates_model.hpp"
#include "core/systems/system_task.hpp"
#include "core/systems/typed_model.hpp"

namespace calf::systems {
namespace {

struct Parts {
  SystemTask task;
  ModelInfo info;
  IntegrationStep step;
  std::vector<Outline> obstacles;
};

Vector sum_of(In error, In target) {
  Vector state(target);
  add_scaled(state, 1, error);
  return state;
}

// The lab finds a model's abilities by dynamic_cast, so each is a layer that a file may leave out.

template <class Base>
class Dynamics : public Base,
                 public ScenarioDefaults,
                 public SplitsSteps,
                 public KnowsWork,
                 public TypedModel,
                 public SystemTask,
                 public TimeVarying,
                 public Obstructed,
                 public Enclosable {
 public:
  explicit Dynamics(Parts parts)
      : Base(std::move(parts.info)),
        SystemTask(std::move(parts.task)),
        step_(std::move(parts.step)),
        obstacles_(std::move(parts.obstacles)),
        target_(this->info().default_target) {}

  void dynamics(In state, In action, Out rate) const override {
    equations().rates.run(state, action, time_, {rate});
  }

  bool varies_with_time() const override { return varies_with_time_; }
  void motion_at(double time, In state, In action, Out result) const override {
    motion().run(state, action, time, {result});
  }

  void linearize(In state, In action, Out rate, Out by_state, Out by_action) const override {
    equations().rates_and_slopes.run(state, action, time_, {rate, by_state, by_action});
  }

  bool enclose(std::span<const Interval> box, std::span<Interval> values,
               std::span<Interval> slopes) const override {
    return has_equations() && !varies_with_time_ && motion().enclose(box, values, slopes);
  }

  bool arrived(In error) const override {
    return std::ranges::equal(error, numbers().tolerance,
                              [](double gap, double most) { return std::abs(gap) <= most; });
  }

  std::vector<Limit> default_limits() const override { return numbers().limits; }
  double default_sampling_time() const override { return numbers().sampling_time; }
  double default_duration() const override { return numbers().duration; }
  bool charges_actions_from_equilibrium() const override { return has_equations(); }
  bool has_equations() const override { return system().has_equations; }
  std::size_t fastest_state() const override { return step_.fastest_state; }

  std::vector<Actuator> default_actuators() const override { return numbers().actuators; }

  std::span<const Outline> obstacles() const override { return obstacles_; }
  Outline body() const override { return numbers().body; }
  double clearance() const override { return numbers().clearance; }

  std::size_t work_of_rates() const override { return equations().rates.work(); }
  In state_tolerances() const override { return step_.tolerances; }

  void aim_at(In target) override { target_.assign(target.begin(), target.end()); }
  void set_time(double time) override { time_ = time; }

  void blame_motion(In state, In action, double seconds, In disturbance) const override {
    blame_step({state, action, target_, time_}, seconds, disturbance);
  }

  void check_step(In before, In after, In action, double time, double seconds,
                  In disturbance) const override {
    const Instant from{before, action, target_, std::isnan(time) ? time_ : time};
    if (!all_finite(after)) return blame_step(from, seconds, disturbance);
    // In discrete time the equations are never solved between two samples.
    if (system().is_discrete) return singularity().check(from);
    singularity().check_between(from, {after, action, target_, from.time + seconds});
  }

  void check_policy(In state) const override {
    if (system().nominal.empty()) return;
    Vector error(state);
    add_scaled(error, -1, target_);
    for (std::size_t i = 0; i < error.size(); ++i) {
      if (system().states[i].role == Role::angle) error[i] = expressions::wrapped(error[i]);
    }
    const Vector seen = sum_of(error, target_);
    Vector action(this->action_size());
    this->nominal_action(error, target_, action);
    if (!all_finite(action)) blame(system().nominal, {seen, action, target_, time_});
    Vector value(system().lyapunov.size());
    equations().lyapunov.run(seen, target_, time_, {value});
    if (!all_finite(value)) blame(system().lyapunov, {seen, action, target_, time_});
  }

 protected:
  In target() const { return target_; }
  double now() const { return time_; }

 private:
  void blame_step(const Instant& from, double seconds, In disturbance) const {
    blame(system().motion, from);
    if (system().is_discrete) return;
    const RatesModel watched([&](double time, In at, In held, Out rate) {
      blame(system().motion, {at, held, target_, time});
      motion_at(time, at, held, rate);
    });
    Vector moved(from.state);
    Stepper(watched).advance(moved, from.action, seconds, disturbance, {}, from.time);
  }

  const Program& motion() const {
    return system().is_discrete ? equations().next : equations().rates;
  }

  IntegrationStep step_;
  std::vector<Outline> obstacles_;
  bool varies_with_time_ = system().uses(system().motion, kTime);
  Numbers target_;
  double time_ = 0;
};

class WithDerivedPolicy : public Dynamics<ModelWithDerivedPolicy>, public MayStick {
 public:
  using Dynamics::Dynamics;

  void nominal_action(In error, In target, Out action) const override {
    if (!breaks_away(*this, error, action)) Dynamics::nominal_action(error, target, action);
  }

  void rest_at(In error) override { rest_ = Vector(error); }
  double lyapunov(In error) const override {
    Vector offset(error);
    add_scaled(offset, -1, rest_);
    return Dynamics::lyapunov(offset);
  }

 private:
  Vector rest_{state_size()};
};

class WithPolicy : public Dynamics<Model> {
 public:
  using Dynamics::Dynamics;

  void nominal_action(In error, In target, Out action) const override {
    policy_at(now(), error, target, action);
  }
};

class WithLyapunov : public WithPolicy, public LyapunovFunction {
 public:
  using WithPolicy::WithPolicy;

  double lyapunov(In error) const override {
    double value = 0;
    equations().lyapunov.run(sum_of(error, target()), target(), now(), {Out(&value, 1)});
    return value;
  }
};

template <class Base>
class InDiscreteTime : public Base, public DiscreteTime {
 public:
  using Base::Base;

  double period() const override { return this->default_sampling_time(); }
  void next(In state, In action, Out next) const override {
    this->equations().next.run(state, action, this->now(), {next});
  }
};

template <class Base>
class WithDrawing : public Base, public Drawing {
 public:
  using Base::Base;

  Point position(In state) const override {
    std::array<double, 2> point{};
    this->equations().trail.run(state, this->target(), this->now(), {point});
    return all_finite(point) ? Point{point[0], point[1]} : Point{};
  }
  void draw_body(Canvas& canvas, In state) const override {
    draw(canvas, state, this->target(), true);
  }
  void draw_surroundings(Canvas& canvas, In target) const override {
    draw(canvas, target, target, false);
    for (const Outline& obstacle : this->obstacles()) {
      obstacle.radius > 0 ? canvas.circle(obstacle.corners[0], obstacle.radius, Ink::obstacle)
                          : canvas.polygon(obstacle.corners, Ink::obstacle);
    }
  }

 private:
  void draw(Canvas& canvas, In state, In target, bool moving) const {
    const Program& shapes = this->equations().shapes;
    Numbers numbers(shapes.result_count());
    shapes.run(state, target, this->now(), {numbers});
    draw_shapes(canvas, this->system().shapes, numbers, moving);
  }
};

template <class Base>
std::unique_ptr<Model> drawn_or_not(Parts parts) {
  if (parts.task.system().trail.empty()) return std::make_unique<Base>(std::move(parts));
  return std::make_unique<WithDrawing<Base>>(std::move(parts));
}

template <class Base>
std::unique_ptr<Model> discrete_or_not(Parts parts) {
  if (parts.task.system().is_discrete) return drawn_or_not<InDiscreteTime<Base>>(std::move(parts));
  return drawn_or_not<Base>(std::move(parts));
}

}  // namespace

std::unique_ptr<Model> make_system_model(const System& system, Numbers parameters,
                                         std::vector<Outline> obstacles) {
  SystemTask task(system, std::move(parameters));
  const IntegrationStep step =
      system.is_discrete ? IntegrationStep{task.numbers().sampling_time, task.numbers().tolerance}
                         : integration_step(task.equations(), task.numbers());
  ModelInfo info = task.numbers().info;
  info.integration_step = step.seconds;
  Parts parts{std::move(task), std::move(info), step, std::move(obstacles)};
  if (!system.lyapunov.empty()) return discrete_or_not<WithLyapunov>(std::move(parts));
  if (!system.nominal.empty()) return discrete_or_not<WithPolicy>(std::move(parts));
  return discrete_or_not<WithDerivedPolicy>(std::move(parts));
}

}  // namespace calf::systems
