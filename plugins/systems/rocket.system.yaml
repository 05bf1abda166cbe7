# The rocket landing of TinyMPC's examples: a point mass, with cones on its thrust and its approach.
version: 1
description: >-
  A rocket follows a line in time down to its pad. Its thrust must point nearly upward, and it must
  stay within a cone above the pad. It is drawn from the side, along y.
parameters:
  mass: {default: 10, unit: kg, low: 0.001, help: The rocket's mass.}
states:
  x: {unit: m, role: x}
  y: {unit: m}
  z: {unit: m, role: y}
  vx: {unit: m/s}
  vy: {unit: m/s}
  vz: {unit: m/s}
actions:
  fx: {unit: N, low: -10, high: 105}
  fy: {unit: N, low: -10, high: 105}
  fz: {unit: N, low: 0, high: 105}
tables:
  left: [[0, 1], [5, 0]]  # The share of the way that is left at each time.
let:
  thrust_cone: (0.25*fz)^2 - fx^2 - fy^2
  glide_cone: 0.5*z - sqrt(x^2 + y^2 + 1e-4) + 0.02
rates: {x: vx, y: vy, z: vz, vx: fx/mass, vy: fy/mass, vz: fz/mass - 9.81}
limits: {x: [-5, 5], y: [-5, 5], z: [-0.5, 100], thrust_cone: [0, .inf], glide_cone: [0, .inf]}
start: [4.4, 2.2, 22, -3.3, 2.2, -4.95]
target: [4*left(t), 2*left(t), 20*left(t), -3*left(t), 2*left(t), -4.5*left(t)]
action_target: {fz: 9.81*mass}
tolerance: 0.05
weights: [101, 101, 101, 101, 101, 101, 2, 2, 2]
sampling_time: 0.05
duration: 15
drawing:
  trail: [x, z]
  shapes:
    - {polygon: [[-5, 0], [5, 0], [5, -0.5], [-5, -0.5]], ink: obstacle}
    - {line: [[-5, 10], [0, 0], [5, 10]], ink: obstacle}
    - {polygon: [[-1.2, 0], [1.2, 0], [1.2, -0.3], [-1.2, -0.3]], ink: tolerance}
    - polygon: [[-0.3, 0.45], [0.3, 0.45], [0.3, 2.2], [0.2, 2.65], [0, 3], [-0.2, 2.65], [-0.3, 2.2]]
      at: [x, z]
    - {polygon: [[-0.3, 1.1], [-0.7, 0.4], [-0.7, 0], [-0.3, 0.45]], at: [x, z], ink: detail}
    - {polygon: [[0.3, 1.1], [0.7, 0.4], [0.7, 0], [0.3, 0.45]], at: [x, z], ink: detail}
