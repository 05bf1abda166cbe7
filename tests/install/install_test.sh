#!/usr/bin/env bash
# Usage: install_test.sh CMAKE SOURCE_DIR BUILD_DIR COMPILER
# Installs the lab, moves the tree, and then does what docs/plugins.md tells a plugin's author to.
set -euo pipefail
cmake=$1 source_dir=$2 build_dir=$3 compiler=$4
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset CALFLAB_PLUGIN_PATH DESTDIR DISPLAY WAYLAND_DISPLAY

fail() { echo "FAILED: $*" && exit 1; }
contains() { grep -qF -- "$2" "$1" || { cat "$1" && fail "$1 lacks '$2'"; }; }

# Usage: cell RUN COLUMN
cell() {
  awk -F, -v row=$(($1 + 2)) -v name="$2" \
    'NR == 1 { for (i = 1; i <= NF; ++i) if ($i == name) column = i } NR == row { print $column }' \
    results/summary.csv
}

"$cmake" --install "$build_dir" --component lab --prefix "$work/first" >/dev/null
prefix="$work/moved lab é"
mv first "$prefix"
lab=$prefix/bin/calflab
for place in "$source_dir/" "$build_dir/" "$work/first"; do
  if grep -rIlF -- "$place" "$prefix"/{include,lib,share/applications}; then
    fail "installed files name $place"
  fi
done
for file in applications/calflab.desktop icons/hicolor/scalable/apps/calflab.svg man/man1/calflab.1; do
  [[ -s $prefix/share/$file ]] || fail "$file is not installed"
done
"$lab" --check "$prefix/share/calflab/scenarios/paper.yaml"
echo 'environment: two-tank' >bundled.yaml
"$lab" --check bundled.yaml

"$lab" --help >help.txt
sed 's/\\-/-/g' "$prefix/share/man/man1/calflab.1" >manual.txt
for option in $(grep -oE -- '--[a-z][a-z-]+' help.txt | sort -u | xargs); do
  contains manual.txt "$option"
done

cp -r "$prefix/share/calflab/plugin-examples" "my plugins"
cd "my plugins"
awk '/^```/ { inside = /cpp$/; next } inside' "$prefix/share/doc/calflab/docs/plugins.md" >runaway.cpp
echo 'calf_add_plugin(runaway runaway.cpp)' >>CMakeLists.txt
generator=()
if command -v ninja >/dev/null; then generator=(-G Ninja); fi
"$cmake" -B build "${generator[@]}" -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_CXX_COMPILER="$compiler"
"$cmake" --build build --parallel 2

if (cd build && "$lab" --check ../pendulum.yaml 2>/dev/null); then
  fail "a plugin was loaded from the working folder"
fi
for name in runaway telegraph smooth-nominal pendulum; do
  "$lab" --check-plugin "build/$name.so" | tee report.txt
done
grep -qE 'ok +drawing' report.txt || fail "the pendulum's optional interface was not found"

export CALFLAB_PLUGIN_PATH=$PWD/build
"$lab" --headless pendulum.yaml --out results
[[ "$(cell 0 agent) $(cell 1 agent)" == "nominal calf-fallback" ]] || fail "wrong agents"
[[ "$(cell 0 reached) $(cell 1 reached)" == "1 1" ]] || fail "the pendulum is not upright"
[[ $(cell 1 violations) == 0 ]] || fail "calf-fallback broke its certificate"
LC_ALL=C awk "BEGIN { exit !($(cell 1 total_cost) < $(cell 0 total_cost)) }" ||
  fail "calf-fallback costs no less than the nominal policy"

for agent in calf-sarsa calf-actor-critic; do
  status=0
  "$lab" --headless pendulum.yaml --out declined --set agent.type=$agent 2>refusal.txt || status=$?
  [[ $status == 2 && ! -e declined ]] || fail "$agent did not decline the pendulum"
  contains refusal.txt Lyapunov
done

"$lab" --headless pendulum.yaml --out results --overwrite \
  --set agent.type=smooth-nominal --set noise.type=telegraph
[[ "$(cell 0 status) $(cell 0 reached)" == "ok 1" ]] || fail "the three examples do not run together"

# The manual's own example, whose Lyapunov function one plugin must find in another.
echo '{environment: runaway, duration: 10, sweep: {agent.type: [nominal, calf-sarsa]}}' >runaway.yaml
"$lab" --headless runaway.yaml --out results --overwrite
[[ "$(cell 1 reached) $(cell 1 violations)" == "1 0" ]] || fail "calf-sarsa does not hold runaway"
