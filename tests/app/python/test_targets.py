import json
import math
import pickle
import warnings

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from systems import CART, cart_step

import calflab

WAVE = ["1 + 0.5*sin(t)", "0.5*cos(t)"]
SMOOTH_CART = {**CART, "actions": {"force": {"low": -4, "high": 4, "max_rate": 2}}}


def drive(controller, state, steps, mass=2):
    """The last state, and the actions."""
    actions = []
    for _ in range(steps):
        actions.append(controller.act(state)[0])
        state = cart_step(state, actions[-1:], mass)
    return state, actions


def begun(scenario=CART, steps=10, mass=2, **changes):
    controller = calflab.Controller(scenario, changes)
    controller.reset([2, 0])
    return controller, *drive(controller, np.array([2.0, 0]), steps, mass)


def test_a_new_target_keeps_the_clock_and_gets_a_new_promise():
    controller, state, _ = begun()
    before = controller.promise
    controller.set_target([3, 0])
    assert controller.time == pytest.approx(1)
    state, _ = drive(controller, state, 180)
    assert controller.time == pytest.approx(19)
    assert state == pytest.approx([3, 0], abs=0.02)
    assert controller.reached and controller.kept and controller.promise != before


def test_expressions_count_from_the_episodes_beginning():
    controller, state, _ = begun()
    controller.set_target(WAVE)
    state, _ = drive(controller, state, 150)
    assert state == pytest.approx([1 + 0.5 * math.sin(16), 0.5 * math.cos(16)], abs=0.03)
    assert controller.kept


def test_a_path_can_begin_now():
    controller, state, _ = begun(steps=80)
    times = controller.time + np.array([0, 0, 8, 8])
    controller.set_target([[0, 0], [0, 0.25], [2, 0.25], [2, 0]], times=times)
    state, _ = drive(controller, state, 40)
    assert state == pytest.approx([1, 0.25], abs=0.02)
    state, _ = drive(controller, state, 79)
    assert state == pytest.approx([2, 0], abs=0.02) and controller.kept


def test_the_last_action_carries_over():
    controller, state, before = begun(SMOOTH_CART)
    controller.set_target([4, 0])
    state, after = drive(controller, state, 180)
    assert before[-1] < -1
    assert np.abs(np.diff([0, *before, *after])).max() <= 0.2 + 1e-9
    assert state == pytest.approx([4, 0], abs=0.02)


def test_commands_on_their_way_carry_over():
    controller = calflab.Controller(CART, {"actuators": {"force": {"delay": 0.3}}})
    state, queue = np.array([2.0, 0]), [[0.0]] * 3
    controller.reset(state)
    for step in range(190):
        if step == 5:
            controller.set_target([3, 0])
        queue.append(controller.act(state))
        state = cart_step(state, queue.pop(0))
    assert state == pytest.approx([3, 0], abs=0.02) and controller.kept


def test_what_was_learned_carries_over():
    controller, state, _ = begun(steps=40, mass=3)
    controller.set_target(WAVE)
    _, learned = drive(controller, state, 20, mass=3)
    told, _, _ = begun({**CART, "parameters": {"mass": 3}}, steps=0)
    told.reset(state, ["1 + 0.5*sin(t + 4)", "0.5*cos(t + 4)"])
    assert learned == pytest.approx(drive(told, state, 20, mass=3)[1], abs=0.05)


@pytest.mark.parametrize("target, times, words", [
    (["sin(x)", 0], None, "target: .*unknown name 'x'"),
    ([[0, 0], [1, 0]], [2, 1], "^target.times: .*rising order"),
    ([[0, 0], [1, 0]], None, "target: its shape"),
    ([-3, 0], None, "^target: .*outside"),
])
def test_a_bad_target_leaves_the_old_one(target, times, words):
    controller, state, _ = begun()
    with pytest.raises(ValueError, match=words):
        controller.set_target(target, times)
    assert drive(controller, state, 5)[1] == begun(steps=15)[2][10:]


def test_a_pickle_keeps_any_form_of_target():
    own = {**CART, "target": WAVE}
    for scenario, target in [(own, None), (CART, WAVE), (own, [1, 0.0]),
                             (CART, {"times": [0, 5], "points": [[2, 0], [1, 0]]})]:
        controller = calflab.Controller(scenario)
        controller.reset([2, 0], target)
        twin = pickle.loads(pickle.dumps(controller))
        twin.reset([2, 0])
        start = np.array([2.0, 0])
        assert drive(twin, start, 30)[1] == pytest.approx(drive(controller, start, 30)[1])


def test_the_critic_outlasts_a_moving_target(tmp_path):
    def saved_critic():
        controller.save(tmp_path / "cart.agent.json")
        return json.loads((tmp_path / "cart.agent.json").read_text())["knowledge"]["critic_weights"]

    controller, state, _ = begun()
    before = saved_critic()
    controller.set_target(WAVE)
    drive(controller, state, 5)
    assert saved_critic() == before


def test_a_study_saves_the_model_that_it_learned_with_its_times(tmp_path):
    windy = {"environment": {**CART, "rates": {"x": "v", "v": "(force + cos(t))/mass"}},
             "plant": {"mass": 3}, "duration": 10}
    first = calflab.run(windy, out=tmp_path, save_agents=True).trace(0)
    again = calflab.run(windy, {"agent.start_from": tmp_path / "agents/0.agent.json"}).trace(0)
    assert first.prediction_error[0] > 1 and again.prediction_error.max() < 0.01


def test_it_warns_only_when_the_next_episode_makes_the_target_jump():
    with pytest.warns(UserWarning, match="jumps"):
        begun(steps=41, duration=4, target=WAVE)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        controller, _, _ = begun(steps=41, duration=4, target=["2 + 0.1*sin(pi*t/2)", 0])
    assert controller.time == pytest.approx(0.1)


def test_an_environment_follows_the_moving_target():
    env = calflab.ScenarioEnv({**CART, "target": ["t", 0], "weights": [1, 0, 0], "duration": 2})
    check_env(env, skip_render_check=True)
    env.reset(options={"start": [0, 0]})
    steps = [env.step([0]) for _ in range(20)]
    observation, _, _, truncated, info = steps[-1]
    assert observation == pytest.approx([-2, 0]) and truncated
    assert info["time"] == 2 and list(info["target"]) == [2, 0]
    assert sum(step[1] for step in steps) == pytest.approx(-8 / 3)


def test_an_environment_with_no_target_runs_to_its_end_and_tells_its_outputs():
    keys = {key: CART[key] for key in ("parameters", "states", "actions", "rates", "start")}
    env = calflab.ScenarioEnv({**keys, "let": {"room": "5 - x", "power": "force*v"},
                               "limits": {"room": [0, math.inf], "power": [-9, 9]},
                               "cost": "-v", "final_cost": "-x", "sampling_time": 0.1,
                               "duration": 1})
    assert env.reset()[1]["outputs"] == {"room": 3}
    steps = [env.step([2]) for _ in range(10)]
    assert [step[3] for step in steps] == [False] * 9 + [True]
    assert steps[-1][4]["outputs"] == pytest.approx({"room": 2.5, "power": 2})
    assert sum(step[1] for step in steps) == pytest.approx(0.5 + 2.5)
    with pytest.raises(ValueError, match="room is outside its limits"):
        env.reset(options={"start": [6, 0]})


def test_the_plan_leads_from_the_state_to_the_target():
    controller, _, _ = begun(steps=1)
    assert controller.plan[0] == pytest.approx([2, 0], abs=0.25)
    assert controller.plan[-1] == pytest.approx([0, 0], abs=0.1)
