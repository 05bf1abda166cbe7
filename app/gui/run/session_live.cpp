// Live play: runs without end, which take up edits as they go.
#include "app/gui/run/session.hpp"

namespace calf::gui {
namespace {

/// What only a run's beginning depends on, or the worker's pace, cannot change in mid-run.
bool can_follow(const Run& run, const Racer& racer) {
  const Scenario& now = run.scenario;
  const Scenario& next = racer.scenario;
  return !run.history.empty() && run.history.failure().empty() &&
         next.environment.type == now.environment.type && next.start == now.start &&
         next.start_spread == now.start_spread && next.seed == now.seed &&
         next.sampling_time == now.sampling_time;
}

}  // namespace

void Session::set_live(bool live) {
  live_ = live;
  pass_on_live();
  announce();
}

void Session::pass_on_live() {
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    runs_[i].disturbed = runs_[i].disturbed || live();
    ask(i, [endless = live()](Lane& lane) {
      if (lane.live_source()) lane.live_source()->set_endless(endless);
      return Worker::Reply();
    });
  }
}

bool Session::carry_on(const std::vector<Racer>& racers) {
  if (!live() || finished_ || !std::ranges::equal(runs_, racers, can_follow)) return false;
  std::vector<Run> amended;
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    Run& run = amended.emplace_back(make_run(racers[i]));
    if (!same_variables(run.model().info(), runs_[i].model().info()) ||
        !std::ranges::equal(run.task->outputs(), runs_[i].task->outputs(), {}, &Output::name,
                            &Output::name)) {
      return false;
    }
    try {
      run.note_abilities(Simulation(run.scenario, plugins_));
      // A heading's target depends on where the run sets out from.
      Scenario from_here = run.scenario;
      const Run& before = runs_[i];
      if (!before.view->varies_with_time())
        from_here.start = before.history.state(before.history.size() - 1);
      run.set_task(from_here, plugins_);
    } catch (const std::exception&) {
      // The worker meets the same refusal, and tells of it.
    }
  }

  earlier_.push_back({edge(), Course::of(selected().scenario, plugins_),
                      selected().task->formulation() ? selected().view : nullptr});
  // No step may fall between the jobs, or the racers would meet different noise.
  worker_->set_speed(0);
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    amended[i].history = std::move(runs_[i].history);
    amended[i].disturbed = true;
    ask(i, [scenario = racers[i].scenario](Lane& lane) {
      if (lane.live_source()) lane.live_source()->amend(scenario);
      return Worker::Reply();
    });
  }
  runs_ = std::move(amended);
  cursor_.reset();
  // An edit shows in the next sample.
  if (!playing_) worker_->step_once();
  emit rearranged();
  announce();
  return true;
}

double Session::memory() const {
  if (live()) return selected().scenario.duration;
  return kInfinity;
}

bool Session::has_taken_edits() const {
  constexpr double kSamples = 4;
  return earlier_.empty() ||
         edge() >= earlier_.back().until + kSamples * selected().scenario.sampling_time;
}

const Session::Earlier* Session::earlier_at(double clock) const {
  const auto found = std::ranges::lower_bound(earlier_, clock, {}, &Earlier::until);
  return found == earlier_.end() ? nullptr : &*found;
}

const Course* Session::earlier_course() const {
  const Earlier* earlier = cursor_ ? earlier_at(*cursor_) : nullptr;
  return earlier ? &earlier->course : nullptr;
}

report::TaskView& Session::view_at(double clock) const {
  const Earlier* earlier = earlier_at(clock);
  return earlier && earlier->view ? *earlier->view : *selected().view;
}

}  // namespace calf::gui
