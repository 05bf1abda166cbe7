"""Random actions under the shield: the pole still goes up, and the cart stays on its rail."""

import gymnasium

import calflab  # noqa: F401 (It registers the environment.)

env = gymnasium.make("calflab/Scenario-v0", scenario={
    "environment": "cart-pole", "shield": True, "cost_cap": 3, "start_spread": [1, 0, 1, 0]})
env.action_space.seed(1)
for episode in range(2):
    env.reset(seed=episode)
    truncated = False
    while not truncated:
        observation, reward, _, truncated, info = env.step(env.action_space.sample())
    print(f"reached {info['reached']}, breaches {info['breaches']}, kept {info['kept']}")
