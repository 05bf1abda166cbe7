"""Each operator of `policy`, in random forms, against ONNX Runtime."""

import numpy as np
import pytest
from networks import (PENDULUM_OBSERVATIONS, PENDULUM_STATES, Graph, actions, controller,
                      onnx_runtime)
from onnx import TensorProto

import calflab

LARGEST = 2**63 - 1


class Case(Graph):
    def __init__(self, opset, seed):
        super().__init__(opset)
        self.random = np.random.default_rng([opset, seed])

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def some_shape(self):
        return self.random.integers(1, 6, self.random.integers(1, 4))

    def some_axes(self, rank):
        """Distinct, in any order, and from opset 11 on also counted from the back."""
        axes = self.random.permutation(rank)[:self.random.integers(rank) + 1]
        return [int(axis - self.pick(0, rank if self.opset >= 11 else 0)) for axis in axes]

    def broadcastable(self, shape):
        return [self.pick(n, n, 1) for n in shape[self.random.integers(len(shape) + 1):]]

    def weights(self, shape):
        return self.random.normal(size=shape)

    def varying(self, shape):
        row = self.MatMul("x", self.weights((3, int(np.prod(shape)))))
        return self.Reshape(row, np.int64(shape))

    def either(self, shape):
        return self.pick(self.varying, self.weights)(shape)


def activations(g):
    x = g.varying(g.some_shape())
    for operator in g.Softplus, g.Mish, g.Erf, g.Sigmoid:
        x = g.Add(g.Neg(x), operator(x))
    for operator in g.Exp, g.Sqrt, g.Reciprocal:
        x = g.Add(x, operator(g.Add(g.Abs(g.Tanh(x)), 0.5)))
    return g.Elu(g.LeakyRelu(g.Sub(x, 6.0), alpha=g.random.random()), alpha=g.random.random())


def large_softplus(g):
    return g.Softplus(g.Mul(g.varying([6]), 2000.0))


def gelu(g):
    """Less x·Φ(x) as older opsets export it, so that the approximation's small error shows."""
    x = g.varying(g.some_shape())
    exact = g.Mul(g.Mul(x, 0.5), g.Add(g.Erf(g.Div(x, np.sqrt(2))), 1.0))
    if g.opset < 20:
        return exact
    y = g.Gelu(x, **g.pick({}, {"approximate": "none"}, {"approximate": "tanh"}))
    return g.Add(y, g.Mul(g.Sub(y, exact), 20.0))


def arithmetic(g):
    shape = g.some_shape()
    x = g.varying(g.broadcastable(shape))
    for name in "Add", "Sub", "Mul":
        x = getattr(g, name)(*g.pick(list, reversed)([x, g.either(g.broadcastable(shape))]))
    positive = g.Add(g.Abs(g.either(g.broadcastable(shape))), 0.5)
    return g.Div(g.Pow(x, g.pick(2.0, 3.0)), g.Pow(positive, g.weights([])))


def extremes(g):
    shape = g.some_shape()
    inputs = [g.varying(shape), *(g.either(g.broadcastable(shape)) for _ in range(g.pick(0, 1, 3)))]
    return g.pick(g.Min, g.Max)(*g.pick(list, reversed)(inputs))


def choices(g):
    shape = g.some_shape()
    a, b, c = (g.either(g.broadcastable(shape)) for _ in range(3))
    return g.Where(g.pick(g.Greater, g.Less)(a, b), *g.pick(list, reversed)([c, g.varying(shape)]))


def clip(g):
    x = g.varying([8])
    bounds = g.pick({"min": -0.3}, {"max": 0.4}, {"min": -0.5, "max": 0.2}, {})
    if g.opset < 11:
        return g.Clip(x, **bounds)
    return g.Clip(x, bounds.get("min", ""), bounds.get("max", ""))


def constants(g):
    x = g.Mul(g.varying([2, 3]), g.Constant(value_float=g.random.normal()))
    x = g.Add(x, g.Constant(value_floats=g.weights(3).tolist()))
    x = g.Gather(g.Reshape(x, g.Constant(value_ints=[3, -1])), g.Constant(value_int=g.pick(0, -1)))
    return g.Mul(x, g.Cast(g.Constant(value_int=g.pick(2, -3)), to=TensorProto.FLOAT))


def slices(g):
    shape = g.some_shape()
    axes = g.pick(g.some_axes(len(shape)), g.some_axes(len(shape)), None)
    count = len(axes or shape)
    steps = [g.pick(1, 2, -1, -1, -2, 3, -7) for _ in range(count)]
    steps = g.pick(steps, steps, None) if g.opset >= 10 else None
    early = [g.pick(0, 0, 1, -4, -9, -LARGEST) for _ in range(count)]
    late = [g.pick(-1, 2, 4, 9, LARGEST - 1) for _ in range(count)]
    starts, ends = zip(*((a, b) if step > 0 else (b, a)
                         for a, b, step in zip(early, late, steps or [1] * count)))
    return g.with_lists("Slice", g.varying(shape), 10,
                        {"starts": starts, "ends": ends, "axes": axes, "steps": steps})


def splits(g):
    shape = g.some_shape()
    axis = g.some_axes(len(shape))[0]
    count = g.pick(1, 2, 3)
    lengths = g.pick(g.random.integers(1, 4, count), None)
    shape[axis] = 3 * count if lengths is None else lengths.sum()
    attributes = {"axis": axis} if axis else {}
    if lengths is None and g.opset >= 18:
        attributes["num_outputs"] = count
        shape[axis] -= g.random.integers(count)
    parts = g.with_lists("Split", g.varying(shape), 13, {"split": lengths}, outputs=count,
                         **attributes)
    return g.pick(g.pick(*parts), g.Concat(*reversed(parts), axis=axis))


def chunk(g):
    """The first half, as PyTorch's older exporter finds it for any size of batch."""
    x = g.varying([1, g.pick(4, 5, 6)])
    half = g.Div(g.Add(g.Gather(g.Shape(x), [1]), [1]), [2])
    return g.Slice(x, [0], g.Mul(half, [2]) if g.pick(0, 1) else half, [1])


def concats(g):
    shape = g.some_shape()
    axis = g.some_axes(len(shape))[0]
    parts = [g.varying(shape)]
    for _ in range(g.pick(0, 1, 3)):
        shape[axis] = g.pick(1, 2, 4)
        parts.append(g.either(shape))
    return g.Concat(*parts, axis=axis)


def gathers(g):
    shape = g.some_shape()
    axis = g.some_axes(len(shape))[0]
    indices = g.random.integers(-shape[axis], shape[axis], g.pick([], [3], [2, 2]))
    return g.Gather(g.varying(shape), g.pick(np.int32, np.int64)(indices), axis=axis)


def reshapes(g):
    shape = g.some_shape()
    rank = len(shape) + 1
    axes = g.some_axes(rank)[:1]
    x = g.with_lists("Unsqueeze", g.varying(shape), 13, {"axes": axes})
    return g.pick(
        lambda: g.with_lists("Squeeze", x, 13, {"axes": g.pick(axes, None)}),
        lambda: g.Transpose(x, **g.pick({}, {"perm": g.random.permutation(rank).tolist()})),
        lambda: g.Flatten(x, axis=g.pick(rank, *g.some_axes(rank))),
        lambda: g.Reshape(x, g.pick([0, -1], [-1], [-1, 0, 1])),
        lambda: g.Expand(g.varying(g.broadcastable(shape)), np.int64([2, *shape[:-1], 1])))()


def layers(g):
    rows, inputs, outputs = g.random.integers(1, 5, 3)
    flip_a, flip_b = g.pick(0, 1), g.pick(0, 1)
    y = g.Gemm(g.varying([inputs, rows] if flip_a else [rows, inputs]),
               g.weights([outputs, inputs] if flip_b else [inputs, outputs]),
               g.either(g.broadcastable([rows, outputs])),
               transA=flip_a, transB=flip_b, alpha=g.random.normal(), beta=g.random.normal())
    return g.MatMul(g.Add(y, g.weights([2, 1, 1])), g.Transpose(g.weights([3, outputs])))


def means(g):
    shape = g.some_shape()
    return g.with_lists("ReduceMean", g.varying(shape), 18,
                        {"axes": g.pick(g.some_axes(len(shape)), None)}, keepdims=g.pick(0, 1))


def layer_normalization(g):
    shape = g.some_shape() + 1
    axis = g.pick(None, g.some_axes(len(shape))[0])
    inner = shape[-1 if axis is None else axis:]
    outputs = g.LayerNormalization(
        g.Mul(g.varying(shape), g.pick(1.0, 0.003)),
        *(g.weights(inner) for _ in range(g.pick(1, 2))),
        outputs=3, axis=axis, epsilon=g.pick(None, 0.1))
    return g.pick(outputs[0], *outputs)


OPSETS = {activations: [18], large_softplus: [13], gelu: [14, 20], arithmetic: [9, 20],
          extremes: [8, 20], choices: [9, 20], clip: [9, 13], constants: [13],
          slices: [9, 10, 13, 20], splits: [9, 11, 13, 18], chunk: [14], concats: [9, 13],
          gathers: [13], reshapes: [9, 11, 20], layers: [9, 13], means: [13, 18],
          layer_normalization: [17, 20]}


@pytest.mark.parametrize("make, opset", [(make, n) for make in OPSETS for n in OPSETS[make]])
def test_its_numbers_and_shapes_are_onnx_runtimes(tmp_path, make, opset):
    for seed in range(25):
        g = Case(opset, seed)
        y = make(g)
        wanted = onnx_runtime(g.model(y), PENDULUM_OBSERVATIONS)
        # The pendulum has one action, so it gets a random sum of every number and every length.
        sizes = np.tile(wanted.shape[1:], (len(wanted), 1))
        rows = np.hstack([wanted.reshape(len(wanted), -1), sizes])
        mixture = g.weights(rows.shape[1])
        mixture /= 1 + np.abs(rows * mixture).sum(axis=1).max()
        row = g.Concat(g.Reshape(y, [-1]), g.Cast(g.Shape(y), to=TensorProto.FLOAT), axis=0)
        file = g.save(g.MatMul(row, mixture[:, None]), tmp_path / "a.onnx")
        torques = actions(file, PENDULUM_STATES, output="action")[:, 0]
        assert torques == pytest.approx(rows @ mixture, abs=2e-5), f"seed {seed}"


def with_unknown_shape(g):
    target = g.Where(g.Equal(g.Shape("x"), [-1, -1]), [1, 1], g.Shape("x"))
    return g.Expand("x", target)


def test_only_an_operator_that_counts_axes_needs_the_target_of_a_reshape(tmp_path):
    g = Graph()
    x = g.Relu(with_unknown_shape(g))
    y = g.Gemm(x, [[0.1], [0.2], [0.3]], [0.4])
    wanted = onnx_runtime(g.model(y), PENDULUM_OBSERVATIONS)[:, 0]
    assert actions(g.save(y, tmp_path / "a.onnx"), PENDULUM_STATES) == pytest.approx(wanted)
    with pytest.raises(calflab.InputError, match="operator Equal .* is not supported"):
        controller(g.save(g.Slice(x, [0], [1], [1]), tmp_path / "a.onnx"))


def doubled(g, times):
    x = "x"
    for _ in range(times):
        x = g.Concat(x, x, axis=1)
    return x


@pytest.mark.parametrize("make, words", [
    (lambda g: g.Cast("x", to=TensorProto.FLOAT16), "Cast .* converts to FLOAT16, .* in float32$"),
    (lambda g: g.Cast("x", to=TensorProto.INT64), "converts to INT64"),
    (lambda g: g.Add("x", np.float16([1])), "'w0' is of the type FLOAT16"),
    (lambda g: g.Constant(value_string="a"), "has a value_string"),
    (lambda g: g.Relu("x", domain="mine"), "of the domain 'mine'"),
    (lambda g: g.Gelu("x", approximate="fast"), "approximation 'fast'"),
    (lambda g: g.Slice("x", [0], [1], [1], [0]), "step of 0"),
    (lambda g: g.Slice("x", [0], [1], [2]), "axis 2 of a tensor that has 2"),
    (lambda g: g.Slice("x", [0, 0], [1, 1], [1, -1]), "axis twice"),
    (lambda g: g.Slice("x", [0, 0], [1]), "as many ends"),
    (lambda g: g.Slice("x", [0]), "lacks its ends"),
    (lambda g: g.Slice("x", [0.0], [1]), "whole numbers for its starts"),
    (lambda g: g.Gather("x", "x"), "takes its indices from the observation"),
    (lambda g: g.Gather("x", [3], axis=1), "entry 3 of 3"),
    (lambda g: g.Split("x", [1, 1], axis=1, outputs=2)[0], r"cannot split 3 numbers into \[1, 1\]"),
    (lambda g: g.Split("x", [4, -1], axis=1, outputs=2)[0], "cannot split"),
    (lambda g: g.Split("x", axis=1, outputs=2)[0], "cannot split"),
    (lambda g: g.Split("x", axis=1, num_outputs=5, outputs=5)[0], "cannot split"),
    (lambda g: g.Concat("x", [[1.0]], axis=0), r"joins the shapes \[1, 3\] and \[1, 1\]"),
    (lambda g: g.Min(), "lacks an input"),
    (lambda g: g.Reshape("x", [2, -1]), r"cannot turn the shape \[1, 3\]"),
    (lambda g: g.Transpose("x", perm=[0]), "cannot put the axes"),
    (lambda g: g.LayerNormalization("x", [[1.0], [2.0]]), "cannot stretch"),
    (lambda g: g.ReduceMean(g.Slice("x", [0], [0])), "mean of no numbers"),
    (lambda g: g.MatMul([[1.0]], "x"), "constant matrix"),
    (lambda g: g.Expand("x", [LARGEST, LARGEST, 1]), "over 100 million"),
    (lambda g: g.Expand("x", [30_000_000, 1]), "too large"),
    (lambda g: g.Tanh(g.Expand("x", [1_000_000, 1])), "too large"),
    (lambda g: doubled(g, 60), "too large"),
])
def test_a_malformed_operator_is_refused_with_its_cause(tmp_path, make, words):
    g = Graph()
    with pytest.raises(calflab.InputError, match=r"agent.file: .*a\.onnx: .*" + words):
        controller(g.save(make(g), tmp_path / "a.onnx"))


@pytest.mark.parametrize("make", OPSETS)
def test_a_model_with_a_wrong_integer_runs_or_is_refused(tmp_path, make):
    refusals = 0
    for seed in range(40):
        g = Case(OPSETS[make][seed % len(OPSETS[make])], seed)
        y = g.Slice(g.Reshape(make(g), [-1]), [0], [1])
        wrong = g.pick(0, -1, -3, 7, 2**31, LARGEST, -LARGEST - 1)
        tensor = g.pick(*g.tensors)
        attributes = [attribute for node in g.nodes for attribute in node.attribute]
        if attributes and seed % 2:
            attribute = g.pick(*attributes)
            attribute.i = wrong
            attribute.ints[:1] = [wrong]
        elif tensor.data_type == TensorProto.INT64:
            tensor.raw_data = np.int64(wrong).tobytes() + tensor.raw_data[8:]
        else:
            tensor.dims[:1] = [wrong]
        try:
            controller(g.save(y, tmp_path / "a.onnx"))
        except calflab.InputError as error:
            assert "a.onnx: " in str(error)
            refusals += 1
    assert refusals > 0
