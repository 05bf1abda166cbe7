"""Reinforcement learning that is guaranteed to stabilize.

`run` and `load` give a study's results, the Gymnasium environment `calflab/Scenario-v0` puts your
own learner under the shield, and a `Controller` puts the lab's agents on your own plant.
"""

import gymnasium

from calflab._core import InputError
from calflab._core import version as __version__
from calflab.controller import Controller
from calflab.environment import ScenarioEnv
from calflab.studies import Results, load, run

__all__ = ["Controller", "InputError", "Results", "ScenarioEnv", "__version__", "load", "run"]

gymnasium.register("calflab/Scenario-v0", entry_point="calflab.environment:ScenarioEnv")
