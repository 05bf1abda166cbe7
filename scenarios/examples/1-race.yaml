version: 1
name: "The race: safe and sure"
description: >-
  Park within 30 s, and touch nothing. The nominal policy is blind, and sticks at the wall. The
  planner, mpc, finds the way round, but stops for good where no plan seems to pay. CALF is promised
  the time, a clear way and a cost before it moves, and keeps all three.
environment:
  type: robot-box2d
  walls: [[0.55, 0.45, 1.1, 0.45], [1.1, 0.45, 1.1, -0.45], [1.1, -0.45, 0.55, -0.45]]
  boxes: [[1.7, -0.48, 0.3, 0.2, 0.4]]
  discs: [[0, 0.65, 0.13]]
start: [0, 0.1, 0]
target: [1.7, 0, 0]
cost: {weights: [1, 1, 1, 10, 10]}  # Moving is dear, so the last stretch hardly pays.
deadline: 30
duration: 45
sweep:
  agent.type: [calf-sarsa, nominal, mpc]
