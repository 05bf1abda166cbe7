# The step, the cost and the defaults are those of Pendulum-v1 in Gymnasium (Farama Foundation).
version: 1
description: >-
  Gymnasium's Pendulum-v1, step for step. The motor is too weak to lift the rod, so it has to swing
  up. The angle is measured from upright.
parameters:
  gravity: {default: 10, unit: m/s², low: 0, help: The acceleration of free fall.}
  mass: {default: 1, unit: kg, low: 0.001, help: The rod's mass.}
  length: {default: 1, unit: m, low: 0.01, help: The rod's length.}
  max_torque: {default: 2, unit: N·m, low: 0.001, help: The motor's limit.}
states:
  angle: {unit: rad, role: angle}
  rate: {unit: rad/s}
actions:
  torque: {unit: N·m, low: -max_torque, high: max_torque}
let:
  spin: 1.5*gravity/length*sin(angle) + 3*torque/(mass*length^2)
  next_rate: clip(rate + 0.05*spin, -8, 8)
  edge: 0.04*length
sampling_time: 0.05
next:
  angle: angle + 0.05*next_rate
  rate: next_rate
start: [pi, 0]
target: [0, 0]
tolerance: [0.05, 0.3]
weights: [1, 0.1, 0.001]
duration: 10
drawing:
  trail: [-length*sin(angle), length*cos(angle)]
  shapes:
    - {polygon: [[0, 0], [-3*edge, -5*edge], [3*edge, -5*edge]], ink: obstacle}
    - {polygon: [[-edge, 0], [edge, 0], [edge, length], [-edge, length]], turn: angle}
    - {circle: [0, length], radius: edge, turn: angle, ink: detail}
    - {circle: [0, 0], radius: 1.5*edge, turn: angle, ink: detail}
