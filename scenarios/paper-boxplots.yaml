version: 1
name: The paper's box plots
description: >-
  Algorithm 1 against the nominal policy on 16 targets under H1 to H5: with the paper's settings,
  with those and its constant decay alone, and with the defaults.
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
    - {<<: *literal, label: "Algorithm 1, constant decay", relative_decay: 0}
    - {type: calf-sarsa, label: "Algorithm 1, defaults"}
  cost:
    - {label: H1, weights: [10, 10, 10, 0, 0]}
    - {label: H2, weights: [10, 10, 10, 1, 1]}
    - {label: H3, weights: [10, 10, 100, 0, 0]}
    - {label: H4, weights: [10, 100, 10, 0, 0]}
    - {label: H5, weights: [100, 10, 10, 0, 0]}
  target: [
    [1, 0, 0], [1, 0, 1.5708], [1, 1, 0], [1, 1, 1.5708],
    [0, 1, 0], [0, 1, 1.5708], [-1, 1, 0], [-1, 1, 1.5708],
    [-1, 0, 0], [-1, 0, 1.5708], [-1, -1, 0], [-1, -1, 1.5708],
    [0, -1, 0], [0, -1, 1.5708], [1, -1, 0], [1, -1, 1.5708]]
