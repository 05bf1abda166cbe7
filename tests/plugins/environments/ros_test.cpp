// The parts of the real robots that need no network. tests/integration/ has the rest.
#include <QTest>
#include <cmath>

#include "plugins/environments/robot-ros-common/names.hpp"
#include "plugins/environments/robot-ros-common/standstill.hpp"
#include "plugins/environments/robot-ros2/discovery_settings.hpp"
#include "plugins/environments/robot-ros2/node_list.hpp"

namespace calf::test {
namespace {

using namespace environments;
using Bytes = std::vector<std::uint8_t>;

Guid guid_of(std::uint8_t mark) {
  Guid guid{};
  guid.fill(mark);
  return guid;
}

/// A process with the nodes /tb3/base and /rosbag2_recorder, as a release with ids of that size
/// announces it.
Bytes announcement(std::size_t id_size) {
  Bytes bytes;
  const auto id = [&](std::uint8_t mark) {
    bytes.insert(bytes.end(), sizeof(Guid), mark);
    bytes.insert(bytes.end(), id_size - sizeof(Guid), 0);
  };
  const auto count = [&](std::size_t number) {
    bytes.resize((bytes.size() + 3) / 4 * 4 + 4);
    bytes[bytes.size() - 4] = static_cast<std::uint8_t>(number);
  };
  const auto node = [&](const std::string& space, const std::string& name, const Bytes& readers,
                        const Bytes& writers) {
    for (const std::string& text : {space, name}) {
      count(text.size() + 1);
      for (const char character : text + '\0') bytes.push_back(character);
    }
    for (const Bytes& marks : {readers, writers}) {
      count(marks.size());
      std::ranges::for_each(marks, id);
    }
  };
  id(9);
  count(2);
  node("/tb3", "base", {1, 2}, {3});
  node("/", "rosbag2_recorder", {4}, {});
  return bytes;
}

/// The configuration under these variables alone, or the error.
QString configuration(const std::map<std::string, QByteArray>& variables,
                      const std::string& own_address = "10.0.0.7") {
  for (const char* name : {"ROS_DOMAIN_ID", "ROS_LOCALHOST_ONLY", "ROS_AUTOMATIC_DISCOVERY_RANGE",
                           "ROS_STATIC_PEERS", "CYCLONEDDS_URI"}) {
    qputenv(name, variables.contains(name) ? variables.at(name) : QByteArray());
  }
  try {
    return QString::fromStdString(read_discovery_settings(own_address).cyclone_xml);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

/// When a robot whose pose is `pose_at(t)` is first found to stand still, or infinity if not in 4
/// s.
template <class Pose>
double time_of_standstill(const Pose& pose_at) {
  StandstillDetector detector;
  for (int milliseconds = 0; milliseconds <= 4000; milliseconds += 50) {
    const double t = milliseconds / 1000.0;
    detector.add({Clock::time_point(std::chrono::milliseconds(milliseconds)), 100 + t, pose_at(t)});
    if (detector.stands_still()) return t;
  }
  return INFINITY;
}

class RosTest : public QObject {
  Q_OBJECT

 private slots:
  void reads_the_nodes_of_humble_and_of_later_releases() {
    const NodeList expected{
        {guid_of(1), "/tb3/base"}, {guid_of(2), "/tb3/base"}, {guid_of(4), "/rosbag2_recorder"}};
    QVERIFY(read_node_list(announcement(24)) == expected);
    QVERIFY(read_node_list(announcement(16)) == expected);
  }

  void reads_no_nodes_from_a_message_of_another_form() {
    const Bytes whole = announcement(16);
    for (std::size_t size = 0; size < whole.size(); ++size) {
      QVERIFY(!read_node_list(std::span(whole).first(size)));
    }
    QVERIFY(!read_node_list(announcement(32)));
    QVERIFY(!read_node_list(Bytes(200, 0xff)));
  }

  void tells_spectators_by_their_own_name() {
    for (const char* node : {"/rostopic_12_34", "/tb3/record_1700", "/_ros2cli_7", "/rviz2",
                             "/tb3/calflab_watchdog"}) {
      QVERIFY2(is_spectator(node), node);
    }
    for (const char* node : {"/turtlebot3_core", "/recording_room/base", "/twist_mux", ""}) {
      QVERIFY2(!is_spectator(node), node);
    }
  }

  void misses_the_watchdog_only_beside_a_turtlebot3() {
    QVERIFY(lacks_watchdog({"/rviz2", "/tb3/turtlebot3_node"}));
    QVERIFY(!lacks_watchdog({"/tb3/calflab_watchdog", "/tb3/turtlebot3_node"}));
    QVERIFY(!lacks_watchdog({"/diff_drive_controller"}) && !lacks_watchdog({"/turtlebot3_core"}));
  }

  void a_standstill_is_found_soon_after_braking() {
    using Pose = std::array<double, 3>;
    const double found = time_of_standstill([](double t) {
      return Pose{0.2 * std::min(t, 1.0), 5, 0.001 * t};
    });
    QVERIFY(found > 1.25 && found < 1.4);
    // 4 mm of noise that never repeats.
    QVERIFY(time_of_standstill([](double t) { return Pose{0.004 * std::sin(97 * t), 0, 0}; }) < 2);
  }

  void creeping_and_circling_are_no_standstill() {
    using Pose = std::array<double, 3>;
    QVERIFY(std::isinf(time_of_standstill([](double t) { return Pose{0, -0.01 * t, 0}; })));
    QVERIFY(std::isinf(time_of_standstill([](double t) { return Pose{0, 0, -0.03 * t}; })));
    QVERIFY(std::isinf(time_of_standstill([](double t) {
      return Pose{0.05 * std::sin(2 * t), 0.05 * std::cos(2 * t), 2 * t};
    })));
  }

  void a_stalled_link_is_no_standstill() {
    const auto stands = [](std::chrono::milliseconds by_arrival, double by_stamp, double metres) {
      StandstillDetector detector;
      detector.add({Clock::time_point(), 100, {0, 0, 0}});
      detector.add({Clock::time_point(by_arrival), 100 + by_stamp, {metres, 0, 0}});
      return detector.stands_still();
    };
    QVERIFY(stands(std::chrono::seconds(3), 3, 0.007));
    QVERIFY(!stands(std::chrono::seconds(3), 0.033, 0.007));  // The next pose, at full speed.
    QVERIFY(!stands(std::chrono::milliseconds(1), 3, 0));     // A backlog from before it set off.
  }

  void ros2_has_stricter_names() {
    QVERIFY(is_ros1_name("/tb3_0/odom") && is_ros2_name("/tb3_0/odom"));
    for (const char* name : {"/tb3//odom", "/3/odom"}) {
      QVERIFY2(is_ros1_name(name) && !is_ros2_name(name), name);
    }
    for (const char* name : {"", "/", "odom/", "3d", "my odom"}) {
      QVERIFY2(!is_ros1_name(name) && !is_ros2_name(name), name);
    }
  }

  void discovery_follows_the_environment() {
    const QString loopback = "NetworkInterface address=\"127.0.0.1\"";
    const QString peer = "Peer address=\"burger\"";
    QVERIFY(!configuration({}).contains("127.0.0.1"));
    const QString local = configuration({{"ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"}});
    QVERIFY(local.contains("Peer address=\"127.0.0.1\"") && !local.contains("NetworkInterface"));
    const QString confined =
        configuration({{"ROS_LOCALHOST_ONLY", "1"}, {"ROS_STATIC_PEERS", "burger"}});
    QVERIFY(confined.contains(loopback) && !confined.contains(peer));
    const QString direct = configuration(
        {{"ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"}, {"ROS_STATIC_PEERS", "waffle;burger"}});
    QVERIFY(direct.contains(peer) && direct.contains("Multicast>false") &&
            !direct.contains(loopback));
    QVERIFY(configuration({{"CYCLONEDDS_URI", "file:///my.xml"}}).endsWith(">,file:///my.xml"));
  }

  void localhost_only_suits_humble_and_later_releases() {
    const QString both = configuration({{"ROS_LOCALHOST_ONLY", "1"}});
    QVERIFY(both.contains("NetworkInterface address=\"127.0.0.1\"") &&
            both.contains("NetworkInterface address=\"10.0.0.7\""));
    QCOMPARE(configuration({{"ROS_LOCALHOST_ONLY", "1"}}, "").count("NetworkInterface"), 1);
    QVERIFY(!configuration({{"ROS_LOCALHOST_ONLY", "1"}, {"CYCLONEDDS_URI", "file:///my.xml"}})
                 .contains("10.0.0.7"));
  }

  void a_bad_variable_is_named() {
    const std::vector<std::pair<std::string, QByteArray>> mistakes{
        {"ROS_DOMAIN_ID", "-1"},
        {"ROS_DOMAIN_ID", "30x"},
        {"ROS_DOMAIN_ID", "233"},
        {"ROS_LOCALHOST_ONLY", "true"},
        {"ROS_AUTOMATIC_DISCOVERY_RANGE", "OFF"},
        {"ROS_STATIC_PEERS", "a, b"}};
    for (const auto& [name, value] : mistakes) {
      const QString expected = QString::fromStdString(name) + " is '" + value + "'; ";
      QVERIFY2(configuration({{name, value}}).startsWith(expected), qPrintable(expected));
    }
  }
};

}  // namespace
}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::RosTest)
#include "ros_test.moc"
