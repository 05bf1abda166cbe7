version: 1
name: The nonholonomic integrator
description: >-
  Two inputs drive three states, and z3 changes only by circling in z1 and z2. No smooth feedback
  stabilizes this system, yet the same agents bring it home. Drag the background to turn the view.
environment: {type: nonholonomic-integrator}
start: [1, -1, 2]
target: [0, 0, 0]
duration: 15
sweep:
  agent.type: [calf-sarsa, nominal]
