#include "app/gui/run/worker.hpp"

#include <atomic>
#include <condition_variable>
#include <mutex>

#include "core/control/trajectory/abandonment.hpp"

namespace calf::gui {
namespace {

using Clock = std::chrono::steady_clock;

/// Of all lanes together: few enough for the window to take in a small part of a frame.
constexpr std::size_t kBufferedSamples = 16384;

/// A worker that has fallen further behind than this does not try to catch up.
constexpr std::chrono::milliseconds kLongestLag{100};

std::mutex real_time_plant;

}  // namespace

/// What the two threads share. `lanes_` is the worker's alone, and `mutex` guards the rest.
class Worker::Loop {
 public:
  Loop(std::vector<Lane> lanes, double sampling_time, bool real_time)
      : lanes_(std::move(lanes)), sampling_time_(sampling_time), real_time_(real_time) {
    harvest.lanes.resize(lanes_.size());
  }

  void run() {
    const Abandonment abandonment(stopping);
    std::unique_lock plant(real_time_plant, std::defer_lock);
    if (real_time_) plant.lock();
    std::unique_lock lock(mutex);
    publish();
    while (!stopping) take_turn(lock);
    lock.unlock();
    lanes_.clear();
    lock.lock();
    ended = true;
    changed.notify_all();
  }

  template <class Change>
  void tell(const Change& change) {
    const std::lock_guard lock(mutex);
    change();
    changed.notify_all();
  }

  std::mutex mutex;
  std::condition_variable changed;
  std::atomic<bool> stopping = false;
  bool ended = false;
  double speed = 0;
  Clock::time_point due;  ///< Of the next step.
  int single_steps = 0;
  std::vector<std::pair<std::size_t, Job>> jobs;
  Harvest harvest;
  std::size_t buffered = 0;

 private:
  void take_turn(std::unique_lock<std::mutex>& lock) {
    // A job that was posted before a step was asked for is done before that step.
    if (!jobs.empty()) return do_jobs(lock);
    const bool may_step = !harvest.finished && buffered < kBufferedSamples;
    const bool paced = !real_time_ && std::isfinite(speed);
    if (may_step && (single_steps > 0 || (speed > 0 && (!paced || Clock::now() >= due)))) {
      if (real_time_ && !std::exchange(connected_, true)) return connect(lock);
      single_steps = std::max(0, single_steps - 1);
      if (paced && speed > 0) schedule_next_step();
      step(lock);
    } else if (moving_) {
      halt(lock);
    } else if (may_step && speed > 0) {
      changed.wait_until(lock, Clock::time_point(due));
    } else {
      changed.wait(lock);
    }
  }

  void schedule_next_step() {
    const std::chrono::duration<double> period(std::min(sampling_time_ / speed, 1e6));
    due = std::max(due, Clock::now() - kLongestLag) +
          std::chrono::duration_cast<Clock::duration>(period);
  }

  /// In a turn of its own, so that a pause in the meantime comes before the first action.
  void connect(std::unique_lock<std::mutex>& lock) {
    jobs.emplace_back(0, [](Lane& lane) {
      if (lane.simulation()) lane.simulation()->prepare();
      return Reply();
    });
    do_jobs(lock);
  }

  void step(std::unique_lock<std::mutex>& lock) {
    lock.unlock();
    for (Lane& lane : lanes_) {
      if (!stopping) lane.step();
    }
    moving_ = real_time_;
    lock.lock();
    buffered += lanes_.size();
    publish();
  }

  /// As a job, so that a stop which is not confirmed fails the run, in sight of the user.
  void halt(std::unique_lock<std::mutex>& lock) {
    moving_ = false;
    for (std::size_t i = 0; i < lanes_.size(); ++i) {
      jobs.emplace_back(i, [](Lane& lane) {
        if (lane.simulation()) lane.simulation()->halt_and_confirm();
        return Reply();
      });
    }
    do_jobs(lock);
  }

  void do_jobs(std::unique_lock<std::mutex>& lock) {
    for (const auto& [lane, job] : std::exchange(jobs, {})) {
      lock.unlock();
      Reply reply = attempt(job, lanes_[lane]);
      lock.lock();
      if (reply) harvest.replies.push_back(std::move(reply));
    }
    publish();
  }

  static Reply attempt(const Job& job, Lane& lane) {
    try {
      return job(lane);
    } catch (const std::exception& error) {
      lane.fail(error.what());
    } catch (...) {
      lane.fail("a plugin threw something that is no std::exception");
    }
    return {};
  }

  void publish() {
    for (std::size_t i = 0; i < lanes_.size(); ++i) lanes_[i].hand_over(harvest.lanes[i]);
    harvest.finished = std::ranges::all_of(lanes_, &Lane::finished);
  }

  std::vector<Lane> lanes_;
  double sampling_time_;
  bool real_time_;
  bool connected_ = false;
  bool moving_ = false;  ///< A real-time plant still holds its last action.
};

struct Worker::Retired {
  std::shared_ptr<Loop> loop;
  std::jthread thread;
};

Worker::Worker(std::vector<Lane> lanes, double sampling_time, bool real_time)
    : loop_(std::make_shared<Loop>(std::move(lanes), sampling_time, real_time)),
      thread_([loop = loop_.get()] { loop->run(); }) {}

Worker::~Worker() {
  loop_->tell([&] { loop_->stopping = true; });
  retired().push_back({std::move(loop_), std::move(thread_)});
  wait_for_retired({});
}

void Worker::set_speed(double speed) {
  loop_->tell([&] {
    if (loop_->speed != speed) loop_->due = Clock::now();
    loop_->speed = speed;
  });
}

void Worker::step_once() {
  // A held key must not pile up steps in front of a slow agent.
  constexpr int kMostPending = 8;
  loop_->tell([&] { loop_->single_steps = std::min(loop_->single_steps + 1, kMostPending); });
}

void Worker::post(std::size_t lane, Job job) {
  loop_->tell([&] { loop_->jobs.emplace_back(lane, std::move(job)); });
}

Worker::Harvest Worker::drain() {
  Harvest taken;
  loop_->tell([&] {
    taken.lanes.resize(loop_->harvest.lanes.size());
    taken.finished = loop_->harvest.finished;
    std::swap(taken, loop_->harvest);
    loop_->buffered = 0;
  });
  return taken;
}

std::list<Worker::Retired>& Worker::retired() {
  static std::list<Retired> workers;
  return workers;
}

bool Worker::wait_for_retired(std::chrono::milliseconds patience) {
  const Clock::time_point deadline = Clock::now() + patience;
  retired().remove_if([&](const Retired& worker) {
    std::unique_lock lock(worker.loop->mutex);
    return worker.loop->changed.wait_until(lock, deadline, [&] { return worker.loop->ended; });
  });
  return retired().empty();
}

}  // namespace calf::gui
