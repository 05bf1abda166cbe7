"""Learns Gymnasium's Pendulum-v1 from nothing but a slow policy."""

import math
import statistics
from pathlib import Path

import gymnasium

import calflab

PENDULUM = Path(__file__).with_name("pendulum.system.yaml")  # It has no equations.

env = gymnasium.make("Pendulum-v1")
controller = calflab.Controller({"environment": PENDULUM, "agent": "calf-fallback"})


def episode(seed: int) -> tuple[float, bool]:
    """Its score, and whether it ends upright."""
    (cosine, sine, rate), _ = env.reset(seed=seed)
    controller.reset([math.atan2(sine, cosine), rate])
    score, truncated = 0.0, False
    while not truncated:
        action = controller.act([math.atan2(sine, cosine), rate])
        (cosine, sine, rate), reward, _, truncated, _ = env.step(action)
        score += float(reward)
    return score, controller.reached


for name, seeds in ("learning", range(20)), ("test", range(20260801, 20260901)):
    scores, upright = zip(*map(episode, seeds))
    print(f"{name}: score {statistics.mean(scores):.1f}, upright {sum(upright)} of {len(seeds)}")
