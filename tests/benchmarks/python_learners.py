"""Trains learners on rod-pendulum from the same random starts, and tests each from 100 others.

It needs `./run python -m pip install stable-baselines3 'rltools[mkl]'`, and a quarter of an hour.
"""

import os
import time
from pathlib import Path

import gymnasium
import numpy as np
from python_steps import pendulum

import calflab

BLIND = Path(__file__).parents[2] / "app" / "python" / "examples" / "pendulum.system.yaml"
DEEP_STEPS = 20_000


class Tally(gymnasium.Wrapper):
    def __init__(self, shield):
        super().__init__(pendulum(shield))
        self.ends = []

    def step(self, action):
        *rest, truncated, info = self.env.step(action)
        if truncated:
            self.ends.append((info["reached"], info["total_cost"]))
        return *rest, truncated, info


def play(env, act, episodes, seed, begin=lambda state: None):
    for episode in range(episodes):
        observation, info = env.reset(seed=None if episode else seed)
        begin(info["state"])
        truncated = False
        while not truncated:
            observation, _, _, truncated, info = env.step(act(observation, info["state"]))


def train_sac(env):
    import stable_baselines3
    import torch

    torch.set_num_threads(1)
    model = stable_baselines3.SAC("MlpPolicy", env, learning_rate=1e-3, seed=1, device="cpu")
    model.learn(DEEP_STEPS)
    return {"act": lambda seen, state: model.predict(seen, deterministic=True)[0]}


def train_rltools(env):
    from rltools import SAC

    def make():  # It wants actions from -1 to 1, and rewards of Pendulum-v1's size.
        scaled = gymnasium.wrappers.RescaleAction(Tally(False), np.float32(-1), np.float32(1))
        scaled.env.ends = env.ends
        scaled.reset(seed=1)
        timed = gymnasium.wrappers.TimeLimit(scaled, 200)
        return gymnasium.wrappers.TransformReward(timed, lambda reward: 20 * reward)

    training = SAC(make, STEP_LIMIT=DEEP_STEPS, enable_evaluation=False).State(1)
    while not training.step():
        pass
    return {"act": lambda seen, state: 2 * np.asarray(training.action(seen))}


def train_ours(env):
    controller = calflab.Controller({"environment": BLIND, "agent": "calf-fallback"})
    policy = {"act": lambda seen, state: controller.act(state), "begin": controller.reset}
    play(env, episodes=10, seed=1, **policy)
    return policy


def report(name, train, shield=False):
    training, test = Tally(shield), Tally(shield)
    start = time.process_time()
    policy = train(training)
    seconds = time.process_time() - start
    play(test, episodes=100, seed=2, **policy)
    arrivals, costs = zip(*test.ends)
    print(f"{name}: {200 * len(training.ends)} steps in {seconds:.1f} s, "
          f"{sum(end[0] for end in training.ends)} of {len(training.ends)} episodes arrive; "
          f"then {sum(arrivals)} of 100 do, at a mean cost of {np.mean(costs):.2f}", flush=True)


os.environ["MKL_NUM_THREADS"] = "1"
report("RLtools' SAC", train_rltools)  # It must come before PyTorch is imported.
report("calf-fallback, from nothing", train_ours)
report("SAC, shielded", train_sac, shield=True)
report("SAC", train_sac)
