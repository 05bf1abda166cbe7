// The program between the lab and the robot. Every way out of it stops the robot, or says that the
// robot may still be moving.
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <iostream>
#include <thread>
#include <utility>

#include "plugins/environments/robot-ros-common/names.hpp"
#include "plugins/environments/robot-ros-common/robot_link.hpp"
#include "plugins/environments/robot-ros-common/robot_lock.hpp"

namespace calf::environments {
namespace {

using State = RobotLink::State;

constexpr int kLab = STDIN_FILENO;
constexpr Seconds kTick{0.01};

/// How long an unconfirmed stop is repeated after the run, in case the link returns.
constexpr std::chrono::seconds kLingerTime{60};

/// How long a TurtleBot3 may be seen without a watchdog, since discovery finds nodes one by one.
constexpr Seconds kWatchdogSearchTime{5};

volatile std::sig_atomic_t signalled = 0;

/// Ends the process at the given time, since a call to a master that hangs never returns.
void give_up_after(Seconds time) {
  alarm(static_cast<unsigned>(std::ceil(time.count())));
}

/// On standard error, which is still there when the lab has been killed.
void say(const std::string& words) {
  const std::string erase_progress_bar = isatty(STDERR_FILENO) ? "\r\033[K" : "";
  std::cerr << erase_progress_bar + "calflab: " + words + "\n";
}

class Bridge {
 public:
  explicit Bridge(const Setup& setup) : setup_(setup), robot_(setup) {}

  /// False if the lab has lost interest in the meantime.
  bool connect(Clock::time_point since) {
    if (const std::string note = transport().note(); !note.empty()) say("note: " + note);
    if (!run_lock_.try_take(transport().robot_address())) {
      throw std::runtime_error("another run is driving this robot; end that run first");
    }
    while (!take_command() || !robot_.pose() ||
           std::ranges::all_of(transport().subscribers(), is_spectator)) {
      if (Clock::now() - since > setup_.connect_timeout)
        throw std::runtime_error(what_is_missing());
      Request none;
      if (receive_message(kLab, none, kTick) == Receipt::closed) return false;
      spin_or_throw();
    }
    return true;
  }

  /// Until the lab closes the socket, or dies.
  void serve() {
    give_up_after(Seconds(0));
    report_pose();
    last_guarded_ = Clock::now();
    while (true) {
      Request request;
      const Receipt receipt = receive_message(kLab, request, kTick);
      if (receipt == Receipt::closed) return;
      spin_or_throw();
      if (receipt == Receipt::message) obey(request);
      if (Clock::now() - last_request_ > setup_.command_timeout) robot_.stop();
      if (robot_.state() != State::stopping && std::exchange(owes_outcome_, false)) {
        report_stop(Report::Kind::stop);
      }
      look_for_watchdog();
    }
  }

  /// In the place of a bridge that was lost while it drove the robot.
  void take_over() {
    if (!take_command()) throw std::runtime_error("another run has taken the robot over");
    robot_.drive(0, 0);
  }

  /// The lab waits for the report alone, so the stop can go on after the lab has ended.
  void finish() {
    give_up_after(kStopPatience + kLingerTime + kPatience);
    robot_.stop();
    run_lock_.release();
    while (robot_.state() == State::stopping) wait_a_tick();
    const bool lingers = robot_.state() == State::overdue && !dismissed_;
    if (lingers) {
      say("the stop is repeated in the background for up to " +
          std::to_string(kLingerTime.count()) + " s, by process " + std::to_string(getpid()));
    }
    report_stop(Report::Kind::last_stop);
    const Clock::time_point end = Clock::now() + kLingerTime;
    while (robot_.state() == State::overdue && !dismissed_ && Clock::now() < end) wait_a_tick();
    if (lingers && robot_.state() == State::overdue) {
      say("the stop is no longer repeated. " + robot_.warning());
    }
    give_up_after(kPatience);
  }

 private:
  const Transport& transport() const { return robot_.transport(); }

  /// False while the bridge of an earlier run repeats its stop, which would fight our commands.
  bool take_command() { return command_lock_.try_take("commands " + transport().robot_address()); }

  std::string what_is_missing() {
    if (!robot_.pose()) {
      return "no valid odometry came on '" + std::string(setup_.odometry_topic.data()) + "'; " +
             transport().odometry_remedy();
    }
    if (!take_command()) {
      return "the last run is still trying to stop this robot; stop it by hand, and run again";
    }
    std::string spectators;
    for (const std::string& node : transport().subscribers())
      spectators += ", " + node + " only watches";
    return "no robot subscribes to '" + std::string(setup_.command_topic.data()) + "'" +
           spectators + "; " + transport().command_remedy();
  }

  void spin() {
    const bool was_overdue = robot_.state() == State::overdue;
    if (!robot_.spin() || signalled) dismissed_ = true;
    if (!was_overdue && robot_.state() == State::overdue) say(robot_.warning());
    if (was_overdue && robot_.state() == State::idle) say("the robot has now stopped");
  }

  void spin_or_throw() {
    spin();
    if (dismissed_) throw std::runtime_error("the ROS node was shut down");
  }

  void wait_a_tick() {
    std::this_thread::sleep_for(kTick);
    spin();
  }

  void obey(const Request& request) {
    last_request_ = Clock::now();
    if (request.kind == Request::Kind::report) return report_pose();
    if (request.kind == Request::Kind::confirm_stop) owes_outcome_ = true;
    if (request.kind != Request::Kind::drive || robot_.is_stale()) return robot_.stop();
    robot_.drive(request.speed, request.turn_rate);
  }

  void report_pose() const {
    const auto& pose = robot_.pose();
    if (!pose || robot_.is_stale()) {
      throw std::runtime_error("the odometry on '" + std::string(setup_.odometry_topic.data()) +
                               "' went stale; check the robot and its link, or raise "
                               "`odometry_timeout`");
    }
    send_message(kLab, Report{.pose = *pose});
  }

  void report_stop(Report::Kind kind) const {
    const std::string warning = robot_.state() == State::overdue ? robot_.warning() : "";
    send_message(kLab, Report{.kind = kind, .text = to_text(warning)});
  }

  void look_for_watchdog() {
    if (!lacks_watchdog(transport().subscribers())) {
      last_guarded_ = Clock::now();
      told_of_watchdog_ = false;
    } else if (Clock::now() - last_guarded_ > kWatchdogSearchTime &&
               !std::exchange(told_of_watchdog_, true)) {
      say("warning: no watchdog was found, so this TurtleBot3 will keep its speed if the link "
          "drops; run calflab_watchdog.py on the robot, as docs/ros.md describes");
    }
  }

  Setup setup_;
  RobotLink robot_;
  RobotLock run_lock_;      ///< Held while the run goes on.
  RobotLock command_lock_;  ///< Held while anything may be published.
  Clock::time_point last_request_;
  Clock::time_point last_guarded_;
  bool told_of_watchdog_ = false;
  bool owes_outcome_ = false;  ///< The lab waits to hear how a stop went.
  bool dismissed_ = false;     ///< By a signal, or through ROS.
};

int run_bridge() {
  const Clock::time_point start = Clock::now();
  Setup setup;
  if (receive_message(kLab, setup, kPatience) != Receipt::message) {
    std::cerr << "This program is a part of CALF Lab, which starts it when it is needed.\n";
    return 2;
  }
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    std::signal(signal, [](int /*signal*/) { signalled = 1; });
  }
  std::signal(SIGPIPE, SIG_IGN);  // Whoever read our standard error may have gone with the lab.
  give_up_after(setup.connect_timeout + 2 * kPatience);

  std::optional<Bridge> bridge;
  int status = 0;
  try {
    bridge.emplace(setup);
    if (setup.only_stops) {
      bridge->take_over();
    } else if (bridge->connect(start)) {
      bridge->serve();
    }
  } catch (const std::exception& error) {
    send_message(kLab, Report{.kind = Report::Kind::failure, .text = to_text(error.what())});
    if (setup.only_stops) return 1;  // It has stopped nothing, and must not report that it has.
    status = 1;
  }
  if (bridge) bridge->finish();
  return status;
}

}  // namespace
}  // namespace calf::environments

int main() {
  return calf::environments::run_bridge();
}
