"""The time of a step through Gymnasium, under random actions, resets included."""

import time

import gymnasium
import numpy as np

import calflab  # noqa: F401 (It registers the environment.)


def microseconds(env, episodes):
    actions = np.random.default_rng(1).uniform(-2, 2, (episodes, 200, 1)).astype(np.float32)
    env.reset(seed=1)
    start = time.process_time()
    for episode in actions:
        env.reset()
        for action in episode:
            env.step(action)
    return 1e6 * (time.process_time() - start) / actions.size


def pendulum(shield):
    return gymnasium.make("calflab/Scenario-v0", scenario={
        "environment": "rod-pendulum", "start_spread": [np.pi, 1], "shield": shield})


if __name__ == "__main__":
    for name, env, episodes in (("Pendulum-v1", gymnasium.make("Pendulum-v1"), 200),
                                ("rod-pendulum", pendulum(False), 200),
                                ("rod-pendulum, shielded", pendulum(True), 30)):
        print(f"{name:24} {min(microseconds(env, episodes) for _ in range(3)):7.1f} µs a step")
