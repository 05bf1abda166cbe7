"""A kinematic robot on ROS. Like a real one, it keeps to its last command until the next.

Usage: ros_robot.py X Y HEADING FAULT

For each command it prints the speed, the turn rate and its pose. SIGUSR1 sets off the FAULT of its
odometry: silent, frozen or nan.
"""

import math
import signal
import sys
import time
from dataclasses import dataclass

import rospy  # type: ignore
from geometry_msgs.msg import Twist  # type: ignore
from nav_msgs.msg import Odometry  # type: ignore

PERIOD = 0.01


@dataclass
class Robot:
    x: float
    y: float
    heading: float
    speed: float = 0.0
    turn_rate: float = 0.0
    fault: str = ""

    def obey(self, twist: Twist) -> None:
        self.speed, self.turn_rate = twist.linear.x, twist.angular.z
        print(self.speed, self.turn_rate, self.x, self.y, self.heading, flush=True)

    def move(self, seconds: float) -> None:
        midway = self.heading + self.turn_rate * seconds / 2
        self.x += self.speed * math.cos(midway) * seconds
        self.y += self.speed * math.sin(midway) * seconds
        self.heading += self.turn_rate * seconds

    def odometry(self) -> Odometry:
        message = Odometry()
        message.header.stamp = rospy.Time.now()
        pose = message.pose.pose
        pose.position.x = math.nan if self.fault == "nan" else self.x
        pose.position.y = self.y
        pose.orientation.z = math.sin(self.heading / 2)
        pose.orientation.w = math.cos(self.heading / 2)
        return message


def main() -> None:
    robot = Robot(float(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]))
    signal.signal(signal.SIGUSR1, lambda *_: setattr(robot, "fault", sys.argv[4]))
    rospy.init_node("robot", anonymous=True)
    rospy.Subscriber("cmd_vel", Twist, robot.obey, tcp_nodelay=True)
    publisher = rospy.Publisher("odom", Odometry, queue_size=10)
    message = robot.odometry()
    before = time.monotonic()
    while not rospy.is_shutdown():
        time.sleep(PERIOD)
        now = time.monotonic()
        robot.move(now - before)
        before = now
        if robot.fault != "frozen":
            message = robot.odometry()
        if robot.fault != "silent":
            publisher.publish(message)


if __name__ == "__main__":
    main()
