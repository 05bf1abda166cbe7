#include "plugins/environments/robot-ros2/participant.hpp"

#include <memory>
#include <stdexcept>

struct ddsi_domaingv;

// Cyclone DDS reads every description of a type that it overhears, and version 0.10.2 crashes on
// those that Fast DDS 3 sends to a node that joins. We match topics by name and ask for no type,
// and no setting turns the reading off. So this takes the place of the library's reader.
extern "C" [[gnu::visibility("default")]] void ddsi_tl_handle_reply(ddsi_domaingv* /*domain*/,
                                                                    ddsi_serdata* /*reply*/) {}

namespace calf::environments {
namespace {

dds_entity_t checked(dds_entity_t entity, const std::string& task) {
  if (entity >= 0) return entity;
  throw std::runtime_error(
      "Cyclone DDS could not " + task + " (" + dds_strretcode(entity) +
      "); check that the network is up, and ROS_STATIC_PEERS and CYCLONEDDS_URI if they are set");
}

auto to_qos(const MessageType& type, const Quality& quality) {
  std::unique_ptr<dds_qos_t, void (*)(dds_qos_t*)> qos(dds_create_qos(), dds_delete_qos);
  dds_qset_reliability(qos.get(), quality.reliability, DDS_MSECS(100));
  dds_qset_durability(qos.get(), quality.durability);
  dds_qset_history(qos.get(), quality.depth > 0 ? DDS_HISTORY_KEEP_LAST : DDS_HISTORY_KEEP_ALL,
                   quality.depth);
  const std::string user_data = std::string("typehash=") + type.hash + ";";
  dds_qset_userdata(qos.get(), user_data.data(), user_data.size());
  return qos;
}

}  // namespace

Participant::Participant(const DiscoverySettings& settings)
    : domain_(checked(dds_create_domain(settings.domain, settings.cyclone_xml.c_str()), "start")),
      participant_(checked(dds_create_participant(settings.domain, nullptr, nullptr), "start")) {}

Participant::~Participant() {
  dds_delete(participant_);
  dds_delete(domain_);
}

dds_entity_t Participant::reader(const std::string& topic, const MessageType& type,
                                 const Quality& quality) const {
  return checked(
      dds_create_reader(participant_, add_topic(topic, type), to_qos(type, quality).get(), nullptr),
      "read " + topic);
}

dds_entity_t Participant::writer(const std::string& topic, const MessageType& type,
                                 const Quality& quality) const {
  return checked(
      dds_create_writer(participant_, add_topic(topic, type), to_qos(type, quality).get(), nullptr),
      "write " + topic);
}

dds_entity_t Participant::builtin_reader(dds_entity_t topic) const {
  return checked(dds_create_reader(participant_, topic, nullptr, nullptr), "look for the robot");
}

dds_entity_t Participant::add_topic(const std::string& name, const MessageType& type) const {
  return checked(dds_create_topic(participant_, type.descriptor, name.c_str(), nullptr, nullptr),
                 "open " + name);
}

}  // namespace calf::environments
