#include "core/checks/guarantee.hpp"

#include <numeric>

#include <calf/random.hpp>

#include "core/checks/promise_words.hpp"
#include "core/simulation/simulation.hpp"
#include "core/text/number_text.hpp"

namespace calf {
namespace {

constexpr int kSampledStates = 4000;

double length(In vector) {
  return std::sqrt(std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0));
}

double inverse(const Bound& bound, double value) {
  const double power = value < bound.scale ? bound.inner_power : bound.outer_power;
  return std::pow(value / bound.scale, 1 / power);
}

/// Half of them are on the ball's surface, where a growing function is steepest.
Numbers random_error(std::size_t size, double radius, Random& random) {
  Numbers error(size);
  for (double& entry : error) entry = random.normal();
  const double factor = radius * std::min(1.0, random.uniform(0, 2)) / length(error);
  for (double& entry : error) entry *= factor;
  return error;
}

/// Errors are measured in the certificate's `units` here and below.
void state_at(const Task& task, In units, Numbers error, Out state) {
  for (std::size_t i = 0; i < error.size(); ++i) error[i] *= units[i];
  for (const FreeState& free : free_states_of(task)) error[free.index] += free.rest;
  task.state_at(error, state);
}

double steepness(const Critic& critic, const Task& task, In units, Numbers error) {
  const double step = 1e-6 * length(error);
  Numbers state(error.size());
  const auto value = [&] {
    state_at(task, units, error, state);
    return critic.critic(state);
  };
  const double here = value();
  Numbers slope;
  for (double& entry : error) {
    entry += step;
    slope.push_back((value() - here) / step);
    entry -= step;
  }
  return length(slope);
}

/// At a random corner of the noise's box, and a random action.
double disturbance(const Task& task, In units, const Numbers& error, In amplitude, Random& random) {
  Numbers state(error.size());
  state_at(task, units, error, state);
  Numbers action;
  for (const ActionVariable& limits : task.model().info().actions) {
    action.push_back(random.uniform(limits.low, limits.high));
  }
  Numbers noise;
  for (const double factor : amplitude) noise.push_back(random.uniform() < 0.5 ? factor : -factor);
  Numbers rate(error.size());
  task.model().mix_noise(state, action, noise, rate);

  Numbers error_rate;
  for (std::size_t i = 0; i < rate.size(); ++i) {
    const In frame_row = task.error_matrix().subspan(i * rate.size(), rate.size());
    error_rate.push_back(std::inner_product(rate.begin(), rate.end(), frame_row.begin(), 0.0) /
                         units[i]);
  }
  return length(error_rate);
}

std::string line(const char* name, double number, const char* rest = "") {
  return std::string("  ") + name + " = " + number_text(number, 3) + rest + "\n";
}

std::string conclusion(const Guarantee& estimate) {
  const Certificate& terms = estimate.certificate;
  const std::string bound = number_text(estimate.time_bound(), 3) + " s";
  if (terms.kind == Certificate::Kind::fallback) {
    return "The agent's own actions last at most " + bound +
           " in all, whatever the noise. By the certificate alone, arrival then rests on the "
           "nominal policy.\n";
  }
  const std::string condition = "The condition ε < ν̄ − (4/3)·Lip_Ĵ·σ_max·Lip_Z ";
  if (estimate.net_decay() > 0) {
    return condition + "holds.\nThe core ball is reached within " + bound + ".\n";
  }
  std::string text = condition + "fails, so the theorem gives no reaching time.\n";
  if (terms.decay_rate > terms.rise_rate) {
    const double share = (terms.decay_rate - terms.rise_rate) / estimate.noise_margin();
    text +=
        "It would hold with the noise's amplitude multiplied by " + number_text(share, 2) + ".\n";
  }
  return text;
}

}  // namespace

double Guarantee::time_bound() const {
  const double fall = std::max(0.0, start_value - certificate.lower(certificate.core_radius));
  if (certificate.kind == Certificate::Kind::fallback) return fall / certificate.decay_rate;
  return net_decay() > 0 ? fall / net_decay() : kInfinity;
}

std::optional<Guarantee> estimate_guarantee(const Scenario& scenario,
                                            const PluginRegistry& plugins) {
  const Simulation simulation(scenario, plugins);
  auto* agent = simulation.agent_as<Certified>();
  if (!agent) return std::nullopt;
  simulation.agent_as<Agent>()->begin_episode(scenario.start);
  agent->renew_certificate(scenario.start, Renewal::episode);

  Guarantee estimate{.certificate = agent->certificate(),
                     .start_value = agent->critic(scenario.start)};
  estimate.radius = std::max(inverse(estimate.certificate.lower, estimate.start_value),
                             estimate.certificate.core_radius);
  const Task& task = simulation.task();
  const std::unique_ptr<Noise> noise = task.make_noise(scenario.seed);
  const auto* scaled = simulation.agent_as<ErrorUnits>();
  const Numbers ones(scenario.start.size(), 1);
  const In units = scaled ? scaled->error_units() : In(ones);
  estimate.in_own_units = !std::ranges::equal(units, ones);
  Random random(scenario.seed);
  for (int sample = 0; sample < kSampledStates; ++sample) {
    const Numbers error = random_error(scenario.start.size(), estimate.radius, random);
    estimate.critic_lipschitz =
        std::fmax(estimate.critic_lipschitz, steepness(*agent, task, units, error));
    estimate.disturbance = std::fmax(estimate.disturbance,
                                     disturbance(task, units, error, noise->amplitude(), random));
  }
  return estimate;
}

namespace {

std::string promise_text(const Scenario& scenario, const PluginRegistry& plugins) {
  Simulation simulation(scenario, plugins);
  const std::optional<Promise> promise = simulation.foresee_promise();
  if (!promise) {
    return "The shield is off, so no time, cost or limit is promised. `shield: true` turns it "
           "on.\n";
  }
  const PromiseWords words = promise_words(*promise, simulation.task(), scenario.start);
  return words.text() +
         (words.falls_short || promise->awaits_model
              ? "\n"
              : " The promise holds whatever the agent does, on a plant that obeys the model. A "
                "run's `proved` shows how much of it was a theorem under that run's noise and "
                "plant, and its `kept` whether it held.\n");
}

std::string certificate_text(const Scenario& scenario, const PluginRegistry& plugins) {
  const std::optional<Guarantee> estimate = estimate_guarantee(scenario, plugins);
  if (!estimate) return scenario.agent.type + " declares no certificate, so no theorem applies.\n";
  const Certificate& terms = estimate->certificate;
  std::string text =
      std::string("The agent's own certificate") +
      (estimate->in_own_units ? ", with each error in the unit that the agent gives it:\n"
                              : ":\n") +
      line("Ĵ(x₀)", estimate->start_value, ", the critic at the start") +
      line("S*", estimate->radius, ", the largest error that C4 then allows") +
      line("ν̄", terms.decay_rate);
  if (terms.kind == Certificate::Kind::lyapunov) {
    text +=
        line("ε", terms.rise_rate) +
        line("Lip_Ĵ", estimate->critic_lipschitz, ", sampled within S* on the starting critic") +
        line("σ_max·Lip_Z", estimate->disturbance, ", the largest disturbance");
  }
  return text + conclusion(*estimate) +
         "The condition and the bound are both very conservative: they assume the worst noise at "
         "the "
         "steepest point, and the slowest fall that is allowed. They also assume a plant that "
         "obeys "
         "the model and a small enough sampling time. A run's violations show what really "
         "happened.\n";
}

}  // namespace

std::string guarantee_text(const Scenario& scenario, const PluginRegistry& plugins) {
  return promise_text(scenario, plugins) + "\n" + certificate_text(scenario, plugins);
}

}  // namespace calf
