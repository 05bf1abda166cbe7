#include "app/gui/run/session.hpp"

#include "app/gui/text.hpp"

namespace calf::gui {
namespace {

constexpr std::chrono::milliseconds kFramePeriod{30};
constexpr std::size_t kMaxGhosts = 8;
constexpr std::size_t kGhostRows = 32768;

Lane lane_for(const Run& run, std::unique_ptr<Source> source) {
  return {std::move(source), run.history.columns()};
}

}  // namespace

Session::Session(const PluginRegistry& plugins) : plugins_(plugins) {
  frames_.setTimerType(Qt::PreciseTimer);
  frames_.setInterval(kFramePeriod);
  connect(&frames_, &QTimer::timeout, this, &Session::next_frame);
}

PlantInfo Session::plant_of(const Scenario& scenario) const {
  return factory_of<EnvironmentPlugin>(plugins_, PluginKind::environment, scenario.environment)
      .plant_info();
}

Run Session::make_run(const Racer& racer) const {
  Run run{racer.label, racer.scenario, {}, {}, History({}), racer.colour_index};
  run.set_task(racer.scenario, plugins_);
  run.history = History({run.model().state_size(), run.model().action_size(),
                         plant_of(racer.scenario).counters.size(), run.task->outputs().size()});
  return run;
}

void Session::start(const std::vector<Racer>& racers) {
  std::vector<Run> runs;
  std::vector<Lane> lanes;
  for (const Racer& racer : racers) {
    Run& run = runs.emplace_back(make_run(racer));
    try {
      auto source = std::make_unique<LiveSource>(racer.scenario, plugins_);
      run.note_abilities(*source->simulation());
      lanes.push_back(lane_for(run, std::move(source)));
    } catch (const std::exception& error) {
      // A file that the scenario names may have gone since it was validated.
      lanes.emplace_back(lane_for(run, nullptr)).fail(error.what());
    }
  }
  install(std::move(runs), std::move(lanes), false);
  pass_on_live();
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    ask(i, [](Lane& lane) {
      lane.foresee();
      return Worker::Reply();
    });
  }
}

void Session::follow_edit(const std::vector<Racer>& racers) {
  if (carry_on(racers)) return;
  const bool plays_on = (playing_ || played_to_end_) && !replaying_;
  start(racers);
  if (plays_on && !real_time()) play();
}

void Session::replay(const Racer& racer, const std::filesystem::path& trace) {
  std::vector<Run> runs;
  std::vector<Lane> lanes;
  Run& run = runs.emplace_back(make_run(racer));
  lanes.push_back(lane_for(run, open_recording(trace, racer.scenario, plugins_)));
  const Simulation twin(racer.scenario, plugins_);
  run.note_promises(twin);
  install(std::move(runs), std::move(lanes), true);
  play();
}

void Session::install(std::vector<Run> runs, std::vector<Lane> lanes, bool replaying) {
  worker_.reset();
  turn_into_ghosts(runs.front().model());
  runs_ = std::move(runs);
  earlier_.clear();
  const Scenario& scenario = runs_.front().scenario;
  plant_ = plant_of(scenario);
  selection_ = std::min(selection_, runs_.size() - 1);
  replaying_ = replaying;
  cursor_ = replaying ? std::optional(0.0) : std::nullopt;
  playing_ = played_to_end_ = finished_ = held_ = false;
  worker_ = std::make_unique<Worker>(std::move(lanes), scenario.sampling_time, real_time());
  since_frame_.start();
  frames_.start();
  emit rearranged();
  announce();
}

void Session::turn_into_ghosts(const Model& next_model) {
  for (Run& run : runs_) {
    if (!keep_ghosts_ || run.history.size() < 2) continue;
    const auto repeats = [&](const Run& ghost) {
      return !run.disturbed && !ghost.disturbed && ghost.scenario == run.scenario;
    };
    const auto twin = std::ranges::find_if(ghosts_, repeats);
    if (twin != ghosts_.end() && twin->history.end_clock() >= run.history.end_clock()) continue;
    std::erase_if(ghosts_, repeats);
    if (ghosts_.size() == kMaxGhosts) ghosts_.erase(ghosts_.begin());
    run.ghost = true;
    run.history.shrink_to(kGhostRows);
    ghosts_.push_back(std::move(run));
  }
  std::erase_if(ghosts_, [&](const Run& ghost) {
    return !same_variables(ghost.model().info(), next_model.info());
  });
}

void Session::shut_down() {
  frames_.stop();
  worker_.reset();
  playing_ = false;
}

void Session::play() {
  if (finished_ && clock() >= edge()) reset();
  if (real_time()) cursor_.reset();
  playing_ = true;
  announce();
}

void Session::pause() {
  playing_ = played_to_end_ = false;
  announce();
}

void Session::step() {
  const History& history = selected().history;
  if (cursor_ && !history.empty()) {
    scrub(history.at(Columns::clock, std::min(history.row_at(*cursor_) + 1, history.size() - 1)));
  } else if (worker_) {
    pause();
    worker_->step_once();
  }
}

void Session::step_back() {
  const History& history = selected().history;
  if (history.empty()) return;
  const double shown = history.at(Columns::clock, history.row_at(clock()));
  scrub(history.at(Columns::clock, history.row_at(std::nextafter(shown, -kInfinity))));
}

void Session::reset() {
  if (replaying_) return scrub(0);
  std::vector<Racer> racers;
  racers.reserve(runs_.size());
  for (const Run& run : runs_) racers.push_back({run.label, run.scenario, run.colour_index});
  start(racers);
}

void Session::set_speed(double speed) {
  speed_ = speed;
  pace_worker();
}

void Session::hold(bool held) {
  held_ = held;
  announce();
}

void Session::scrub(double clock) {
  move_cursor(clock);
  pause();
}

void Session::move_cursor(double clock) {
  cursor_ = std::clamp(clock, 0.0, edge());
  if (clock >= edge() && !replaying_) cursor_.reset();
}

void Session::pace_worker() {
  const bool live = playing_ && !held_ && !cursor_;
  if (worker_) worker_->set_speed(replaying_ ? kInfinity : live ? speed() : 0);
}

void Session::announce() {
  pace_worker();
  emit changed();
}

bool Session::steerable() const {
  return std::ranges::any_of(runs_, &Run::steerable);
}

bool Session::can_push() const {
  return !real_time() && !replaying_ && !finished_ && !cursor_ && !selected().history.empty();
}

void Session::push(const Numbers& offset) {
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    runs_[i].disturbed = true;
    ask(i, [this, offset](Lane& lane) -> Worker::Reply {
      if (lane.finished() || lane.push(offset)) return {};
      return [this] { emit notice("This system cannot be pushed there just now."); };
    });
  }
  // A push shows in the next sample.
  if (!playing_) step();
}

void Session::steer(const Numbers& axes) {
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    if (!runs_[i].steerable) continue;
    runs_[i].disturbed = true;
    ask(i, [axes](Lane& lane) {
      if (lane.live_source()) lane.live_source()->steer(axes);
      return Worker::Reply();
    });
  }
}

void Session::ask(std::size_t run, Worker::Job job) {
  if (worker_) worker_->post(run, std::move(job));
}

void Session::select(std::size_t run) {
  if (run == selection_ || run >= runs_.size()) return;
  selection_ = run;
  emit rearranged();
  emit changed();
}

void Session::keep_ghosts(bool keep) {
  keep_ghosts_ = keep;
  if (!keep) clear_ghosts();
}

void Session::clear_ghosts() {
  if (ghosts_.empty()) return;
  ghosts_.clear();
  emit rearranged();
  emit changed();
}

double Session::edge() const {
  double latest = 0;
  for (const Run& run : runs_) latest = std::max(latest, run.history.end_clock());
  return latest;
}

double Session::end() const {
  return std::max(edge(), selected().scenario.duration * selected().scenario.episodes);
}

void Session::next_frame() {
  const double elapsed = 1e-3 * static_cast<double>(std::max<qint64>(1, since_frame_.restart()));
  const bool news = take_in(worker_->drain());
  const bool catching_up = playing_ && !held_ && cursor_;
  if (catching_up) move_cursor(*cursor_ + elapsed * speed());
  const bool ends = playing_ && finished_ && clock() >= edge();
  if (ends) {
    playing_ = false;
    played_to_end_ = true;
  }
  if (news || catching_up || ends) announce();
}

bool Session::take_in(Worker::Harvest harvest) {
  bool news = std::exchange(finished_, harvest.finished) != harvest.finished;
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    const QString failure = qt(harvest.lanes[i].failure);
    news = news || !harvest.lanes[i].rows.empty() || !harvest.lanes[i].pledges.empty() ||
           !failure.isEmpty();
    if (const std::string& remark = harvest.lanes[i].remark; !remark.empty()) {
      emit notice(runs_[i].label + " will take up the edit as soon as it can: " + qt(remark));
    }
    if (const std::string& faults = harvest.lanes[i].agent_faults; !faults.empty()) {
      emit notice(runs_[i].label + ": " + qt(faults));
    }
    runs_[i].history.append(std::move(harvest.lanes[i]));
    if (!failure.isEmpty()) emit run_failed(runs_[i].label + " failed: " + failure);
  }
  for (const Worker::Reply& reply : harvest.replies) reply();
  return news;
}

}  // namespace calf::gui
