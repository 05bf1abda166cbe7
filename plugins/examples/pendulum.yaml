version: 1
name: Swing up a pendulum
description: >-
  The motor cannot lift the pendulum, so it has to swing up. No Lyapunov function is known here,
  and calf-fallback needs none: it falls back on the nominal policy when its critic fails to fall.
environment: {type: pendulum}
start: [pi, 0]
target: [0, 0]
duration: 20
sweep:
  agent.type: [nominal, calf-fallback]
