#!/usr/bin/env bash
# Runs a study on a real disk that is too small, and grows the disk a little before each --resume,
# so that every kind of file meets it full. Usage: full_disk.sh CALFLAB
set -euo pipefail

if [[ ${1-} != --inside ]]; then
  lab=$(readlink -f -- "${1:?usage: full_disk.sh CALFLAB}")
  as_root=() # A chroot forbids user namespaces, and root needs none.
  ((EUID == 0)) || as_root=(--map-root-user)
  exec unshare "${as_root[@]}" --mount bash "$0" --inside "$lab"
fi

lab=$2
work=$(mktemp -d)
trap 'umount "$work/disk"; rm -rf -- "$work"' EXIT
cd "$work"

fail() {
  echo "full disk: FAILED with $size KiB: $*" >&2
  cat errors >&2
  exit 1
}

echo '{agent: nominal, noise: dcl, duration: 2, sweep: {seed: {from: 1, to: 6}}}' >study.yaml
"$lab" --headless study.yaml --out reference >/dev/null 2>&1
mkdir disk
size=4
mount -t tmpfs -o "size=${size}k" tmpfs disk

while :; do
  status=0
  "$lab" --headless study.yaml --out disk/out --resume >/dev/null 2>errors || status=$?
  ((status != 0)) || break
  ((status == 1)) || fail "the exit status was $status"
  grep -q 'cannot write .*: No space left on device' errors || fail "the cause was not named"
  while IFS= read -r -d '' file; do
    cmp -s "disk/out/$file" "reference/$file" || fail "$file is not whole"
  done < <(find disk/out -name .calflab -prune -o -type f ! -name timing.csv -printf '%P\0')
  ((size += 4, size < 2000)) || fail "the study never ends"
  mount -o "remount,size=${size}k" disk
done
((size > 100)) || fail "the disk was hardly ever full"
diff --recursive --brief --exclude=timing.csv reference disk/out || fail "the results differ"
echo "full disk: passed, after $((size / 4 - 1)) failed attempts"
