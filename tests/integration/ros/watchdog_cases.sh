# shellcheck shell=bash disable=SC2154 # The harness and ros2.sh set the variables.
# The watchdog that runs on a ROS 2 robot, with and without the lab.

watchdog_file=$here/../../../plugins/environments/robot-ros2/calflab_watchdog.py

start_turtlebot() { start_robot 0 0 0 silent __node:=turtlebot3_node "$@"; }

# Usage: start_watchdog [ROS_ARGUMENT...].
start_watchdog() {
  "${on_robot[@]}" "$venv/bin/python" "$watchdog_file" --ros-args "$@" >watchdog.log 2>&1 &
  watchdog=$!
}
await_guard() { await "the watchdog to guard $1" grep -qsF "Guarding $1" watchdog.log; }

# Usage: guards_a_dropped_link TYPE
guards_a_dropped_link() {
  separate_the_robot
  takes=$1 start_turtlebot
  start_watchdog -p timeout:=2.5 # Long, for a loaded machine.
  await_guard "/cmd_vel ($1), timeout 2.5 s"
  start_driving --set environment.odometry_timeout=60
  await "the robot to drive for a while" last_command 'x > 0.8'
  ! grep -q "No command" watchdog.log || fail "the watchdog stopped a robot that had commands"
  drop_link
  stays_stopped
  restore_link
  await "the run to go on" moving
  never_said "no watchdog"

  # This time the lab gives up, and what it sent into the dropped link must not move the robot.
  kill -INT -- "-$lab_pid"
  expect_exit 130
  start_driving
  drop_link
  expect_exit 1 "went stale"
  stays_stopped
  local before
  before=$(wc -l <commands)
  restore_link
  await_words "the robot has now stopped"
  ! tail -n "+$before" commands | grep -v '^0.0 0.0 ' >/dev/null || fail "an old command moved the robot"
}
case_a_watchdog_guards_a_dropped_link_with_twist() { guards_a_dropped_link Twist; }
case_a_watchdog_guards_a_dropped_link_with_twist_stamped() { guards_a_dropped_link TwistStamped; }

# Leaves the robot at speed, with nobody to command it. The lab and its bridge are frozen
# first, since either would stop the robot on seeing the other die.
abandon_the_robot() {
  local bridge
  bridge=$(bridge_of_lab)
  disown "$lab_pid"
  kill -STOP -- "-$lab_pid" "$bridge"
  kill -KILL -- "-$lab_pid" "$bridge"
}

case_a_watchdog_stops_the_robot_as_it_starts_and_as_it_ends() {
  start_turtlebot __ns:=/tb3
  start_driving --set environment.namespace=/tb3
  await_words "no watchdog was found"
  abandon_the_robot
  sleep 1
  moving || fail "the robot stopped by itself"
  local signal
  for signal in INT TERM HUP; do
    start_watchdog -p timeout:=600 --remap __ns:=/tb3
    await_guard /tb3/cmd_vel
    stays_stopped
    start_driving --set environment.namespace=/tb3
    await "the watchdog to let it drive" eval '! tail -n 40 commands | grep "^0.0 0.0 " >/dev/null'
    abandon_the_robot
    kill "-$signal" "$watchdog"
    wait "$watchdog" || fail "the watchdog failed on SIG$signal"
    stays_stopped
    rm watchdog.log
  done
}

# That is what undoes a late command which only the driver has heard.
case_a_watchdog_repeats_the_stop_while_no_commands_come() {
  start_turtlebot
  start_watchdog
  await_guard "/cmd_vel (TwistStamped), timeout 0.5 s"
  await "the first stop" stopped
  sleep 1 # Longer than its timeout.
  local before
  before=$(wc -l <commands)
  await "the stop to be repeated" eval "((\$(wc -l <commands) > $before + 5))"
}

end_robot() {
  kill -INT "$robot"
  wait "$robot" || true
} 2>/dev/null

case_a_watchdog_follows_its_driver_and_is_no_robot() {
  start_watchdog -p timeout:=0
  ! wait "$watchdog" || fail "the watchdog took a timeout of 0"
  grep -q "give it in seconds" watchdog.log || fail "the watchdog did not explain the timeout"
  start_watchdog -p driver:=base
  await "the watchdog to miss its driver" grep -q "no node base subscribes to /cmd_vel" watchdog.log
  takes=Twist start_robot 0 0 0 silent __node:=base
  await_guard "/cmd_vel (Twist)"
  end_robot
  takes=TwistStamped start_robot 0 0 0 silent __node:=base
  await_guard "/cmd_vel (TwistStamped)"
  end_robot
  start_robot 0 0 0 silent cmd_vel:=/elsewhere
  fails_soon "no robot subscribes.*calflab_watchdog only watches"
}
