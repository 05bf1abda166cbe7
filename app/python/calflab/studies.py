"""Runs studies, and reads their results."""

import operator
import os
import shutil
import sys
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calflab._folders import new_folder, packed, remove_with, unpacked
from calflab._forks import unforked
from calflab._input import File, Scenario, lab, path_bytes, read_study

if TYPE_CHECKING:
    import pandas

_LABELS = ("environment", "agent", "noise")


def _read_table(file: Path, text_columns: tuple[str, ...]) -> "pandas.DataFrame":
    with unforked:
        import pandas  # It takes a while, and an environment has no need of it.

    # From 3.1 on, pandas reads every digit unasked.
    is_exact = tuple(map(int, pandas.__version__.split(".")[:2])) >= (3, 1)
    precision: dict[str, Any] = {} if is_exact else {"float_precision": "round_trip"}
    # Only an empty cell is missing, so that an agent may be called NA.
    table: pandas.DataFrame = pandas.read_csv(file, keep_default_na=False, na_values=[""],
                                              dtype=dict.fromkeys(text_columns, str), **precision)
    return table


class Results:
    """A finished study.

    `summary` has a row for each run and episode, and `folder` is where its files are. If that is
    temporary, a copy or a pickle takes them along.
    """

    def __init__(self, folder: File) -> None:
        self.folder = Path(folder).absolute()
        self._is_temporary = False
        lab().check_results(path_bytes(folder))
        self.summary = _read_table(self.folder / "summary.csv", (*_LABELS, "status"))
        self._runs = self.summary["run"].nunique()
        for label in _LABELS:  # The file keeps a spreadsheet from running them.
            self.summary[label] = self.summary[label].str.replace(r"^'(?=[-+=@])", "", regex=True)

    def trace(self, run: int) -> "pandas.DataFrame":
        """A row for each sample of that run."""
        run, runs = operator.index(run), self._runs
        if not 0 <= run < runs:
            raise IndexError(f"there is no run {run}; they are 0 to {runs - 1}")
        file = self.folder / "runs" / f"{run}.csv"
        if not file.exists():
            raise FileNotFoundError(f"{file} is missing; run the study with traces")
        return _read_table(file, ("mode",))

    def __getstate__(self) -> tuple[dict[str, Any], dict[str, bytes]]:
        return vars(self), packed(self.folder) if self._is_temporary else {}

    def __setstate__(self, state: tuple[dict[str, Any], dict[str, bytes]]) -> None:
        members, files = state
        vars(self).update(members)
        if self._is_temporary:
            self.folder = unpacked(files, self)

    def __repr__(self) -> str:
        return f"<Results of {self._runs} runs in {self.folder}>"


class _Progress:
    """One line on standard error, once a study has taken a second."""

    def __init__(self, is_wanted: bool) -> None:
        self._due = time.monotonic() + 1 if is_wanted else float("inf")
        self._in_place = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._shown = False

    def show(self, fraction: float, finished: int, total: int) -> None:
        if time.monotonic() < self._due and not (self._shown and finished == total):
            return
        self._due = time.monotonic() + (0.2 if self._in_place else 10)
        self._shown = True
        print(f"{fraction:.0%}, {finished} of {total} runs", file=sys.stderr, flush=True,
              end="\r" if self._in_place else "\n")

    def end(self) -> None:
        if self._shown and self._in_place:
            print(file=sys.stderr)


def run(scenario: Scenario, set: Mapping[str, Any] | None = None, out: File | None = None, *,
        resume: bool = False, overwrite: bool = False, traces: bool = True,
        save_agents: bool = False, jobs: int | None = None, progress: bool = True) -> Results:
    """Runs a scenario, which is a file or a dict, as `calflab --headless` does.

    `set` replaces dotted keys. Without `out`, the files last as long as the results. Ctrl-C keeps
    the finished runs, and `resume` does the rest. A run that fails gets a warning and its `status`.
    One in which the shield stood in for a failing agent gets a warning and its `agent_faults`.
    Raises InputError for a bad scenario or an occupied folder.
    """
    if resume and overwrite:
        raise ValueError("resume and overwrite exclude each other; choose one")
    if jobs is not None and not 0 < operator.index(jobs) <= sys.maxsize:
        raise ValueError(f"jobs: {jobs} is out of range; write 1 or more, or None for every core")
    study = read_study(scenario, set)
    folder = new_folder("calflab-results-") if out is None else out
    display = _Progress(progress)
    try:
        study.run(path_bytes(folder), resume, overwrite, traces, save_agents, jobs, display.show,
                  lambda index, words: warnings.warn(f"run {index}: {words}", stacklevel=3))
    except KeyboardInterrupt:
        print(f"\nThe finished runs are kept. To do the rest, add out={os.fspath(folder)!r}, "
              "resume=True.", file=sys.stderr)
        raise
    except Exception:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    finally:
        display.end()
    results = Results(folder)
    if out is None:
        results._is_temporary = True
        remove_with(results, os.fspath(folder))
    failed = results.summary[results.summary["status"] != "ok"]
    if len(failed):
        warnings.warn(f"run {failed['run'].iloc[0]} {failed['status'].iloc[0]}", stacklevel=2)
    return results


def load(folder: File) -> Results:
    """Reads a finished study, whether Python, the command line or the window ran it."""
    return Results(folder)
