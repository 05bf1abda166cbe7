#pragma once

#include <dds/dds.h>

#include <string>

#include "plugins/environments/robot-ros2/discovery_settings.hpp"

namespace calf::environments {

struct MessageType {
  const dds_topic_descriptor_t* descriptor;
  const char*
      hash;  ///< From Iron on, nodes expect it of every endpoint, and warn if it is missing.

  /// As DDS spells it.
  const char* name() const { return descriptor->m_typename; }
};

/// The quality of service of a reader or a writer.
struct Quality {
  dds_reliability_kind_t reliability = DDS_RELIABILITY_RELIABLE;
  dds_durability_kind_t durability = DDS_DURABILITY_VOLATILE;
  int depth = 1;  ///< How many messages are kept, or 0 for all.
};

/// Our place in a DDS domain. It owns the readers and writers that it makes.
class Participant {
 public:
  explicit Participant(const DiscoverySettings& settings);
  ~Participant();
  Participant(const Participant&) = delete;
  Participant& operator=(const Participant&) = delete;

  dds_entity_t reader(const std::string& topic, const MessageType& type,
                      const Quality& quality) const;
  dds_entity_t writer(const std::string& topic, const MessageType& type,
                      const Quality& quality) const;

  /// For one of the DDS_BUILTIN_TOPICs, which tell who else is in the domain.
  dds_entity_t builtin_reader(dds_entity_t topic) const;

 private:
  dds_entity_t add_topic(const std::string& name, const MessageType& type) const;

  dds_entity_t domain_;
  dds_entity_t participant_;
};

/// Calls `use(sample, info)` for all that has arrived, oldest first.
template <class Sample, class Use>
void take_each(dds_entity_t reader, const Use& use) {
  dds_sample_info_t info;
  for (void* sample = nullptr; dds_take(reader, &sample, &info, 1, 1) > 0; sample = nullptr) {
    use(*static_cast<const Sample*>(sample), info);
    dds_return_loan(reader, &sample, 1);
  }
}

}  // namespace calf::environments
