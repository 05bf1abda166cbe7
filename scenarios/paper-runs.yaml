version: 1
name: The paper's single runs
description: >-
  One parking by the nominal policy, plain actor-critic and Algorithm 3, with the paper's settings
  and with the defaults.
shield: false  # The paper has none.
cost: {frame: world}  # The paper weighs x - x*.
target: [1, 1, 1.5708]
sweep:
  agent:
    - nominal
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
