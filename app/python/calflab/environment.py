"""Any scenario as a Gymnasium environment."""

from collections.abc import Mapping
from typing import Any

import gymnasium
import numpy as np
from gymnasium.utils import EzPickle
from numpy.typing import ArrayLike, NDArray

from calflab import _core
from calflab._input import Scenario, numbers, plain, read_study
from calflab._picture import Picture

Observation = NDArray[np.float32]

_MOST_DRAWS = 1000


class ScenarioEnv(gymnasium.Env[Observation, ArrayLike], EzPickle):
    """A scenario in which the caller is the agent.

    The observation is the error from the target as it then is, with each angle as its cosine and
    its sine. The reward is minus the sample's cost. An episode is truncated at `duration`, and
    never terminates.
    With `shield: true` an action that leaves no way home is replaced, as is one that is not finite.
    A copy or a pickle is a new environment, which needs a `reset`.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 20}

    def __init__(self, scenario: Scenario | None = None, set: Mapping[str, Any] | None = None,
                 render_mode: str | None = None) -> None:
        EzPickle.__init__(self, plain(scenario), plain(set), render_mode)
        if render_mode not in (None, "rgb_array"):
            raise ValueError(f"render_mode: there is no {render_mode!r}; write 'rgb_array'")
        self.render_mode = render_mode
        self._study = read_study({} if scenario is None else scenario,
                                 {**(set or {}), "agent": "manual"})
        self._loop = _core.Loop(self._study, False, {})
        self._about = self._loop.describe()
        self._state = self._about["start"]
        self._picture: Picture | None = None
        # Gymnasium's `play` takes only a whole number.
        frames = max(1, round(1 / self._about["sampling_time"]))
        self.metadata = {**self.metadata, "render_fps": frames}

        low, high = np.array([action[1:] for action in self._about["actions"]], np.float32).T
        self.action_space = gymnasium.spaces.Box(low, high)
        most = float(np.finfo(np.float32).max)
        bounds = np.array([bound for _, is_angle in self._about["states"]
                           for bound in ((1, 1) if is_angle else (most,))], np.float32)
        self.observation_space = gymnasium.spaces.Box(-bounds, bounds)

    @property
    def promise(self) -> str:
        """What the shield promised for this episode, in words."""
        return self._loop.promise()

    def reset(self, *, seed: int | None = None,
              options: dict[str, Any] | None = None) -> tuple[Observation, dict[str, Any]]:
        """Begins within `start_spread` of `start`, or at `options["start"]`.

        A seed fixes all that follows, so it also forgets any dynamics that were learned.
        """
        super().reset(seed=seed)
        options = options or {}
        if unknown := [key for key in options if key != "start"]:
            raise ValueError(f"options: there is no {unknown[0]!r}; the only one is 'start'")
        if seed is not None:
            self._loop = _core.Loop(self._study, False, {})
        start = options["start"] if "start" in options else self._random_start()
        features, self._state, reached = self._loop.reset(numbers("start", start),
                                                          int(self.np_random.integers(2**63)))
        self._picture = None
        return np.array(features, np.float32), self._info(reached)

    def _info(self, reached: bool) -> dict[str, Any]:
        info: dict[str, Any] = {"state": np.array(self._state), "reached": reached}
        if self._about["is_planned"]:
            time, outputs = self._loop.instant()
            info.update(time=time, target=np.array(self._loop.target()), outputs=outputs)
        return info

    def _random_start(self) -> list[float]:
        spread = np.array(self._about["start_spread"])
        for _ in range(_MOST_DRAWS):
            start = numbers("start", self._about["start"] + self.np_random.uniform(-spread, spread))
            if self._loop.is_clear(start):
                return start
        return self._about["start"]

    def step(self, action: ArrayLike) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """`info` has `state`, `reached`, `shielded`, and the `action` that was applied.

        In a planned task, such as one whose target moves, it has `time`, `target` and `outputs`.
        At an episode's end it also has `total_cost`, `breaches`, `agent_faults` and, under a
        promise, `kept` and `proved`.
        """
        sight, cost, applied, shielded, is_over = self._loop.step(numbers("action", action))
        features, self._state, reached = sight
        info = {**self._info(reached), "shielded": shielded, "action": np.array(applied)}
        if is_over:
            total_cost, breaches, kept, proved, faults = self._loop.outcome()
            info.update(total_cost=total_cost, breaches=breaches, agent_faults=faults)
            if kept is not None:
                info.update(kept=kept, proved=proved)
        return np.array(features, np.float32), -cost, False, is_over, info

    def render(self) -> Any:
        """The scene as rows of RGB pixels."""
        if self.render_mode is None:
            return None
        self._picture = self._picture or Picture(self._loop)
        return self._picture.of(self._state)
