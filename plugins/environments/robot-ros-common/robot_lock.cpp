#include "plugins/environments/robot-ros-common/robot_lock.hpp"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <utility>

namespace calf::environments {

bool RobotLock::try_take(const std::string& name) {
  if (socket_ >= 0) return true;
  sockaddr_un address{.sun_family = AF_UNIX};
  const std::string path = "calflab-robot-" + std::to_string(std::hash<std::string>()(name));
  path.copy(&address.sun_path[1], path.size());
  socket_ = socket(AF_UNIX, SOCK_STREAM, 0);
  if (bind(socket_, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) release();
  return socket_ >= 0;
}

void RobotLock::release() {
  if (socket_ >= 0) close(std::exchange(socket_, -1));
}

}  // namespace calf::environments
