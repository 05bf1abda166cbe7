"""Nodes that subscribe to TwistStamped on cmd_vel. Usage: ros2_spectators.py NODE...

The first prints each speed and turn rate.
"""

import sys

import rclpy
from geometry_msgs.msg import TwistStamped


def show(command):
    print(command.twist.linear.x, command.twist.angular.z, sep=",")


rclpy.init()
nodes = [rclpy.create_node(name, start_parameter_services=False) for name in sys.argv[1:]]
for node in nodes:
    node.create_subscription(TwistStamped, "cmd_vel", show, 100)
print("ready", file=sys.stderr)
rclpy.spin(nodes[0])
