#!/usr/bin/env bash
# Drives a robot in another process through a real rosmaster.
# Usage: ros.sh CALFLAB [CASE...]
# shellcheck disable=SC2317 # The cases are called by name.
set -euo pipefail

# roscpp listens on every interface, so the test gets a network that has loopback alone.
if [[ -z ${CALF_PRIVATE_NETWORK-} ]]; then
  as_root=() # A chroot forbids user namespaces, and root needs none.
  ((EUID == 0)) || as_root=(--map-root-user)
  CALF_PRIVATE_NETWORK=1 exec unshare "${as_root[@]}" --net bash "$0" "$@"
fi
ip link set lo up

lab=$(readlink -f -- "$1")
here=$(dirname -- "$(readlink -f -- "$0")")
example=$here/../../scenarios/examples/ros.yaml
work=$(mktemp -d)
export ROS_MASTER_URI=http://127.0.0.1:11411 ROS_IP=127.0.0.1 ROS_HOME=$work/ros LC_ALL=C
export XDG_CONFIG_HOME=$work/config XDG_RUNTIME_DIR=$work PYTHONUNBUFFERED=1
unset ROS_HOSTNAME ROS_NAMESPACE
set -m # Without job control, a background job would ignore SIGINT.

# Helpers

fail() {
  echo "FAIL: $*"
  tail -n 8 ./*.log commands 2>/dev/null || true
  exit 1
}

end_jobs() {
  local job
  for job in $(jobs -p); do kill -KILL -- "-$job" || true; done
  wait
} 2>/dev/null

# Usage: await WHAT COMMAND...
await() {
  local deadline=$((SECONDS + 30))
  until "${@:2}"; do
    ((SECONDS < deadline)) || fail "waited in vain for $1"
    sleep 0.05
  done
}

lists() { rostopic list "$1" 2>/dev/null | grep -qx -- "$2"; }

start_master() {
  rosmaster --core -p 11411 >master.log 2>&1 &
  master=$!
  await "the master" eval 'rostopic list >/dev/null 2>&1'
}

# Usage: start_robot [X Y HEADING [FAULT [REMAPPING...]]]. Debian's Python is the one with rospy.
start_robot() {
  start_master
  /usr/bin/python3 "$here/ros_robot.py" "${1-0}" "${2-0}" "${3-0}" "${4-silent}" "${@:5}" \
    >commands 2>robot.log &
  robot=$!
  await "the robot" lists -p '.*odom'
}

# The timeouts are long, so that a loaded machine does not trip them, and so that the watchdog
# cannot hide a missing stop.
patient=(--set environment.odometry_timeout=2 --set environment.command_timeout=60)
start_lab() {
  "$lab" --headless "$example" --out results --overwrite "${patient[@]}" "$@" >lab.log 2>&1 &
  lab_pid=$!
}

# The nominal policy heads for a far target, and so never commands zero of its own accord.
far=(--set agent.type=nominal --set 'target=[100, 0, 0]')
start_driving() {
  start_lab "${far[@]}" --set duration=60 "$@"
  await "the robot to move" moving
}

# Usage: expect_exit STATUS [TEXT]
expect_exit() {
  local status=0
  await "the lab to end" gone "$lab_pid"
  wait "$lab_pid" 2>/dev/null || status=$?
  ((status == $1)) || fail "the exit status is $status, not $1"
  grep -q -- "${2-}" lab.log || (($# == 1)) || fail "the lab did not say '$2'"
}

gone() { ! kill -0 "$1" 2>/dev/null; }
holds() { awk "BEGIN { exit !($1) }"; }

# Usage: last_command CONDITION, on the command (v, w) and the pose (x, y, h) that it met.
last_command() {
  tail -n 1 commands |
    awk "{ v = \$1; w = \$2; x = \$3; y = \$4; h = \$5; ok = $1 } END { exit !ok }"
}
moving() { last_command 'v != 0'; }
stopped() { last_command 'v == 0 && w == 0'; }
never_commanded() { [[ ! -s commands ]] || fail "the robot got a command"; }

stays_stopped() {
  await "the robot to stop" stopped
  local before
  before=$(wc -l <commands)
  sleep 0.5
  ! tail -n "+$before" commands | grep -qv '^0.0 0.0 ' || fail "the robot moved again"
}

# Usage: column FILE NAME. It drops quoted cells' commas first.
column() {
  sed -E 's/"[^"]*"/text/g' "$1" | awk -F, -v name="$2" '
    NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) wanted = i; next }
    { print $wanted }'
}

# Cases

case_calf_parks_and_rostopic_hears_it() {
  start_robot 3 -2 1.5707963 # Facing along y, so the target is at (2.5, −1.5, π).
  rostopic echo -p /cmd_vel >heard 2>rostopic.log &
  await rostopic eval 'rostopic info /cmd_vel 2>&1 | grep -q /rostopic_'
  local began=$EPOCHREALTIME
  start_lab
  await "the robot to move" moving
  [[ $(rostopic type /cmd_vel) == geometry_msgs/Twist ]] || fail "cmd_vel has the wrong type"
  sleep 15
  expect_exit 0
  holds "$EPOCHREALTIME - $began >= 20" || fail "the run was faster than real time"
  [[ $(column results/summary.csv reached) == 1 ]] || fail "the lab says that it did not park"
  stays_stopped
  last_command '(x - 2.5)^2 + (y + 1.5)^2 < 0.05^2 && (h - 3.14159)^2 < 0.1^2' ||
    fail "the robot is not at the target"

  # rostopic may connect a moment late. From then on it hears each action of the trace, and zeros.
  paste -d, <(column results/runs/0.csv v) <(column results/runs/0.csv omega) >actions
  paste -d, <(column heard field.linear.x) <(column heard field.angular.z) >twists
  awk -F, '{ key = sprintf("%.17g %.17g", $1 + 0, $2 + 0) }
    NR == FNR { taken[key]; next }
    { strange += !(key in taken); last = key }
    END { exit strange > 0 || FNR < 300 || last != "0 0" }' actions twists ||
    fail "rostopic heard other commands than the trace holds"
}

case_heading_is_continuous_across_pi() {
  start_robot 1 1 2.6
  start_lab --set agent.type=nominal --set environment.frame=odometry --set duration=3 \
    --set 'start=[0, 0, 2.6]' --set 'target=[1, 1, -2.4]'
  expect_exit 0
  column results/runs/0.csv heading | awk '
    NR > 1 && $1 - last < -1 { jumped = 1 } { last = $1 } END { exit jumped || last < 3.5 }' ||
    fail "the heading did not pass π smoothly"
  [[ $(column results/runs/0.csv x | sed -n 1p) == 1 ]] || fail "x is not the odometry's"
}

case_topics_are_parameters() {
  start_robot 0 0 0 silent cmd_vel:=/tb3/drive odom:=/tb3/odom
  start_lab --set environment.odometry_topic=/tb3/odom
  expect_exit 1 "no robot subscribes to 'cmd_vel'"
  start_lab --set 'environment.odometry_topic=my odom'
  expect_exit 2 "no ROS topic"
  never_commanded
  start_driving --set environment.odometry_topic=/tb3/odom --set environment.command_topic=tb3/drive
}

case_stops_at_the_finish() {
  start_robot
  start_driving --set duration=1
  expect_exit 0
  stays_stopped
}

case_stops_on_ctrl_c_and_when_killed() {
  start_robot
  start_driving
  kill -INT -- "-$lab_pid"
  expect_exit 130
  stays_stopped
  start_driving
  disown "$lab_pid"
  kill -KILL -- "-$lab_pid"
  stays_stopped
}

case_window_waits_for_the_user_and_stops_on_pause_and_close() {
  start_robot
  # Its one socket is an abstract one, which the private network keeps from other displays.
  Xvfb -displayfd 3 -nolisten tcp -nolisten unix -screen 0 1400x900x24 3>display 2>xvfb.log &
  await "the display" test -s display
  DISPLAY=:$(<display)
  export DISPLAY QT_QPA_PLATFORM=xcb
  "$lab" "$example" "${patient[@]}" "${far[@]}" --set duration=600 >lab.log 2>&1 &
  lab_pid=$!
  await "the window" eval 'xdotool search --onlyvisible --name "over ROS|ros.yaml" >window'
  xdotool windowfocus --sync "$(<window)"
  sleep 2
  never_commanded

  xdotool key F5
  await "the robot to move" moving
  xdotool key F5
  stays_stopped
  xdotool key F5
  await "the robot to move again" moving
  xdotool key ctrl+r
  stays_stopped
  xdotool key F5
  await "a new run to move the robot" moving
  xdotool key ctrl+q
  expect_exit 0
  stays_stopped
}

case_stops_on_an_error() {
  start_robot
  # The cost overflows after about a second.
  start_driving --set 'cost.weights=[1.2e303, 0, 0, 0, 0]' --set sampling_time=0.02
  expect_exit 1 "not finite"
  stays_stopped
}

case_stops_when_its_node_is_killed() {
  start_robot
  start_driving
  local node
  node=$(rostopic info /cmd_vel | sed -nE 's|.*/calflab_[0-9]+ \((.*)\).*|\1|p')
  /usr/bin/python3 -c 'import sys, xmlrpc.client
xmlrpc.client.ServerProxy(sys.argv[1]).shutdown("/rosnode", "user request")' "$node"
  expect_exit 1 "shut down"
  stays_stopped

  start_driving
  kill -TERM "$(cat "/proc/$lab_pid/task/"*/children | tr -d ' ')" # The lab's one child, its bridge.
  expect_exit 1 "shut down"
  stays_stopped
}

stops_on_fault() {
  start_robot 0 0 0 "$1"
  start_driving
  kill -USR1 "$robot"
  expect_exit 1 "went stale"
  stays_stopped
}
case_stops_on_silent_odometry() { stops_on_fault silent; }
case_stops_on_frozen_odometry() { stops_on_fault frozen; }
case_stops_on_invalid_odometry() { stops_on_fault nan; }

case_stops_while_the_lab_stalls_and_counts_it() {
  start_robot
  start_driving --set duration=4 --set environment.command_timeout=0.5
  kill -STOP -- "-$lab_pid"
  stays_stopped
  kill -CONT -- "-$lab_pid"
  await "the robot to move again" moving
  expect_exit 0 missed_deadlines
  (($(column results/summary.csv missed_deadlines) >= 1)) || fail "the stall did not count as a missed deadline"
}

case_keeps_driving_through_a_long_sample() {
  start_robot
  start_driving --set sampling_time=3 --set duration=3 --set environment.command_timeout=1.5
  expect_exit 0
  stays_stopped
  last_command 'x > 0.6' || fail "the watchdog stopped the robot in mid-sample"
}

case_refuses_to_run_in_parallel() {
  start_robot
  local first
  printf 'environment: robot-ros\nsweep: {seed: [1, 2]}\n' >sweep.yaml
  example=sweep.yaml start_lab --jobs 2
  expect_exit 2
  start_lab --set episodes=2
  expect_exit 2
  "$lab" --check "$example" >/dev/null
  never_commanded

  start_driving
  first=$lab_pid
  mkdir second && cd second
  ROS_MASTER_URI=http://localhost:11411 start_lab
  expect_exit 1 "another run is driving"
  cd ..
  if gone "$first" || grep -q '^0.0 0.0 ' commands; then fail "the first run was disturbed"; fi
}

# Usage: fails_soon TEXT
fails_soon() {
  local began=$SECONDS
  start_lab
  expect_exit 1 "$1"
  ((SECONDS - began < 15)) || fail "the error took $((SECONDS - began)) s"
}

case_says_what_is_missing() {
  fails_soon "no ROS master at $ROS_MASTER_URI"
  ROS_MASTER_URI=127.0.0.1 fails_soon "write it as http://"
  start_master
  fails_soon "no valid odometry came on 'odom'"
  kill -STOP "$master"
  fails_soon "master does not answer"
}

# Each case has a folder, a master and a robot of its own.
cases=("${@:2}")
((${#cases[@]})) || mapfile -t cases < <(compgen -A function case_ | sed 's/^case_//')
trap 'rm -rf -- "$work"' EXIT
failed=0
for name in "${cases[@]}"; do
  mkdir "$work/$name"
  set +e
  (
    set -em
    trap end_jobs EXIT
    cd "$work/$name"
    "case_$name"
  )
  status=$?
  set -e
  if ((status == 0)); then echo "ros: ok: $name"; else echo "ros: FAILED: $name" && failed=1; fi
done
exit "$failed"
