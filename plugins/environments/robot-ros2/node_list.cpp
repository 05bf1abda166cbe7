#include "plugins/environments/robot-ros2/node_list.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "plugins/environments/robot-ros-common/names.hpp"

namespace calf::environments {
namespace {

/// Throws std::out_of_range at the message's end.
class CdrReader {
 public:
  explicit CdrReader(std::span<const std::uint8_t> message) : message_(message) {}

  std::span<const std::uint8_t> bytes(std::size_t size) {
    if (size > left()) throw std::out_of_range("the message is cut short");
    position_ += size;
    return message_.subspan(position_ - size, size);
  }

  std::uint32_t count() {
    std::uint32_t value = 0;
    bytes(-position_ % sizeof value);  // A number is aligned to its size.
    std::memcpy(&value, bytes(sizeof value).data(), sizeof value);
    return value;
  }

  std::string text() {
    const auto characters = bytes(count());
    return {characters.begin(), std::ranges::find(characters, 0)};
  }

  std::size_t left() const { return message_.size() - position_; }

 private:
  std::span<const std::uint8_t> message_;
  std::size_t position_ = 0;
};

NodeList read_nodes(CdrReader& reader, std::size_t id_size) {
  NodeList list;
  reader.bytes(id_size);  // The process's own.
  for (std::uint32_t nodes = reader.count(); nodes > 0; --nodes) {
    const std::string space = reader.text();
    const std::string name = within_namespace(space, reader.text());
    for (std::uint32_t subscriptions = reader.count(); subscriptions > 0; --subscriptions) {
      Guid guid{};
      std::copy_n(reader.bytes(id_size).begin(), guid.size(), guid.begin());
      list[guid] = name;
    }
    reader.bytes(reader.count() * id_size);  // Its publishers.
  }
  return list;
}

}  // namespace

std::optional<NodeList> read_node_list(std::span<const std::uint8_t> message) {
  // Up to Humble an id has 8 bytes of padding. The right size reads the message to its end.
  for (const std::size_t id_size : {sizeof(Guid), sizeof(Guid) + 8}) {
    try {
      CdrReader reader(message);
      NodeList list = read_nodes(reader, id_size);
      if (reader.left() < sizeof(std::uint32_t)) return list;
    } catch (const std::out_of_range&) {
      continue;
    }
  }
  return std::nullopt;
}

}  // namespace calf::environments
