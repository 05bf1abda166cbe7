#!/usr/bin/env bash
# Runs studies through a real Slurm. Usage: slurm.sh CALFLAB
# The cluster lives in namespaces of its own: it sees only loopback, and ends with this script.
set -euo pipefail

if [[ ${1-} != --inside ]]; then
  lab=$(readlink -f -- "${1:?usage: slurm.sh CALFLAB}")
  as_root=()
  ((EUID == 0)) || as_root=(sudo)
  exec "${as_root[@]}" unshare --net --uts --pid --fork --kill-child --mount-proc \
    bash "$0" --inside "$lab"
fi

lab=$2
export PATH=$PATH:/usr/sbin
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
cd "$work"

fail() {
  echo "slurm: FAILED: $*" >&2
  tail -n 15 ./*.log ./*/slurm/*.log >&2 || true
  exit 1
}

# Usage: await WHAT COMMAND...
await() {
  local deadline=$((SECONDS + 180))
  until "${@:2}" 2>/dev/null; do
    ((SECONDS < deadline)) || fail "gave up waiting until $1"
    sleep 0.2
  done
}

node_is_idle() { [[ $(sinfo --noheader --format=%t) == idle ]]; }
queue_is_empty() { [[ $(squeue --noheader && echo end) == end ]]; }
job_shows() { [[ $(scontrol show job "$1") == *"$2"* ]]; }
job_ids() { sed -n 's/^Job \([0-9]*\):.*/\1/p'; }

start_cluster() {
  ip link set lo up
  ip address add 127.0.0.2/8 dev lo # Without a second address, getaddrinfo finds no IPv4.
  hostname localhost
  mkdir state spool
  chmod 755 .
  mungekey --create --keyfile="$work/munge.key"
  munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" 2>munge.log &
  await "MUNGE is up" test -S munge.socket

  export SLURM_CONF=$work/slurm.conf
  cat >"$SLURM_CONF" <<CONF
ClusterName=calflab
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
MaxArraySize=10
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES
CONF
  slurmctld -D >slurmctld.log 2>&1 &
  slurmd -D >slurmd.log 2>&1 &
  await "the node is idle" node_is_idle
}

# Usage: require_same REFERENCE FOLDER
require_same() {
  diff --recursive --brief --exclude=timing.csv --exclude=slurm --exclude=manifest -- "$1" "$2" ||
    fail "$2 differs from a study on one machine"
}

awkward_names_stay_text() {
  # shellcheck disable=SC2016 # The shell must never expand these.
  local out='=it'\''s "50%j" $(touch hacked) `touch hacked`, é' ids
  "$lab" --headless study.yaml --out reference >/dev/null 2>&1
  mapfile -t ids < <("$lab" --headless study.yaml --out "$out" --slurm 3 -- \
    --time=7 --comment 'two words' | job_ids)
  ((${#ids[@]} == 2)) || fail "two job ids were not printed"
  await "the jobs end" queue_is_empty
  for id in "${ids[@]}"; do
    job_shows "$id" TimeLimit=00:07:00 || fail "job $id lacks the user's time limit"
    job_shows "$id" 'Comment=two words' || fail "job $id lacks the user's comment"
    job_shows "$id" JobState=COMPLETED || fail "job $id did not complete"
  done
  grep -q 'Shard 2/3 has finished its 4 runs' -- "$out/slurm/shard-2.log" || fail "a shard's log is wrong"
  grep -q '^0 runs to do' -- "$out/slurm/finish.log" || fail "the shards left runs undone"
  [[ -z $(find . -name hacked) ]] || fail "a folder's name was run as a command"
  require_same reference "$out"
}

a_killed_shard_is_made_good() {
  local ids long=(--headless study.yaml --set duration=20000 --no-traces)
  "$lab" "${long[@]}" --out long-reference >/dev/null 2>&1
  mapfile -t ids < <("$lab" "${long[@]}" --out killed --slurm 2 | job_ids)
  await "shard 1 has finished a run" test -s killed/.calflab/journal-1-of-2
  scancel --full --signal=USR1 "${ids[0]}_1" # This kills it, where KILL would cancel it.
  await "the jobs end" queue_is_empty
  grep -q '^[1-9][0-9]* runs\? to do, and' killed/slurm/finish.log || fail "nothing was left to make good"
  require_same long-reference killed
}

a_cancelled_array_ends_the_study() {
  local ids
  mapfile -t ids < <("$lab" --headless study.yaml --set duration=20000 --no-traces --out cancelled \
    --slurm 6 | job_ids)
  await "a shard runs" test -e cancelled/.calflab/journal-0-of-6
  scancel "${ids[0]}"
  await "the jobs end" queue_is_empty
  grep -q 'was cancelled' cancelled/slurm/finish.log || fail "the last job did not stop"
  [[ ! -e cancelled/summary.csv ]] || fail "the last job ran the study"
}

a_quiet_submission_with_a_backslash_keeps_its_logs_apart() {
  local out='back\slash 5%a' shard
  "$lab" --headless study.yaml --out "$out" --slurm 2 -- --quiet --wait >/dev/null ||
    fail "--quiet failed the submission"
  for shard in 0 1; do
    [[ $(grep -o 'Shard ./2' "$out/slurm/shard-$shard.log") == "Shard $shard/2" ]] ||
      fail "shard $shard has no log of its own"
  done
  grep -q '^0 runs to do' "$out/slurm/finish.log" || fail "the last job has no log"
  require_same reference "$out"
}

too_many_shards_are_refused() {
  local status=0
  "$lab" --headless study.yaml --out many --slurm 11 2>refusal || status=$?
  [[ $status == 2 && ! -e many ]] || fail "the exit status was $status"
  grep -q -- '--slurm 10 or fewer' refusal || fail "the cluster's limit was not named"
}

a_refused_option_is_reported() {
  local status=0
  "$lab" --headless study.yaml --out refused --slurm 2 -- --partition=nowhere 2>refusal || status=$?
  ((status == 1)) || fail "the exit status was $status"
  grep -q 'invalid partition' refusal || fail "sbatch's reason was lost"
  queue_is_empty || fail "a job was left in the queue"
}

cat >study.yaml <<'YAML'
noise: dcl
duration: 30
sweep:
  agent: [{type: nominal, label: "=it's \"$HOME\""}, {type: manual}]
  seed: {from: 1, to: 6}
YAML
start_cluster
for check in awkward_names_stay_text a_killed_shard_is_made_good a_cancelled_array_ends_the_study \
  a_quiet_submission_with_a_backslash_keeps_its_logs_apart too_many_shards_are_refused \
  a_refused_option_is_reported; do
  "$check"
  echo "slurm: passed: $check"
done
