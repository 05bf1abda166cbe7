// A plugin of each kind that is sound, but for the one fault that it is given.
#pragma once

#include <calf/agent.hpp>
#include <calf/random.hpp>

namespace calf::test {

enum class Fault {
  none,
  no_help,
  null,
  throws,
  wrong_size,
  reserved_column,
  unset_output,
  overrun,
  singular_frame,
  beyond_limits,
  wrong_derivative,
  biased_mixing,
  hidden_state,
  unstable,
  local,
  rising_value,
  bad_drawing,
  forgetful,
  real_time,
};

/// A tiny number that is never the same twice, if that is the fault.
inline double jitter(Fault fault) {
  static Random shared(1);
  return fault == Fault::hidden_state ? 1e-12 * shared.uniform() : 0;
}

/// ẋ = u, with L = x².
class Slider : public Model, public LyapunovFunction, public Drawing {
 public:
  explicit Slider(Fault fault)
      : Model({.states = {{fault == Fault::reserved_column ? "t" : "x"}},
               .actions = {{"u"}},
               .default_start = {2},
               .default_target = {0},
               .default_weights = Numbers(fault == Fault::wrong_size ? 1 : 2, 1.0)}),
        fault_(fault) {}

  void dynamics(In /*state*/, In action, Out rate) const override {
    if (fault_ != Fault::unset_output) rate[0] = action[0];
    if (fault_ == Fault::overrun) *(rate.data() + 1) = 0;
  }
  void nominal_action(In error, In /*target*/, Out action) const override {
    const double gain =
        fault_ == Fault::unstable || (fault_ == Fault::local && error[0] > 5) ? 0.9 : -0.9;
    action[0] = gain * (fault_ == Fault::beyond_limits ? error[0] : std::tanh(error[0]));
    action[0] += jitter(fault_);
  }
  void linearize(In /*state*/, In action, Out rate, Out by_state, Out by_action) const override {
    rate[0] = action[0];
    by_state[0] = 0;
    by_action[0] = fault_ == Fault::wrong_derivative ? 1.001 : 1;
  }
  void error_frame(In /*target*/, Out matrix) const override {
    if (fault_ == Fault::singular_frame) matrix[0] = 0;
  }
  void mix_noise(In /*state*/, In /*action*/, In noise, Out rate) const override {
    rate[0] = noise[0] + (fault_ == Fault::biased_mixing ? 0.01 : 0);
  }
  bool arrived(In error) const override { return std::abs(error[0]) < 0.05; }
  double lyapunov(In error) const override {
    const double ripple = fault_ == Fault::rising_value ? std::sin(5 * error[0]) : 0;
    return error[0] * error[0] + ripple * ripple;
  }
  Point position(In state) const override { return {state[0], 0}; }
  void draw_body(Canvas& canvas, In state) const override {
    canvas.circle(position(state), fault_ == Fault::bad_drawing ? std::sqrt(state[0]) : 1, {});
  }

 private:
  Fault fault_;
};

/// Its reset leaves the actuator's lag as it was.
class LaggingPlant : public Plant {
 public:
  void reset(In start, std::uint64_t /*seed*/) override { position_ = start[0]; }
  void hold(In action) override { speed_ = (speed_ + action[0]) / 2; }
  void advance(double seconds, In /*disturbance*/) override { position_ += seconds * speed_; }
  In state() const override { return {&position_, 1}; }
  bool displace(In /*state*/) override { return false; }

 private:
  double position_ = 0;
  double speed_ = 0;
};

struct SliderPlugin : EnvironmentPlugin {
  explicit SliderPlugin(Fault given) : fault(given) {}
  PluginInfo info() const override { return {"slider", fault == Fault::no_help ? "" : "Slides."}; }
  PlantInfo plant_info() const override { return {.real_time = fault == Fault::real_time}; }

  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    if (fault == Fault::throws) throw 42;
    return fault == Fault::null ? nullptr : std::make_unique<Slider>(fault);
  }
  std::unique_ptr<Plant> make_plant(const Settings& /*settings*/) const override {
    ++plants_made;
    return fault == Fault::forgetful ? std::make_unique<LaggingPlant>() : nullptr;
  }

  Fault fault;
  mutable int plants_made = 0;
};

/// Drives the slider, with L as its critic.
class Follower : public Agent, public Certified, public Trainable {
 public:
  explicit Follower(Fault fault) : fault_(fault) {}

  Mode act(In state, Out action) override {
    ++steps_;
    if (fault_ == Fault::unset_output) return Mode::own;
    action[0] = fault_ == Fault::beyond_limits ? -state[0] : -0.25 * state[0] + jitter(fault_);
    if (fault_ == Fault::rising_value && steps_ == 30) action[0] = 1;
    return Mode::own;
  }
  double critic(In state) const override { return state[0] * state[0]; }
  Certificate certificate() const override {
    return {.decay_rate = 1e-6, .lower = {.scale = 0.5}, .upper = {.scale = 2}};
  }
  void renew_certificate(In /*state*/, Renewal /*reason*/) override {}
  Knowledge knowledge() const override { return {{"steps", {steps_}}}; }
  void restore(const Knowledge& knowledge) override {
    if (fault_ != Fault::forgetful) steps_ = knowledge.at("steps")[0];
  }

 private:
  Fault fault_;
  double steps_ = 0;
};

struct FollowerPlugin : AgentPlugin {
  explicit FollowerPlugin(Fault given) : fault(given) {}
  PluginInfo info() const override { return {"follower", "Follows."}; }
  std::unique_ptr<Agent> make_agent(const Settings& /*settings*/,
                                    const Task& /*task*/) const override {
    if (fault == Fault::throws) throw Refusal("", "no task suits it");
    return fault == Fault::null ? nullptr : std::make_unique<Follower>(fault);
  }

  Fault fault;
};

class Hiss : public Noise {
 public:
  Hiss(Fault fault, std::size_t size, std::uint64_t seed)
      : fault_(fault),
        random_(seed),
        value_(size),
        ones_(fault == Fault::wrong_size ? 1 : size, 1) {}

  In value() const override { return value_; }
  In amplitude() const override { return ones_; }
  void advance(double seconds, Out mean) override {
    // As with Euler's method, the bounds break only on long steps.
    const double reach = fault_ == Fault::beyond_limits ? std::sqrt(seconds) : 0.5;
    for (double& component : value_) component = random_.uniform(-reach, reach) + jitter(fault_);
    if (fault_ != Fault::unset_output) std::ranges::copy(value_, mean.begin());
  }

 private:
  Fault fault_;
  Random random_;
  Numbers value_;
  Numbers ones_;
};

struct HissPlugin : NoisePlugin {
  explicit HissPlugin(Fault given) : fault(given) {}
  PluginInfo info() const override { return {"hiss", "Hisses."}; }
  std::unique_ptr<Noise> make_noise(const Settings& /*settings*/, std::size_t size,
                                    std::uint64_t seed) const override {
    return std::make_unique<Hiss>(fault, size, seed);
  }

  Fault fault;
};

}  // namespace calf::test
