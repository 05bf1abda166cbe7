"""The simulated robot on ROS 2. Usage: ros2_robot.py X Y HEADING FAULT TYPE QOS [--ros-args ...]

Like a TurtleBot3, it keeps its last speed for good. Its clock is an hour ahead, and like a
controller it drops a stamped command that is not of the present, or not in its own frame. Under the
name turtlebot3_node it ignores the header, as that node does.
"""

import sys

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.time import Time
from simulated_robot import ODOMETRY_PERIOD, Robot

QOS = {
    "reliable": QoSProfile(depth=10),
    "best-effort": qos_profile_sensor_data,
    "transient-local": QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL),
}


def now():
    return node.get_clock().now() + Duration(seconds=3600)


def obey_stamped(command):
    age = (now() - Time.from_msg(command.header.stamp)).nanoseconds / 1e9
    suits = abs(age) < 2 and command.header.frame_id == odometry.child_frame_id
    if suits or node.get_name() == "turtlebot3_node":
        robot.obey(command.twist)


robot = Robot(*sys.argv[1:5])
qos = QOS[sys.argv[6]]
rclpy.init()
node = rclpy.create_node("robot", start_parameter_services=False)
if sys.argv[5] == "Twist":
    node.create_subscription(Twist, "cmd_vel", robot.obey, qos)
else:
    node.create_subscription(TwistStamped, "cmd_vel", obey_stamped, qos)
publisher = node.create_publisher(Odometry, "odom", qos)
odometry = Odometry()
node.create_timer(ODOMETRY_PERIOD, lambda: robot.report(publisher, odometry, now().to_msg()))
print("ready", file=sys.stderr)
rclpy.spin(node)
