import copy
import json
import math
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from systems import CART, cart_step

import calflab

BLIND_CART = {key: value for key, value in CART.items() if key != "rates"}


def drive(controller, mass=2, target=None, proposal=lambda step: None, steps=200):
    state = np.array([2.0, 0])
    controller.reset(state, target)
    path = [state]
    for step in range(steps):
        path.append(cart_step(path[-1], controller.act(path[-1], proposal(step)), mass))
    return np.array(path)


def effort(path, goal=0):
    return 0.1 * ((path[:, 0] - goal) ** 2).sum()


def test_it_acts_as_the_lab_does_on_the_same_states():
    scenario = {"environment": "rod-pendulum", "model": "given"}
    trace = calflab.run(scenario).trace(0)[:-1]
    controller = calflab.Controller(scenario)
    states = trace[["angle", "rate"]].to_numpy()
    controller.reset(states[0])
    actions = [controller.act(state)[0] for state in states]
    assert actions == pytest.approx(list(trace.torque))


def test_angles_may_come_wrapped():
    heavier = {"environment": "driven-pendulum", "plant": {"mass": 0.6}}
    env = calflab.ScenarioEnv(heavier)
    controller = calflab.Controller({"environment": "driven-pendulum"})
    state = env.reset()[1]["state"]
    controller.reset(state)
    for _ in range(240):
        info = env.step(controller.act([state[0] % math.tau, state[1]]))[4]
        state = info["state"]
    inside = calflab.run(heavier).summary.total_cost[0]
    assert info["reached"] and info["total_cost"] == pytest.approx(inside, rel=0.01)


def test_what_it_learns_without_equations_survives_a_file_and_a_new_target(tmp_path):
    teacher = calflab.Controller(BLIND_CART)
    first = drive(teacher)
    told = effort(drive(calflab.Controller(CART), target=[1, 0]), 1)
    assert effort(first) > 1.2 * effort(drive(teacher))
    teacher.save(tmp_path / "cart.agent.json")
    pupil = calflab.Controller(BLIND_CART)
    pupil.load(tmp_path / "cart.agent.json")
    assert effort(drive(pupil, target=[1, 0]), 1) == pytest.approx(told, rel=0.05)
    with pytest.raises(calflab.InputError, match="states"):
        calflab.Controller({"agent": "calf-fallback"}).load(tmp_path / "cart.agent.json")


def test_the_lab_cannot_move_a_system_without_equations():
    with pytest.raises(calflab.InputError, match="neither `rates` nor `next`"):
        calflab.run(BLIND_CART)
    with pytest.raises(calflab.InputError, match="write unknown"):
        calflab.Controller(BLIND_CART, set={"model": "adapt"})


@pytest.mark.parametrize("agent", ["nominal", "calf-fallback"])
def test_proposals_pass_only_while_they_leave_a_way_home(agent):
    controller = calflab.Controller(CART, set={"agent": agent, "cost_cap": 2, "deadline": 15})
    path = drive(controller, mass=2.4, proposal=lambda step: [-4] if step % 7 else None)
    assert path[2] == pytest.approx(cart_step(path[1], [-4], 2.4))
    assert path[:, 0].min() >= -0.5 and controller.reached


def test_one_wrong_reading_does_not_spoil_what_it_has_learned():
    controller = calflab.Controller(BLIND_CART)
    drive(controller)
    before = effort(drive(controller))
    state = np.array([2.0, 0])
    controller.reset(state)
    for step in range(200):
        state = cart_step(state, controller.act(state + [1000 * (step == 10), 0]))
    assert effort(drive(controller)) < 1.02 * before


def test_it_goes_on_past_the_duration():
    controller = calflab.Controller(CART, set={"duration": 3.05})
    assert abs(drive(controller)[-1]).max() < 0.02


def test_commands_on_their_way_outlast_the_duration():
    late = {**CART, "actuators": {"force": {"delay": 0.3}}}
    plant = calflab.ScenarioEnv(late, set={"shield": False})
    controller = calflab.Controller(late, set={"model": "given", "duration": 9})
    plant.reset(seed=1)
    state = [2, 0]
    controller.reset(state)
    for _ in range(100):
        state = plant.step(controller.act(state))[4]["state"]
        assert controller.proved == "all"


def drive_the_labs_plant(scenario, start, proposal=None):
    plant = calflab.ScenarioEnv({**scenario, "shield": False})
    controller = calflab.Controller(scenario)
    info = plant.reset(seed=1, options={"start": start})[1]
    controller.reset(info["state"])
    is_over = False
    while not is_over:
        *_, is_over, info = plant.step(controller.act(info["state"], proposal))
    assert controller.kept and controller.proved == "all"
    assert info["reached"] and info["breaches"] == 0


@pytest.mark.parametrize(
    "limits, start, target, proposal", [([-2.9, 2.9], 2.5, -2.5, None), ([-1, 6.5], 6, 0, [0.3])]
)
def test_a_limited_angle_stays_on_its_turn(limits, start, target, proposal):
    joint = {
        **{key: value for key, value in CART.items() if key != "nominal"},
        "states": {"x": {"role": "angle"}, "v": {}},
        "limits": {"x": limits},
        "target": [target, 0],
    }
    drive_the_labs_plant({"environment": joint, "cost_cap": 1000}, [start, 0], proposal)


def test_a_plant_that_obeys_the_model_is_not_judged_on_straight_lines():
    robot = {"type": "robot", "discs": [[0.5, 0, 0.15]]}
    scenario = {"environment": robot, "agent": "nominal", "target": [1, 0, 0], "cost_cap": 100}
    drive_the_labs_plant({**scenario, "sampling_time": 1, "duration": 60}, [0, 0, 0])


def test_bad_states_are_refused_and_do_no_harm():
    controller = calflab.Controller(CART)
    with pytest.raises(RuntimeError, match="call reset"):
        controller.act([2, 0])
    controller.reset([2, 0])
    for state in [2], [2, math.nan], [[2, 0]], "xv":
        with pytest.raises(ValueError, match="^state: "):
            controller.act(state)
    with pytest.raises(ValueError, match="^proposal: "):
        controller.act([2, 0], proposal=[])
    with pytest.raises(calflab.InputError, match="outside"):
        controller.reset([2, 0], target=[-1, 0])
    assert controller.act([2, 0])[0] < 0


def test_it_tells_whether_the_promise_is_kept():
    controller = calflab.Controller(CART)
    assert controller.kept is None and controller.proved is None
    drive(controller, steps=5)
    assert controller.kept is True
    controller.act([-1, 0])
    assert controller.kept is False
    unshielded = calflab.Controller(CART, set={"shield": False})
    drive(unshielded, steps=5)
    assert unshielded.kept is None and unshielded.proved is None


def test_a_step_that_the_model_cannot_explain_ends_the_proof():
    controller = calflab.Controller(CART, set={"model": "given"})
    drive(controller, mass=4, steps=5)
    assert controller.proved == "none"


def test_a_proposal_that_is_not_finite_is_replaced_by_the_shield_or_else_refused():
    controller = calflab.Controller(CART, set={"shield": False})
    controller.reset([2, 0])
    with pytest.raises(ValueError, match="^proposal: .* not finite"):
        controller.act([2, 0], proposal=[math.nan])
    controller = calflab.Controller(CART)
    controller.reset([2, 0])
    assert np.isfinite(controller.act([2, 0], proposal=[math.nan])).all() and controller.shielded


def test_threads_may_share_one():
    controller = calflab.Controller(CART, set={"model": "given"})
    controller.reset([2, 0])
    with ThreadPoolExecutor(4) as pool:
        assert all(action[0] < 0 for action in pool.map(controller.act, [[2, 0]] * 100))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_has_the_target_and_what_was_learned(tmp_path, clone):
    teacher = calflab.Controller(BLIND_CART)
    drive(teacher, target=[1, 0])
    teacher.save(tmp_path / "cart.agent.json")
    loaded = calflab.Controller(BLIND_CART, set={"target": [1, 0]})
    loaded.load(tmp_path / "cart.agent.json")
    pupil = clone(teacher)
    del teacher
    assert (drive(pupil) == drive(loaded)).all()


def test_a_pickle_has_its_tables_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gain.csv").write_text("x;gain\n0;0,5\n")
    system = {**CART, "tables": {"gain": {"file": "gain.csv"}}, "nominal": "-gain(x)*x - 2*v"}
    keys = {"agent": "nominal", "shield": False}
    stored = pickle.dumps(calflab.Controller(system, set=keys))
    (tmp_path / "gain.csv").unlink()
    controller = pickle.loads(stored)
    controller.reset([2, 0])
    assert controller.act([2, 0])[0] == -1


def test_a_new_target_needs_none_of_the_users_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cart.system.yaml").write_text(json.dumps({**CART, "limits": {}}))
    calflab.Controller("cart.system.yaml").save("cart.agent.json")
    keys = {"environment.mass": 3, "agent.start_from": "cart.agent.json"}
    controller = calflab.Controller("cart.system.yaml", set=keys)
    wanted = drive(calflab.Controller("cart.system.yaml", set={**keys, "target": [1, 0]}))
    os.remove("cart.system.yaml")
    monkeypatch.chdir(tmp_path.parent)
    assert (drive(controller, target=[1, 0]) == wanted).all()


def test_a_refused_reset_leaves_the_episode_and_the_target():
    controller = calflab.Controller(CART)
    controller.reset([0, 0])
    with pytest.raises(ValueError, match="^state: "):
        controller.reset([0], target=[1, 0])
    with pytest.raises(calflab.InputError, match="^target: .* needs 2"):
        controller.reset([0, 0], target=[1])
    controller.act([0, 0])
    assert controller.reached


def test_a_failed_save_names_the_file_and_leaves_nothing(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(IsADirectoryError, match="folder'$"):
        calflab.Controller(CART).save(tmp_path / "folder")
    assert os.listdir(tmp_path) == ["folder"]


@pytest.mark.parametrize("x", [-0.501, -0.7])
def test_it_does_not_promise_limits_that_it_starts_outside(x):
    controller = calflab.Controller({"environment": CART, "model": "given"})
    state = np.array([x, 0.5])
    controller.reset(state)
    assert "outside the limits" in controller.promise or "back inside" in controller.promise
    for _ in range(50):
        assert "always within" not in controller.promise
        state = cart_step(state, controller.act(state))
    controller.reset([1, 0])
    assert "always within the limits" in controller.promise


def test_a_systems_warning_is_given_once():
    doubtful = {**CART, "rates": {"x": "v", "v": "force*(1/30 deg)"}}
    with pytest.warns(UserWarning, match="^system: rates.v: .* divides by an angle") as given:
        calflab.Controller(doubtful).reset([1, 0], target=[2, 0])
    assert [warning.filename for warning in given] == [__file__]
