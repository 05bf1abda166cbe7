version: 1
name: What the critic earns at each horizon
description: >-
  Two CALF agents beside the same agents with a frozen critic, and beside the planner alone, on
  random targets. The automatic horizon is about 10 s, and 12 s for the planner alone.
shield: false  # It would hide what a poor critic costs.
sweep:
  agent:
    - calf-sarsa
    - {type: calf-sarsa, learning: false, label: "calf-sarsa, frozen"}
    - calf-fallback
    - {type: calf-fallback, learning: false, label: "calf-fallback, frozen"}
    - mpc
  agent.horizon: [1, 5, 20, 80, auto]
  cost.weights:
    - [10, 10, 10, 0, 0]
    - [10, 10, 10, 1, 1]
    - [10, 10, 100, 0, 0]
    - [10, 100, 10, 0, 0]
    - [100, 10, 10, 0, 0]
    - [20, 1, 5, 2, 0.5]
  target: {random: 8, low: [-1.5, -1.5, -pi], high: [1.5, 1.5, pi], seed: 1}
