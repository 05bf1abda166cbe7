"""Builds ONNX models for the tests of the agent `policy`."""

import numpy as np
import onnx
import onnxruntime
from onnx import helper, numpy_helper

import calflab


class Graph:
    """Each operator is a method, which takes names or arrays and gives its output's name."""

    def __init__(self, opset=20, input_shape=("batch", 3)):
        self.opset = opset
        self.input_shape = input_shape
        self.nodes = []
        self.tensors = []

    def name_of(self, value):
        if isinstance(value, str):
            return value
        array = np.asarray(value)
        if array.dtype == np.float64:
            array = array.astype(np.float32)
        self.tensors.append(numpy_helper.from_array(array, f"w{len(self.tensors)}"))
        return self.tensors[-1].name

    def __getattr__(self, operator):
        def add(*inputs, outputs=None, **attributes):
            names = [f"n{len(self.nodes)}_{i}" for i in range(outputs or 1)]
            self.nodes.append(
                helper.make_node(operator, [self.name_of(i) for i in inputs], names, **attributes))
            return names if outputs else names[0]
        return add

    def with_lists(self, operator, x, inputs_since, lists, **attributes):
        """Passes lists of integers as this opset does: as attributes, or as inputs."""
        add = getattr(self, operator)
        given = {name: np.int64(v) for name, v in lists.items() if v is not None}
        if self.opset < inputs_since:
            return add(x, **{name: v.tolist() for name, v in given.items()}, **attributes)
        inputs = [given.get(name, "") for name in lists]
        while inputs and isinstance(inputs[-1], str):
            inputs.pop()
        return add(x, *inputs, **attributes)

    def model(self, output):
        graph = helper.make_graph(
            self.nodes, "policy", [helper.make_tensor_value_info("x", 1, self.input_shape)],
            [helper.make_tensor_value_info(output, 1, None)], self.tensors)
        return helper.make_model(graph, opset_imports=[helper.make_opsetid("", self.opset)],
                                 ir_version=9)

    def save(self, output, file, **options):
        onnx.save(self.model(output), file, **options)
        return file


def onnx_runtime(model, observations):
    """Its output for each observation, as a batch of one."""
    options = onnxruntime.SessionOptions()
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.intra_op_num_threads = 1
    options.log_severity_level = 3
    session = onnxruntime.InferenceSession(model.SerializeToString(), options)
    return np.array([session.run(None, {"x": np.float32([row])})[0] for row in observations])


def controller(file, environment="rod-pendulum", **keys):
    return calflab.Controller({"environment": environment, "shield": False,
                               "agent": {"type": "policy", "file": file, **keys}})


def actions(file, states, environment="rod-pendulum", **keys):
    lab = controller(file, environment, **keys)
    lab.reset(states[0])
    return np.array([lab.act(state) for state in states])


PENDULUM_STATES = np.array([[0.3, -1.2], [-2.0, 0.7], [2.9, 1.9]])
PENDULUM_OBSERVATIONS = [[np.cos(angle), np.sin(angle), rate] for angle, rate in PENDULUM_STATES]
