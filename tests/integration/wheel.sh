#!/usr/bin/env bash
# Builds the wheel as the manual says, and uses it beside PySide6 in a fresh environment.
# Usage: wheel.sh CALFLAB
set -euo pipefail
build=$(readlink -f -- "$(dirname -- "$(readlink -f -- "${1:?usage: wheel.sh CALFLAB}")")/..")
here=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT

# The same compiler and flags as in the lab's build let ccache do most of the work.
setting() { sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt"; }
/usr/bin/python3 -m venv "$work/venv"
python=$work/venv/bin/python
CXX=$(setting CMAKE_CXX_COMPILER) "$python" -m pip wheel --quiet --no-deps --wheel-dir "$work" \
  --config-settings "cmake.define.CALF_WERROR=$(setting CALF_WERROR)" "$here/../.."
"$python" -m pip install --quiet "$work"/calflab-*manylinux*.whl PySide6-Essentials pytest
QT_PLUGINS=$build/lib/calflab/qt "$python" -B -m pytest -q -p no:cacheprovider "$here/wheel/test_wheel.py"
