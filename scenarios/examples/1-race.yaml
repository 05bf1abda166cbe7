version: 1
name: "The race: cheap and sure"
description: >-
  Park within 30 s, and stay inside the red lines. The nominal policy arrives, but crosses them. The
  planner, mpc, keeps inside, but stops for good where no plan seems to pay. CALF is promised the
  time, the limits and a cost before it moves, and keeps all three.
environment: {type: robot}
start: [0, 0, 0]
target: [1, 1, 0]
cost: {weights: [1, 1, 10, 1, 1]}  # Turning away from the target's heading is dear.
limits: {x: [-0.25, 1.35], y: [-0.2, 1.2]}
deadline: 30
duration: 60
sweep:
  agent.type: [calf-sarsa, nominal, mpc]
