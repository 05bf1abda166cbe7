#include <geometry_msgs/Twist.h>
#include <nav_msgs/Odometry.h>
#include <ros/init.h>
#include <ros/master.h>
#include <ros/network.h>
#include <ros/node_handle.h>
#include <ros/single_subscriber_publisher.h>
#include <ros/this_node.h>
#include <ros/xmlrpc_manager.h>

#include <atomic>
#include <set>

#include "plugins/environments/robot-ros-common/transport.hpp"

namespace calf::environments {
namespace {

/// Returns the master's own name for itself.
std::string greet_master() {
  // roscpp aborts on an address that it cannot parse.
  const char* given = std::getenv("ROS_MASTER_URI");
  std::string host;
  std::uint32_t port = 0;
  if (given && !ros::network::splitURI(given, host, port)) {
    throw std::runtime_error("ROS_MASTER_URI is '" + std::string(given) +
                             "'; write it as http://HOST:11311");
  }
  ros::init(ros::M_string(), "calflab",
            ros::init_options::AnonymousName | ros::init_options::NoSigintHandler);

  XmlRpc::XmlRpcValue request;
  XmlRpc::XmlRpcValue response;
  XmlRpc::XmlRpcValue uri;
  request[0] = ros::this_node::getName();
  if (!ros::master::execute("getUri", request, response, uri, false)) {
    throw std::runtime_error("there is no ROS master at " + ros::master::getURI() +
                             "; start roscore, or set ROS_MASTER_URI to the robot's master");
  }
  return uri;
}

class Ros1Transport final : public Transport {
 public:
  Ros1Transport(const std::string& command_topic, const std::string& odometry_topic,
                Listener listener)
      : listener_(std::move(listener)),
        commands_(node_.advertise<geometry_msgs::Twist>(
            command_topic, 1,
            [this](const Link& link) { subscribers_.insert(link.getSubscriberName()); },
            [this](const Link& link) { subscribers_.extract(link.getSubscriberName()); })),
        odometry_(node_.subscribe(odometry_topic, kOdometryQueue, &Ros1Transport::receive, this,
                                  ros::TransportHints().tcpNoDelay())) {
    // On `rosnode kill`, roscpp's own handler would close the topic with the robot still moving.
    const ros::XMLRPCManagerPtr& server = ros::XMLRPCManager::instance();
    server->unbind("shutdown");
    server->bind("shutdown", [this](XmlRpc::XmlRpcValue& /*reason*/, XmlRpc::XmlRpcValue& result) {
      dismissed_ = true;
      result = ros::xmlrpc::responseInt(1, "", 0);
    });
  }

  ~Ros1Transport() override { ros::shutdown(); }

  std::string robot_address() const override { return master_ + commands_.getTopic(); }

  std::vector<std::string> subscribers() const override {
    return {subscribers_.begin(), subscribers_.end()};
  }

  std::string odometry_remedy() const override {
    return "start the robot, and check `odometry_topic` against `rostopic list`";
  }

  std::string command_remedy() const override {
    return "check `command_topic` against `rostopic list`";
  }

  bool spin() override {
    ros::spinOnce();
    return !dismissed_;
  }

  void publish(double speed, double turn_rate) override {
    geometry_msgs::Twist twist;
    twist.linear.x = speed;
    twist.angular.z = turn_rate;
    commands_.publish(twist);
  }

  /// roscpp does not tell what TCP has delivered.
  bool is_acknowledged() const override { return false; }

 private:
  using Link = ros::SingleSubscriberPublisher;
  static constexpr int kOdometryQueue = 100;

  void receive(const nav_msgs::Odometry& message) {
    const auto& [position, turn] = message.pose.pose;
    listener_(
        {message.header.stamp.toSec(), position.x, position.y, {turn.x, turn.y, turn.z, turn.w}});
  }

  Listener listener_;
  std::multiset<std::string> subscribers_;
  std::atomic<bool> dismissed_ = false;
  std::string master_ = greet_master();  // Before the node, which would wait for a master forever.
  ros::NodeHandle node_;
  ros::Publisher commands_;
  ros::Subscriber odometry_;
};

}  // namespace

std::unique_ptr<Transport> Transport::open(const std::string& command_topic,
                                           const std::string& odometry_topic, Listener listener) {
  return std::make_unique<Ros1Transport>(command_topic, odometry_topic, std::move(listener));
}

}  // namespace calf::environments
