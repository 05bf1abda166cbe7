"""A network's weights in files of their own, and studies whose network changes."""

import os
import subprocess

import numpy as np
import pytest
from networks import PENDULUM_OBSERVATIONS, PENDULUM_STATES, Graph, actions, controller
from onnx import TensorProto

import calflab

WEIGHTS = np.float32([[0.1], [0.2], [0.3]])


def write(file, location=None, gain=1, constant=False, **entries):
    """With a `location`, the caller writes the weights."""
    g = Graph()
    tensor = TensorProto(name="w", data_type=TensorProto.FLOAT, dims=WEIGHTS.shape)
    if location is None:
        tensor.raw_data = (gain * WEIGHTS).tobytes()
    else:
        tensor.data_location = TensorProto.EXTERNAL
        for key, value in {"location": location, **entries}.items():
            tensor.external_data.add(key=key, value=str(value))
    g.tensors.append(tensor)
    file.write_bytes(g.model(g.MatMul("x", g.Constant(value=tensor) if constant else "w"))
                     .SerializeToString())
    return file


@pytest.fixture
def folder(tmp_path):
    """The model's, with weights in it, below it and above it."""
    inner = tmp_path / "model"
    (inner / "sub").mkdir(parents=True)
    for place in tmp_path, inner, inner / "sub":
        WEIGHTS.tofile(place / "w.bin")
    (inner / "out").symlink_to(tmp_path)
    (inner / "in").symlink_to("sub")
    (inner / "cached.bin").symlink_to("../w.bin")
    return inner


@pytest.mark.parametrize("location", ["w.bin", "./w.bin", "sub/w.bin", "./sub/../w.bin", "in/w.bin",
                                      "cached.bin"])
def test_weights_within_the_models_folder_are_taken(folder, location):
    given = actions(write(folder / "a.onnx", location), PENDULUM_STATES)
    assert given == pytest.approx(PENDULUM_OBSERVATIONS @ WEIGHTS)


@pytest.mark.parametrize("location", ["../w.bin", "sub/../../w.bin", "../model/w.bin", "out/w.bin",
                                      "out/model/../w.bin", "{}/w.bin"])
def test_a_path_that_leaves_the_folder_is_refused(folder, location):
    with pytest.raises(calflab.InputError, match="'w' is in .* within the model's folder"):
        controller(write(folder / "a.onnx", location.format(folder.parent)))


@pytest.mark.parametrize("location, entries, words", [
    ("gone.bin", {}, "'gone.bin', and the model's folder has no such file"),
    ("sub", {}, "no such file"),
    ("", {}, "damaged"),
    ("w.bin", {"offset": 4}, r"past the end of .*w\.bin"),
    ("w.bin", {"offset": 2**64 - 1}, "past the end"),
    ("w.bin", {"offset": -4}, "has the offset '-4'"),
    ("w.bin", {"length": 8}, "damaged"),
])
def test_missing_weights_are_refused(folder, location, entries, words):
    with pytest.raises(calflab.InputError, match=words):
        controller(write(folder / "a.onnx", location, **entries))


def study_of(file):
    return {"environment": "rod-pendulum", "duration": 2, "start": [2, 0],
            "agent": {"type": "policy", "file": file}, "sweep": {"seed": [1, 2]}}


@pytest.mark.parametrize("changed, keys", [
    ("a.onnx", {}),
    ("sub/w.bin", {"location": "sub/w.bin"}),
    ("sub/w.bin", {"location": "sub/w.bin", "constant": True}),
])
def test_a_study_resumes_only_with_the_network_that_it_began_with(folder, changed, keys):
    study, out = study_of(write(folder / "a.onnx", **keys)), folder / "results"
    costs = calflab.run(study, out=out).summary.total_cost.tolist()
    (out / "runs/1.csv").unlink()
    original = (folder / changed).read_bytes()
    (folder / changed).write_bytes(original.replace(WEIGHTS.tobytes(), (-9 * WEIGHTS).tobytes()))
    with pytest.raises(calflab.InputError, match=f"{changed} has changed"):
        calflab.run(study, out=out, resume=True)
    for options in ["--resume"], ["--shard", "1/2"]:
        batch = subprocess.run([os.environ["CALFLAB"], "--headless", out / "scenario.yaml", "--out",
                                out, *options], capture_output=True, text=True)
        assert batch.returncode == 2 and f"{changed} has changed" in batch.stderr
    assert calflab.load(out).summary.total_cost.tolist() == costs

    (folder / changed).write_bytes(original)
    assert calflab.run(study, out=out, resume=True).summary.total_cost.tolist() == costs
