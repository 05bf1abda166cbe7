# Every key and form of sweep in version 1.
version: 1
name: Format sample
description: >-
  Two lines,
  folded.
environment: {type: robot, max_speed: 0.2}
agent: &learner {type: calf-sarsa, horizon: 20}
noise: {type: dcl, amplitude: [0.001, 0.001, 0], correlation_time: 0.5, shape: 0.5}
start: [0, -.5, 90 deg]
target: [1, 1, pi/2]
cost:
  weights: [10, 10, 10, 0, 0]
  frame: world
  zones: [{center: [0.5, 0.2], sigma: 0.1, peak: 160}]
sampling_time: 1/20
duration: 60
seed: 1
episodes: 2
sweep:
  agent: [nominal, {<<: *learner, label: Frozen, learning: false}]
  cost: [{label: Even}, {label: Heading, weights: [1, 1, 10, 0, 0]}]
  seed: {from: 10, to: 30, step: 10}
  target: {random: 4, low: [-1, -1, -pi], high: [1, 1, pi], seed: 7}
