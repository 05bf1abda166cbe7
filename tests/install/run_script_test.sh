#!/usr/bin/env bash
# Usage: run_script_test.sh SOURCE_DIR
# Tries ./run on a stand-in project, whose lab prints how it was called and which needs no package.
set -euo pipefail
work=$(readlink -f "$(mktemp -d)")
trap 'rm -rf "$work"' EXIT
unset DISPLAY WAYLAND_DISPLAY

fail() { cat "$work/said" && echo "FAILED: $*" && exit 1; }
expect() { [[ $1 == "$2" ]] || fail "got '$1', expected '$2'"; }
launch() { "$checkout/run" "$@" 2>"$work/said" && echo "status 0" || echo "status $?"; }

checkout="$work/a checkout"
mkdir -p "$checkout"/{tools,scenarios/examples,tests/integration} "$work/elsewhere"
cd "$checkout"
cp "$1/run" .
cp "$1/tools/install-packages.sh" tools
touch tools/{packages,python-requirements}.txt scenarios/examples/{1,2}.yaml
echo 'exit 0' >tests/integration/good.sh
echo 'exit 1' >tests/integration/bad.sh
cat >lab <<'END'
#!/bin/sh
printf '[%s]' "$PWD" "$@"
[ "$1" != --bad ] || exit 2
END
chmod +x lab
cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.22)
project(StandIn NONE)
option(CALF_BUILD_TESTS "" ON)
add_custom_target(lab ALL ${CMAKE_COMMAND} -E copy ${PROJECT_SOURCE_DIR}/lab bin/calflab VERBATIM)
add_custom_target(python_package)
if(CALF_BUILD_TESTS)
  enable_testing()
  add_test(NAME good COMMAND true)
  add_test(NAME bad COMMAND false)
endif()
END
cd "$work/elsewhere"

# The arguments, the working folder, standard output and the exit status are the lab's own.
expect "$(launch 'my file.yaml' '')" "[$PWD][my file.yaml][]status 0"
grep -q 'first build' "$work/said" || fail "the first build was not announced"
[[ ! -e $checkout/build/CTestTestfile.cmake ]] || fail "a plain start configured the tests"
expect "$(launch --bad)" "[$PWD][--bad]status 2"
if grep -q 'first build' "$work/said"; then fail "it configured twice"; fi

expect "$(DISPLAY=:0 launch)" "[$PWD]status 0"
output=$(launch)
results=$(echo "$checkout"/results-*)
expect "$output" "[$PWD][--headless][$checkout/scenarios/examples/1.yaml][--out][$results]\
The results are in $results
status 0"

expect "$(launch test -R good | tail -1)" "status 0"
expect "$(launch test | tail -1)" "status 8"
expect "$(launch python -c "import sys; print(sys.prefix)")" "$checkout/build/venv"$'\nstatus 0'
expect "$(launch integration good)" $'integration: 1 passed, 0 failed\nstatus 0'
expect "$(launch integration)" $'integration: 1 passed, 1 failed\nstatus 1'

mv "$checkout" "$work/moved"
checkout=$work/moved
expect "$(launch again)" "[$PWD][again]status 0"

# A failed build must not start the lab of an earlier one.
rm "$checkout/lab"
expect "$(launch again)" "status 1"
