"""The agent `policy`, against ONNX Runtime."""

import numpy as np
import onnx
import onnxruntime
import pytest
from onnx.helper import make_graph, make_model, make_node, make_opsetid, make_tensor_value_info
from onnx.numpy_helper import from_array

import calflab

FIRST_LAYER = [make_node("Flatten", ["x"], ["flat"]),
               make_node("Gemm", ["flat", "w1", "b1"], ["sums"], transB=1, alpha=0.5, beta=2.0)]


def squashed(activation):
    return [*FIRST_LAYER, make_node(activation, ["sums"], ["hidden"]),
            make_node("Gemm", ["hidden", "w2"], ["mean"]), make_node("Exp", ["mean"], ["spread"]),
            make_node("Shape", ["spread"], ["shape"]),
            make_node("Expand", ["mean", "shape"], ["m"]), make_node("Tanh", ["m"], ["y"])]


UNSQUASHED = [
    make_node("Cast", ["x"], ["cast"], to=1), make_node("Sub", ["cast", "half"], ["moved"]),
    make_node("Div", ["moved", "three"], ["scaled"]),
    make_node("Identity", ["w0"], ["shared"]), make_node("MatMul", ["scaled", "shared"], ["sums"]),
    make_node("Add", ["b1", "sums"], ["biased"]), make_node("Clip", ["biased", "", "half"], ["h"]),
    make_node("Gemm", ["h", "w2"], ["mean"]), make_node("Mul", ["mean", "half"], ["action"]),
    make_node("Constant", [], ["shape"], value=from_array(np.array([-1, 1]))),
    make_node("Reshape", ["action", "shape"], ["y"]),
    make_node("Exp", ["y"], ["unneeded"]),
]


def write(file, nodes, inputs=3, outputs=1, **options):
    random = np.random.default_rng(1)
    shapes = {"w0": (inputs, 8), "w1": (8, inputs), "b1": (8,), "w2": (8, outputs)}
    arrays = {name: random.normal(size=shape) / 2 for name, shape in shapes.items()}
    arrays |= {"half": 0.5, "three": [3, 1, 2]}
    graph = make_graph(nodes, "policy", [make_tensor_value_info("x", 1, ["batch", inputs])],
                       [make_tensor_value_info("y", 1, ["batch", outputs])],
                       [from_array(np.array(a, np.float32), name) for name, a in arrays.items()])
    model = make_model(graph, opset_imports=[make_opsetid("", 17)], ir_version=9)
    onnx.save(model, file, **options)
    return file


def run(file, **keys):
    return calflab.run({"environment": "rod-pendulum", "agent": {"type": "policy", "file": file},
                        **keys})


@pytest.mark.parametrize("nodes, stretch", [
    *((squashed(name), 2) for name in ("Relu", "Tanh", "Elu", "LeakyRelu", "Sigmoid")),
    (UNSQUASHED, 1),
])
@pytest.mark.parametrize("external", [False, True])
def test_its_actions_are_onnx_runtimes(tmp_path, nodes, stretch, external):
    file = write(tmp_path / "a.onnx", nodes, save_as_external_data=external, size_threshold=64)
    trace = run(file).trace(0)[:-1]
    seen = np.float32([np.cos(trace.angle), np.sin(trace.angle), trace.rate]).T
    wanted = onnxruntime.InferenceSession(file).run(["y"], {"x": seen})[0][:, 0]
    assert wanted.std() > 1e-3
    assert trace.torque.to_numpy() == pytest.approx(np.clip(stretch * wanted, -2, 2), abs=1e-5)


def test_an_untrained_network_arrives_only_under_the_shield(tmp_path):
    file = write(tmp_path / "a.onnx", squashed("Relu"))
    assert list(run(file, sweep={"shield": [False, True]}).summary.reached) == [0, 1]


@pytest.mark.parametrize("nodes, sizes, words", [
    (squashed("Softmax"), {}, "operator Softmax .* is not supported"),
    (squashed("Relu"), {"inputs": 4}, r"shape \[any, 4\].* has \[1, 3\]"),
    (squashed("Relu"), {"outputs": 2}, "has 2 numbers.* has 1"),
    ([make_node("Gemm", ["x", "w2"], ["y"])], {}, "takes 8 numbers, and gets 3"),
    ([make_node("Add", ["x", "b1"], ["y"])], {}, r"joins the shapes \[1, 3\] and \[8\]"),
    ([make_node("Relu", ["y"], ["y"])], {}, "nothing gives 'y'"),
])
def test_what_it_cannot_take_is_refused_by_name(tmp_path, nodes, sizes, words):
    with pytest.raises(calflab.InputError, match="agent.file: .*" + words):
        run(write(tmp_path / "a.onnx", nodes, **sizes))


def test_a_damaged_file_runs_or_is_refused(tmp_path):
    whole = write(tmp_path / "a.onnx", UNSQUASHED).read_bytes()
    random = np.random.default_rng(2)
    refusals = 0
    for _ in range(300):
        damaged = bytearray(whole)
        damaged[random.integers(len(whole))] = random.integers(128)
        (tmp_path / "a.onnx").write_bytes(damaged)
        try:
            calflab.Controller({"environment": "rod-pendulum", "shield": False,
                                "agent": {"type": "policy", "file": tmp_path / "a.onnx"}})
        except calflab.InputError:
            refusals += 1
    assert 0 < refusals < 300
