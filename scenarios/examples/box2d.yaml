version: 1
name: A body that lags and collides
description: >-
  The agents drive a rigid body with acceleration limits and a sample of delay, which CALF plans
  for. It parks more cheaply. Drag an obstacle into the way: CALF drives round
  it, and the nominal policy runs into it.
environment:
  type: robot-box2d
  actuator_delay: 0.05
  walls:
    - [-0.6, -0.5, 1.6, -0.5]
    - [1.6, -0.5, 1.6, 1.5]
    - [1.6, 1.5, -0.6, 1.5]
    - [-0.6, 1.5, -0.6, -0.5]
  boxes: [[1.25, -0.1, 0.3, 0.2, 0.4]]
  discs: [[-0.2, 1.1, 0.12]]
start: [0, 0, 0]
target: [1, 1, pi/2]
duration: 40
sweep:
  agent.type: [calf-sarsa, nominal]
