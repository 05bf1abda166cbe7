"""For an environment that has the built wheel and PySide6."""

import importlib.metadata
import os
import re
import subprocess
import sys
from pathlib import Path

USE = """
import calflab
results = calflab.run({"environment": "robot-box2d", "agent": "calf-sarsa", "duration": 10})
assert list(results.summary.status) == ["ok"]
"""

WINDOW = """
from PySide6.QtWidgets import QApplication, QLabel
application = QApplication(["test", "-platform", "offscreen"])
QLabel("CALF").show()
"""

# What the manylinux standard lets a wheel expect of any system.
ON_ANY_SYSTEM = re.compile(r"(libc|libm|libstdc\+\+|libgcc_s|libz|libdl|libpthread|librt)\.so|ld-")


def python(code, **variables):
    subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", code], check=True,
                   env={**os.environ, **variables})


def installed_files():
    files = importlib.metadata.files("calflab") or []
    return [Path(str(file.locate())).resolve() for file in files]


def test_it_needs_no_library_of_the_system():
    binaries = [file for file in installed_files() if file.suffix == ".so"]
    assert len(binaries) > 15
    listing = subprocess.run(["ldd", *binaries], check=True, capture_output=True, text=True).stdout
    assert "not found" not in listing
    needed = {Path(file).resolve() for file in re.findall(r"=> (/\S+)", listing)}
    outside = {file.name for file in needed - set(installed_files())}
    assert [name for name in outside if not ON_ANY_SYSTEM.match(name)] == []


def test_it_has_the_notices_of_what_it_holds():
    notices = {file.name: file.read_text() for file in installed_files()
               if file.parent.name == "licenses"}
    for part in "ceres", "eigen", "json", "pybind11", "yaml-cpp", "box2d", "onnx", "cholmod":
        [name] = [name for name in notices if part in name]
        assert "copyright" in notices[name].lower() and name in notices["NOTICE"]


def test_pyside_opens_a_window_before_or_after_it():
    python(USE + WINDOW)
    python(WINDOW + USE)


def test_a_qt_plugin_of_an_earlier_release_loads_with_or_without_pyside():
    use = "import calflab\ncalflab.Controller({'environment': 'pendulum'}).reset([3, 0])\n"
    for code in use, WINDOW + use:
        python(code, CALFLAB_PLUGIN_PATH=os.environ["QT_PLUGINS"])
