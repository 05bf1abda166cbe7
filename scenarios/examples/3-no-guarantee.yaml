version: 1
name: Plain actor-critic fails
description: >-
  Turning is costly here, and the robot cannot slide sideways. Plain actor-critic finds few steps
  that pay, and lingers beside the target. CALF's critic has to fall at every step, so it cannot
  settle there. Both look one sample ahead, as in the paper.
environment: {type: robot}
agent: {horizon: 1}
start: [0, 0, 0]
target: [0, 1, 0]
cost: {weights: [10, 10, 10, 1, 5]}
duration: 80
sweep:
  agent.type: [actor-critic, calf-sarsa]
