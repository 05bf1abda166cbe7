#pragma once

#include <cstdint>
#include <string>

namespace calf::environments {

/// Where to look for the robot.
struct DiscoverySettings {
  std::uint32_t domain = 0;
  std::string cyclone_xml;
};

/// An IPv4 address of this computer other than loopback's, or nothing.
std::string network_address();

/// From the environment variables that ROS 2 itself follows. Throws, with the remedy, at a bad one.
DiscoverySettings read_discovery_settings(const std::string& own_address = network_address());

/// Empty if it is not set.
std::string environment_variable(const char* name);

}  // namespace calf::environments
