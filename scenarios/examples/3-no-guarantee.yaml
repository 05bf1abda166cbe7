version: 1
name: Plain actor-critic fails
description: >-
  Moving is costly here, and the robot cannot slide sideways. Plain actor-critic finds no step that
  pays, and stays beside the target for good. CALF's critic has to fall at every step, so it cannot
  settle there. Both look one sample ahead.
environment: {type: robot}
agent: {horizon: 1}
start: [0, 0, 0]
target: [0, 1, 0]
cost: {weights: [10, 10, 10, 10, 10]}
duration: 120
sweep:
  agent.type: [actor-critic, calf-sarsa]
