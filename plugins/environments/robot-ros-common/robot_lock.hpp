#pragma once

#include <string>

namespace calf::environments {

/// A name that one process on this computer can hold at a time. It lies in Linux's abstract socket
/// space, so it is freed however the process ends.
class RobotLock {
 public:
  RobotLock() = default;
  ~RobotLock() { release(); }
  RobotLock(const RobotLock&) = delete;
  RobotLock& operator=(const RobotLock&) = delete;

  /// False if another process holds it.
  bool try_take(const std::string& name);
  void release();

 private:
  int socket_ = -1;
};

}  // namespace calf::environments
