#!/usr/bin/env bash
# Makes the Debian packages of a build, and looks into them. Usage: package.sh CALFLAB
set -euo pipefail
build=$(dirname -- "$(readlink -f -- "${1:?usage: package.sh CALFLAB}")")/..
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT

fail() { echo "package: FAILED: $*" >&2 && exit 1; }

cpack --config "$build/CPackConfig.cmake" -B "$work" >/dev/null
for package in "$work"/*.deb; do
  name=$(dpkg-deb --field "$package" Package)
  dpkg-deb --extract "$package" "$work/$name"
  [[ -s $work/$name/usr/share/doc/$name/copyright ]] || fail "$name has no copyright file"
done
page=$work/calflab/usr/share/man/man1/calflab.1
[[ ! -e $page && $(zcat -- "$page.gz") == *headless* ]] || fail "the man page is not compressed"
[[ ! -d $work/calflab-ros2 || -x $work/calflab-ros2/usr/share/calflab/calflab_watchdog.py ]] ||
  fail "calflab-ros2 has no watchdog"
echo "package: passed"
