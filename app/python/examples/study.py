"""Compares two agents on a pendulum that is heavier than its model."""

import calflab

results = calflab.run({
    "environment": "driven-pendulum",
    "episodes": 2,
    "sweep": {"agent.type": ["nominal", "calf-fallback"], "plant.mass": [0.5, 0.6]},
})
print(results.summary.pivot_table("total_cost", ["plant.mass", "episode"], "agent"))
print(results.trace(3)[["t", "angle", "torque", "mode"]].head())
