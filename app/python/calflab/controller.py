"""The lab's agents and its shield, on a plant that lives elsewhere."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calflab import _core
from calflab._input import File, Scenario, numbers, read_study


class Controller:
    """Chooses an action once a sample, and learns from the states that it is shown.

    The shield is on unless the scenario says `shield: false`. After each `act`, `shielded` says
    whether it replaced the action, and `reached` whether the state is within the tolerance.
    """

    def __init__(self, scenario: Scenario, set: Mapping[str, Any] | None = None) -> None:
        self._scenario = copy.deepcopy(scenario)
        self._overrides = dict(set or {})
        self._study = read_study(scenario, set, plant_is_outside=True)
        self._loop = _core.Loop(self._study, True, {})
        self.shielded = False
        self.reached = False

    @property
    def sampling_time(self) -> float:
        """The seconds for which each action is to be held."""
        return self._loop.describe()["sampling_time"]

    @property
    def promise(self) -> str:
        """What the shield promised for this episode, in words."""
        return self._loop.promise()

    def reset(self, state: ArrayLike, target: ArrayLike | None = None) -> None:
        """Begins an episode at `state`, and keeps what was learned. A `target` stays until the next.

        It looks for a way home, which can take longer than a sample.
        """
        start = numbers("state", state)
        aim = None if target is None else numbers("target", target)
        if aim is not None and aim != self._loop.describe()["target"]:
            study = read_study(self._scenario, {**self._overrides, "target": aim}, True)
            self._study, self._loop = study, _core.Loop(study, True, self._loop.knowledge())
        self.reached = self._loop.reset(start, 0)[2]

    def act(self, state: ArrayLike, proposal: ArrayLike | None = None) -> NDArray[np.float64]:
        """The action to hold for the next sample: the agent's or your `proposal`, or the shield's.

        It learns as if you applied that action. After `duration` a new episode begins by itself.
        """
        mine = None if proposal is None else numbers("proposal", proposal)
        action, self.shielded, self.reached = self._loop.act(numbers("state", state), mine)
        return np.array(action)

    def save(self, file: File) -> None:
        """Writes what was learned as a saved agent, which `agent.start_from` also reads."""
        text = self._loop.agent_text(self._loop.knowledge())
        partial = Path(f"{os.fspath(file)}.partial")
        partial.write_text(text, encoding="utf-8")
        partial.replace(file)

    def load(self, file: File) -> None:
        """Replaces what was learned with a saved agent. Call `reset` next."""
        self._loop = _core.Loop(self._study, True, self._loop.read_agent(os.fsencode(file)))
