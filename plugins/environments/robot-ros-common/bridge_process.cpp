#include "plugins/environments/robot-ros-common/bridge_process.hpp"

#include <dlfcn.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <system_error>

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

BridgeProcess::~BridgeProcess() {
  // The bridge stops the robot and leaves when it reads the end of the stream.
  shutdown(socket_, SHUT_WR);
  Report unread;
  Receipt receipt = Receipt::message;
  while (receipt == Receipt::message) {
    receipt = receive_message(socket_, unread, connected_ ? kPatience : kPatience / 4);
  }
  if (receipt == Receipt::silence) kill(process_, SIGKILL);
  while (waitpid(process_, nullptr, 0) < 0 && errno == EINTR) continue;
  close(socket_);
}

std::array<double, 3> BridgeProcess::connect(const Setup& setup) {
  send_message(socket_, setup);
  const std::array<double, 3> first =
      await_pose(setup.connect_timeout + kPatience, version_.if_silent,
                 version_.bridge() + " could not run; install " + version_.library);
  connected_ = true;
  return first;
}

std::array<double, 3> BridgeProcess::pose() {
  send_message(socket_, Request{Request::Kind::report});
  return await_pose(kPatience, version_.bridge() + " hangs, and the robot may still be moving",
                    version_.bridge() + " has died, and the robot may still be moving");
}

void BridgeProcess::drive(double speed, double turn_rate) noexcept {
  send_message(socket_, Request{Request::Kind::drive, speed, turn_rate});
}

void BridgeProcess::stop() noexcept {
  send_message(socket_, Request{Request::Kind::stop});
}

std::array<double, 3> BridgeProcess::await_pose(Seconds timeout, const std::string& if_silent,
                                                const std::string& if_closed) {
  Report report;
  const Receipt receipt = receive_message(socket_, report, timeout);
  if (receipt == Receipt::silence) throw std::runtime_error(if_silent);
  if (receipt == Receipt::closed) throw std::runtime_error(if_closed);
  if (report.failure[0] != '\0') throw std::runtime_error(report.failure.data());
  return report.pose;
}

}  // namespace calf::environments
