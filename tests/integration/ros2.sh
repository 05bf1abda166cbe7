#!/usr/bin/env bash
# Drives a robot in another process that runs on rclpy and Fast DDS.
# Usage: ros2.sh CALFLAB [CASE...]
# shellcheck disable=SC2317 # The cases are called by name.
set -euo pipefail
version=ros2
# shellcheck source=ros/harness.sh
source "$(dirname -- "$(readlink -f -- "$0")")/ros/harness.sh"

venv=$here/../../../build/ros2-venv
unset PYTHONPATH # A sourced ROS would put its own packages first.

install_rclpy() {
  cmp -s "$here/requirements.txt" "$venv/requirements.txt" && return
  echo "ros2: installing rclpy in build/ros2-venv"
  /usr/bin/python3 -m venv --clear "$venv"
  "$venv/bin/python" -m pip install --quiet --use-pep517 \
    --requirement "$here/requirements.txt"
  cp "$here/requirements.txt" "$venv/"
}

prepare_case() {
  unset CYCLONEDDS_URI RMW_IMPLEMENTATION "${!FASTDDS_@}" "${!FASTRTPS_@}"
  export FASTDDS_BUILTIN_TRANSPORTS=UDPv4 # Shared memory would reach beyond the private network.
  export OPENBLAS_NUM_THREADS=1
  ip link set lo multicast on # For discovery as on a real network.
  ip route add 224.0.0.0/4 dev lo
}

# Usage: [takes=TYPE] [qos=QOS] start_robot [X Y HEADING [FAULT [REMAPPING...]]]
start_robot() {
  local remapping arguments=("${1-0}" "${2-0}" "${3-0}" "${4-silent}" "${takes-TwistStamped}"
    "${qos-reliable}" --ros-args)
  for remapping in "${@:5}"; do arguments+=(--remap "$remapping"); done
  launch_robot "$venv/bin/python" "$here/ros2_robot.py" "${arguments[@]}"
}

# They have the names of `ros2 topic echo` and `ros2 bag record`, which do not come with rclpy.
start_spectators() {
  "$venv/bin/python" "$here/ros2_spectators.py" _ros2cli_4242 rosbag2_recorder >heard 2>spectators.log &
  await "the spectators" grep -qsx ready spectators.log
}

twists_heard() { cat heard; }

# Usage: drives_and_stops OPTION...
drives_and_stops() {
  start_driving "$@"
  expect_exit 0
  stays_stopped
  last_command 'x > 0.2' || fail "the robot did not obey"
}

case_writes_twist_if_the_robot_listens_for_it_whatever_spectators_do() {
  start_spectators
  takes=Twist start_robot
  drives_and_stops --set duration=5 # Long enough to learn the spectators' names.
  [[ -z $(twists_heard) ]] || fail "the lab wrote TwistStamped for the spectators"
}

case_writes_both_types_if_both_are_listened_for() {
  "$venv/bin/python" "$here/ros2_spectators.py" twist_mux >heard 2>mux.log &
  await "the second subscriber" grep -qsx ready mux.log
  takes=Twist start_robot
  start_driving
  await "the second subscriber to hear a command" test -s heard
  kill -INT -- "-$lab_pid"
  stays_stopped
  await "the second subscriber to be stopped" eval 'tail -n 1 heard | grep -qx 0.0,0.0'
}

case_takes_a_subscriber_without_a_node_for_a_robot() {
  start_robot 0 0 0 silent cmd_vel:=/elsewhere
  "$venv/bin/python" "$here/bare_subscriber.py" >heard 2>bare.log &
  start_lab "${far[@]}" --set duration=1
  expect_exit 0
  grep -q '^0\.[1-9]' heard || fail "the subscriber heard no speed"
  await "the subscriber to be stopped" eval 'tail -n 1 heard | grep -qx 0.0,0.0'
}

# A node that joins asks the others for the types that it lacks, and the lab overhears the answers.
case_drives_on_while_nodes_join() {
  start_robot
  start_driving
  local joined
  for joined in 1 2 3; do
    start_watchdog -r "__node:=joined_$joined" -p timeout:=60
    start_spectators
    sleep 1
  done
  ! gone "$lab_pid" || fail "the lab has ended"
  moving || fail "the robot has stopped"
}

case_suits_a_best_effort_robot() {
  qos=best-effort start_robot
  drives_and_stops --set duration=2
}

case_has_no_acknowledgement_from_a_best_effort_robot() { qos=best-effort stops_on_fault silent; }

# After 20 s DDS gives the robot up, and then waits for no acknowledgement from it.
case_a_dropped_link_is_reported_and_the_stop_follows_when_it_returns() { outlasts_a_dropped_link 20; }

case_announces_the_type_hashes() {
  "$venv/bin/python" "$here/ros2_spectators.py" twist_mux >heard 2>mux.log &
  takes=Twist start_robot
  start_driving
  await "both types to be written" test -s heard
  timeout 30 "$venv/bin/python" "$here/ros2_type_hashes.py" >checked 2>inspector.log ||
    fail "a hash is wrong or missing"
}

case_says_when_it_follows_ros_namespace() {
  start_robot 0 0 0 silent __ns:=/tb3
  ROS_NAMESPACE=tb3 drives_and_stops --set duration=2
  await_words "ROS_NAMESPACE is 'tb3', so the lab uses /tb3/cmd_vel and /tb3/odom; ROS 2 itself ignores"
  ROS_NAMESPACE=other start_lab --set environment.connect_timeout=1
  expect_exit 1 "failed: .*no valid odometry.*ROS_NAMESPACE is 'other'"
  ROS_NAMESPACE=other start_driving --set environment.namespace=/tb3
  never_said ROS_NAMESPACE
}

case_keeps_to_the_limits_of_the_firmware() {
  start_robot
  start_driving
  last_command 'v > 0.2109 && v <= 0.211' || fail "full speed is not 0.211 m/s"
}

case_explains_a_qos_that_it_cannot_suit() {
  qos=transient-local start_robot
  fails_soon "QoS asks too much"
}

case_follows_the_domain() {
  ROS_DOMAIN_ID=30 start_robot
  fails_soon "no valid odometry came on 'odom'.*ROS_DOMAIN_ID, which is 0 here"
  never_commanded
  ROS_DOMAIN_ID=30 start_driving
}

in_multicast_group() { ip maddress | grep -F 239.255.0.1 >/dev/null; }

case_keeps_to_this_computer_if_told_to() {
  start_lab
  await "the lab to join DDS's multicast group" in_multicast_group
  disown "$lab_pid"
  kill -KILL -- "-$lab_pid"
  await "the lab to leave the group" eval '! in_multicast_group'

  ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST start_lab "${far[@]}"
  await "the lab to look for the robot" eval 'ss --udp --all --no-header | grep . >/dev/null'
  sleep 1
  ! in_multicast_group || fail "the lab joined the multicast group"
  start_robot
  await "the robot to move" moving
}

# As a computer on a network has them. The cables lead nowhere.
add_interfaces() {
  ip route delete 224.0.0.0/4
  ip link set lo multicast off
  local number
  for number in 1 2; do
    ip link add name "ethernet$number" type veth peer name "unplugged$number"
    ip address add "10.0.$number.1/24" dev "ethernet$number"
    ip link set "unplugged$number" up
    ip link set "ethernet$number" up
    await "the interface" eval "ip link show ethernet$number | grep 'state UP' >/dev/null"
  done
}

# Usage: finds_a_local_robot VARIABLE=VALUE
finds_a_local_robot() {
  add_interfaces
  export "${1:?}"
  # ROS then adds shared memory whatever it is told, so the robot gets a /dev/shm of its own.
  on_robot=(unshare --mount --propagation unchanged sh -c
    'mount --make-private /dev/shm && mount -t tmpfs tmpfs /dev/shm && exec "$@"' sh)
  start_robot
  drives_and_stops --set duration=2
}
case_finds_a_robot_in_the_localhost_range() {
  finds_a_local_robot ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
}
case_finds_a_robot_that_is_localhost_only() { finds_a_local_robot ROS_LOCALHOST_ONLY=1; }

# On Humble, ROS_LOCALHOST_ONLY binds Fast DDS, or Cyclone DDS, to loopback.
case_finds_robots_that_are_bound_to_loopback() {
  add_interfaces
  FASTDDS_DEFAULT_PROFILES_FILE=$here/loopback.xml start_robot
  local bound='<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces></General>'
  CYCLONEDDS_URI="$bound,<Discovery><ParticipantIndex>auto</ParticipantIndex></Discovery>" \
    "$venv/bin/python" "$here/bare_subscriber.py" >heard 2>bare.log &
  ROS_LOCALHOST_ONLY=1 start_driving
  await "the second subscriber to hear a command" test -s heard
}

case_suggests_the_topics_that_there_are() {
  start_robot 0 0 0 silent __ns:=/tb3
  fails_soon "no valid odometry.*could be /tb3/odom"
  fails_soon "no robot subscribes.*could be /tb3/cmd_vel" --set environment.odometry_topic=/tb3/odom
}

case_explains_a_bad_configuration() {
  ROS_DOMAIN_ID=233 fails_soon "from 0 to 232"
  ROS_NAMESPACE=my-robot fails_soon "no ROS topic; check .*ROS_NAMESPACE"
  CYCLONEDDS_URI=file://$PWD/none.xml fails_soon "Cyclone DDS could not start.*CYCLONEDDS_URI"
}

# shellcheck source=ros/watchdog_cases.sh
source "$here/watchdog_cases.sh"

[[ -n ${CALF_PRIVATE_NETWORK-} ]] || install_rclpy
run_cases "${@:2}"
