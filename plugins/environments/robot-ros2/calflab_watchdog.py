#!/usr/bin/env python3
"""Stops a TurtleBot3 when its velocity commands cease. Run it on the robot, beside the drivers:

    python3 calflab_watchdog.py [--ros-args -p timeout:=0.5 -p driver:=turtlebot3_node]

On ROS 2 the robot keeps its last speed for good, also when the network has failed. This node
listens on cmd_vel, and publishes zero speed there whenever no command to move has come for
`timeout` seconds. It takes the message type, Twist or TwistStamped, from the node `driver`.

It is a part of CALF Lab, and needs only ROS 2 Humble or later.
"""

import math
import signal
import sys
import time
from typing import Any

import rclpy  # type: ignore
from geometry_msgs.msg import Twist, TwistStamped  # type: ignore
from rcl_interfaces.msg import ParameterDescriptor  # type: ignore
from rclpy.executors import SingleThreadedExecutor  # type: ignore
from rclpy.qos import QoSProfile, ReliabilityPolicy  # type: ignore
from rclpy.signals import SignalHandlerOptions  # type: ignore

TOPIC = "cmd_vel"
TYPES = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}
PERIOD = 0.05  # Between two stops, in seconds.
LAST_STOPS = 5  # How many it sends as it ends.

# Best effort suits every publisher. It also gets no retransmissions, so an old command that is sent
# to the driver again when the link returns does not pass for a sign of life.
LISTENING = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
STOPPING = QoSProfile(depth=1, reliability=ReliabilityPolicy.RELIABLE)


class Watchdog:
    def __init__(self, node: Any) -> None:
        self.node = node
        self.log = node.get_logger()
        fixed = ParameterDescriptor(read_only=True, dynamic_typing=True)
        self.driver = node.declare_parameter("driver", "turtlebot3_node", fixed).value
        self.timeout = node.declare_parameter("timeout", 0.5, fixed).value
        if type(self.timeout) not in (int, float) or not 0 < self.timeout < math.inf:
            sys.exit(f"timeout is {self.timeout!r}; give it in seconds, as in -p timeout:=0.5")
        self.topic = node.resolve_topic_name(TOPIC)
        self.message_type: Any = None
        self.publisher: Any = None
        self.subscription: Any = None
        self.frame = ""
        self.deadline = -math.inf  # The robot may be moving already, so it begins by stopping it.
        self.moving = False

    def follow_driver(self) -> None:
        """A driver that is started anew may take the other type. A node can use only one."""
        wanted = [TYPES[reader.topic_type]
                  for reader in self.node.get_subscriptions_info_by_topic(self.topic)
                  if reader.node_name == self.driver and reader.topic_type in TYPES]
        if wanted and self.message_type not in wanted:
            if self.publisher is not None:
                self.node.destroy_publisher(self.publisher)
                self.node.destroy_subscription(self.subscription)
            self.message_type = kind = wanted[0]
            self.publisher = self.node.create_publisher(kind, TOPIC, STOPPING)
            self.subscription = self.node.create_subscription(kind, TOPIC, self.hear, LISTENING)
            self.log.info(f"Guarding {self.topic} ({kind.__name__}), timeout {self.timeout} s")
        elif self.publisher is None:
            self.log.warning(
                f"Not guarding yet: no node {self.driver} subscribes to {self.topic}. Start it, or "
                "check ROS_DOMAIN_ID, the namespace and the parameter `driver`.",
                throttle_duration_sec=5, skip_first=True)

    def hear(self, command: Any) -> None:
        if self.message_type is TwistStamped:
            self.frame = command.header.frame_id
            command = command.twist
        if command == Twist():  # It may be our own stop, so it says nothing of the link.
            self.moving = False
        else:
            self.moving = True
            self.deadline = time.monotonic() + self.timeout

    def stop_robot(self) -> None:
        if self.publisher is None:
            return
        stop = self.message_type()
        if self.message_type is TwistStamped:
            stop.header.stamp = self.node.get_clock().now().to_msg()
            stop.header.frame_id = self.frame
        self.publisher.publish(stop)

    def check(self) -> None:
        """The stop goes on until commands return, to undo any that only the driver has heard."""
        if time.monotonic() > self.deadline:
            self.stop_robot()
            if self.moving:
                self.moving = False
                self.log.warning(f"No command for {self.timeout} s: stopping the robot")
        self.follow_driver()


def main() -> None:
    # rclpy's own handlers would shut ROS down before the last stop could be published. A hang-up is
    # what a terminal sends when its ssh connection breaks; nohup has set that to be ignored.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
        if signal.getsignal(number) != signal.SIG_IGN or number != signal.SIGHUP:
            signal.signal(number, lambda caught, _: signals.append(caught))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    watchdog = Watchdog(rclpy.create_node("calflab_watchdog"))
    executor = SingleThreadedExecutor()
    executor.add_node(watchdog.node)
    try:
        # Not by a ROS timer, whose clock can be set back or be a simulator's.
        while not signals:
            due = time.monotonic() + PERIOD
            while (left := due - time.monotonic()) > 0:
                executor.spin_once(timeout_sec=left)
            watchdog.check()
    finally:
        for _ in range(LAST_STOPS):
            watchdog.stop_robot()
            time.sleep(PERIOD)
        rclpy.shutdown()


if __name__ == "__main__":
    main()
