#include "core/simulation/simulation.hpp"

#include <chrono>

#include <calf/random.hpp>

#include "core/control/learning/model_learner.hpp"
#include "core/control/shield/shield.hpp"
#include "core/simulation/model_plant.hpp"
#include "core/simulation/stop_confirmation.hpp"
#include "core/text/number_text.hpp"

namespace calf {
namespace {

void require_finite(In numbers, const char* what) {
  if (std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); })) return;
  throw std::runtime_error(std::string(what) + " is not finite: " + vector_text(numbers));
}

template <class Work>
void add_time(bool timed, double& seconds, const Work& work) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = timed ? Clock::now() : Clock::time_point();
  work();
  if (timed) seconds += std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

Shield& Simulation::shield() {
  if (!shield_) {
    const double deadline = scenario_.deadline > 0 ? scenario_.deadline : scenario_.duration;
    shield_ = std::make_unique<Shield>(believed_task(), deadline, scenario_.cost_cap);
  }
  return *shield_;
}

const Promise* Simulation::promise() const {
  return shield_ ? &shield_->promise() : nullptr;
}

std::optional<Promise> Simulation::foresee_promise() {
  if (!shielded_) return std::nullopt;
  if (!begun_ && learner_ && !learner_->is_trusted()) {
    shield().begin_without_promise();
  } else if (!begun_) {
    shield().begin(episode_start(), 0, 0);
  }
  return shield().promise();
}

In Simulation::way_home() const {
  const bool has_way = shield_ && (!learner_ || learner_->is_trusted());
  return has_way ? shield_->way_home() : In();
}

void Simulation::halt() noexcept {
  if (plant_) plant_->halt();
}

/// Halts the plant. Empty unless it may still be moving.
std::string Simulation::stop_warning() noexcept {
  halt();
  auto* confirmation = dynamic_cast<StopConfirmation*>(plant_.get());
  return confirmation ? confirmation->await_stop() : std::string();
}

void Simulation::require_stop() {
  if (!stop_warning().empty()) throw std::runtime_error("the stop was not confirmed in time");
}

template <class Work>
void Simulation::attempt(const Work& work) {
  const auto failure = [&](const std::string& cause) {
    const std::string warning = stop_warning();
    return std::runtime_error("at t = " + number_text(timeline_.time_of(step_), 9) +
                              " s: " + cause + (warning.empty() ? "" : ". " + warning));
  };
  try {
    work();
  } catch (const std::exception& error) {
    throw failure(error.what());
  } catch (...) {
    throw failure("a plugin threw something that is no std::exception");
  }
}

void Simulation::halt_and_confirm() {
  attempt([this] { require_stop(); });
}

void Simulation::prepare() {
  if (!begun_) attempt([this] { begin_episode(episode_start(), scenario_.seed); });
}

void Simulation::restart(In start, std::uint64_t seed) {
  step_ = 0;
  attempt([&] {
    begin_episode(start, seed);
    judge_instant();
  });
}

const Sample& Simulation::decide(In proposal) {
  attempt([&] {
    record_instant();
    act(proposal);
  });
  return sample_;
}

void Simulation::follow_through() {
  attempt([this] {
    move_on();
    judge_instant();
  });
}

const Sample& Simulation::step() {
  prepare();
  attempt([this] { advance(); });
  return sample_;
}

void Simulation::advance() {
  record_instant();
  if (is_episode_over()) return end_episode();
  act({});
  move_on();
}

void Simulation::move_on() {
  const double seconds = timeline_.length_of(step_);
  hold_and_integrate(seconds);
  ++step_;
  observe(next_);
  learn_and_judge(seconds == scenario_.sampling_time);
}

Numbers Simulation::episode_start() const {
  constexpr std::uint64_t kStartStream = 0x57a27;
  constexpr int kMostDraws = 1000;
  Random random(Random(scenario_.seed, episode_).bits(), kStartStream);
  for (int draw = 0; draw < kMostDraws; ++draw) {
    Numbers start = scenario_.start;
    for (std::size_t i = 0; i < scenario_.start_spread.size(); ++i) {
      const double offset = scenario_.start_spread[i] * random.uniform(-1, 1);
      if (offset != 0) start[i] += offset;
    }
    if (!is_occupied(start)) return start;
  }
  return scenario_.start;
}

bool Simulation::is_occupied(In state) const {
  return surroundings_ && surroundings_->touches(state);
}

void Simulation::begin_episode(In start, std::uint64_t seed) {
  if (!plant_) {
    plant_ = environment_.make_plant(scenario_.plant_settings());
    if (plant_ && !learner_ && scenario_.model == Modelling::automatic) start_learning();
  }
  if (!plant_) plant_ = std::make_unique<ModelPlant>(task_.true_model());
  if (learner_) {
    add_time(timed_, decision_seconds_, [&] {
      learner_->begin_episode();
      spread_revision();
    });
    exploring_ = !learner_->is_trusted();
  }
  Random seeds(seed, episode_);
  noise_ = task_.make_noise(seeds.bits());
  noisy_ = std::ranges::any_of(noise_->amplitude(), [](double factor) { return factor != 0; });
  if (!start.empty()) plant_->reset(start, seeds.bits());
  summary_ = {.episode = episode_, .counts = Numbers(plant_info_.counters.size())};
  restart_agent(Renewal::episode);
  begun_ = true;
}

bool Simulation::push(In state) {
  if (step_ == 0 || is_occupied(state) || !plant_->displace(state)) return false;
  pushed_ = true;
  restart_agent(Renewal::push);
  return true;
}

void Simulation::restart_agent(Renewal reason) {
  observe(now_);
  state_cost_ = task_.state_cost(plant_->state());
  add_time(timed_, decision_seconds_, [&] { agent_->begin_episode(now_.state); });
  agent_is_out_ = false;
  renew_certificate(reason);
  if (shielded_) renew_promise();
}

void Simulation::renew_promise() {
  add_time(timed_, decision_seconds_, [&] {
    exploring_ ? shield().begin_without_promise()
               : shield().begin(now_.state, step_, summary_.total_cost);
  });
  judge_.begin(shield_->promise(), summary_);
}

void Simulation::renew_certificate(Renewal reason) {
  if (certified_) {
    add_time(timed_, decision_seconds_, [&] { certified_->renew_certificate(now_.state, reason); });
    monitor_->begin_certificate();
  }
  if (critic_) now_.critic = critic_->critic(now_.state);
}

void Simulation::observe(Observation& into) {
  const In observed = plant_->observe();
  require_finite(observed, "the state");
  into.state.assign(observed.begin(), observed.end());
  into.error.resize(observed.size());
  task_.error(into.state, into.error);
  if (monitor_) into.distance = monitor_->distance_of(into.error);
  if (const LyapunovFunction* known = task_.lyapunov_function()) {
    into.lyapunov = known->lyapunov(into.error);
  }
}

void Simulation::record_instant() {
  const In state = plant_->state();
  const In noise = noise_->value();
  const std::span<const Point> contacts = plant_->contacts();
  sample_.episode = episode_;
  sample_.t = timeline_.time_of(step_);
  sample_.state.assign(state.begin(), state.end());
  sample_.noise.assign(noise.begin(), noise.end());
  sample_.contacts.assign(contacts.begin(), contacts.end());
  sample_.running_cost = state_cost_;
  sample_.total_cost = summary_.total_cost;
  sample_.critic = now_.critic;
  sample_.lyapunov = now_.lyapunov;
  sample_.margins = kNoMargins;
  sample_.violation = false;
  sample_.breach = false;
  sample_.prediction_error = kAbsent;
  sample_.budget = summary_.promised_cost - summary_.total_cost;
  sample_.way_home_cost = shielded_ && !exploring_ ? 0 : kAbsent;
  sample_.pushed = std::exchange(pushed_, false);
  judge_instant();
}

/// On the true state, whatever the sensors say.
void Simulation::judge_instant() {
  const In state = plant_->state();
  const double time = timeline_.time_of(step_);
  const Out error(scratch_.data(), state.size());
  task_.error(state, error);
  const bool arrived = task_.model().arrived(error);
  if (arrived != summary_.reached) summary_.reach_time = arrived ? time : kAbsent;
  summary_.reached = arrived;
  judge_.judge(time, summary_);
  if (!summary_.counts.empty()) plant_->count(summary_.counts);
}

/// An agent that was left out begins anew, as after a push.
void Simulation::act(In proposal) {
  const bool explores = exploring_ && (shielded_ || proposal.empty());
  const bool was_out = std::exchange(agent_is_out_, exploring_ || !proposal.empty());
  if (was_out && !agent_is_out_) {
    add_time(timed_, decision_seconds_, [&] { agent_->begin_episode(now_.state); });
    renew_certificate(Renewal::push);
  }
  Numbers& action = sample_.action;
  action.resize(task_.model().action_size());
  Mode claimed = Mode::own;
  add_time(timed_, decision_seconds_, [&] {
    if (explores) return learner_->explore(now_.state, action);
    if (agent_is_out_) return action.assign(proposal.begin(), proposal.end());
    claimed = agent_->act(now_.state, action);
  });
  require_finite(action, "the action");
  action_set_.confine(action);
  if (explores) {
    sample_.mode = shielded_ ? Mode::shield : Mode::nominal;
  } else {
    sample_.mode = shielded_ && is_overruled(claimed) ? Mode::shield : verified(claimed);
    if (learner_ && (shielded_ || !agent_is_out_) && learner_->temper(now_.state, action)) {
      report_overruling();
      if (shielded_) sample_.mode = Mode::shield;
    }
  }
  count_step();
}

void Simulation::count_step() {
  ++summary_.steps;
  if (sample_.mode == Mode::shield) ++summary_.shield_steps;
  if (sample_.mode != Mode::core) ++summary_.steps_outside_core;
  if (sample_.mode == Mode::own) ++summary_.own_steps;
}

void Simulation::report_overruling() {
  auto* agent = agent_is_out_ ? nullptr : agent_as<Overrulable>();
  if (agent) agent->overrule(sample_.action);
}

bool Simulation::is_overruled(Mode claimed) {
  bool replaced = false;
  add_time(timed_, decision_seconds_, [&] {
    replaced =
        shield_->filter(now_.state, summary_.total_cost, sample_.action,
                        agent_is_out_ ? nullptr : routed_, certified_ && claimed != Mode::own);
    if (replaced) report_overruling();
  });
  const double way_home_cost = shield_->way_home_cost();
  sample_.way_home_cost = std::isfinite(way_home_cost) ? way_home_cost : kAbsent;
  return replaced;
}

/// Algorithm 3's certificate exempts nominal steps, so a certified agent's word is not enough.
Mode Simulation::verified(Mode claimed) {
  if (claimed == Mode::own || claimed == Mode::shield) return Mode::own;
  if (!monitor_ || (claimed == Mode::core && monitor_->in_core(now_))) return claimed;
  const Out nominal(scratch_.data(), sample_.action.size());
  task_.model().nominal_action(now_.error, task_.target(), nominal);
  const auto close = [](double a, double b) { return std::abs(a - b) <= 1e-9 * (1 + std::abs(b)); };
  if (!std::ranges::equal(sample_.action, nominal, close)) return Mode::own;
  return monitor_->in_core(now_) ? Mode::core : Mode::nominal;
}

void Simulation::hold_and_integrate(double seconds) {
  const double substep = seconds / substeps_;
  const Out mean_noise(scratch_.data(), disturbance_.size());
  plant_->hold(sample_.action);
  double weighted_sum = cost_weight(0, substeps_) * state_cost_;
  for (int i = 1; i <= substeps_; ++i) {
    noise_->advance(substep, mean_noise);
    if (noisy_) {
      const In amplitude = noise_->amplitude();
      for (std::size_t j = 0; j < mean_noise.size(); ++j) mean_noise[j] *= amplitude[j];
      task_.true_model().mix_noise(plant_->state(), sample_.action, mean_noise, disturbance_);
    }
    plant_->advance(substep, disturbance_);
    state_cost_ = task_.state_cost(plant_->state());
    weighted_sum += cost_weight(i, substeps_) * state_cost_;
    if (has_limits_ && !within(task_.limits(), plant_->state())) sample_.breach = true;
    if (is_occupied(plant_->state())) sample_.breach = true;
  }
  if (surroundings_ && !plant_->contacts().empty()) sample_.breach = true;
  if (sample_.breach) ++summary_.breaches;
  const double action_cost = task_.action_cost(sample_.action);
  sample_.running_cost += action_cost;
  summary_.total_cost += weighted_sum * substep / 3 + action_cost * seconds;
}

void Simulation::learn_and_judge(bool whole_sample) {
  require_finite({&summary_.total_cost, 1}, "the cost");
  if (!agent_is_out_) add_time(timed_, decision_seconds_, [&] { agent_->observe(next_.state); });
  if (critic_) next_.critic = critic_->critic(next_.state);
  const bool was_in_core = monitor_ && monitor_->in_core(now_);
  const bool was_overruled = sample_.mode == Mode::shield || agent_is_out_;
  if (monitor_ && !was_in_core && !was_overruled && whole_sample) {
    const Verdict verdict = monitor_->judge(now_, sample_.mode, next_);
    sample_.margins = verdict.margins;
    sample_.violation = verdict.violation;
  }
  std::swap(now_, next_);

  if (sample_.violation) {
    ++summary_.violations;
    renew_certificate(Renewal::violation);
  } else if (was_overruled) {
    renew_certificate(Renewal::push);
  } else if (was_in_core && !monitor_->in_core(now_)) {
    renew_certificate(Renewal::left_core);
  }
  if (learner_ && whole_sample) learn_model();
  ++latency_.decisions;
  latency_.total_seconds += decision_seconds_;
  latency_.slowest_seconds = std::max(latency_.slowest_seconds, decision_seconds_);
  decision_seconds_ = 0;
}

void Simulation::spread_revision() {
  if (!learner_->take_revision()) return;
  if (auto* agent = agent_learns_model_ ? agent_as<Adaptive>() : nullptr) agent->follow_model();
  if (shield_) shield_->follow_model();
}

void Simulation::learn_model() {
  const bool was_exploring = exploring_;
  add_time(timed_, decision_seconds_, [&] {
    const Observation& before = next_;  // They have been swapped.
    // A collision is no part of the dynamics.
    const bool is_free = sample_.contacts.empty() && plant_->contacts().empty();
    const Step step{before.state, sample_.action, now_.state};
    is_free ? learner_->observe(step) : learner_->judge_prediction(step);
    spread_revision();
    exploring_ = !learner_->is_trusted();
    if (shield_ && was_exploring && !exploring_) shield_->resume(now_.state, step_);
  });
  sample_.prediction_error = learner_->prediction_error();
}

void Simulation::end_episode() {
  require_stop();
  sample_.action.clear();
  step_ = 0;
  begun_ = false;
  ++episode_;
}

}  // namespace calf
