"""A small system for the tests, and its true motion."""

import math

import numpy as np

CART = {
    "parameters": {"mass": 2},
    "states": {"x": {"unit": "m"}, "v": {}},
    "actions": {"force": {"low": -4, "high": 4}},
    "rates": {"x": "v", "v": "force/mass"},
    "nominal": "-(x - target_x) - 2*v",
    "limits": {"x": [-0.5, math.inf]},
    "start": [2, 0],
    "target": [0, 0],
    "tolerance": [0.02, 0.02],
    "weights": [1, 0.1, 0.01],
    "sampling_time": 0.1,
    "duration": 20,
}


def cart_step(state, force, mass=2):
    x, v = state
    push = float(force[0]) / mass
    return np.array([x + 0.1 * v + 0.005 * push, v + 0.1 * push])
