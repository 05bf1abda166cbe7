#include "plugins/environments/robot-ros2/discovery_settings.hpp"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>

#include <array>
#include <charconv>
#include <cstdlib>
#include <sstream>
#include <stdexcept>

namespace calf::environments {
namespace {

constexpr std::uint32_t kLastDomain = 232;  ///< The next one's ports would pass 65535.

[[noreturn]] void refuse(const char* variable, const std::string& remedy) {
  throw std::runtime_error(variable + (" is '" + environment_variable(variable)) + "'; " + remedy);
}

std::uint32_t read_domain() {
  const std::string text = environment_variable("ROS_DOMAIN_ID");
  if (text.empty()) return 0;
  std::uint32_t domain = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), domain);
  if (error != std::errc() || *end != '\0' || domain > kLastDomain) {
    refuse("ROS_DOMAIN_ID", "set it to the robot's, a whole number from 0 to 232");
  }
  return domain;
}

bool keeps_to_this_computer() {
  const std::string only = environment_variable("ROS_LOCALHOST_ONLY");
  if (only == "1") return true;
  if (!only.empty() && only != "0") refuse("ROS_LOCALHOST_ONLY", "set it to 0 or 1");
  const std::string range = environment_variable("ROS_AUTOMATIC_DISCOVERY_RANGE");
  if (range.empty() || range == "SUBNET" || range == "SYSTEM_DEFAULT") return false;
  if (range != "LOCALHOST")
    refuse("ROS_AUTOMATIC_DISCOVERY_RANGE", "set it to SUBNET or LOCALHOST");
  return true;
}

std::string peer_element(const std::string& host) {
  return "<Peer address=\"" + host + "\"/>";
}

std::string read_peers() {
  std::istringstream hosts(environment_variable("ROS_STATIC_PEERS"));
  std::string elements;
  for (std::string host; std::getline(hosts, host, ';');) {
    if (host.find_first_of("<>&\"', ") != std::string::npos) {
      refuse("ROS_STATIC_PEERS", "write it as addresses or host names with ; between them");
    }
    if (!host.empty()) elements += peer_element(host);
  }
  return elements;
}

/// For ROS_LOCALHOST_ONLY. Humble's nodes then bind to loopback, and Cyclone DDS among them answers
/// only a peer that does too. Later nodes bind to nothing, and answer only a peer that has a
/// network address, if the computer has one. So we offer both.
std::string local_interfaces(const std::string& own_address) {
  const auto element = [](const std::string& address) {
    return "<NetworkInterface address=\"" + address + "\"/>";
  };
  // The user's configuration may name that interface too, and Cyclone DDS refuses one twice.
  const bool adds = !own_address.empty() && environment_variable("CYCLONEDDS_URI").empty();
  return "<Interfaces>" + (adds ? element(own_address) : "") + element("127.0.0.1") +
         "</Interfaces>";
}

}  // namespace

std::string network_address() {
  ifaddrs* interfaces = nullptr;
  if (getifaddrs(&interfaces) != 0) return {};
  std::array<char, INET_ADDRSTRLEN> text{};
  for (const ifaddrs* each = interfaces; each && text[0] == '\0'; each = each->ifa_next) {
    const unsigned flags = each->ifa_flags & (IFF_UP | IFF_RUNNING | IFF_LOOPBACK);
    if (flags != (IFF_UP | IFF_RUNNING) || !each->ifa_addr || each->ifa_addr->sa_family != AF_INET)
      continue;
    inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in*>(each->ifa_addr)->sin_addr, text.data(),
              text.size());
  }
  freeifaddrs(interfaces);
  return text.data();
}

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value ? value : "";
}

DiscoverySettings read_discovery_settings(const std::string& own_address) {
  const bool localhost_only = environment_variable("ROS_LOCALHOST_ONLY") == "1";
  std::string peers = localhost_only ? "" : read_peers();
  std::string xml = "<CycloneDDS><Domain>";
  if (keeps_to_this_computer()) {
    // ROS's LOCALHOST range binds to no interface: it only limits whom a node calls.
    xml += "<General><AllowMulticast>false</AllowMulticast>";
    if (localhost_only) xml += local_interfaces(own_address);
    xml += "</General>";
    peers += peer_element("127.0.0.1");
  }
  // By default a call that Wi-Fi has lost is not repeated before `connect_timeout` is over.
  xml += "<Discovery><SPDPInterval>1s</SPDPInterval>";
  if (!peers.empty()) {
    // Without multicast, each process of a host is sought at a numbered port of its own.
    xml +=
        "<ParticipantIndex>auto</ParticipantIndex>"
        "<MaxAutoParticipantIndex>32</MaxAutoParticipantIndex><Peers>" +
        peers + "</Peers>";
  }
  xml += "</Discovery></Domain></CycloneDDS>";
  const std::string users = environment_variable("CYCLONEDDS_URI");
  return {read_domain(), users.empty() ? xml : xml + "," + users};
}

}  // namespace calf::environments
