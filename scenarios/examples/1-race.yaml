version: 1
name: "The race: cheap and sure"
description: >-
  Three agents park the same robot. The nominal policy is sure to arrive, but at a high cost. Plain
  actor-critic is cheaper, but stalls short of the target. CALF learns in the same way while its
  critic is kept a Lyapunov function, so it saves the cost and arrives too. Both learners look only
  one sample ahead, as in the paper; reset their horizon to see them at their best.
environment: {type: robot}
agent: {horizon: 1}  # With the default long look-ahead, both learners park here.
start: [0, 0, 0]
target: [1, 1, -1.5708]
cost: {weights: [10, 10, 10, 1, 1]}
duration: 50
sweep:
  agent.type: [calf-sarsa, nominal, actor-critic]
