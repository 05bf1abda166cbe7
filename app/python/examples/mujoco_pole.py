"""Balances MuJoCo's pole, and moves it along its rail, from rough equations."""

import gymnasium

import calflab

# In truth the cart has 10.5 kg, the pole has 5 kg and is 0.6 m long, and the joints have friction.
controller = calflab.Controller({
    "environment": {"type": "cart-pole", "cart_mass": 8, "pole_mass": 3, "half_length": 0.4,
                    "max_force": 300, "rail": 0.9},
    "start": [0, 0, 0, 0],
    "limits": {"x": [-0.9, 0.9], "angle": [-0.2, 0.2]},
    "cost": {"weights": [1, 0.05, 1, 0.05, 1e-5]},
    "sampling_time": 0.04,
})
NEWTONS = 100  # For an action of 1.

env = gymnasium.make("InvertedPendulum-v5", max_episode_steps=250, reset_noise_scale=0.05)
for episode, place in enumerate([0, 0.5, -0.5]):
    x, angle, v, rate = env.reset(seed=episode)[0]
    controller.reset([x, v, angle, rate], target=[place, 0, 0, 0])
    fell = truncated = False
    while not (fell or truncated):
        force = controller.act([x, v, angle, rate])
        (x, angle, v, rate), _, fell, truncated = env.step(force / NEWTONS)[:4]
    print(f"to {place:+.1f} m: at {x:+.3f} m, fell {fell}, reached {controller.reached}")
