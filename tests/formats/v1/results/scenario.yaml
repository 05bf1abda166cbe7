version: 1
name: Format sample
description: ""
environment:
  type: robot
  max_speed: 0.22
  max_turn_rate: 2.84
  position_tolerance: 0.05
  heading_tolerance: 0.1
  nominal_gain: 1
noise:
  type: dcl
  amplitude: 0.002
  correlation_time: 0.5
  shape: 0.5
start: [0, 0, 0]
target: [0.5, 0, 0]
cost:
  weights: [10, 10, 10, 0, 0]
  frame: target
  zones: []
sampling_time: 0.05
duration: 0.2
seed: 1
episodes: 2
sweep:
  agent:
    - type: nominal
    - type: calf-sarsa
      label: "Short, \"near\""
      horizon: 5
      critic: linear
      actor: direct
      learning: true
      predictor: rk4
      iterations: 3
      starts: 12
      solver: builtin
      discount: 1
      actor_regularization: 0
      start_from: ""
      critic_layers: [32, 32]
      actor_layers: [16]
      imagination: 1
      replay: 10
      td_steps: 1
      td_lambda: 1
      critic_regularization: 0
      cost_scale: 100
      initial_scale: 1000
      constraints: inside
      penalty: 1000000
      decay_rate: 1.0e-07
      relative_decay: 0.1
      lower_bound: 0.001
      upper_bound: 1000000
      core_radius: 0.04
      release_radius: 0.3
      rise_rate: 1.0e-08
      witness_regularization: 0
