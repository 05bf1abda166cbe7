import pickle
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from systems import CART

import calflab

NAME = "calflab/Scenario-v0"


@pytest.mark.filterwarnings("ignore:.*(symmetric and normalized|probably too)")
@pytest.mark.parametrize("scenario", [
    {"environment": "rod-pendulum", "shield": True, "start_spread": [3, 1]},
    {"environment": "robot-box2d", "noise": {"type": "dcl", "amplitude": 0.01}},
    {"environment": "nonholonomic-integrator"},
    {"environment": CART},
])
def test_it_passes_gymnasiums_checks(scenario):
    check_env(gymnasium.make(NAME, scenario=scenario).unwrapped)


def test_the_pendulum_is_gymnasiums_step_for_step():
    ours = gymnasium.make(NAME, scenario={"environment": "rod-pendulum"})
    theirs = gymnasium.make("Pendulum-v1")
    assert ours.action_space == theirs.action_space
    theirs.reset(seed=3)
    theirs.action_space.seed(3)
    ours.reset(options={"start": theirs.unwrapped.state})
    for _ in range(200):
        action = theirs.action_space.sample()
        got, wanted = ours.step(action), theirs.step(action)
        assert got[0] == pytest.approx(wanted[0], abs=1e-4)
        assert got[1] == pytest.approx(0.05 * wanted[1], abs=1e-4)
        assert got[2:4] == wanted[2:4]
    assert got[3]
    with pytest.raises(RuntimeError, match="call reset"):
        ours.step([0])


def contrary_episode(shield):
    env = calflab.ScenarioEnv({"environment": CART, "shield": shield, "cost_cap": 2})
    env.reset(seed=1)
    steps = [env.step([-4]) for _ in range(200)]
    return [step[4] for step in steps], -sum(step[1] for step in steps)


def test_the_shield_keeps_its_promise_whatever_the_learner_does():
    nominal = calflab.run({"environment": CART, "agent": "nominal"}).summary.total_cost[0]
    infos, cost = contrary_episode(shield=True)
    assert infos[-1]["reached"] and infos[-1]["kept"]
    assert infos[-1]["proved"] == "all" and infos[-1]["agent_faults"] == 0
    assert min(info["state"][0] for info in infos) >= -0.5
    assert cost == pytest.approx(infos[-1]["total_cost"]) and cost <= 2 * nominal
    assert all(info["shielded"] == (info["action"][0] != -4) for info in infos)
    infos, _ = contrary_episode(shield=False)
    assert infos[-1]["breaches"] > 0 and not {"kept", "proved"} & infos[-1].keys()


def test_the_shield_overrules_an_action_that_is_not_finite():
    env = calflab.ScenarioEnv({"environment": CART, "shield": True})
    env.reset(seed=1)
    with pytest.raises(ValueError, match="^action: "):
        env.step([np.nan, np.nan])
    infos = [env.step([np.nan])[4] for _ in range(200)]
    assert all(info["shielded"] and np.isfinite(info["action"]).all() for info in infos)
    assert infos[-1]["kept"] and infos[-1]["agent_faults"] == 200


def test_a_delay_holds_a_command_back():
    late = {"force": {"delay": 0.1}}
    for scenario in {"environment": CART, "actuators": late}, {**CART, "actuators": late}:
        env = calflab.ScenarioEnv(scenario)
        env.reset(seed=1)
        assert [env.step([4])[4]["state"][1] for _ in range(2)] == pytest.approx([0, 0.2])


@pytest.mark.parametrize("most", [4, 1e20])
def test_a_lag_is_the_same_however_wide_the_range(most):
    wide = {**CART, "actions": {"force": {"low": -most, "high": most}}}
    env = calflab.ScenarioEnv(
        {"environment": wide, "shield": False, "actuators": {"force": {"lag": 0.5}}}
    )
    env.reset(seed=1)
    speed = [env.step([2])[4]["state"][1] for _ in range(10)][-1]
    assert speed == pytest.approx(1 - 0.5 * (1 - np.exp(-2)), rel=1e-5)


def test_bad_actuators_are_refused():
    with pytest.raises(calflab.InputError, match="actuators.force.lag: '-1' is negative"):
        calflab.ScenarioEnv(CART, set={"actuators.force.lag": -1})


def test_starts_follow_the_seed():
    env = calflab.ScenarioEnv({"environment": CART, "start_spread": [1, 0]})
    starts = [env.reset(seed=seed)[1]["state"][0] for seed in (1, None, 1, None, 2)]
    assert starts[:2] == starts[2:4] and len(set(starts)) == 3
    assert all(1 <= start <= 3 for start in starts)


def test_no_start_is_inside_an_obstacle():
    env = calflab.ScenarioEnv({"environment": {"type": "robot", "discs": [[0.5, 0, 0.3]]},
                               "start_spread": [0.6, 0, 0]})
    assert 0.1 < max(env.reset(seed=seed)[1]["state"][0] for seed in range(50)) < 0.2 - 0.038
    with pytest.raises(ValueError, match="inside an obstacle"):
        env.reset(options={"start": [0.5, 0, 0]})


@pytest.mark.parametrize("context", ["fork", "spawn"])
def test_subprocesses_give_the_same_steps(context):
    scenario = {"environment": CART, "shield": True, "start_spread": [1, 0], "duration": 1}
    apart = gymnasium.make_vec(NAME, 2, "async", {"context": context}, scenario=scenario)
    together = gymnasium.make_vec(NAME, 2, "sync", scenario=scenario)
    assert (apart.reset(seed=5)[0] == together.reset(seed=5)[0]).all()
    for _ in range(25):
        assert (apart.step(np.ones((2, 1)))[0] == together.step(np.ones((2, 1)))[0]).all()
    apart.close()
    assert pickle.loads(pickle.dumps(together.envs[0].unwrapped)).reset()[0].shape == (2,)


def test_the_picture_follows_the_state():
    env = calflab.ScenarioEnv({"environment": "rod-pendulum"}, render_mode="rgb_array")
    for angle, is_above in (0, True), (3, False):
        env.reset(options={"start": [angle, 0]})
        rows, _ = np.nonzero((env.render() == (0, 0x72, 0xB2)).all(axis=2))
        assert (rows.mean() < 240) == is_above


def test_any_flat_numbers_will_do():
    env = calflab.ScenarioEnv({})
    strided = np.array([0.125, 9, -1, 9])[::2]
    seen = []
    for action in [0.125, -1], (0.125, -1), strided, *map(strided.astype, ("f4", ">f8", object)):
        env.reset()
        seen.append(env.step(action)[0].tolist())
    assert seen == seen[:1] * 6


@pytest.mark.parametrize("action", [
    [1], [[0, 0]], [0, np.nan], [0, np.inf], "ab", None, [1j, 0], [[0], 0], {}, np.zeros(99),
    [10**400, 0], np.array(["1", 0], object), np.ma.array([0, 0], mask=[1, 0]),
])
def test_a_bad_action_is_refused_and_does_no_harm(action):
    env = calflab.ScenarioEnv({})
    env.reset()
    with pytest.raises(ValueError, match="^action: "):
        env.step(action)
    assert env.step([0.2, 0])[4]["state"][0] == pytest.approx(0.01)


def test_misuse_gets_a_remedy():
    with pytest.raises(RuntimeError, match="call reset"):
        calflab.ScenarioEnv({}).step([0, 0])
    with pytest.raises(ValueError, match="outside the limits"):
        calflab.ScenarioEnv(CART).reset(options={"start": [-1, 0]})
    with pytest.raises(calflab.InputError, match="remove the sweep"):
        calflab.ScenarioEnv({"sweep": {"seed": [1, 2]}})


def test_a_far_episode_stays_in_the_space_and_spoils_no_later_picture():
    env = calflab.ScenarioEnv(CART, render_mode="rgb_array")
    env.reset()
    first = env.render()
    assert env.reset(options={"start": [1e100, 0]})[0] in env.observation_space
    env.render()
    env.reset()
    assert (env.render() == first).all()


def test_a_pickle_has_the_scenario_as_it_was_given():
    system = {**CART, "start": [1, 0]}
    env = calflab.ScenarioEnv(system)
    system["start"][0] = 3
    assert pickle.loads(pickle.dumps(env)).reset()[0][0] == 1


@pytest.mark.parametrize("work", ["env.reset()", "calflab.run({'duration': 0.1}, out=folder())"])
def test_python_exits_cleanly_while_a_daemon_thread_works(tmp_path, work):
    subprocess.run([sys.executable, "-c", f"""if True:
        import calflab, tempfile, threading
        env = calflab.ScenarioEnv({{"environment": "rod-pendulum"}})
        folder = lambda: tempfile.mkdtemp(dir={str(tmp_path)!r})
        begun = threading.Event()
        def work():
            while True:
                {work}
                begun.set()
        threading.Thread(target=work, daemon=True).start()
        assert begun.wait(60)
        """], check=True)


@pytest.mark.parametrize("sampling_time, frames", [(0.1, 10), (0.03, 33), (5, 1)])
def test_its_frame_rate_is_a_whole_number(sampling_time, frames):
    env = calflab.ScenarioEnv({**CART, "sampling_time": sampling_time})
    assert env.metadata["render_fps"] == frames and type(env.metadata["render_fps"]) is int
