"""Turns Python's values into what the lab reads."""

import functools
import math
import os
import re
import shutil
import warnings
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.ma import is_masked
from numpy.typing import ArrayLike

from calflab import _core
from calflab._folders import new_folder

File = str | os.PathLike[str]
Scenario = File | Mapping[str, Any]
Target = ArrayLike | Sequence[float | str] | Mapping[str, Any]

_MOST_DEPTH = 32


@functools.cache
def lab() -> _core.Lab:
    found = _core.Lab(os.fsencode(Path(__file__).parent))
    for file, reason in found.failures():
        warnings.warn(f"{file}: {reason}", stacklevel=2)
    return found


def path_bytes(file: File) -> bytes:
    path = os.fsencode(file)
    if b"\0" in path:
        raise ValueError(f"{file!r}: a path cannot hold a null character")
    return path


def numbers(key: str, given: ArrayLike) -> list[float]:
    """One number stands for a list of one. The lab checks the length."""
    try:
        array = np.asarray(given)
        # A row of a table that also has text is of this kind.
        if array.dtype.kind == "O" and all(isinstance(entry, Real) for entry in array.flat):
            array = array.astype(float)
    except (ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in "fiu" or (array is not given and is_masked(given)):
        raise ValueError(f"{key}: {given!r:.80} is not a list of real numbers")
    if array.ndim > 1:
        raise ValueError(f"{key}: its shape is {array.shape}; give a flat list of numbers")
    flat: list[float] = array.tolist() if array.ndim else [array.item()]
    return flat


def plain(value: object, depth: int = 0) -> Any:
    """A copy that is made of dicts, lists, text, numbers and None."""
    if depth > _MOST_DEPTH:
        raise _core.InputError(f"scenario: it is nested over {_MOST_DEPTH} levels deep")
    if isinstance(value, np.floating) and not isinstance(value, float):
        return float(str(value))  # A float32's 0.01 is meant as 0.01, and not as 0.0099999998.
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int | float):
        return int(value) if isinstance(value, int) else float(value)
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(key): plain(value[key], depth + 1) for key in value}
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        array = np.asarray(value)
        return plain(list(array) if array.ndim else array[()], depth + 1)
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return [plain(entry, depth + 1) for entry in value]
    raise TypeError(f"a scenario cannot hold {value!r:.80}; use numbers, text, lists and dicts")


def target_value(target: Target, times: ArrayLike | None) -> Any:
    """What a scenario would have under `target`. With `times`, the target has a point for each."""
    if times is not None:
        return {"times": numbers("times", times), "points": plain(target)}
    if isinstance(target, str | Mapping):
        return plain(target)
    if isinstance(target, Sequence) and any(isinstance(entry, str) for entry in target):
        return plain(target)
    return numbers("target", cast(ArrayLike, target))


def _quoted(text: str) -> str:
    def is_safe(letter: str) -> bool:
        return letter.isprintable() and letter not in '"\\'

    return '"' + "".join(c if is_safe(c) else f"\\U{ord(c):08x}" for c in text) + '"'


def _is_system(keys: dict[str, Any]) -> bool:
    """One that lacks a key is still a system, so that it is told which. A plugin has a type."""
    return "type" not in keys and len(keys.keys() & {"states", "actions", "rates", "next"}) > 1


class _Writer:
    """Writes plain values as YAML. A system becomes a file, which lasts until `close`."""

    def __init__(self) -> None:
        self._folder: str | None = None
        self._systems = 0

    def document(self, keys: dict[str, Any]) -> str:
        return "".join(f"{_quoted(key)}: {self.line(keys[key])}\n" for key in keys) or "{}"

    def line(self, value: object) -> str:
        if isinstance(value, dict):
            if _is_system(value):
                return _quoted(self._system_file(value))
            entries = (f"{_quoted(key)}: {self.line(value[key])}" for key in value)
            return "{" + ", ".join(entries) + "}"
        if isinstance(value, list):
            return "[" + ", ".join(map(self.line, value)) + "]"
        if isinstance(value, str):
            return _quoted(value)
        if isinstance(value, float) and not math.isfinite(value):
            return repr(value).replace("inf", ".inf").replace("nan", ".nan")
        return "null" if value is None else repr(value).lower()

    def _system_file(self, system: dict[str, Any]) -> str:
        self._folder = self._folder or new_folder()
        self._systems += 1
        name = "system" if self._systems == 1 else f"system-{self._systems}"
        file = Path(self._folder, f"{name}.system.yaml")
        tables = system.get("tables")
        for table in tables.values() if isinstance(tables, dict) else ():
            # The system has no folder of its own, so its paths start at the working one.
            if isinstance(table, dict) and isinstance(table.get("file"), str):
                table["file"] = os.path.abspath(table["file"])
        file.write_text(self.document(system), encoding="utf-8")
        return str(file)

    def without_files(self, message: str) -> str:
        """The user never saw the files that were written here, nor their lines."""
        if not self._folder:
            return message
        folder = re.escape(Path(self._folder).name)
        return re.sub(rf"[^\s']*{folder}/([\w-]+)\.system\.yaml(:\d+)?", r"\1", message)

    def close(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)


def read_study(scenario: Scenario, overrides: Mapping[str, Any] | None,
               plant_is_outside: bool = False, warns: bool = True) -> _core.Study:
    if not isinstance(scenario, str | os.PathLike | Mapping):
        raise TypeError(f"scenario: {scenario!r:.80} is neither a file's name nor a dict")
    if not isinstance(overrides, Mapping | None):
        raise TypeError(f"set: {overrides!r:.80} is no dict; write one like {{'duration': 20}}")
    writer = _Writer()

    def shown(message: str) -> str:
        message = writer.without_files(message)
        is_file = not isinstance(scenario, Mapping)
        return message if is_file else re.sub(r"(?m)^scenario:\d+", "scenario", message)

    try:
        changes = [(key, writer.line(value)) for key, value in plain(overrides or {}).items()]
        if isinstance(scenario, Mapping):
            keys = plain(scenario)
            text = writer.document({"environment": keys} if _is_system(keys) else keys)
            study = _core.Study(lab(), b"scenario", text, changes, plant_is_outside)
        else:
            study = _core.Study(lab(), path_bytes(scenario), None, changes, plant_is_outside)
        for warning in study.warnings() if warns else []:
            warnings.warn(shown(warning.decode(errors="backslashreplace")), stacklevel=3)
        return study
    except _core.InputError as error:
        raise _core.InputError(shown(str(error))) from None
    finally:
        writer.close()
