"""The simulated robot on ROS 1. Usage: ros1_robot.py X Y HEADING FAULT [REMAPPING...]"""

import sys
import time

import rospy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from simulated_robot import ODOMETRY_PERIOD, Robot

x, y, heading, fault = sys.argv[1:5]
robot = Robot(x, y, heading, fault, motor_timeout=0.5)  # As a TurtleBot3's firmware.
rospy.init_node("robot", anonymous=True)
rospy.Subscriber("cmd_vel", Twist, robot.obey, tcp_nodelay=True)
publisher = rospy.Publisher("odom", Odometry, queue_size=10)
odometry = Odometry()
print("ready", file=sys.stderr)
while not rospy.is_shutdown():
    robot.report(publisher, odometry, rospy.Time.now())
    time.sleep(ODOMETRY_PERIOD)
