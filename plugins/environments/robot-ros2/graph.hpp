#pragma once

#include <set>

#include "plugins/environments/robot-ros2/node_list.hpp"
#include "plugins/environments/robot-ros2/participant.hpp"

namespace calf::environments {

/// A subscription or a publisher, in DDS's names.
struct Endpoint {
  Guid guid{};
  Guid participant{};
  std::string topic;
  std::string type;
  bool reliable = false;
};

using Endpoints = std::map<dds_instance_handle_t, Endpoint>;

/// Who reads and writes what in the domain.
class Graph {
 public:
  explicit Graph(const Participant& participant);

  /// Takes in what has been discovered since the last call.
  void update();

  const Endpoints& subscriptions() const { return subscriptions_; }
  const Endpoints& publishers() const { return publishers_; }

  /// The node's full name, or nothing while that is yet to come. It is empty for a program that
  /// speaks DDS without ROS's libraries, as a microcontroller's agent does.
  std::optional<std::string> node_of(const Endpoint& subscription) const;

 private:
  void take_node_lists();

  dds_entity_t participant_reader_;
  dds_entity_t subscription_reader_;
  dds_entity_t publisher_reader_;
  dds_entity_t node_reader_;
  Endpoints subscriptions_;
  Endpoints publishers_;
  NodeList nodes_;
  std::set<Guid> nameless_;  ///< The participants from which no names will come.
};

}  // namespace calf::environments
