version: 1
name: A real robot over ROS 2
description: >-
  Running this moves a real robot. It parks half a metre ahead of where it stands and half a metre
  to the left, so clear a metre and a half around it first. It needs the robot's ROS_DOMAIN_ID, and
  a robot that reads cmd_vel and publishes odom. A TurtleBot3 keeps its speed if the link drops, so
  start calflab_watchdog.py on it first (docs/ros.md).
environment:
  type: robot-ros2
  command_topic: cmd_vel
  odometry_topic: odom
agent: {type: calf-sarsa}
start: [0, 0, 0]
target: [0.5, 0.5, pi/2]
duration: 20
