#include "app/gui/run/lane.hpp"

namespace calf::gui {
namespace {

constexpr std::size_t kPlanPoints = 48;

/// A shield that holds a body still renews its certificate at every step, to no visible effect.
constexpr double kVisibleRise = 1.02;

/// About kPlanPoints of a plan's states, its last among them.
Numbers thinned_plan(In plan, std::size_t state_size) {
  const std::size_t count = plan.size() / state_size;
  const std::size_t stride = count / kPlanPoints + 1;
  Numbers kept;
  for (std::size_t i = (count + stride - 1) % stride; i < count; i += stride) {
    std::ranges::copy(plan.subspan(i * state_size, state_size), std::back_inserter(kept));
  }
  return kept;
}

/// Whether they would be put in the same words.
bool same_terms(const Promise& a, const Promise& b) {
  return a.kind == b.kind && a.cost == b.cost && a.keeps_limits == b.keeps_limits &&
         a.was_outside == b.was_outside && a.awaits_model == b.awaits_model &&
         a.is_proved == b.is_proved && (a.kind == Promise::Kind::none || a.arrival == b.arrival);
}

template <class Entry>
void move_to_end(std::vector<Entry>& from, std::vector<Entry>& to) {
  to.insert(to.end(), std::make_move_iterator(from.begin()), std::make_move_iterator(from.end()));
  from.clear();
}

}  // namespace

Lane::Lane(std::unique_ptr<Source> source, Columns columns)
    : source_(std::move(source)), columns_(columns) {}

void Lane::foresee() {
  const std::optional<Promise> promise =
      simulation() ? simulation()->foresee_promise() : std::nullopt;
  if (!promise) return;
  const In start = simulation()->task().start();
  record_promise(*promise, start, 0);
  progress_.snapshots.push_back({.way_home = way_home_.trace(*simulation(), start)});
  had_snapshot_ = true;
}

void Lane::step() {
  if (finished()) return;
  try {
    const Sample& sample = source_->next();

    const bool next_episode = std::exchange(episode_, sample.episode) != sample.episode;
    if (next_episode) episode_start_ = latest_clock_;
    // An episode starts a hair after the last one's end, so that either instant can be shown.
    const double clock = next_episode ? std::nextafter(episode_start_ + sample.t, kInfinity)
                                      : episode_start_ + sample.t;
    const bool next_stretch =
        std::exchange(stretch_, source_->stretch()).number != source_->stretch().number;
    if (next_stretch) begin_stretch(clock);
    count_renewal(sample, next_stretch);
    record_row(sample, clock);
    record_snapshot(sample, clock);
    record_agent_faults(sample);
    if (const Promise* promise = simulation() ? simulation()->promise() : nullptr) {
      record_promise(*promise, sample.state, clock);
    }
    if (sample.pushed) progress_.pushes.push_back(clock);
    if (sample.ends_episode()) progress_.episode_costs.push_back(sample.total_cost);
    latest_clock_ = clock;
    latest_ = sample;
    if (LiveSource* live = live_source()) progress_.remark += live->take_remark();
  } catch (const std::exception& error) {
    fail(error.what());
  }
}

void Lane::begin_stretch(double clock) {
  promise_.reset();
  if (stretch_.amended) progress_.edits.push_back(clock);
}

/// From the samples alone, so that a recording has them too.
void Lane::count_renewal(const Sample& sample, bool begins_stretch) {
  if (latest_.ends_episode()) return;
  const bool left_core = latest_.mode == Mode::core && sample.mode != Mode::core;
  const bool renewed = begins_stretch || sample.pushed || latest_.violation ||
                       latest_.mode == Mode::shield || left_core;
  if (renewed && sample.critic > kVisibleRise * latest_.critic) ++renewals_;
}

void Lane::record_row(const Sample& sample, double clock) {
  report::TaskView& view = source_->view();
  const double time = source_->task_time();
  view.set_time(time);
  const Point position = view.drawing() ? view.drawing()->position(sample.state) : Point{};
  const EpisodeSummary& summary = source_->summary();
  progress_.rows.resize(progress_.rows.size() + columns_.count(), kAbsent);
  const Out row = Out(progress_.rows).last(columns_.count());
  const auto put = [&](std::size_t first, In values) {
    std::ranges::copy(values, row.subspan(first).begin());
  };
  row[Columns::clock] = clock;
  row[Columns::episode] = sample.episode;
  row[Columns::t] = sample.t;
  row[Columns::task_time] = time;
  row[Columns::x] = position.x;
  row[Columns::y] = position.y;
  if (!sample.ends_episode()) row[Columns::mode] = static_cast<double>(sample.mode);
  row[Columns::running_cost] = sample.running_cost;
  row[Columns::total_cost] = sample.total_cost;
  row[Columns::critic] = sample.critic;
  row[Columns::lyapunov] = sample.lyapunov;
  row[Columns::budget] = sample.budget;
  row[Columns::way_home_cost] = sample.way_home_cost;
  row[Columns::prediction_error] = sample.prediction_error;
  row[Columns::renewals] = renewals_;
  row[Columns::reach_time] = summary.reach_time;
  row[Columns::own_share] = summary.own_share();
  row[Columns::violations] = static_cast<double>(summary.violations);
  row[Columns::shield_share] = summary.shield_share();
  if (simulation()) row[Columns::breaches] = static_cast<double>(summary.breaches);
  if (summary.kept) row[Columns::kept] = *summary.kept ? 1 : 0;
  if (summary.proved) row[Columns::proved] = static_cast<double>(*summary.proved);
  put(Columns::first_margin, sample.margins);
  put(Columns::state(0), sample.state);
  put(columns_.noise(0), sample.noise);
  put(columns_.action(0), sample.action);
  put(columns_.counter(0), summary.counts);
  std::size_t column = columns_.output(0);
  for (const TypedTask::Reading& reading : view.readings(sample.state, sample.action, time)) {
    row[column++] = reading.value;
  }
}

/// Tells of an episode's first fault at once, and of the count at its end.
void Lane::record_agent_faults(const Sample& sample) {
  const EpisodeSummary& summary = source_->summary();
  if (summary.agent_faults > faults_told_ && (faults_told_ == 0 || sample.ends_episode())) {
    progress_.agent_faults = agent_fault_words(summary.agent_faults, summary.first_agent_fault);
    faults_told_ = summary.agent_faults;
  }
  if (sample.ends_episode()) faults_told_ = 0;
}

void Lane::record_snapshot(const Sample& sample, double clock) {
  const Planning* planning = simulation() ? simulation()->agent_as<Planning>() : nullptr;
  const bool planned = planning && !sample.ends_episode() && sample.mode != Mode::core;
  const In plan = planned ? planning->plan() : In();
  const bool away = simulation() && simulation()->shielded() && !sample.ends_episode() &&
                    !source_->summary().reached;
  const bool has_snapshot = !plan.empty() || !sample.contacts.empty() || away;
  // An empty snapshot ends the one before it.
  if (has_snapshot || had_snapshot_) {
    progress_.snapshots.push_back(
        {clock, thinned_plan(plan, columns_.states), sample.contacts,
         away ? way_home_.trace(*simulation(), sample.state) : Numbers()});
  }
  had_snapshot_ = has_snapshot;
}

void Lane::record_promise(const Promise& promise, In state, double clock) {
  if (promise_ && same_terms(*promise_, promise)) return;
  promise_ = promise;
  Promise shown = promise;
  shown.deadline += stretch_.began;
  shown.arrival += stretch_.began;
  shown.way_cost += stretch_.spent;
  shown.cost += stretch_.spent;
  const Task& task = simulation()->task();
  PromiseWords words = promise_words(shown, task, state);
  // A remedy comes from comparing the times with the scenario's own.
  if (words.falls_short && stretch_.began > 0) {
    words.reason = promise_words(promise, task, state).reason;
  }
  progress_.pledges.push_back({clock, shown, words, stretch_.began + task.duration()});
}

bool Lane::push(In offset) {
  if (finished() || !simulation() || latest_.state.empty()) return false;
  for (std::size_t i = 0; i < offset.size(); ++i) latest_.state[i] += offset[i];
  return simulation()->push(latest_.state);
}

void Lane::fail(const std::string& reason) {
  progress_.failure = reason;
  source_.reset();
}

void Lane::hand_over(Progress& progress) {
  move_to_end(progress_.rows, progress.rows);
  move_to_end(progress_.snapshots, progress.snapshots);
  move_to_end(progress_.pledges, progress.pledges);
  move_to_end(progress_.episode_costs, progress.episode_costs);
  move_to_end(progress_.pushes, progress.pushes);
  move_to_end(progress_.edits, progress.edits);
  if (!progress_.remark.empty()) progress.remark = std::exchange(progress_.remark, {});
  if (!progress_.agent_faults.empty())
    progress.agent_faults = std::exchange(progress_.agent_faults, {});
  if (!progress_.failure.empty()) progress.failure = std::exchange(progress_.failure, {});
}

}  // namespace calf::gui
