# shellcheck shell=bash
# Runs the cases of ros.sh and ros2.sh, and gives them their helpers. Those scripts set `version` to
# ros or ros2, and define prepare_case, start_robot, start_spectators and twists_heard.

lab=$(readlink -f -- "$1")
here=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")
example=$here/../../../scenarios/examples/${version:?}.yaml

# Usage: run_cases [CASE...]
# ROS listens on every interface, and DDS calls out on them. So each case runs in a network of its
# own that has no way out. The cases mostly sleep, and several run at once.
run_cases() {
  if [[ -n ${CALF_PRIVATE_NETWORK-} ]]; then
    run_case "$1"
    return
  fi
  local cases=("$@") as_root=() # A chroot forbids user namespaces, and root needs none.
  ((EUID == 0)) || as_root=(--map-root-user)
  (($#)) || mapfile -t cases < <(compgen -A function case_ | sed 's/^case_//')
  printf '%s\n' "${cases[@]}" | CALF_PRIVATE_NETWORK=1 \
    xargs --max-procs 8 --max-args 1 unshare "${as_root[@]}" --net bash "$0" "$lab"
}

run_case() {
  [[ -z $(ip -oneline link show up) ]] || fail "this network is not private"
  ip link set lo up
  work=$(mktemp -d)
  trap 'end_case $? '"$1" EXIT
  cd "$work" || exit
  unset "${!ROS_@}"
  export ROS_HOME=$work/ros XDG_CONFIG_HOME=$work/config XDG_RUNTIME_DIR=$work
  export PYTHONUNBUFFERED=1 LC_ALL=C
  set -m # Without job control, a background job would ignore SIGINT.
  prepare_case
  "case_$1"
}

# Usage: end_case STATUS NAME
end_case() {
  end_jobs
  rm -rf -- "$work"
  if (($1 == 0)); then echo "$version: ok: $2"; else echo "$version: FAILED: $2"; fi
} 2>/dev/null

fail() {
  echo "FAIL: $*"
  tail -n 8 ./*.log commands 2>/dev/null || true
  exit 1
}

# A bridge has a session of its own, and outlives its lab for as long as the robot does not answer.
bridges=()
bridge_of_lab() { cat "/proc/${lab_pid-}/task/"*/children 2>/dev/null | tr -d ' '; } # Its one child.

end_jobs() {
  local job bridge
  bridges+=("$(bridge_of_lab || true)")
  for job in $(jobs -p); do kill -KILL -- "-$job" || true; done
  for bridge in "${bridges[@]}"; do
    if [[ /proc/$bridge/ns/net -ef /proc/$$/ns/net ]]; then kill -KILL "$bridge" || true; fi
  done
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

# Gives the robot a computer of its own: a second private network, with a cable to the first.
on_robot=()
lab_address=192.0.2.1
robot_address=192.0.2.2
separate_the_robot() {
  unshare --net sleep infinity &
  local holder=$!
  await "the robot's network" eval "[[ ! /proc/$holder/ns/net -ef /proc/$$/ns/net ]]"
  on_robot=(nsenter "--net=/proc/$holder/ns/net")
  ip link add name wifi type veth peer name wifi netns "$holder"
  ip address add "$lab_address/24" dev wifi
  ip link set wifi up
  ip route replace 224.0.0.0/4 dev wifi
  "${on_robot[@]}" ip -batch - <<END
link set lo up
address add $robot_address/24 dev wifi
link set wifi up
route add 224.0.0.0/4 dev wifi
END
  await "the cable" eval 'ip link show wifi | grep "state UP" >/dev/null'
}

# A queue without room loses every packet and leaves the interface up, as weak Wi-Fi does.
drop_link() {
  tc qdisc add dev wifi root pfifo limit 0
  "${on_robot[@]}" tc qdisc add dev wifi root pfifo limit 0
}
restore_link() {
  "${on_robot[@]}" tc qdisc delete dev wifi root
  tc qdisc delete dev wifi root
}

# Usage: launch_robot COMMAND...
launch_robot() {
  rm -f robot.log
  "${on_robot[@]}" "$@" >commands 2>robot.log &
  robot=$!
  await "the robot" grep -qsx ready robot.log
}

# The timeouts are long, so that a loaded machine does not trip them, and so that `command_timeout`
# cannot hide a missing stop.
patient=(--set environment.odometry_timeout=3 --set environment.command_timeout=60
  --set environment.connect_timeout=20)
start_lab() {
  "$lab" --headless "$example" --out results --overwrite "${patient[@]}" "$@" >lab.log 2>&1 &
  lab_pid=$!
}

# The nominal policy heads for a far target, and so never commands zero of its own accord.
far=(--set agent.type=nominal --set 'target=[100, 0, 0]')
start_driving() {
  start_lab "${far[@]}" --set duration=60 "$@"
  await "the robot to move" moving
  bridges+=("$(bridge_of_lab || true)")
}

# Usage: expect_exit STATUS [TEXT]
expect_exit() {
  local status=0
  await "the lab to end" gone "$lab_pid"
  wait "$lab_pid" 2>/dev/null || status=$?
  ((status == $1)) || fail "the exit status is $status, not $1"
  grep -q -- "${2-}" lab.log || (($# == 1)) || fail "the lab did not say '$2'"
}

alarm='THE ROBOT MAY STILL BE MOVING'
await_words() { await "the lab to say '$1'" grep -q -- "$1" lab.log; }
never_said() { ! grep -q -- "$1" lab.log || fail "the lab said '$1'"; }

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

# Usage: fails_soon TEXT [OPTION...]
fails_soon() {
  local began=$SECONDS
  start_lab --set environment.connect_timeout=8 "${@:2}"
  expect_exit 1 "$1"
  ((SECONDS - began < 25)) || fail "the error took $((SECONDS - began)) s"
}

# shellcheck source=cases.sh
source "$here/cases.sh"
