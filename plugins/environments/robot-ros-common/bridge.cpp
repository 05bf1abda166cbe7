// The program between the lab and the robot. Every way out of it commands zero speed.
#include <sys/un.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <iostream>
#include <numbers>
#include <optional>
#include <thread>

#include "plugins/environments/robot-ros-common/names.hpp"
#include "plugins/environments/robot-ros-common/protocol.hpp"
#include "plugins/environments/robot-ros-common/transport.hpp"

namespace calf::environments {
namespace {

constexpr int kLab = STDIN_FILENO;
constexpr Seconds kTick{0.01};
constexpr Seconds kRepeatTime{0.1};    ///< A TurtleBot3 stops after 0.5 s without a command.
constexpr Seconds kDeliveryTime{0.2};  ///< For the last command to leave before the topic closes.

volatile std::sig_atomic_t signalled = 0;

/// Ends the process at the given time, since a call to a master that hangs never returns.
void give_up_after(Seconds time) {
  alarm(static_cast<unsigned>(std::ceil(time.count())));
}

/// Holds a name in Linux's abstract socket space, which is freed however the process ends.
void claim(const std::string& robot) {
  sockaddr_un address{.sun_family = AF_UNIX};
  const std::string name = "calflab-robot-" + std::to_string(std::hash<std::string>()(robot));
  name.copy(&address.sun_path[1], name.size());
  const int lock = socket(AF_UNIX, SOCK_STREAM, 0);
  if (bind(lock, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
    throw std::runtime_error("another run is driving this robot; end that run first");
  }
}

class Bridge {
 public:
  explicit Bridge(const Setup& setup)
      : setup_(setup),
        transport_(Transport::open(setup.command_topic.data(), setup.odometry_topic.data(),
                                   [this](const Odometry& odometry) { track(odometry); })) {}

  ~Bridge() {
    give_up_after(kPatience);
    stop();
    if (started_) std::this_thread::sleep_for(kDeliveryTime);
  }

  /// False if the lab has lost interest in the meantime.
  bool connect(Clock::time_point since) {
    claim(transport_->robot_address());
    while (!latest_ || std::ranges::all_of(transport_->subscribers(), is_spectator)) {
      if (Clock::now() - since > setup_.connect_timeout)
        throw std::runtime_error(what_is_missing());
      Request none;
      if (receive_message(kLab, none, kTick) == Receipt::closed) return false;
      spin();
    }
    return true;
  }

  /// Until the lab closes the socket, or dies.
  void serve() {
    give_up_after(Seconds(0));
    report();
    while (true) {
      Request request;
      const Receipt receipt = receive_message(kLab, request, kTick);
      if (receipt == Receipt::closed) return;
      spin();
      if (receipt == Receipt::message) obey(request);
      const bool lab_stalled = Clock::now() - last_request_ > setup_.command_timeout;
      if (held_ && (stale() || lab_stalled)) stop();
      if (held_ && Clock::now() - last_command_ >= kRepeatTime) publish_held();
    }
  }

 private:
  std::string what_is_missing() const {
    if (!latest_) {
      return "no valid odometry came on '" + std::string(setup_.odometry_topic.data()) + "'; " +
             transport_->odometry_remedy();
    }
    std::string spectators;
    for (const std::string& node : transport_->subscribers())
      spectators += ", " + node + " only watches";
    return "no robot subscribes to '" + std::string(setup_.command_topic.data()) + "'" +
           spectators + "; " + transport_->command_remedy();
  }

  void spin() {
    if (!transport_->spin() || signalled) throw std::runtime_error("the ROS node was shut down");
  }

  void track(const Odometry& odometry) {
    const auto& [x, y, z, w] = odometry.orientation;
    const double sine = 2 * (w * z + x * y);
    const double cosine = w * w + x * x - y * y - z * z;
    const bool valid =
        std::isfinite(odometry.x + odometry.y + sine + cosine) && (sine != 0 || cosine != 0);
    const bool repeated = latest_ && odometry.stamp != 0 && odometry.stamp == latest_->stamp;
    if (!valid || repeated) return;
    heading_ += std::remainder(std::atan2(sine, cosine) - heading_, 2 * std::numbers::pi);
    latest_ = odometry;
    last_odometry_ = Clock::now();
  }

  /// By the time of arrival, since the robot's clock need not agree with ours.
  bool stale() const { return Clock::now() - last_odometry_ > setup_.odometry_timeout; }

  void obey(const Request& request) {
    last_request_ = Clock::now();
    if (request.kind == Request::Kind::report) return report();
    if (request.kind == Request::Kind::stop || stale()) return stop();
    held_ = request;
    publish_held();
  }

  void publish_held() {
    transport_->publish(held_->speed, held_->turn_rate);
    last_command_ = Clock::now();
    started_ = true;
  }

  void report() const {
    if (stale()) {
      throw std::runtime_error("the odometry on '" + std::string(setup_.odometry_topic.data()) +
                               "' went stale, so the robot was told to stop; check the robot and "
                               "its link, or raise `odometry_timeout`");
    }
    send_message(kLab, Report{.pose = {latest_->x, latest_->y, heading_}});
  }

  /// Silent before the first command, as somebody else may be driving.
  void stop() {
    if (started_) transport_->publish(0, 0);
    held_.reset();
  }

  Setup setup_;
  std::optional<Odometry> latest_;
  double heading_ = 0;
  Clock::time_point last_odometry_;
  Clock::time_point last_request_;
  Clock::time_point last_command_;
  bool started_ = false;
  std::optional<Request> held_;  ///< Empty while the robot is stopped.
  std::unique_ptr<Transport> transport_;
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
  give_up_after(setup.connect_timeout + 2 * kPatience);

  std::optional<Bridge> bridge;  // It outlives the handler: the report must not wait for a master.
  try {
    bridge.emplace(setup);
    if (bridge->connect(start)) bridge->serve();
  } catch (const std::exception& error) {
    send_message(kLab, Report{.failure = to_text(error.what())});
    return 1;
  }
  return 0;
}

}  // namespace
}  // namespace calf::environments

int main() {
  return calf::environments::run_bridge();
}
