version: 1
name: The paper's literal set-up
description: >-
  Algorithm 1 as the paper ran it: a one-step neural actor, a neural critic fitted on an experience
  replay alone, and Euler's predictor, whose error may show as violations. It parks, though less
  cheaply than the defaults do.
agent:
  type: calf-sarsa
  horizon: 1
  actor: neural
  critic: neural
  predictor: euler
  replay: 10
  imagination: 0
  cost_scale: 1
  initial_scale: 1.2   # Little room above L, as a critic this ill informed would waste it.
  relative_decay: 0.3  # With a constant decay alone, the agent may creep and never park.
shield: false  # The paper has none.
start: [0, 0, 0]
target: [1, 1, 1.5708]
cost:
  weights: [10, 10, 10, 0, 0]
sampling_time: 0.05
duration: 120
