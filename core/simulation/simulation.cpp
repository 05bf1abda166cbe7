#include "core/simulation/simulation.hpp"

#include <calf/random.hpp>

#include "core/control/learning/model_learner.hpp"
#include "core/control/shield/shield.hpp"
#include "core/control/trajectory/episode_planner.hpp"
#include "core/simulation/model_plant.hpp"
#include "core/simulation/stop_confirmation.hpp"
#include "core/simulation/stopwatch.hpp"
#include "core/text/number_text.hpp"

namespace calf {
namespace {

void require_finite(In numbers, const char* what) {
  if (std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); })) return;
  throw std::runtime_error(std::string(what) + " is not finite: " + vector_text(numbers));
}

/// Validation keeps a spread of starts within the fixed limits on states, but not within others.
bool may_start_at(const ScenarioTask& task, In state) {
  const Formulation* planned = task.formulation();
  if (!planned) return true;
  std::array<double, Formulation::kMostRows> slacks;
  planned->evaluate(state, task.action_target(), 0, slacks);
  for (std::size_t j = 0; j < planned->bounds().size(); ++j) {
    if (!planned->bounds()[j].uses_action && !(slacks[j] >= 0)) return false;
  }
  return true;
}

}  // namespace

Shield& Simulation::shield() {
  if (!shield_) {
    const double deadline = scenario_.deadline > 0 ? scenario_.deadline : scenario_.duration;
    const bool has_body = plant_ ? !is_outside_ && !dynamic_cast<ModelPlant*>(plant_.get())
                                 : plant_info_.real_time || !plant_info_.counters.empty();
    const bool may_obey = !has_body && norm(task_.make_noise(0)->amplitude()) == 0 &&
                          scenario_.plant_settings() == scenario_.environment.settings &&
                          (!learner_ || (scenario_.model != Modelling::unknown &&
                                         learner_->experience().size() == 0));
    shield_ = std::make_unique<Shield>(believed_task(), deadline, scenario_.cost_cap, may_obey,
                                       [this]() -> EpisodePlanner& { return planner(); });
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
    now_.state = episode_start();
    if (formulation_) begin_plans();
    shield().begin(whole_state(), 0, 0);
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

void Simulation::restart(In start, std::uint64_t seed, bool goes_on) {
  keeps_actuators_ = keeps_actuators_ || goes_on;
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
  const double spent = summary_.total_cost;
  const Vector before = is_outside_ || formulation_ ? whole_state() : Vector();
  hold_and_integrate(seconds);
  ++step_;
  if (formulation_) task_.set_time(time());
  observe(next_);
  for (const Planned& planned : planned_) {
    if (planned.is_begun)
      planned.planner->observe(before, sample_.action, step_ - 1, Vector(next_.state, added_));
  }
  if (shielded_ && !exploring_) {
    add_time(timed_, decision_seconds_, [&] { shield_->observe(Vector(next_.state, added_)); });
    PromiseJudge::follow(shield_->promise(), summary_);
    if (is_outside_ && shield_->promise().is_proved) judge_on_model(before, spent);
  }
  learn_and_judge(seconds == scenario_.sampling_time);
}

/// An outside plant tells only where a sample ends. If that is exactly where the model ends, the
/// model knows the way between better than a straight line does.
void Simulation::judge_on_model(Vector state, double spent) {
  summary_.total_cost = spent + shield_->step_cost();
  if (!sample_.breach) return;
  const std::unique_ptr<Task> actuated = ActuatedTask::of(task_);
  const Task& whole = actuated ? *actuated : static_cast<const Task&>(task_);
  const ControlProblem problem(whole, Scales(whole));
  Constraints::Check check(problem.constraints(), state);
  problem.advance(state, sample_.action, step_ - 1, check);
  check.end_sample();
  sample_.breach = check.has_breached();
  if (!sample_.breach) --summary_.breaches;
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
    if (!is_occupied(start) && may_start_at(task_, start)) return start;
  }
  return scenario_.start;
}

bool Simulation::is_occupied(In state) const {
  return surroundings_ && surroundings_->touches(state);
}

void Simulation::begin_episode(In start, std::uint64_t seed, const EpisodeSummary* so_far) {
  if (!plant_) {
    plant_ = environment_.make_plant(scenario_.plant_settings());
    if (plant_ && !learner_ && scenario_.model == Modelling::automatic) start_learning();
  }
  if (!plant_) plant_ = std::make_unique<ModelPlant>(task_.true_model());
  if (learner_) {
    add_time(timed_, latency_.setup_seconds, [&] {
      learner_->begin_episode(time());
      for (const Planned& planned : planned_) {
        if (planned.planner && learner_->experience().size() > 0) planned.planner->follow_model();
      }
      spread_revision();
    });
    exploring_ = !learner_->is_trusted();
  }
  Random seeds(seed, episode_);
  noise_ = task_.make_noise(seeds.bits());
  noisy_ = std::ranges::any_of(noise_->amplitude(), [](double factor) { return factor != 0; });
  if (!start.empty()) plant_->reset(start, seeds.bits());
  if (!std::exchange(keeps_actuators_, false) && !start.empty()) {
    added_ = actuators_.initial();
    plant_added_ = plant_actuators_.initial();
  }
  faulted_at_ = -1;
  summary_ = {.episode = episode_, .counts = Numbers(plant_info_.counters.size())};
  if (so_far) summary_ = *so_far;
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
  if (formulation_) task_.set_time(time());
  observe(now_);
  state_cost_ = task_.state_cost(plant_->state());
  agent_is_out_ = false;
  // The searches of a reset or a push belong to no decision.
  const double deciding = decision_seconds_;
  add_time(timed_, latency_.setup_seconds, [&] {
    if (formulation_) begin_plans();
    if (plans_ahead_) plans_ahead_->see_added_states(added_);
    ask_agent([&] { agent_->begin_episode(now_.state); });
    renew_certificate(reason);
    if (plans_ahead_ && !exploring_) ask_agent([&] { plans_ahead_->search_ahead(now_.state); });
    if (shielded_) renew_promise();
  });
  decision_seconds_ = deciding;
}

void Simulation::renew_promise() {
  exploring_ ? shield().begin_without_promise()
             : shield().begin(whole_state(), step_, summary_.total_cost);
  judge_.begin(shield_->promise(), formulation_ && formulation_->may_be_negative(), summary_);
  if (auto* own = dynamic_cast<ModelPlant*>(plant_.get())) own->check_policy(!summary_.kept);
}

void Simulation::renew_certificate(Renewal reason) {
  if (certified_) {
    add_time(timed_, decision_seconds_,
             [&] { ask_agent([&] { certified_->renew_certificate(now_.state, reason); }); });
    monitor_->begin_certificate();
  }
  if (critic_) ask_agent([&] { now_.critic = critic_->critic(now_.state); });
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
  const bool arrived =
      formulation_ ? formulation_->is_home(state, time) : task_.model().arrived(error);
  if (arrived != summary_.reached) summary_.reach_time = arrived ? time : kAbsent;
  summary_.reached = arrived;
  judge_.judge(timeline_, step_, summary_);
  if (!summary_.counts.empty()) plant_->count(summary_.counts);
}

void Simulation::learn_and_judge(bool whole_sample) {
  require_finite({&summary_.total_cost, 1}, "the cost");
  if (plans_ahead_) plans_ahead_->see_added_states(added_);
  if (!agent_is_out_)
    add_time(timed_, decision_seconds_, [&] { ask_agent([&] { agent_->observe(next_.state); }); });
  if (critic_) ask_agent([&] { next_.critic = critic_->critic(next_.state); });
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
  if (auto* agent = agent_learns_model_ ? agent_as<Adaptive>() : nullptr)
    ask_agent([&] { agent->follow_model(); });
  if (shield_) shield_->follow_model();
}

void Simulation::learn_model() {
  const bool was_exploring = exploring_;
  add_time(timed_, decision_seconds_, [&] {
    const Observation& before = next_;  // They have been swapped.
    // A collision is no part of the dynamics.
    const bool is_free = sample_.contacts.empty() && plant_->contacts().empty();
    const Step step{before.state, mean_action_, now_.state, timeline_.time_of(step_ - 1)};
    // The learner sees only a slow actuator's mean, and would take the rest for an error.
    const bool is_explained = !actuators_.empty() && shield_ && shield_->promise().is_proved;
    refit_work_ = 0;
    if (is_free && !is_explained) {
      refit_work_ = learner_->observe(step, planner_work_ + (shield_ ? shield_->last_work() : 0));
    } else {
      learner_->judge_prediction(step);
    }
    spread_revision();
    exploring_ = !learner_->is_trusted();
    if (shield_ && was_exploring && !exploring_) shield_->resume(whole_state(), step_);
  });
  sample_.prediction_error = learner_->prediction_error();
}

void Simulation::end_episode() {
  require_stop();
  sample_.action.clear();
  if (formulation_) {
    std::array<double, Formulation::kMostRows> slacks;
    sample_.running_cost =
        formulation_->evaluate(sample_.state, task_.action_target(), time(), slacks);
    record_outputs();
  }
  step_ = 0;
  begun_ = false;
  ++episode_;
}

}  // namespace calf
