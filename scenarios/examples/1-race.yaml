version: 1
name: "The race: cheap and sure"
description: >-
  Three agents park the same robot. The nominal policy always arrives, but by a costly detour.
  Plain actor-critic sets off well and then stops short. CALF is as bold, and its critic is kept a
  Lyapunov function, so it arrives as well.
environment: {type: robot}
start: [0, 0, 0]
target: [1, 1, 1.5708]
duration: 60
sweep:
  agent.type: [calf-sarsa, nominal, actor-critic]
