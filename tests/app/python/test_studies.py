import json
import os
import signal
import subprocess
import threading

import numpy as np
import pandas
import pytest
from systems import CART

import calflab

STUDY = {"duration": 5, "sweep": {"agent.type": ["nominal", "calf-sarsa"], "seed": [1, 2**64 - 1]}}


def command_line(tmp_path, scenario, *flags):
    (tmp_path / "study.yaml").write_text(json.dumps(scenario))
    command = [os.environ["CALFLAB"], "--headless", tmp_path / "study.yaml", *flags]
    return subprocess.run([*command, "--out", tmp_path / "cli"], capture_output=True, text=True)


def test_the_numbers_are_the_command_lines(tmp_path):
    assert command_line(tmp_path, STUDY, "--set", "target=[1, 0.5, 0]").returncode == 0
    theirs = calflab.load(tmp_path / "cli")
    for scenario in STUDY, tmp_path / "study.yaml":
        ours = calflab.run(scenario, set={"target": np.array([1, 0.5, 0], np.float32)})
        pandas.testing.assert_frame_equal(ours.summary, theirs.summary, check_exact=True)
        pandas.testing.assert_frame_equal(ours.trace(3), theirs.trace(3), check_exact=True)
    assert theirs.summary.seed[1] == 2**64 - 1
    assert theirs.trace(3).total_cost.iloc[-1] == theirs.summary.total_cost[3]


def test_a_bad_scenario_raises_the_command_lines_message(tmp_path):
    said = command_line(tmp_path, {"durration": 5}).stderr
    with pytest.raises(calflab.InputError) as error:
        calflab.run(tmp_path / "study.yaml")
    assert str(error.value) == said.strip()


def test_labels_stay_text():
    labels = ["NA", "007", "=1+1", 'a "b"\\ 🤖']
    agents = [{"type": "nominal", "label": label} for label in labels]
    assert list(calflab.run({"duration": 1, "sweep": {"agent": agents}}).summary.agent) == labels


def test_a_system_may_be_a_dict_and_its_results_stand_alone(tmp_path):
    scenario = {"environment": {"type": CART, "mass": 3}, "agent": "nominal"}
    calflab.run(scenario, out=tmp_path)
    first = calflab.load(tmp_path).trace(0)
    assert first.v[1] == pytest.approx(-2 / 3 * 0.1)
    pandas.testing.assert_frame_equal(calflab.run(tmp_path / "scenario.yaml").trace(0), first)
    assert calflab.run(scenario, out=tmp_path, resume=True).summary.reached[0] == 1
    with pytest.raises(calflab.InputError, match="did you mean 'force'"):
        calflab.run({**CART, "rates": {"x": "v", "v": "forse"}})


def test_ctrl_c_keeps_the_finished_runs(tmp_path):
    scenario = {"duration": 30, "sweep": {"seed": {"from": 1, "to": 60}}}
    first = tmp_path / "runs" / "0.csv"

    def interrupt():  # It can only run if the study has released the GIL.
        while not (tmp_path / "runs" / "1.csv").exists():
            pass
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        calflab.run(scenario, out=tmp_path, jobs=1)
    assert not (tmp_path / "summary.csv").exists()
    written = first.stat().st_mtime_ns
    assert len(calflab.run(scenario, out=tmp_path, resume=True).summary) == 60
    assert first.stat().st_mtime_ns == written


def test_an_occupied_folder_is_left_alone(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    with pytest.raises(calflab.InputError):
        calflab.run({"duration": 1}, out=tmp_path)
    with pytest.raises(calflab.InputError):
        calflab.load(tmp_path)
    assert os.listdir(tmp_path) == ["mine.txt"]


def test_results_without_a_folder_clean_up():
    results = calflab.run({"duration": 1, "agent": "nominal"})
    folder = results.folder
    with pytest.raises(IndexError):
        results.trace(1)
    del results
    assert not folder.exists()


def test_a_scenario_that_holds_itself_is_refused():
    scenario = {}
    scenario["agent"] = scenario
    with pytest.raises(calflab.InputError, match="nested"):
        calflab.run(scenario)
