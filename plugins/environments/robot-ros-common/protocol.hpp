// The plugin talks to ROS through a program of its own, the bridge. A second process can stop the
// robot when the lab hangs or is killed, and it keeps ROS's threads, signal handlers and endless
// waits out of the lab.
//
// The two exchange these structs over a socket, which is the bridge's standard input: a Setup and
// its Report, and then Requests.
#pragma once

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <string>
#include <string_view>

namespace calf::environments {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;
using Text = std::array<char, 512>;  ///< Ends in a null.

inline Text to_text(std::string_view words) {
  Text text{};
  words.copy(text.data(), text.size() - 1);
  return text;
}

struct Setup {
  Text command_topic{};
  Text odometry_topic{};
  Seconds connect_timeout{};
  Seconds odometry_timeout{};
  Seconds command_timeout{};
  bool only_stops = false;  ///< It replaces a bridge that was lost, and takes no Requests.
};

struct Request {
  enum class Kind { drive, stop, confirm_stop, report };
  Kind kind = Kind::stop;
  double speed = 0;
  double turn_rate = 0;
};

struct Report {
  enum class Kind {
    pose,       ///< Answers the Setup, or `report`.
    failure,    ///< Ends the run. The text is its cause.
    stop,       ///< Answers `confirm_stop`. The text is a warning, or empty if the robot stopped.
    last_stop,  ///< The same, unasked, as the bridge's last word.
  };
  Kind kind = Kind::pose;
  std::array<double, 3> pose{};  ///< In the odometry's frame, with a continuous heading.
  Text text{};
};

/// How long the lab waits for a report, on top of `connect_timeout` for the first.
inline constexpr Seconds kPatience{2};

/// How long the robot has to confirm a stop before the user is warned.
inline constexpr Seconds kStopPatience{3};

inline std::string may_be_moving(const std::string& reason) {
  return "THE ROBOT MAY STILL BE MOVING: " + reason + ". Pick it up or switch it off.";
}

template <class Message>
bool send_message(int socket, const Message& message) {
  return send(socket, &message, sizeof message, MSG_NOSIGNAL | MSG_DONTWAIT) == sizeof message;
}

enum class Receipt { message, silence, closed };

template <class Message>
Receipt receive_message(int socket, Message& message, Seconds timeout) {
  const auto deadline = Clock::now() + timeout;
  pollfd incoming{.fd = socket, .events = POLLIN};
  int ready = 0;
  do {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
    ready = poll(&incoming, 1, std::max(0, static_cast<int>(left.count())));
  } while (ready < 0 && errno == EINTR);
  if (ready == 0) return Receipt::silence;

  // A peer that left without reading everything shows as a reset, ahead of its last message.
  const auto read = [&] { return recv(socket, &message, sizeof message, MSG_DONTWAIT); };
  ssize_t size = read();
  if (size < 0 && errno == ECONNRESET) size = read();
  return size == sizeof message ? Receipt::message : Receipt::closed;
}

}  // namespace calf::environments
