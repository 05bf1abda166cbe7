import json
import os
import pickle
import signal
import subprocess
import threading
from collections import UserList
from types import MappingProxyType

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


def test_pickled_results_outlive_their_temporary_folder():
    results = calflab.run({"duration": 1, "agent": "nominal"})
    wanted, pickled = results.trace(0), pickle.dumps(results)
    del results
    results = pickle.loads(pickled)
    pandas.testing.assert_frame_equal(results.trace(0), wanted)
    folder = results.folder
    del results
    assert not folder.exists()


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_leaves_its_parents_results():
    results = calflab.run({"duration": 1, "agent": "nominal"})
    if (child := os.fork()) == 0:
        results = None
        os._exit(0)
    os.waitpid(child, 0)
    assert results.folder.exists()


def test_traces_survive_a_filtered_summary():
    results = calflab.run({"duration": 1, "agent": "nominal", "sweep": {"seed": [1, 2]}})
    results.summary = results.summary[1:]
    assert len(results.trace(results.summary.run[1])) == 21


def test_any_mappings_sequences_and_arrays_will_do():
    wanted = {"duration": 1, "sampling_time": 0.01, "start": [0.1, 0, 0], "target": [1, 1, 0],
              "start_spread": [0.5, 0, 0], "agent": "nominal"}
    given = {**wanted, "sampling_time": np.float32(0.01), "start": pandas.Series([0.1, 0, 0]),
             "target": UserList([1, 1, 0]), "start_spread": np.longdouble([0.5, 0, 0])}
    pandas.testing.assert_frame_equal(calflab.run(MappingProxyType(given)).trace(0),
                                      calflab.run(wanted).trace(0), check_exact=True)


@pytest.mark.parametrize("scenario, words", [
    ({**CART, "rates": {"x": "v", "v": "forse"}}, "^system: rates.v: "),
    ({key: CART[key] for key in CART if key != "actions"}, "^system: actions: .*missing"),
    ({key: CART[key] for key in CART if key != "states"}, "^system: states: .*missing"),
    ({"seed": 1, "durration": 5}, "^scenario: durration: "),
    (os.fsdecode(b"caf\xe9.yaml"), "^caf.*: there is no such file"),
])
def test_a_message_names_what_the_user_gave(scenario, words):
    with pytest.raises(calflab.InputError, match=words):
        calflab.run(scenario)


@pytest.mark.parametrize("arguments, words", [
    ({"scenario": None}, "^scenario: "), ({"set": ["seed=1"]}, "^set: "), ({"jobs": -1}, "^jobs: "),
    ({"jobs": 0}, "^jobs: "), ({"out": "a\0b"}, "null character"),
])
def test_bad_arguments_are_named(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((TypeError, ValueError), match=words):
        calflab.run(**{"scenario": {"duration": 1}, **arguments})
    assert not os.listdir()
