# The task of Gymnasium's LunarLander, as a rigid body in SI units. It has no contact forces, so it
# has landed when it hovers at rest just above the ground.
version: 1
description: >-
  A lunar lander that comes in fast and must come to rest on its pad, never below the ground. Its
  engine only pushes, along its own axis. z is the height of its feet when it is upright.
parameters:
  mass: {default: 1000, unit: kg, low: 0.001, help: The lander's mass.}
  inertia: {default: 800, unit: kg·m², low: 0.001, help: About its centre.}
  gravity: {default: 1.62, unit: m/s², low: 0, help: The acceleration of free fall.}
  max_thrust: {default: 4000, unit: N, low: 0.001, help: The engine's limit.}
  max_torque: {default: 800, unit: N·m, low: 0.001, help: The limit of the steering jets.}
states:
  x: {unit: m, role: x}
  vx: {unit: m/s}
  z: {unit: m, role: y}
  vz: {unit: m/s}
  tilt: {unit: rad, role: angle}
  rate: {unit: rad/s}
actions:
  thrust: {unit: N, low: 0, high: max_thrust}
  torque: {unit: N·m, low: -max_torque, high: max_torque}
let:
  centre: z + 1.2
rates:
  x: vx
  vx: -thrust*sin(tilt)/mass
  z: vz
  vz: thrust*cos(tilt)/mass - gravity
  tilt: rate
  rate: torque/inertia
limits: {z: [0, .inf], tilt: [-0.7, 0.7]}
start: [-8, 1, 15, -6, 0, 0]
target: [0, 0, 0.15, 0, 0, 0]
tolerance: [0.3, 0.1, 0.1, 0.1, 0.03, 0.05]
weights: [0.2, 0.2, 1, 0.2, 10, 5, 1e-7, 2e-6]
sampling_time: 0.1
duration: 25
drawing:
  trail: [x, z]
  shapes:
    - {polygon: [[-11, 0], [6, 0], [6, -0.6], [-11, -0.6]], ink: obstacle}
    - {polygon: [[-2, 0], [2, 0], [2, -0.25], [-2, -0.25]], at: [target_x, 0], ink: tolerance}
    - polygon: [[-0.8, -0.5], [0.8, -0.5], [0.8, 0.3], [0.4, 0.9], [-0.4, 0.9], [-0.8, 0.3]]
      at: [x, centre]
      turn: tilt
    - {line: [[-0.7, -0.5], [-1.15, -1.2], [-1.4, -1.2]], at: [x, centre], turn: tilt}
    - {line: [[0.7, -0.5], [1.15, -1.2], [1.4, -1.2]], at: [x, centre], turn: tilt}
    - polygon: [[-0.15, -0.5], [0.15, -0.5], [0.3, -0.85], [-0.3, -0.85]]
      at: [x, centre]
      turn: tilt
      ink: detail
    - {circle: [0, 0.3], radius: 0.2, at: [x, centre], turn: tilt, ink: detail}
