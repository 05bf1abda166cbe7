#include "plugins/environments/robot-ros2/graph.hpp"

#include <dds/ddsi/ddsi_serdata.h>

#include <algorithm>
#include <vector>

#include "plugins/environments/robot-ros2/message_types.hpp"

namespace calf::environments {
namespace {

constexpr std::size_t kCdrHeaderSize = 4;

Guid to_guid(const std::uint8_t* bytes) {
  Guid guid{};
  std::copy_n(bytes, guid.size(), guid.begin());
  return guid;
}

/// ROS's libraries mark each participant with its security enclave.
bool runs_ros(const dds_builtintopic_participant_t& participant) {
  void* data = nullptr;
  std::size_t size = 0;
  dds_qget_userdata(participant.qos, &data, &size);
  const bool marked =
      std::string_view(static_cast<char*>(data), size).find("enclave=") != std::string_view::npos;
  dds_free(data);
  return marked;
}

bool is_reliable(const dds_qos_t* qos) {
  dds_reliability_kind_t kind = DDS_RELIABILITY_BEST_EFFORT;
  dds_qget_reliability(qos, &kind, nullptr);
  return kind == DDS_RELIABILITY_RELIABLE;
}

void take_endpoints(dds_entity_t reader, Endpoints& endpoints) {
  take_each<dds_builtintopic_endpoint_t>(reader, [&](const auto& found,
                                                     const dds_sample_info_t& info) {
    if (info.instance_state != DDS_IST_ALIVE) {
      endpoints.erase(info.instance_handle);
    } else if (info.valid_data) {
      endpoints[info.instance_handle] = {to_guid(found.key.v), to_guid(found.participant_key.v),
                                         found.topic_name, found.type_name, is_reliable(found.qos)};
    }
  });
}

}  // namespace

Graph::Graph(const Participant& participant)
    : participant_reader_(participant.builtin_reader(DDS_BUILTIN_TOPIC_DCPSPARTICIPANT)),
      subscription_reader_(participant.builtin_reader(DDS_BUILTIN_TOPIC_DCPSSUBSCRIPTION)),
      publisher_reader_(participant.builtin_reader(DDS_BUILTIN_TOPIC_DCPSPUBLICATION)),
      node_reader_(participant.reader("ros_discovery_info", kParticipantEntitiesInfo,
                                      {.durability = DDS_DURABILITY_TRANSIENT_LOCAL, .depth = 0})) {
}

void Graph::update() {
  take_each<dds_builtintopic_participant_t>(participant_reader_,
                                            [&](const auto& found, const dds_sample_info_t& info) {
                                              if (info.valid_data && !runs_ros(found))
                                                nameless_.insert(to_guid(found.key.v));
                                            });
  take_endpoints(subscription_reader_, subscriptions_);
  take_endpoints(publisher_reader_, publishers_);
  take_node_lists();
}

std::optional<std::string> Graph::node_of(const Endpoint& subscription) const {
  if (const auto node = nodes_.find(subscription.guid); node != nodes_.end()) return node->second;
  if (nameless_.contains(subscription.participant)) return "";
  return std::nullopt;
}

void Graph::take_node_lists() {
  ddsi_serdata* sample = nullptr;
  dds_sample_info_t info;
  while (dds_takecdr(node_reader_, &sample, 1, &info, DDS_ANY_STATE) > 0) {
    std::vector<std::uint8_t> bytes(info.valid_data ? ddsi_serdata_size(sample) : 0);
    if (!bytes.empty()) ddsi_serdata_to_ser(sample, 0, bytes.size(), bytes.data());
    ddsi_serdata_unref(sample);
    if (bytes.size() < kCdrHeaderSize + sizeof(Guid)) continue;

    const auto message = std::span(bytes).subspan(kCdrHeaderSize);
    if (std::optional<NodeList> list = read_node_list(message)) {
      nodes_.merge(*list);
    } else {
      nameless_.insert(to_guid(message.data()));
    }
  }
}

}  // namespace calf::environments
