"""Temporary folders that last as long as an object."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path

from calflab._forks import unforked


def new_folder(prefix: str = "calflab-") -> str:
    with unforked:
        return tempfile.mkdtemp(prefix=prefix)


def _remove(folder: str, process: int) -> None:
    if os.getpid() == process:  # A forked child has the object too, but the folder is its parent's.
        shutil.rmtree(folder, ignore_errors=True)


def remove_with(owner: object, folder: str) -> None:
    weakref.finalize(owner, _remove, folder, os.getpid())


def unpacked(files: Mapping[str, bytes], owner: object) -> Path:
    """A new folder with those files, by their relative paths."""
    folder = new_folder()
    remove_with(owner, folder)
    for name, content in files.items():
        file = Path(folder, name)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    return Path(folder)


def packed(folder: Path) -> dict[str, bytes]:
    return {str(file.relative_to(folder)): file.read_bytes()
            for file in folder.rglob("*") if file.is_file()}
