#!/usr/bin/env bash
# Drives a robot in another process through a real rosmaster.
# Usage: ros.sh CALFLAB [CASE...]
# shellcheck disable=SC2317,SC2119,SC2120 # The cases are called by name, and most are elsewhere.
set -euo pipefail
version=ros
# shellcheck source=ros/harness.sh
source "$(dirname -- "$(readlink -f -- "$0")")/ros/harness.sh"

prepare_case() { export ROS_MASTER_URI=http://127.0.0.1:11411 ROS_IP=127.0.0.1; }

start_master() {
  rosmaster --core -p 11411 >master.log 2>&1 &
  master=$!
  await "the master" eval '(: </dev/tcp/127.0.0.1/11411) 2>/dev/null'
}

# Usage: start_robot [X Y HEADING [FAULT [REMAPPING...]]]. Debian's Python is the one with rospy.
start_robot() {
  local address=127.0.0.1
  if ((${#on_robot[@]})); then
    export ROS_MASTER_URI=http://$lab_address:11411 ROS_IP=$lab_address
    address=$robot_address
  fi
  start_master
  ROS_IP=$address launch_robot /usr/bin/python3 "$here/ros1_robot.py" \
    "${1-0}" "${2-0}" "${3-0}" "${4-silent}" "${@:5}"
}

start_spectators() {
  /usr/lib/rosbag/record /cmd_vel >rosbag.log 2>&1 &
  rostopic echo -p /cmd_vel >heard 2>rostopic.log &
  await rosbag eval 'compgen -G "*.bag.active" >/dev/null'
  # rostopic says so if it has to wait for a publisher, and else subscribes.
  await rostopic eval 'test -s rostopic.log || rostopic info /cmd_vel 2>&1 | grep -q /rostopic_'
}

twists_heard() { paste -d, <(column heard field.linear.x) <(column heard field.angular.z); }

case_stops_when_its_node_is_killed() {
  start_robot
  start_driving
  [[ $(rostopic type /cmd_vel) == geometry_msgs/Twist ]] || fail "cmd_vel has the wrong type"
  local node
  node=$(rostopic info /cmd_vel | sed -nE 's|.*/calflab_[0-9]+ \((.*)\).*|\1|p')
  /usr/bin/python3 -c 'import sys, xmlrpc.client
xmlrpc.client.ServerProxy(sys.argv[1]).shutdown("/rosnode", "user request")' "$node"
  expect_exit 1 "shut down"
  stays_stopped
}

case_a_dropped_link_is_reported_and_the_stop_follows_when_it_returns() { outlasts_a_dropped_link 0; }

case_says_what_is_missing() {
  fails_soon "no ROS master at $ROS_MASTER_URI"
  ROS_MASTER_URI=127.0.0.1 fails_soon "write it as http://"
  start_master
  fails_soon "no valid odometry came on 'odom'"
  kill -STOP "$master"
  fails_soon "master does not answer"
}

run_cases "${@:2}"
