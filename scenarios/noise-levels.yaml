version: 1
name: How the final error grows with the noise
description: >-
  The nominal policy and the CALF agents under each noise, up to amplitudes that match the robot's
  top speed.
noise: {type: dcl, correlation_time: 0.5}
sweep:
  agent.type: [nominal, calf-sarsa, calf-actor-critic, calf-fallback]
  noise.amplitude: [0.001, 0.002, 0.01, 0.03, 0.1, 0.3]
  noise.type: [sine-wiener, dcl, tsb, ks]
  target: [[1, 1, 1.5708], [0, 1, 0], [-1, 1, 1.5708]]
  seed: [1, 2]
