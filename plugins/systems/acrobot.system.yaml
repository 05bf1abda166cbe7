# The links are those of Sutton (1996) and of Gymnasium's Acrobot-v1. Here the torque is continuous
# and stronger, and the task is to balance, not only to reach a height.
version: 1
description: >-
  Two links with a motor at the elbow alone, swung up from hanging and balanced. The shoulder's
  angle is measured from upright, and the elbow's from straight.
parameters:
  mass1: {default: 1, unit: kg, low: 0.001, help: The mass of the link at the shoulder.}
  mass2: {default: 1, unit: kg, low: 0.001, help: The mass of the free link.}
  length1: {default: 1, unit: m, low: 0.01, help: From the shoulder to the elbow.}
  length2: {default: 1, unit: m, low: 0.01, help: From the elbow to the tip.}
  inertia: {default: 1, unit: kg·m², low: 0.0001, help: Of each link about its middle.}
  gravity: {default: 9.8, unit: m/s², low: 0, help: The acceleration of free fall.}
  max_torque: {default: 10, unit: N·m, low: 0.001, help: The motor's limit.}
states:
  shoulder: {unit: rad, role: angle}
  elbow: {unit: rad, role: angle}
  shoulder_rate: {unit: rad/s}
  elbow_rate: {unit: rad/s}
actions:
  torque: {unit: N·m, low: -max_torque, high: max_torque}
let:
  # The mass matrix is [[m11, m12], [m12, m22]], and f1 and f2 are the torques at the joints.
  coupling: mass2*length1*length2/2
  m22: inertia + mass2*length2^2/4
  m12: m22 + coupling*cos(elbow)
  m11: inertia + (mass1/4 + mass2)*length1^2 + m22 + 2*coupling*cos(elbow)
  fall1: (mass1/2 + mass2)*gravity*length1*sin(shoulder)
  fall2: mass2*gravity*length2/2*sin(shoulder + elbow)
  f1: fall1 + fall2 + coupling*sin(elbow)*elbow_rate*(2*shoulder_rate + elbow_rate)
  f2: torque + fall2 - coupling*sin(elbow)*shoulder_rate^2
  determinant: m11*m22 - m12^2
  elbow_x: -length1*sin(shoulder)
  elbow_y: length1*cos(shoulder)
rates:
  shoulder: shoulder_rate
  elbow: elbow_rate
  shoulder_rate: (m22*f1 - m12*f2)/determinant
  elbow_rate: (m11*f2 - m12*f1)/determinant
start: [pi, 0, 0, 0]
target: [0, 0, 0, 0]
tolerance: [0.05, 0.1, 0.2, 0.3]
weights: [1, 0.5, 0.1, 0.05, 0.01]
sampling_time: 0.05
duration: 15
drawing:
  trail: [elbow_x - length2*sin(shoulder + elbow), elbow_y + length2*cos(shoulder + elbow)]
  shapes:
    - {polygon: [[0, 0], [-0.15, -0.25], [0.15, -0.25]], ink: obstacle}
    - {polygon: [[-0.05, 0], [0.05, 0], [0.05, length1], [-0.05, length1]], turn: shoulder}
    - polygon: [[-0.05, 0], [0.05, 0], [0.05, length2], [-0.05, length2]]
      at: [elbow_x, elbow_y]
      turn: shoulder + elbow
    - {circle: [0, 0], radius: 0.05, turn: shoulder, ink: detail}
    - {circle: [elbow_x, elbow_y], radius: 0.09, ink: detail}
