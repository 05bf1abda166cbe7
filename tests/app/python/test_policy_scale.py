"""What `output: auto` makes of a network's last operators."""

import numpy as np
import pytest
from networks import Graph, actions, controller, onnx_runtime

import calflab

STATES = np.array([[0.4, -0.2], [-1.5, 0.9], [0.1, 2.0]])
LIFT = [(0, 25), (-3, 3)]
ROBOT = [(-0.22, 0.22), (-2.84, 2.84)]
SMALL = [(-0.5, 0.5), (0, 1)]
HALF_UNIT = [(-1, 1), (-3, 3)]


def system(limits):
    """Its observation is its state."""
    return {"states": {"p": {}, "q": {}}, "start": [1, 1], "target": 0, "tolerance": 0.1,
            "weights": [1, 1, 1, 1],
            "actions": {name: {"low": low, "high": high}
                        for name, (low, high) in zip("fg", limits)},
            "rates": {"p": f"f - {np.mean(limits[0])}", "q": f"g - {np.mean(limits[1])}"}}


def network(ending):
    g = Graph(input_shape=(1, 2))
    sums = g.Gemm("x", [[0.5, -0.8], [0.3, 0.6]], [0.1, -0.2])
    return g, ending(g, g.Tanh(sums), sums)


def column(g, x, index):
    return g.Slice(x, [index], [index + 1], [1])


def to_limits(g, t, limits):
    return g.Add(g.Mul(t, np.ptp(limits, axis=1) / 2), np.mean(limits, axis=1))


UNIT = {
    "tanh": (LIFT, lambda g, t, s: t),
    "tanh on small limits": (SMALL, lambda g, t, s: t),
    "clip": (LIFT, lambda g, t, s: g.Clip(t, -1.0, 1.0)),
    "wide clip": (ROBOT, lambda g, t, s: g.Clip(t, -5.0, 5.0)),
    "clip for atanh": (LIFT, lambda g, t, s: g.Clip(t, -0.999, 0.999)),
    "min and max": (LIFT, lambda g, t, s: g.Min(1.0, g.Max(t, [-1.0, -2.0]), 3.0)),
    "reshapes": (LIFT, lambda g, t, s: g.Flatten(g.Transpose(g.Unsqueeze(t, [0])), axis=0)),
    "split": (LIFT, lambda g, t, s: g.Concat(*g.Split(t, [1, 1], axis=1, outputs=2)[::-1], axis=1)),
    "slice": (LIFT, lambda g, t, s: g.Slice(g.Concat(s, t, axis=1), [2], [4], [1])),
    "two heads": (LIFT, lambda g, t, s: g.Concat(column(g, t, 0), g.Tanh(column(g, s, 1)), axis=1)),
    "an idle action": (LIFT, lambda g, t, s: g.Concat(column(g, t, 0), [[0.0]], axis=1)),
    "masked": (LIFT, lambda g, t, s: g.Where(g.Less([0, 2], [1, 1]), t, 0.0)),
    "times 1": (LIFT, lambda g, t, s: to_limits(g, t, [(-1, 1)] * 2)),
    "there and back": (LIFT, lambda g, t, s: g.Div(g.Mul(3.0, t), 3.0)),
    "negated": (LIFT, lambda g, t, s: g.Neg(t)),
    "swapped by a matrix": (LIFT, lambda g, t, s: g.MatMul(t, [[0.0, 1.0], [1.0, 0.0]])),
    "straight through": (LIFT, lambda g, t, s: g.Add(t, g.Sub(g.Clip(t, -1.0, 1.0), t))),
    "tanh from a sigmoid": (LIFT, lambda g, t, s: g.Sub(g.Mul(g.Sigmoid(s), 2.0), 1.0)),
    "a constant tanh": (LIFT, lambda g, t, s: g.Tanh([[0.3, -0.4]])),
    "one limit of 1": (HALF_UNIT,
                       lambda g, t, s: g.Concat(column(g, s, 0), column(g, t, 1), axis=1)),
}

ACTION = {
    "linear": (LIFT, lambda g, t, s: s),
    "clipped linear": (LIFT, lambda g, t, s: g.Clip(s, -1.0, 1.0)),
    "hidden tanh": (LIFT, lambda g, t, s: g.MatMul(t, [[0.01, 0.02], [0.03, -0.01]])),
    "scaled to the limits": (LIFT, lambda g, t, s: to_limits(g, t, LIFT)),
    "scaled to small limits": (SMALL, lambda g, t, s: to_limits(g, t, SMALL)),
    "scaled by 1 and by 3": (HALF_UNIT, lambda g, t, s: to_limits(g, t, HALF_UNIT)),
    "scaled short of the limits": (ROBOT, lambda g, t, s: g.Mul(t, [0.2, 2.0])),
    "scaled within wider limits": ([(-2, 2)] * 2, lambda g, t, s: g.Mul(t, 0.5)),
    "scaled by a matrix": (SMALL, lambda g, t, s: g.Gemm(t, np.eye(2) / 2, [0.0, 0.5])),
    "scaled and clipped": (LIFT, lambda g, t, s: g.Clip(g.Mul(t, 2.0), -1.0, 1.0)),
    "clipped to the limits": (SMALL, lambda g, t, s: g.Min(g.Max(t, [-0.5, 0.0]), [0.5, 1.0])),
    "clipped at one limit": ([(0, 25), (-0.5, 2)],
                             lambda g, t, s: g.Min(g.Max(t, [0.0, -0.5]), [25.0, 2.0])),
    "residual": (LIFT, lambda g, t, s: g.Add(t, s)),
    "sum of two": (LIFT, lambda g, t, s: g.Add(t, g.Tanh("x"))),
    "softplus": (LIFT, lambda g, t, s: g.Where(g.Greater(s, 20.0), s, g.Softplus(s))),
    "sigmoid": (LIFT, lambda g, t, s: g.Sigmoid(s)),
    "the other half": (LIFT, lambda g, t, s: g.Slice(g.Concat(s, t, axis=1), [0], [2], [1])),
}

UNCLEAR = {
    "clip beyond the limits": (SMALL, lambda g, t, s: g.Clip(t, -0.8, 0.8)),
    "halved": (LIFT, lambda g, t, s: g.Mul(t, 0.5)),
    "clipped within the limits": (LIFT, lambda g, t, s: g.Clip(t, -0.5, 0.5)),
    "rectified": (ROBOT, lambda g, t, s: g.Relu(t)),
    "cubed": (LIFT, lambda g, t, s: g.Pow(t, 3.0)),
    "bounded by the state": (LIFT, lambda g, t, s: g.Min(t, "x")),
    "dead zone": (LIFT, lambda g, t, s: g.Where(g.Less(g.Abs(t), 0.3), 0.0, t)),
    "gated": (LIFT, lambda g, t, s: g.Mul(t, g.Sigmoid("x"))),
    "mean of two": (LIFT, lambda g, t, s: g.ReduceMean(g.Concat(t, g.Tanh("x"), axis=0), [0])),
    "one head of each": (LIFT, lambda g, t, s: g.Concat(column(g, t, 0), column(g, s, 1), axis=1)),
}


def check_scale(folder, limits, ending, scale, **keys):
    g, y = network(ending)
    wanted = onnx_runtime(g.model(y), STATES)[:, 0]
    low, high = np.transpose(limits)
    if scale == "unit":
        wanted = low + (wanted + 1) / 2 * (high - low)
    given = actions(g.save(y, folder / "a.onnx"), STATES, system(limits), **keys)
    assert given == pytest.approx(np.clip(wanted, low, high), abs=1e-4)


@pytest.mark.parametrize("name", UNIT)
def test_a_tanh_that_keeps_its_scale_spans_the_limits(tmp_path, name):
    check_scale(tmp_path, *UNIT[name], "unit")


@pytest.mark.parametrize("name", ACTION)
def test_other_outputs_are_in_the_actions_units(tmp_path, name):
    check_scale(tmp_path, *ACTION[name], "action")


@pytest.mark.parametrize("name", UNCLEAR)
def test_the_user_chooses_where_the_graph_leaves_it_open(tmp_path, name):
    limits, ending = UNCLEAR[name]
    g, y = network(ending)
    with pytest.raises(calflab.InputError, match=r"agent.output: .*a\.onnx: .*unclear.*to unit if"):
        controller(g.save(y, tmp_path / "a.onnx"), system(limits))
    for scale in "unit", "action":
        check_scale(tmp_path, limits, ending, scale, output=scale)


def test_a_clip_after_tanh_leaves_a_lift_its_force(tmp_path):
    lift = {"states": {"x": {}, "v": {}}, "actions": {"f": {"low": 0, "high": 25}},
            "rates": {"x": "v", "v": "f - 9.81"}, "start": [-1, 0], "target": 0, "tolerance": 0.03,
            "weights": [10, 1, 0.05], "duration": 10}
    g = Graph(input_shape=(1, 2))
    tanh = g.Tanh(g.Gemm("x", [[-0.3], [-0.3]], [np.arctanh(2 * 9.81 / 25 - 1)]))
    file = g.save(g.Clip(tanh, -1.0, 1.0), tmp_path / "a.onnx")
    results = calflab.run({"environment": lift, "agent": {"type": "policy", "file": file}})
    assert results.trace(0).f[0] == pytest.approx(13.515, abs=1e-3)
    assert results.summary.total_cost[0] == pytest.approx(6.75, abs=0.01)
