#!/usr/bin/env bash
# Usage: build_tree_test.sh CMAKE SOURCE_DIR BUILD_DIR COMPILER
# Builds a plugin against a lab that was never installed.
set -euo pipefail
cmake=$1 source_dir=$2 build_dir=$3 compiler=$4
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset CALFLAB_PLUGIN_PATH

generator=()
if command -v ninja >/dev/null; then generator=(-G Ninja); fi
"$cmake" -S "$source_dir/plugins/examples" -B "$work" "${generator[@]}" \
  -DCMAKE_PREFIX_PATH="$build_dir" -DCMAKE_CXX_COMPILER="$compiler"
grep -qF "CalfLab_DIR:PATH=$build_dir/" "$work/CMakeCache.txt"
"$cmake" --build "$work" --target pendulum
"$build_dir/bin/calflab" --check-plugin "$work/pendulum.so"
