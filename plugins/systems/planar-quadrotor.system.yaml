# A Crazyflie in a vertical plane, with the constants of safe-control-gym (Yuan and others, 2022)
# and the limits of its safety-filter example.
version: 1
description: >-
  A 27-gram quadrotor in a vertical plane. It moves sideways only by tilting, and its tilt and its
  speeds are limited.
parameters:
  mass: {default: 0.027, unit: kg, low: 0.0001, help: The quadrotor's mass.}
  inertia: {default: 1.4e-5, unit: kg·m², low: 1e-9, help: About the pitch axis.}
  arm: {default: 0.0397, unit: m, low: 0.001, help: From the centre to each of the four rotors.}
  gravity: {default: 9.8, unit: m/s², low: 0, help: The acceleration of free fall.}
states:
  x: {unit: m, role: x}
  vx: {unit: m/s}
  z: {unit: m, role: y}
  vz: {unit: m/s}
  pitch: {unit: rad, role: angle}
  rate: {unit: rad/s}
actions:
  left: {unit: N, low: 0.0563, high: 0.2967}
  right: {unit: N, low: 0.0563, high: 0.2967}
rates:
  x: vx
  vx: (left + right)*sin(pitch)/mass
  z: vz
  vz: (left + right)*cos(pitch)/mass - gravity
  pitch: rate
  rate: arm*(right - left)/(sqrt(2)*inertia)
limits: {x: [-2, 2], vx: [-2, 2], z: [0, 2], vz: [-2, 2], pitch: [-0.2, 0.2], rate: [-1, 1]}
start: [-1, 0, 0.3, 0, 0, 0]
target: [0, 0, 1, 0, 0, 0]
tolerance: [0.03, 0.05, 0.03, 0.05, 0.02, 0.1]
weights: [5, 0.1, 5, 0.1, 0.1, 0.1, 0.1, 0.1]
sampling_time: 0.02
duration: 6
drawing:  # At three times its size.
  trail: [x, z]
  shapes:
    - {line: [[-1.4, 0], [0.6, 0]], ink: obstacle}
    - polygon: [[-0.035, -0.025], [0.035, -0.025], [0.035, 0.015], [-0.035, 0.015]]
      at: [x, z]
      turn: -pitch
    - {line: [[-0.085, 0.035], [-0.085, 0], [0.085, 0], [0.085, 0.035]], at: [x, z], turn: -pitch}
    - {line: [[-0.135, 0.035], [-0.035, 0.035]], at: [x, z], turn: -pitch, ink: detail}
    - {line: [[0.035, 0.035], [0.135, 0.035]], at: [x, z], turn: -pitch, ink: detail}
