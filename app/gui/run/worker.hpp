#pragma once

#include <chrono>
#include <functional>
#include <list>
#include <memory>
#include <thread>
#include <vector>

#include "app/gui/run/lane.hpp"

namespace calf::gui {

/// The thread that steps a race's runs side by side. None of these functions waits for an agent,
/// nor does the destructor: the thread ends by itself once its present step is over.
class Worker {
 public:
  /// Runs on the window's thread.
  using Reply = std::function<void()>;

  /// Runs on the worker's thread, between steps. An exception fails the lane's run.
  using Job = std::function<Reply(Lane&)>;

  struct Harvest {
    std::vector<Progress> lanes;
    std::vector<Reply> replies;
    bool finished = false;
  };

  /// A `real_time` plant paces itself, is halted whenever it is not stepped, and waits for the one
  /// before it to be destroyed.
  Worker(std::vector<Lane> lanes, double sampling_time, bool real_time);
  ~Worker();
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  /// Simulated seconds in a real one: 0 pauses, and infinity is as fast as possible.
  void set_speed(double speed);
  void step_once();
  void post(std::size_t lane, Job job);

  /// Empties the buffer, which stalls the worker when it is full.
  Harvest drain();

  /// Joins the threads of destroyed workers. False if one is still inside a plugin at the end.
  static bool wait_for_retired(std::chrono::milliseconds patience);

 private:
  class Loop;
  struct Retired;
  static std::list<Retired>& retired();

  std::shared_ptr<Loop> loop_;
  std::jthread thread_;
};

}  // namespace calf::gui
