// ROS 2 without its libraries: DDS, with ROS's names for topics and types.
#include "plugins/environments/robot-ros-common/transport.hpp"

#include "plugins/environments/robot-ros-common/names.hpp"
#include "plugins/environments/robot-ros-common/protocol.hpp"
#include "plugins/environments/robot-ros2/graph.hpp"
#include "plugins/environments/robot-ros2/message_types.hpp"

namespace calf::environments {
namespace {

// A reliable writer suits reliable and best-effort readers, and a best-effort reader both kinds of
// writer. Only the newest command is ever sent again, and none to a robot that joins later.
constexpr Quality kCommandQuality{.reliability = DDS_RELIABILITY_RELIABLE, .depth = 1};
constexpr Quality kOdometryQuality{.reliability = DDS_RELIABILITY_BEST_EFFORT, .depth = 100};

constexpr std::string_view kTopicPrefix = "rt";

std::string dds_topic(const std::string& name,
                      const std::string& space = environment_variable("ROS_NAMESPACE")) {
  const std::string full = within_namespace("/", within_namespace(space, name));
  if (!is_ros2_name(full)) {
    throw std::runtime_error("'" + full + "' is no ROS topic; check `namespace` and ROS_NAMESPACE");
  }
  return std::string(kTopicPrefix) + full;
}

/// Empty unless ROS_NAMESPACE has changed a topic.
std::string namespace_note(const std::vector<std::string>& names) {
  std::string moved;
  for (const std::string& name : names) {
    if (dds_topic(name) == dds_topic(name, "")) continue;
    moved += (moved.empty() ? "" : " and ") + dds_topic(name).substr(kTopicPrefix.size());
  }
  if (moved.empty()) return {};
  return "ROS_NAMESPACE is '" + environment_variable("ROS_NAMESPACE") + "', so the lab uses " +
         moved +
         "; ROS 2 itself ignores that variable, so unset it unless the robot was started "
         "in that namespace";
}

bool is_command(const Endpoint& endpoint) {
  return endpoint.type == kTwist.name() || endpoint.type == kTwistStamped.name();
}

bool is_odometry(const Endpoint& endpoint) {
  return endpoint.type == kOdometry.name();
}

/// Names a few topics of the right type, since this computer need not have `ros2 topic list`.
std::string suggest(const Endpoints& endpoints, bool (*suits)(const Endpoint&),
                    const std::string& tried) {
  constexpr std::size_t kMostTopics = 4;
  std::set<std::string> topics;
  for (const auto& [handle, endpoint] : endpoints) {
    if (suits(endpoint) && endpoint.topic != tried && endpoint.topic.starts_with(kTopicPrefix) &&
        topics.size() < kMostTopics) {
      topics.insert(endpoint.topic.substr(kTopicPrefix.size()));
    }
  }
  std::string text;
  for (const std::string& topic : topics)
    text += (text.empty() ? ", which could be " : " or ") + topic;
  return text;
}

/// A controller drops a command that is old by its own clock, which may be a simulator's or be
/// wrong. So we tell the time by the odometry's stamps, once there are any.
class RobotClock {
 public:
  void set(const wire_Header& header) {
    const dds_time_t stamp = DDS_SECS(header.seconds) + header.nanoseconds;
    if (stamp <= 0 || stamp == stamp_) return;
    stamp_ = stamp;
    stamped_at_ = Clock::now();
  }

  void stamp(wire_Header& header) const {
    const dds_time_t now = stamp_ + std::chrono::nanoseconds(Clock::now() - stamped_at_).count();
    header.seconds = static_cast<std::int32_t>(now / DDS_NSECS_IN_SEC);
    header.nanoseconds = static_cast<std::uint32_t>(now % DDS_NSECS_IN_SEC);
  }

 private:
  dds_time_t stamp_ = dds_time();
  Clock::time_point stamped_at_ = Clock::now();
};

class Ros2Transport final : public Transport {
 public:
  Ros2Transport(const std::string& command_topic, const std::string& odometry_topic,
                Listener listener)
      : listener_(std::move(listener)),
        command_topic_(dds_topic(command_topic)),
        odometry_topic_(dds_topic(odometry_topic)),
        note_(namespace_note({command_topic, odometry_topic})),
        odometry_(participant_.reader(odometry_topic_, kOdometry, kOdometryQuality)) {}

  std::string robot_address() const override {
    return "domain " + std::to_string(settings_.domain) + " " + command_topic_;
  }

  std::vector<std::string> subscribers() const override {
    std::vector<std::string> nodes;
    for (const auto& [handle, subscription] : graph_.subscriptions()) {
      if (subscription.topic != command_topic_) continue;
      const std::optional<std::string> node = graph_.node_of(subscription);
      if (node && (is_spectator(*node) || reaches(handle))) nodes.push_back(*node);
    }
    return nodes;
  }

  std::string odometry_remedy() const override {
    return "start the robot, and check ROS_DOMAIN_ID, which is " +
           std::to_string(settings_.domain) + " here, and `odometry_topic`" +
           suggest(graph_.publishers(), is_odometry, odometry_topic_) + note_after_remedy();
  }

  std::string command_remedy() const override {
    for (const auto& [type, writer] : writers_) {
      dds_offered_incompatible_qos_status_t refusals{};
      dds_get_offered_incompatible_qos_status(writer, &refusals);
      if (refusals.total_count > 0) {
        return "a subscriber's QoS asks too much: make it volatile, with no deadline and the "
               "default liveliness";
      }
    }
    return "it must take Twist or TwistStamped; check `command_topic`" +
           suggest(graph_.subscriptions(), is_command, command_topic_) + note_after_remedy();
  }

  std::string note() const override { return note_; }

  bool spin() override {
    graph_.update();
    open_wanted_writers();
    take_each<nav_msgs_msg_dds__Odometry_>(
        odometry_, [this](const auto& message, const dds_sample_info_t& info) {
          if (info.valid_data) receive(message);
        });
    return true;
  }

  void publish(double speed, double turn_rate) override {
    geometry_msgs_msg_dds__TwistStamped_ command{
        .header = {.frame = body_frame_.data()},
        .twist = {.linear = {.x = speed}, .angular = {.z = turn_rate}}};
    clock_.stamp(command.header);
    addressees_ = robots(/*only_reliable=*/true);
    commanded_.merge(robots(/*only_reliable=*/false));
    for (const auto& [type, writer] : writers_) {
      dds_write(writer, type == &kTwistStamped ? static_cast<void*>(&command) : &command.twist);
    }
  }

  /// DDS counts a command as acknowledged if no reader owes an answer. That is also so when the
  /// reader is best-effort, has been given up for lost, or has joined since the command.
  bool is_acknowledged() const override {
    const auto all_answered = [](const auto& typed_writer) {
      return dds_wait_for_acks(typed_writer.second, 0) == DDS_RETCODE_OK;
    };
    return !commanded_.empty() && addressees_ == commanded_ &&
           std::ranges::all_of(writers_, all_answered) &&
           robots(/*only_reliable=*/true) == commanded_;
  }

 private:
  std::string note_after_remedy() const { return note_.empty() ? "" : ". " + note_; }

  /// The subscriptions that a command would now reach, other than the spectators'.
  std::set<Guid> robots(bool only_reliable) const {
    std::set<Guid> found;
    for (const auto& [handle, subscription] : graph_.subscriptions()) {
      if (subscription.topic != command_topic_ || (only_reliable && !subscription.reliable))
        continue;
      const std::optional<std::string> node = graph_.node_of(subscription);
      if (node && !is_spectator(*node) && reaches(handle)) found.insert(subscription.guid);
    }
    return found;
  }

  /// One for each type that is listened for. A spectator has no say in that.
  void open_wanted_writers() {
    for (const auto& [handle, subscription] : graph_.subscriptions()) {
      if (subscription.topic != command_topic_ || !is_command(subscription)) continue;
      const auto* type = subscription.type == kTwist.name() ? &kTwist : &kTwistStamped;
      const std::optional<std::string> node = graph_.node_of(subscription);
      if (node && !is_spectator(*node) && !writers_.contains(type)) {
        writers_.emplace(type, participant_.writer(command_topic_, *type, kCommandQuality));
      }
    }
  }

  bool reaches(dds_instance_handle_t subscription) const {
    return std::ranges::any_of(writers_, [&](const auto& typed_writer) {
      auto* match = dds_get_matched_subscription_data(typed_writer.second, subscription);
      if (match) dds_builtintopic_free_endpoint(match);
      return match != nullptr;
    });
  }

  void receive(const nav_msgs_msg_dds__Odometry_& message) {
    clock_.set(message.header);
    body_frame_ = message.body_frame;
    const auto& [x, y, z, w] = message.orientation;
    listener_({message.header.seconds + 1e-9 * message.header.nanoseconds,
               message.position.x,
               message.position.y,
               {x, y, z, w}});
  }

  Listener listener_;
  std::string command_topic_;
  std::string odometry_topic_;
  std::string note_;
  DiscoverySettings settings_ = read_discovery_settings();
  Participant participant_{settings_};
  Graph graph_{participant_};
  dds_entity_t odometry_;
  std::map<const MessageType*, dds_entity_t> writers_;
  std::set<Guid> commanded_;   ///< The robots' subscriptions that were ever sent a command.
  std::set<Guid> addressees_;  ///< Those of them that will acknowledge the latest.
  RobotClock clock_;
  std::string body_frame_;
};

}  // namespace

std::unique_ptr<Transport> Transport::open(const std::string& command_topic,
                                           const std::string& odometry_topic, Listener listener) {
  return std::make_unique<Ros2Transport>(command_topic, odometry_topic, std::move(listener));
}

}  // namespace calf::environments
