#include "plugins/environments/robot-ros-common/bridge_process.hpp"

#include <dlfcn.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <iostream>
#include <system_error>
#include <utility>

namespace calf::environments {
namespace {

/// The bridge lies beside this library.
std::string bridge_path(const std::string& name) {
  Dl_info library{};
  dladdr(reinterpret_cast<void*>(&bridge_path), &library);
  return std::filesystem::path(library.dli_fname).replace_filename(name);
}

/// Starts `program` with `input` as its standard input. Returns an errno value, or 0.
int spawn(std::string program, int input, pid_t& process) {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, STDERR_FILENO, STDOUT_FILENO);  // For ROS's log.

  // In a session of its own, the terminal's Ctrl-Z cannot freeze the bridge along with the lab.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);

  const std::array<char*, 2> arguments{program.data(), nullptr};
  const int error =
      posix_spawn(&process, program.c_str(), &files, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

}  // namespace

BridgeProcess::BridgeProcess(const RosVersion& version) : version_(version) {
  launch();
}

BridgeProcess::~BridgeProcess() {
  await_stop();
  end(connected_ ? kPatience : kPatience / 4);
}

void BridgeProcess::launch() {
  const std::string program = bridge_path(version_.bridge());
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot start " + program);
  }
  const int error = spawn(program, ends[1], process_);
  close(ends[1]);
  if (error != 0) {
    close(ends[0]);
    throw std::system_error(error, std::generic_category(), "cannot start " + program);
  }
  socket_ = ends[0];
}

/// The bridge stops the robot and leaves when it reads the end of the stream.
void BridgeProcess::end(Seconds patience) noexcept {
  if (socket_ < 0) return;
  shutdown(socket_, SHUT_WR);
  const auto lingers = [this] { return last_outcome_ && !last_outcome_->empty(); };
  Report report;
  Receipt receipt = Receipt::message;
  while (receipt == Receipt::message && !lingers()) {
    receipt = receive_message(socket_, report, patience);
    if (receipt == Receipt::message && report.kind == Report::Kind::last_stop) {
      last_outcome_ = report.text.data();
    }
  }
  if (receipt == Receipt::silence) kill(process_, SIGKILL);
  // One that still repeats its stop is left to it, and is reaped when the lab ends.
  while (waitpid(process_, nullptr, lingers() ? WNOHANG : 0) < 0 && errno == EINTR) continue;
  close(std::exchange(socket_, -1));
}

std::array<double, 3> BridgeProcess::connect(const Setup& setup) {
  setup_ = setup;
  send_message(socket_, setup);
  const std::array<double, 3> first =
      await_pose(setup.connect_timeout + kPatience, version_.if_silent,
                 version_.bridge() + " could not run; install " + version_.library);
  connected_ = true;
  return first;
}

std::array<double, 3> BridgeProcess::pose() {
  if (!failure_.empty()) throw std::runtime_error(failure_);
  send_message(socket_, Request{Request::Kind::report});
  return await_pose(kPatience, version_.bridge() + " hangs", version_.bridge() + " has died");
}

void BridgeProcess::drive(double speed, double turn_rate) noexcept {
  may_move_ = true;
  send_message(socket_, Request{Request::Kind::drive, speed, turn_rate});
}

void BridgeProcess::stop() noexcept {
  send_message(socket_, Request{Request::Kind::stop});
}

std::string BridgeProcess::await_stop() noexcept {
  if (!may_move_) return {};
  if (last_outcome_) return *last_outcome_;
  send_message(socket_, Request{Request::Kind::confirm_stop});
  std::optional<std::string> outcome = lost_ ? std::nullopt : await_outcome();
  if (!outcome) {
    if (failure_.empty()) failure_ = version_.bridge() + " hangs or has died";
    outcome = last_outcome_.emplace(stop_by_another_bridge());
  }
  may_move_ = !outcome->empty();
  return *outcome;
}

std::array<double, 3> BridgeProcess::await_pose(Seconds timeout, const std::string& if_silent,
                                                const std::string& if_closed) {
  Report report;
  const Receipt receipt = receive_message(socket_, report, timeout);
  lost_ = receipt != Receipt::message;
  if (!lost_ && report.kind == Report::Kind::pose) return report.pose;
  if (lost_) {
    failure_ = receipt == Receipt::silence ? if_silent : if_closed;
  } else {
    failure_ = report.text.data();
  }
  throw std::runtime_error(failure_);
}

/// Nothing if the bridge hangs or has died.
std::optional<std::string> BridgeProcess::await_outcome() {
  Report report;
  while (receive_message(socket_, report, kStopPatience + kPatience) == Receipt::message) {
    if (report.kind == Report::Kind::failure) failure_ = report.text.data();
    if (report.kind == Report::Kind::last_stop) return last_outcome_.emplace(report.text.data());
    if (report.kind == Report::Kind::stop) return report.text.data();
  }
  return std::nullopt;
}

std::string BridgeProcess::stop_by_another_bridge() {
  end(Seconds(0));
  last_outcome_.reset();
  std::string reason = "no new bridge could be started to stop it";
  try {
    launch();
    setup_.only_stops = true;
    send_message(socket_, setup_);
    if (const std::optional<std::string> outcome = await_outcome()) return *outcome;
  } catch (const std::system_error& error) {
    reason += std::string(" (") + error.what() + ")";
  }
  std::cerr << "calflab: " + may_be_moving(reason) + "\n";
  return may_be_moving(reason);
}

}  // namespace calf::environments
