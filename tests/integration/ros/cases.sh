# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# What robot-ros and robot-ros2 must both do.

case_calf_parks_and_a_spectator_hears_it() {
  start_robot 3 -2 1.5707963 # Facing along y, so the target is at (2.5, −1.5, π).
  start_spectators
  local began=$EPOCHREALTIME
  start_lab
  await "the robot to move" moving
  sleep 15
  expect_exit 0
  holds "$EPOCHREALTIME - $began >= 20" || fail "the run was faster than real time"
  [[ $(column results/summary.csv reached) == 1 ]] || fail "the lab says that it did not park"
  stays_stopped
  last_command '(x - 2.5)^2 + (y + 1.5)^2 < 0.05^2 && (h - 3.14159)^2 < 0.1^2' ||
    fail "the robot is not at the target"

  # It may connect a moment late. From then on it hears each action of the trace, and zeros.
  paste -d, <(column results/runs/0.csv v) <(column results/runs/0.csv omega) >actions
  twists_heard >twists
  awk -F, '{ key = sprintf("%.17g %.17g", $1 + 0, $2 + 0) }
    NR == FNR { taken[key]; next }
    { strange += !(key in taken); last = key }
    END { exit strange > 0 || FNR < 300 || last != "0 0" }' actions twists ||
    fail "the spectator heard other commands than the trace holds"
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
  fails_soon "no robot subscribes to 'cmd_vel'" --set environment.odometry_topic=/tb3/odom
  start_lab --set 'environment.odometry_topic=my odom'
  expect_exit 2 "no ROS topic"
  start_lab --set environment.namespace=tb3/
  expect_exit 2 "no ROS namespace"
  never_commanded
  start_driving --set environment.odometry_topic=/tb3/odom --set environment.command_topic=tb3/drive
}

case_stops_at_the_finish() {
  start_robot
  start_driving --set duration=1
  expect_exit 0
  stays_stopped
}

sent_packets() { awk '$1 == "lo:" { exit $11 == 0 }' /proc/net/dev; }

case_checking_a_scenario_leaves_the_network_alone() {
  "$lab" --check "$example" >lab.log
  ! sent_packets || fail "the check went to the network"
  start_lab
  await "a run to show in the same count" sent_packets
}

case_stops_on_ctrl_c_and_when_killed() {
  start_robot
  start_driving
  kill -INT -- "-$lab_pid"
  expect_exit 130
  never_said "$alarm"
  stays_stopped
  start_driving
  disown "$lab_pid"
  kill -KILL -- "-$lab_pid"
  stays_stopped
}

case_window_waits_for_the_user_and_stops_on_pause_and_close() {
  start_robot
  # Its one socket is an abstract one, which the private network keeps from other displays.
  # It would reset whenever xdotool left it, and turn the lab away meanwhile.
  Xvfb -noreset -displayfd 3 -nolisten tcp -nolisten unix -screen 0 1400x900x24 3>display 2>xvfb.log &
  await "the display" test -s display
  DISPLAY=:$(<display)
  export DISPLAY QT_QPA_PLATFORM=xcb
  "$lab" "$example" "${patient[@]}" "${far[@]}" --set duration=600 >lab.log 2>&1 &
  lab_pid=$!
  await "the window" eval 'xdotool search --onlyvisible --name "over ROS|ros2?.yaml" >window'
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

case_stops_when_its_bridge_is_terminated() {
  start_robot
  start_driving
  kill -TERM "$(bridge_of_lab)"
  expect_exit 1 "shut down"
  stays_stopped
}

# The fault keeps the motors of ROS 1 from stopping by themselves.
case_stops_when_its_bridge_is_killed_or_hangs() {
  start_robot 0 0 0 runaway
  kill -USR2 "$robot"
  start_driving
  kill -KILL "$(bridge_of_lab)"
  expect_exit 1 "bridge has died"
  stays_stopped
  start_driving
  kill -STOP "$(bridge_of_lab)"
  expect_exit 1 "bridge hangs"
  stays_stopped
}

# The robot has ignored every stop so far. Only one that is still being repeated can now stop it.
warns_and_persists() {
  await_words "^calflab: $alarm: its odometry shows no standstill"
  moving || fail "the robot was to ignore the stop"
  kill -USR2 "$robot"
  stays_stopped
  await_words "the robot has now stopped"
  kill -USR1 "$robot"
}

case_persists_with_an_ignored_stop_at_the_finish_and_on_an_error() {
  start_robot 0 0 0 runaway
  start_driving --set duration=1
  expect_exit 1 "failed: .*the stop was not confirmed.*$alarm"
  grep -q "$alarm" results/summary.csv || fail "the summary does not warn"
  warns_and_persists
  start_driving --set 'cost.weights=[1.2e303, 0, 0, 0, 0]' --set sampling_time=0.02
  expect_exit 1 "failed: .*not finite.*$alarm"
  warns_and_persists
}

case_persists_with_an_ignored_stop_on_ctrl_c_and_when_killed() {
  start_robot 0 0 0 runaway
  start_driving
  kill -INT -- "-$lab_pid"
  expect_exit 130 "$alarm"
  warns_and_persists
  start_driving
  disown "$lab_pid"
  kill -KILL -- "-$lab_pid"
  warns_and_persists
}

case_persists_with_an_ignored_stop_while_the_lab_stalls_and_against_a_new_run() {
  start_robot 0 0 0 runaway
  start_driving --set environment.command_timeout=0.5
  kill -STOP -- "-$lab_pid"
  warns_and_persists
  kill -CONT -- "-$lab_pid"
  await "the robot to move again" moving
  kill -INT -- "-$lab_pid"
  expect_exit 130 "repeated in the background"
  fails_soon "the last run is still trying to stop this robot"
}

# Usage: outlasts_a_dropped_link SECONDS, for which it stays down after the run has ended.
outlasts_a_dropped_link() {
  separate_the_robot
  start_robot
  start_driving
  drop_link
  expect_exit 1 "failed: .*went stale.*$alarm: it does not answer"
  sleep "$1"
  moving || fail "a stop crossed the dropped link"
  never_said "has now stopped"
  restore_link
  stays_stopped
  await_words "the robot has now stopped"
  await "the bridge to end" eval "[[ ! -e /proc/${bridges[0]}/ns/net ]]"
}

stops_on_fault() {
  start_robot 0 0 0 "$1"
  start_driving
  kill -USR1 "$robot"
  expect_exit 1 "went stale"
  stays_stopped
  # Without odometry, only an acknowledgement can confirm the stop.
  if [[ $version == ros2 && ${qos-} != best-effort ]]; then
    never_said "$alarm"
  else
    await_words "failed: .*$alarm"
  fi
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
  start_driving --set sampling_time=3 --set duration=3 --set environment.command_timeout=1
  expect_exit 0
  stays_stopped
  last_command 'x > 0.6' || fail "\`command_timeout\` or the motors' timeout stopped it in mid-sample"
}

case_refuses_to_run_in_parallel() {
  start_robot
  local first
  printf 'environment: robot-%s\nsweep: {seed: [1, 2]}\n' "$version" >sweep.yaml
  example=sweep.yaml start_lab --jobs 2
  expect_exit 2
  start_lab --set episodes=2
  expect_exit 2
  "$lab" --check "$example" >/dev/null
  never_commanded

  start_driving
  first=$lab_pid
  mkdir second
  cd second || exit
  ROS_MASTER_URI=http://localhost:11411 start_lab --set environment.command_topic=/cmd_vel
  expect_exit 1 "another run is driving"
  cd ..
  if gone "$first" || grep -q '^0.0 0.0 ' commands; then fail "the first run was disturbed"; fi
}

case_spectators_do_not_pass_for_a_robot() {
  start_robot 0 0 0 silent cmd_vel:=/elsewhere
  start_spectators
  fails_soon "no robot subscribes to 'cmd_vel'"
  (($(grep -m 1 'no robot' lab.log | grep -o 'only watches' | wc -l) == 2)) ||
    fail "the lab did not name both spectators"
  [[ -z $(twists_heard) ]] || fail "a command was published"
}

case_follows_namespaces() {
  start_robot 0 0 0 silent __ns:=/lab/tb3
  start_driving --set environment.namespace=/lab/tb3 --set duration=1
  expect_exit 0
  stays_stopped
  ROS_NAMESPACE=/lab start_driving --set environment.namespace=tb3 \
    --set environment.odometry_topic=/lab/tb3/odom
}
