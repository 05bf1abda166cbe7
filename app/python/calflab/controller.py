"""The lab's agents and its shield, on a plant that lives elsewhere."""

import contextlib
import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calflab import _core
from calflab._folders import unpacked
from calflab._input import File, Scenario, Target, numbers, path_bytes, read_study, target_value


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
        self._target: Any = None  # As a scenario has it, once it is not the scenario's own.
        self._earlier: _core.Loop | None = None  # It has the episode until `_loop` takes it over.
        self._has_acted = False
        self.shielded = False
        self.reached = False

    @property
    def _running(self) -> _core.Loop:
        return self._earlier or self._loop

    def _study_for(self, target: object) -> _core.Study:
        if not (self._folder and self._folder.exists()):
            self._folder = unpacked(self._files, self)
        changes = {} if target is None else {"target": target}
        try:
            return read_study(self._folder / "scenario.yaml", changes, True, warns=False)
        except _core.InputError as error:
            places = r"(?m)^(--set target=.*?|\S*/scenario\.yaml(:\d+)?): (?=[\w.]+: )"
            raise _core.InputError(re.sub(places, "", str(error))) from None

    def _aimed_at(self, target: object) -> tuple[_core.Study, _core.Loop]:
        """The present ones, if they have that target."""
        about = self._loop.describe()
        if target == (about["target"] if about["has_plain_target"] else self._target):
            return self._study, self._loop
        study = self._study_for(target)
        return study, _core.Loop(study, True, self._running.knowledge())

    def __getstate__(self) -> tuple[dict[str, Any], object, dict[str, list[float]]]:
        members = {**vars(self), "_study": None, "_loop": None, "_earlier": None, "_folder": None}
        return members, self._target, self._running.knowledge()

    def __setstate__(self, state: tuple[dict[str, Any], object, dict[str, list[float]]]) -> None:
        members, target, knowledge = state
        vars(self).update(members)
        self._target, self._earlier, self._has_acted = target, None, False
        self._study = self._study_for(target)
        self._loop = _core.Loop(self._study, True, knowledge)

    @property
    def sampling_time(self) -> float:
        """The seconds for which each action is to be held."""
        return self._loop.describe()["sampling_time"]

    @property
    def promise(self) -> str:
        """What the shield promised for this episode, in words."""
        return self._running.promise()

    @property
    def kept(self) -> bool | None:
        """Whether this episode's promise has held so far, on the states that it was shown.

        It is None without a promise.
        """
        return self._running.outcome()[2]

    @property
    def proved(self) -> Literal["all", "limits", "none"] | None:
        """How much of this episode's promise is a theorem. It is None without a promise."""
        return self._running.outcome()[3]

    @property
    def time(self) -> float:
        """The t of the next `act`: the seconds since the episode began, counted in samples."""
        return self._running.next_time()

    @property
    def plan(self) -> NDArray[np.float64]:
        """The states that it expects to pass through, a row for each, at no fixed interval.

        They are the agent's plan if the latest action came from that, and else the shield's way
        home. There are no rows if there is neither.
        """
        states = len(self._loop.describe()["states"])
        return np.array(self._running.plan()).reshape(-1, states)

    def reset(self, state: ArrayLike, target: Target | None = None,
              times: ArrayLike | None = None) -> None:
        """Begins an episode at `state`, with t = 0, and keeps what was learned.

        A `target` is as in `set_target`, and stays in force. It looks for a way home, which can
        take longer than a sample.
        """
        start = numbers("state", state)
        study, loop, aim = self._study, self._loop, self._target
        if target is not None:
            aim = target_value(target, times)
            study, loop = self._aimed_at(aim)
        elif times is not None:
            raise ValueError("times: they need a `target`, with a point for each")
        self.reached = loop.reset(start, 0)[2]
        self._study, self._loop, self._target, self._earlier = study, loop, aim, None
        self.shielded = self._has_acted = False

    def set_target(self, target: Target, times: ArrayLike | None = None) -> None:
        """Changes the target in mid-episode, from the next `act` on. It stays in force.

        It is a state, or expressions of t like `["cos(t)", "sin(t)", 0]`, or a point for each of
        `times`, with straight lines between them. Both t and `times` count from the episode's
        beginning, so a path that begins now has `times=controller.time + ...`.

        The episode goes on, with its clock, its cost so far and the commands on their way. The next
        `act` makes a new promise for the rest of it, which can take longer than a sample.
        """
        aim = target_value(target, times)
        study, loop = self._aimed_at(aim)
        if loop is not self._loop:
            self._earlier = self._running
        self._study, self._loop, self._target = study, loop, aim

    def act(self, state: ArrayLike, proposal: ArrayLike | None = None) -> NDArray[np.float64]:
        """The action to hold for the next sample: the agent's or your `proposal`, or the shield's.

        It learns as if you applied that action. After `duration` a new episode begins by itself.
        The shield also replaces a proposal that is not finite.
        """
        mine = None if proposal is None else numbers("proposal", proposal)
        action, self.shielded, self.reached, time = self._loop.act(numbers("state", state), mine,
                                                                   self._earlier)
        began_anew = time == 0 and self._has_acted
        self._earlier, self._has_acted = None, True
        if began_anew and self._loop.describe()["target_jumps_back"]:
            warnings.warn("the episode's duration is over, so t is 0 again and the target jumps "
                          "back; raise `duration`, or call set_target", stacklevel=2)
        return np.array(action)

    def save(self, file: File) -> None:
        """Writes what was learned as a saved agent, which `agent.start_from` also reads."""
        text = self._loop.agent_text(self._running.knowledge())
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
        self._earlier = None
