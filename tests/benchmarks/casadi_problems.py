"""Runs the problems in problems/ with the default agent, beside CasADi, on one core.

    ./run python -m pip install casadi pyyaml
    ./run python tests/benchmarks/casadi_problems.py [NAME ...]

IPOPT solves each whole episode twice, from rest and from the lab's own run, and the lower cost
counts. It keeps the limits at the samples only. Three problems are also run in closed loop by
fatrop, at each of a few horizons, with a warm start and no terminal cost.
"""

import sys
import time
from pathlib import Path

import casadi as ca
import numpy as np
import pandas
from casadi_problem import Problem

import calflab

FOLDER = Path(__file__).parent / "problems"
HORIZONS = {"crane": (100, 150), "figure-eight": (50, 75), "heaters": (25, 100)}


def resting_guess(problem, samples):
    action = np.clip(np.zeros_like(problem.low), problem.low, problem.high)
    if "action_target" in problem.spec:
        targets = problem.by_name("action_target")
        action = [problem.value(targets.get(name, 0)) for name in problem.actions]
    return np.concatenate([np.tile([*problem.start, *action], samples), problem.start])


def traced_guess(problem, trace):
    states, actions = trace[problem.states].to_numpy(), trace[problem.actions].to_numpy()
    if problem.remembers:
        last_actions = np.vstack([problem.start[len(problem.states):], actions[:-1]])
        states = np.hstack([states, last_actions])
    return np.concatenate([np.hstack([states, actions])[:-1].ravel(), states[-1]])


def optimum(problem, trace, cost_unit):
    nlp, bounds = problem.program(problem.samples, True, cost_unit)
    solver = ca.nlpsol("whole", "ipopt", nlp, {
        "print_time": False,
        "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 400, "tol": 1e-6}})
    costs = []
    for guess in (resting_guess(problem, problem.samples), traced_guess(problem, trace)):
        found = solver(x0=guess, p=[*problem.start, 0], **bounds)
        if solver.stats()["success"]:
            costs.append(float(found["f"]) * cost_unit)
    return min(costs, default=np.nan)


def closed_loop(problem, horizon):
    nlp, bounds = problem.program(horizon, False)
    solver = ca.nlpsol("mpc", "fatrop", nlp, {
        "structure_detection": "auto", "print_time": False,
        "equality": [low == high for low, high in zip(bounds["lbg"], bounds["ubg"])],
        "fatrop": {"print_level": 0, "mu_init": 1e-3, "tol": 1e-4, "max_iter": 100}})
    n, stride = len(problem.start), len(problem.start) + len(problem.actions)
    state, guess, cost, least, times = problem.start, resting_guess(problem, horizon), 0.0, 0.0, []
    for k in range(problem.samples):
        began = time.process_time()
        plan = solver(x0=guess, p=[*state, k * problem.dt], **bounds)["x"].full().ravel()
        times.append(time.process_time() - began)
        action = np.clip(plan[n:stride], problem.low, problem.high)
        following, paid, slacks = problem.step(state, action, k * problem.dt)
        state, cost = following.full().ravel(), cost + float(paid)
        least = min(least, slacks.full().min(initial=0))
        guess = np.concatenate([plan[stride:], plan[-stride:]])
    misses = problem.end(state, problem.samples * problem.dt)[1].full()
    print(f"  fatrop, {horizon:3} stages: cost {cost:.6g}, arrived {abs(misses).max() <= 1}, "
          f"least slack {least:.1e}, {sum(times):.2f} s, "
          f"decisions {1e3 * np.mean(times):.2f} ms, slowest {1e3 * max(times):.1f} ms", flush=True)


def compare(file):
    name = file.name.split(".")[0]
    began = time.process_time()
    results = calflab.run(file, jobs=1, progress=False)
    seconds = time.process_time() - began
    row, problem = results.summary.iloc[0], Problem(file, steps=4)
    timing = pandas.read_csv(results.folder / "timing.csv").iloc[0]
    best = optimum(problem, results.trace(0), abs(row.total_cost) / 100)
    print(f"{name:16} cost {row.total_cost:.6g}, IPOPT {best:.6g} "
          f"({(row.total_cost - best) / abs(best):+.1%}), kept {row.kept}, {seconds:.2f} s, "
          f"decisions {1e3 * timing.mean_latency:.3f} ms, "
          f"slowest {1e3 * timing.max_latency:.2f} ms", flush=True)
    for horizon in HORIZONS.get(name, ()):
        closed_loop(Problem(file, steps=1), horizon)


if __name__ == "__main__":
    for path in sorted(FOLDER.glob("*.system.yaml")):
        if len(sys.argv) == 1 or path.name.split(".")[0] in sys.argv:
            compare(path)
