# Its policy pumps energy, after Åström and Furuta (2000), and catches the pendulum near the top.
version: 1
description: >-
  A pendulum with a weak motor and a slow policy of its own, so it can be learned from nothing. The
  angle is measured from upright.
parameters:
  mass: {default: 0.5, unit: kg, low: 0.001, help: The bob's mass.}
  length: {default: 0.6, unit: m, low: 0.01, help: From the hinge to the bob.}
  friction: {default: 0, unit: N·m·s, low: 0, help: Viscous friction in the hinge.}
  wind: {default: 0, unit: N·m, help: A constant torque on the pendulum.}
  max_torque: {default: 1.2, unit: N·m, low: 0.001, help: The motor's limit.}
states:
  angle: {unit: rad, role: angle}
  rate: {unit: rad/s}
actions:
  torque: {unit: N·m, low: -max_torque, high: max_torque}
let:
  inertia: mass*length^2
  weight: 9.81*mass*length
  lack: 1 - cos(angle) - inertia*rate^2/(2*weight)
rates:
  angle: rate
  rate: (weight*sin(angle) + torque + wind - friction*rate)/inertia
nominal:
  torque: >-
    if(cos(angle) > 0.9, -weight*(3*sin(angle) + 0.7*rate),
    0.5*max_torque*clip(20*lack + 1, -1, 1)*sign(rate + 1e-9))
start: [pi, 0]
target: [0, 0]
tolerance: [0.05, 0.2]
weights: [1, 0.1, 0.01]
sampling_time: 0.05
duration: 12
drawing:
  trail: [-length*sin(angle), length*cos(angle)]
  shapes:
    - {line: [[0, 0], [0, length]], turn: angle}
    - {circle: [0, length], radius: 0.1*length, turn: angle}
    - {circle: [0, 0], radius: 0.03*length, ink: obstacle}
