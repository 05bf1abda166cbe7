# The double pendulum on a cart of do-mpc's examples, with Lagrange's equations as they are derived.
version: 1
description: >-
  Two links on a cart, swung up from hanging by a weak motor, and balanced. Both angles are measured
  from upright.
parameters:
  cart_mass: {default: 0.6, unit: kg, low: 0.001, help: The cart's mass.}
  mass1: {default: 0.2, unit: kg, low: 0.001, help: The mass of the link on the cart.}
  mass2: {default: 0.2, unit: kg, low: 0.001, help: The mass of the free link.}
  max_force: {default: 4, unit: N, low: 0.001, help: The motor's limit.}
states:
  x: {unit: m}
  a: {unit: rad, role: angle}
  b: {unit: rad, role: angle}
  v: {unit: m/s}
  wa: {unit: rad/s}
  wb: {unit: rad/s}
actions:
  force: {unit: N, low: -max_force, high: max_force}
let:
  g: 9.80665
  l: 0.25  # From a link's end to its middle.
  h1: cart_mass + mass1 + mass2
  h2: (mass1 + 2*mass2)*l
  h3: mass2*l
  h4: (4/3*mass1 + 4*mass2)*l^2
  h5: 2*mass2*l^2
  h6: 4/3*mass2*l^2
  elbow_x: x + 2*l*sin(a)
  elbow_y: 2*l*cos(a)
unknowns: [accel, spin_a, spin_b]
equations:
  matrix:
    - [h1, h2*cos(a), h3*cos(b)]
    - [h2*cos(a), h4, h5*cos(a - b)]
    - [h3*cos(b), h5*cos(a - b), h6]
  equals:
    - force + h2*wa^2*sin(a) + h3*wb^2*sin(b)
    - g*h2*sin(a) - h5*wb^2*sin(a - b)
    - g*h3*sin(b) + h5*wa^2*sin(a - b)
rates: {x: v, a: wa, b: wb, v: accel, wa: spin_a, wb: spin_b}
start: [0, 0.9*pi, 0.9*pi, 0, 0, 0]
target: [-0.8, 0, 0, 0, 0, 0]
tolerance: [0.05, 0.05, 0.05, 0.2, 0.2, 0.2]
weights: [10, 0.7355, 0.2452, 0, 0, 0, 0.01]
sampling_time: 0.04
duration: 9.6
drawing:
  trail: [elbow_x + 2*l*sin(b), elbow_y + 2*l*cos(b)]
  shapes:
    - {line: [[-2, -0.11], [1, -0.11]], ink: obstacle}
    - {polygon: [[-0.15, -0.06], [0.15, -0.06], [0.15, 0.06], [-0.15, 0.06]], at: [x, 0]}
    - {circle: [x - 0.09, -0.08], radius: 0.03, ink: detail}
    - {circle: [x + 0.09, -0.08], radius: 0.03, ink: detail}
    - {polygon: [[-0.018, 0], [0.018, 0], [0.018, 2*l], [-0.018, 2*l]], at: [x, 0], turn: -a}
    - polygon: [[-0.018, 0], [0.018, 0], [0.018, 2*l], [-0.018, 2*l]]
      at: [elbow_x, elbow_y]
      turn: -b
    - {circle: [x, 0], radius: 0.025, ink: detail}
    - {circle: [elbow_x, elbow_y], radius: 0.025, ink: detail}
