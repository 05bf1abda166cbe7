version: 1
name: A place to avoid
description: >-
  A cost zone lies on the nominal policy's path. The nominal policy ignores the cost and crosses it,
  and CALF drives around. Press Live Play, and drag the zone.
environment: {type: robot}
start: [-1, -1, 1.57]
target: [0, 0, 0]
cost:
  weights: [1, 1, 0.1, 0, 0]
  zones: [{center: [-0.75, -0.4], sigma: 0.1, peak: 160}]
duration: 40
sweep:
  agent.type: [calf-sarsa, nominal]
