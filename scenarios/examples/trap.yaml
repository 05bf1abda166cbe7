version: 1
name: Out of a trap
description: >-
  The straight way to the target leads through two walls. The nominal policy is blind and takes it.
  CALF first drives away from the target, out of the pocket and through the door. Drag the obstacles,
  or close the door.
environment:
  type: robot
  walls:
    - [-1, -1, 2.2, -1]
    - [2.2, -1, 2.2, 1.2]
    - [2.2, 1.2, -1, 1.2]
    - [-1, 1.2, -1, -1]
    - [-0.4, 0.35, 0.35, 0.35]
    - [0.35, 0.35, 0.35, -0.35]
    - [0.35, -0.35, -0.4, -0.35]
    - [1.1, -1, 1.1, 0.65]
  boxes: [[1.9, 0.55, 0.4, 0.2, 0.3]]
  discs: [[0.6, 0.9, 0.1]]
start: [0.1, 0, 0]
target: [1.75, -0.4, -pi/2]
cost: {weights: [10, 10, 1, 0, 0]}
duration: 40
sweep:
  agent.type: [calf-sarsa, nominal]
