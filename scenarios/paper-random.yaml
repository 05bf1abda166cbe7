version: 1
name: The paper's comparisons on random targets
description: >-
  The 16 targets of the other studies repeat seven tasks by symmetry, so significance is tested
  here, on 30 independent ones.
shield: false  # The paper has none.
cost: {frame: world}  # The paper weighs x - x*.
sweep:
  agent:
    - nominal
    - &literal  # As in paper-literal.yaml.
      type: calf-sarsa
      label: Algorithm 1, literal
      horizon: 1
      actor: neural
      critic: neural
      predictor: euler
      replay: 10
      imagination: 0
      cost_scale: 1
      initial_scale: 1.2
      relative_decay: 0.3
    - {type: calf-sarsa, label: "Algorithm 1, defaults"}
    - &plain  # The settings of paper-literal.yaml.
      type: actor-critic
      label: actor-critic, literal
      horizon: 1
      actor: neural
      critic: neural
      predictor: euler
      replay: 10
      imagination: 0
      cost_scale: 1
      initial_scale: 1.2
    - {<<: *plain, type: calf-fallback, label: "Algorithm 3, literal", relative_decay: 0.3}
    - {type: actor-critic, label: "actor-critic, defaults"}
    - {type: calf-fallback, label: "Algorithm 3, defaults"}
  cost:
    - {label: H1, weights: [10, 10, 10, 0, 0]}
    - {label: H2, weights: [10, 10, 10, 1, 1]}
    - {label: H3, weights: [10, 10, 100, 0, 0]}
    - {label: H4, weights: [10, 100, 10, 0, 0]}
    - {label: H5, weights: [100, 10, 10, 0, 0]}
  target: {random: 30, low: [-1, -1, -pi], high: [1, 1, pi], seed: 1}
