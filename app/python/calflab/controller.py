"""The lab's agents and its shield, on a plant that lives elsewhere."""

import contextlib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calflab import _core
from calflab._folders import unpacked
from calflab._input import File, Scenario, numbers, path_bytes, read_study


class Controller:
    """Chooses an action once a sample, and learns from the states that it is shown.

    The shield is on unless the scenario says `shield: false`. After each `act`, `shielded` says
    whether it replaced the action, and `reached` whether the state is within the tolerance.
    A copy or a pickle has the scenario, the target and what was learned, and needs a `reset`.
    """

    def __init__(self, scenario: Scenario, set: Mapping[str, Any] | None = None) -> None:
        self._study = read_study(scenario, set, plant_is_outside=True)
        self._loop = _core.Loop(self._study, True, {})
        # A new target reads the scenario again, whatever has become of the user's files by then.
        self._files = self._study.files()
        self._folder: Path | None = None
        self.shielded = False
        self.reached = False

    def _study_for(self, target: list[float]) -> _core.Study:
        if not (self._folder and self._folder.exists()):
            self._folder = unpacked(self._files, self)
        try:
            return read_study(self._folder / "scenario.yaml", {"target": target}, True, warns=False)
        except _core.InputError as error:
            places = r"(?m)^(--set target=.*?|\S*/scenario\.yaml(:\d+)?): "
            raise _core.InputError(re.sub(places, "", str(error))) from None

    def __getstate__(self) -> tuple[dict[str, Any], list[float], dict[str, list[float]]]:
        members = {**vars(self), "_study": None, "_loop": None, "_folder": None}
        return members, self._loop.describe()["target"], self._loop.knowledge()

    def __setstate__(self, state: tuple[dict[str, Any], list[float], dict[str, list[float]]]
                     ) -> None:
        members, target, knowledge = state
        vars(self).update(members)
        self._study = self._study_for(target)
        self._loop = _core.Loop(self._study, True, knowledge)

    @property
    def sampling_time(self) -> float:
        """The seconds for which each action is to be held."""
        return self._loop.describe()["sampling_time"]

    @property
    def promise(self) -> str:
        """What the shield promised for this episode, in words."""
        return self._loop.promise()

    @property
    def kept(self) -> bool | None:
        """Whether this episode's promise has held so far, on the states that it was shown.

        It is None without a promise.
        """
        return self._loop.outcome()[2]

    @property
    def proved(self) -> Literal["all", "limits", "none"] | None:
        """How much of this episode's promise is a theorem. It is None without a promise."""
        return self._loop.outcome()[3]

    def reset(self, state: ArrayLike, target: ArrayLike | None = None) -> None:
        """Begins an episode at `state`, and keeps what was learned. A `target` stays in force.

        It looks for a way home, which can take longer than a sample.
        """
        start = numbers("state", state)
        aim = None if target is None else numbers("target", target)
        study, loop = self._study, self._loop
        if aim is not None and aim != loop.describe()["target"]:
            study = self._study_for(aim)
            loop = _core.Loop(study, True, loop.knowledge())
        self.reached = loop.reset(start, 0)[2]
        self._study, self._loop, self.shielded = study, loop, False

    def act(self, state: ArrayLike, proposal: ArrayLike | None = None) -> NDArray[np.float64]:
        """The action to hold for the next sample: the agent's or your `proposal`, or the shield's.

        It learns as if you applied that action. After `duration` a new episode begins by itself.
        The shield also replaces a proposal that is not finite.
        """
        mine = None if proposal is None else numbers("proposal", proposal)
        action, self.shielded, self.reached = self._loop.act(numbers("state", state), mine)
        return np.array(action)

    def save(self, file: File) -> None:
        """Writes what was learned as a saved agent, which `agent.start_from` also reads."""
        text = self._loop.agent_text(self._loop.knowledge())
        partial = Path(f"{os.fsdecode(file)}.partial")
        try:
            partial.write_text(text, encoding="utf-8")
            partial.replace(file)
        except OSError as error:
            with contextlib.suppress(OSError):
                partial.unlink()
            raise OSError(error.errno, error.strerror, os.fspath(file)) from None

    def load(self, file: File) -> None:
        """Replaces what was learned with a saved agent. Call `reset` next."""
        self._loop = _core.Loop(self._study, True, self._loop.read_agent(path_bytes(file)))
