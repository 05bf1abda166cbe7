"""Builds the wheel with scikit-build-core, and then makes it self-contained.

auditwheel copies in the shared libraries that the package needs, and their notices go along.
"""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from scikit_build_core import build as scikit
from scikit_build_core.build import (build_editable, build_sdist, get_requires_for_build_editable,
                                     get_requires_for_build_sdist)

__all__ = ["build_editable", "build_sdist", "build_wheel", "get_requires_for_build_editable",
           "get_requires_for_build_sdist", "get_requires_for_build_wheel"]

Settings = dict[str, str | list[str]] | None

# The Debian packages whose code is compiled in, which no binary names.
COMPILED_IN = {"libceres-dev", "libeigen3-dev", "libutfcpp-dev", "nlohmann-json3-dev"}

PREAMBLE = """\
CALF Lab's own source declares no licence yet.

This wheel holds code from the packages below. Each one's notice is the file of its name in this
folder, and the licences that those refer to are in common-licenses/. Ceres brings CHOLMOD and SPQR,
which have parts under the GPL, version 2 or later. So the wheel can be passed on only under those
terms, which include offering the source. `apt-get source NAME=VERSION` gets that of a package.

"""


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "LC_ALL": "C"}).stdout


def unpacked(wheel: Path, folder: Path) -> Path:
    output_of(sys.executable, "-m", "wheel", "unpack", wheel, "--dest", folder)
    return next(folder.iterdir())


def owner_of(library: Path) -> str:
    """By the last parts of its path, since Debian may list under /lib what lies in /usr/lib."""
    found = output_of("dpkg-query", "--search", f"*/{library.parent.name}/{library.name}")
    return found.split(":")[0]


def packages_copied(plain: Path, repaired: Path) -> set[str]:
    """auditwheel keeps a library's name, with a hash before the first dot."""
    listing = output_of("ldd", *plain.rglob("*.so"))
    needed = {Path(file).resolve() for file in re.findall(r"=> (/\S+)", listing)}
    originals = {library.name: library for library in needed}
    return {owner_of(originals[re.sub(r"(-[0-9a-f]{8})+(?=\.)", "", copy.name, count=1)])
            for copy in repaired.glob("*.libs/*")}


def write_notices(packages: set[str], folder: Path) -> None:
    (folder / "common-licenses").mkdir(parents=True)
    lines = []
    for package in sorted(packages):
        notice = Path("/usr/share/doc", package, "copyright").read_bytes()
        (folder / package).write_bytes(notice)
        for licence in Path("/usr/share/common-licenses").iterdir():
            if f"common-licenses/{licence.name}".encode() in notice:
                shutil.copy(licence, folder / "common-licenses")
        version = output_of("dpkg-query", "--show", "--showformat=${Version}\n", package).split()[0]
        lines.append(f"  {package} {version}\n")
    pybind11 = importlib.metadata.distribution("pybind11")
    files = [file for file in pybind11.files or [] if file.name == "LICENSE"]
    (folder / "pybind11").write_bytes(files[0].read_binary())
    lines.append(f"  pybind11 {pybind11.version}\n")
    (folder / "NOTICE").write_text(PREAMBLE + "".join(lines), encoding="utf-8")


def self_contained(wheel: Path, work: Path) -> Path:
    output_of(sys.executable, "-m", "auditwheel", "repair", wheel, "--wheel-dir", work / "repaired")
    tree = unpacked(next((work / "repaired").iterdir()), work / "tree")
    packages = COMPILED_IN | packages_copied(unpacked(wheel, work / "plain"), tree)
    write_notices(packages, next(tree.glob("*.dist-info")) / "licenses")
    (work / "packed").mkdir()
    output_of(sys.executable, "-m", "wheel", "pack", tree, "--dest-dir", work / "packed")
    return next((work / "packed").iterdir())


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    return [*scikit.get_requires_for_build_wheel(config_settings),
            "auditwheel>=6.4", "patchelf", "wheel"]


def build_wheel(wheel_directory: str, config_settings: Settings = None,
                metadata_directory: str | None = None) -> str:
    with tempfile.TemporaryDirectory() as work:
        wheel = Path(work, scikit.build_wheel(work, config_settings, metadata_directory))
        try:
            wheel = self_contained(wheel, Path(work))
        except (OSError, subprocess.CalledProcessError) as error:
            # As off Debian, where the notices cannot be found. It still installs on this computer,
            # and its tag is not manylinux.
            print(f"warning: the wheel needs this computer's libraries: {error}", file=sys.stderr)
        Path(wheel_directory).mkdir(parents=True, exist_ok=True)
        shutil.copy(wheel, wheel_directory)
    return wheel.name
