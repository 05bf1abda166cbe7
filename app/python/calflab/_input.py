"""Turns Python's values into what the lab reads."""

import functools
import math
import os
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from calflab import _core

File = str | os.PathLike[str]
Scenario = File | Mapping[str, Any]

_MOST_DEPTH = 32


@functools.cache
def lab() -> _core.Lab:
    found = _core.Lab(os.fsencode(Path(__file__).parent))
    for file, reason in found.failures():
        warnings.warn(f"{file}: {reason}", stacklevel=2)
    return found


def numbers(key: str, given: ArrayLike) -> list[float]:
    """One number stands for a list of one. The lab checks the length."""
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{key}: {given!r:.80} is not a list of real numbers")
    if array.ndim > 1:
        raise ValueError(f"{key}: its shape is {array.shape}; give a flat list of numbers")
    flat: list[float] = array.tolist() if array.ndim else [array.item()]
    return flat


def _quoted(text: str) -> str:
    def plain(letter: str) -> bool:
        return letter.isprintable() and letter not in '"\\'

    return '"' + "".join(c if plain(c) else f"\\U{ord(c):08x}" for c in text) + '"'


def _is_system(value: object) -> bool:
    return isinstance(value, Mapping) and "states" in value


class _Writer:
    """Writes YAML. A system that is a dict becomes a file, which lasts as long as the writer."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._systems = 0

    def document(self, keys: Mapping[str, Any]) -> str:
        return "".join(f"{_quoted(str(key))}: {self.line(keys[key])}\n" for key in keys) or "{}"

    def line(self, value: object, depth: int = 0) -> str:
        if depth > _MOST_DEPTH:
            raise _core.InputError(f"scenario: it is nested over {_MOST_DEPTH} levels deep")
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, Mapping):
            if _is_system(value) and "actions" in value:
                return _quoted(self._system_file(value, depth))
            entries = (f"{_quoted(str(key))}: {self.line(value[key], depth + 1)}" for key in value)
            return "{" + ", ".join(entries) + "}"
        if isinstance(value, list | tuple | range):
            return "[" + ", ".join(self.line(entry, depth + 1) for entry in value) + "]"
        if isinstance(value, str | os.PathLike):
            return _quoted(os.fsdecode(value))
        if isinstance(value, float) and not math.isfinite(value):
            return repr(value).replace("inf", ".inf").replace("nan", ".nan")
        if value is None or isinstance(value, bool | int | float):
            return "null" if value is None else repr(value).lower()
        raise TypeError(f"a scenario cannot hold {value!r:.80}; use numbers, text, lists and dicts")

    def _system_file(self, system: Mapping[str, Any], depth: int) -> str:
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="calflab-")
        self._systems += 1
        name = "system" if self._systems == 1 else f"system-{self._systems}"
        file = Path(self._folder.name, f"{name}.system.yaml")
        lines = (f"{_quoted(str(key))}: {self.line(system[key], depth + 1)}\n" for key in system)
        file.write_text("".join(lines), encoding="utf-8")
        return str(file)

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()


def read_study(scenario: Scenario, overrides: Mapping[str, Any] | None,
               plant_is_outside: bool = False) -> _core.Study:
    writer = _Writer()
    try:
        changes = [(str(key), writer.line(value)) for key, value in (overrides or {}).items()]
        if not isinstance(scenario, Mapping):
            return _core.Study(lab(), os.fsencode(scenario), None, changes, plant_is_outside)
        text = writer.document({"environment": scenario} if _is_system(scenario) else scenario)
        return _core.Study(lab(), b"scenario", text, changes, plant_is_outside)
    finally:
        writer.close()
