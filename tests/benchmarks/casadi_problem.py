"""A system file in continuous time as a CasADi problem, read with none of the lab's code."""

import math
from itertools import pairwise

import casadi as ca
import numpy as np
import yaml

FUNCTIONS = {name: getattr(ca, name) for name in "sin cos tan tanh exp log sqrt".split()}
FUNCTIONS |= {"pi": math.pi, "inf": math.inf, "min": ca.fmin, "max": ca.fmax, "abs": ca.fabs}


def table(points):
    return lambda x: points[0][1] + sum(
        (y1 - y0) * ca.fmin(ca.fmax((x - x0) / (x1 - x0), 0), 1)
        for (x0, y0), (x1, y1) in pairwise(points))


class Problem:
    """Its state is the file's, and then the last action where a rate needs that."""

    def __init__(self, file, steps=2):
        self.spec = spec = yaml.safe_load(file.read_text())
        self.names = dict(FUNCTIONS)
        self.names |= {key: self.value(text) for key, text in spec.get("parameters", {}).items()}
        self.names |= {key: table(points) for key, points in spec.get("tables", {}).items()}
        self.states, self.actions = list(spec["states"]), list(spec["actions"])
        self.dt = self.value(spec["sampling_time"])
        self.samples = round(self.value(spec["duration"]) / self.dt)
        self.low, self.high = self.of_actions("low"), self.of_actions("high")
        self.remembers = any({"max_rate", "rate_weight"} & set(a) for a in spec["actions"].values())
        initial = np.clip(self.of_actions("initial"), self.low, self.high)
        start = [self.value(self.by_name("start").get(name, 0)) for name in self.states]
        self.start = np.array([*start, *(initial if self.remembers else [])], float)
        self.build(steps)

    def value(self, text, values=None):
        return eval(str(text).replace("^", "**"), self.names, values)

    def of_actions(self, key, default=0.0):
        actions = self.spec["actions"].values()
        return np.array([self.value(action.get(key, default)) for action in actions], float)

    def by_name(self, key):
        given = self.spec.get(key, {})
        names = self.states + (self.actions if key == "weights" else [])
        if isinstance(given, dict):
            return given
        return dict(zip(names, given if isinstance(given, list) else [given] * len(names)))

    def values(self, x, u, t):
        values = dict(zip(self.states + self.actions, ca.vertsplit(x) + ca.vertsplit(u)), t=t)
        for name, text in self.spec.get("let", {}).items():
            values[name] = self.value(text, values)
        return values

    def error(self, name, values):
        targets = self.by_name("action_target" if name in self.actions else "target")
        error = values[name] - self.value(targets.get(name, 0), values)
        is_angle = self.spec["states"].get(name, {}).get("role") == "angle"
        return ca.atan2(ca.sin(error), ca.cos(error)) if is_angle else error

    def rates(self, y, u, t):
        values = self.values(y[:-1], u, t)
        cost = self.value(self.spec.get("cost", 0), values)
        for name, weight in self.by_name("weights").items():
            cost += self.value(weight) * self.error(name, values) ** 2
        rates = [self.value(self.spec["rates"][name], values) for name in self.states]
        return ca.vertcat(*rates, cost)

    def slacks(self, values):
        return [sign * (values[name] - self.value(bound, values))
                for name, bounds in self.spec.get("limits", {}).items()
                for sign, bound in zip((1, -1), bounds) if bound not in (math.inf, -math.inf)]

    def build(self, steps):
        """`step` gives the next state, cost and slacks, and `end` the final cost and misses."""
        n, h = len(self.states), self.dt / steps
        x, u = ca.SX.sym("x", len(self.start)), ca.SX.sym("u", len(self.actions))
        t = ca.SX.sym("t")
        y = ca.vertcat(x[:n], 0)
        for part in range(steps):
            a = self.rates(y, u, t + part * h)
            b = self.rates(y + h / 2 * a, u, t + (part + 0.5) * h)
            c = self.rates(y + h / 2 * b, u, t + (part + 0.5) * h)
            d = self.rates(y + h * c, u, t + (part + 1) * h)
            y = y + h / 6 * (a + 2 * b + 2 * c + d)
        cost, following = y[n], y[:n]
        slacks = [g for g in self.slacks(self.values(x[:n], u, t)) if ca.depends_on(g, u)]
        slacks += self.slacks(self.values(following, u, t + self.dt))
        if self.remembers:
            change = u - x[n:]
            cost += ca.dot(ca.DM(self.of_actions("rate_weight")), change**2) / self.dt
            slacks += [most * self.dt + sign * change[a] for sign in (1, -1)
                       for a, most in enumerate(self.of_actions("max_rate", "inf"))
                       if most < math.inf]
            following = ca.vertcat(following, u)
        self.step = ca.Function("step", [x, u, t], [following, cost, ca.vertcat(*slacks)])
        values = self.values(x[:n], ca.SX.zeros(u.shape), t)
        misses = [self.error(name, values) / self.value(most)
                  for name, most in self.by_name("tolerance").items()]
        final = ca.SX(self.value(self.spec.get("final_cost", 0), values))
        self.end = ca.Function("end", [x, t], [final, ca.vertcat(*misses)])

    def program(self, samples, is_whole, cost_unit=1.0):
        """Multiple shooting over [x0, u0, x1, ...]. Its parameters are the state and time."""
        n, m = len(self.start), len(self.actions)
        now = ca.SX.sym("now", n + 1)
        xs = [ca.SX.sym(f"x{k}", n) for k in range(samples + 1)]
        variables, rows, low, high, cost = [], [], [], [], 0

        def require(row, least, most):
            rows.append(row)
            low.extend(np.broadcast_to(least, row.numel()))
            high.extend(np.broadcast_to(most, row.numel()))

        for k in range(samples):
            u = ca.SX.sym(f"u{k}", m)
            following, paid, slacks = self.step(xs[k], u, now[n] + k * self.dt)
            variables += [xs[k], u]
            cost += paid
            require(xs[k + 1] - following, 0, 0)
            if k == 0:
                require(xs[0] - now[:n], 0, 0)
            require(u, self.low, self.high)
            require(slacks, 0, math.inf)
        if is_whole:
            final, misses = self.end(xs[-1], now[n] + samples * self.dt)
            cost += final
            require(misses, -1, 1)
        nlp = {"x": ca.vertcat(*variables, xs[-1]), "p": now, "f": cost / cost_unit,
               "g": ca.vertcat(*rows)}
        return nlp, {"lbg": low, "ubg": high}
