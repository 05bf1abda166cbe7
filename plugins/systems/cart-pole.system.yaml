# The equations of Barto, Sutton and Anderson (1983) without friction, with the masses, the force
# and the rail of Gymnasium's CartPole-v1.
version: 1
description: >-
  A pole on a cart, swung up from hanging on a rail with ends. The angle is measured from upright.
parameters:
  cart_mass: {default: 1, unit: kg, low: 0.001, help: The cart's mass.}
  pole_mass: {default: 0.1, unit: kg, low: 0, help: The pole's mass.}
  half_length: {default: 0.5, unit: m, low: 0.01, help: From the hinge to the pole's middle.}
  gravity: {default: 9.8, unit: m/s², low: 0, help: The acceleration of free fall.}
  max_force: {default: 10, unit: N, low: 0.001, help: The motor's limit.}
  rail: {default: 2.4, unit: m, low: 0.01, help: How far the cart may go either way.}
states:
  x: {unit: m}
  v: {unit: m/s}
  angle: {unit: rad, role: angle}
  rate: {unit: rad/s}
actions:
  force: {unit: N, low: -max_force, high: max_force}
let:
  total: cart_mass + pole_mass
  push: (force + pole_mass*half_length*rate^2*sin(angle))/total
  reach: half_length*(4/3 - pole_mass*cos(angle)^2/total)
  spin: (gravity*sin(angle) - cos(angle)*push)/reach
  pole: 2*half_length
  stop: rail + 0.25
rates:
  x: v
  v: push - pole_mass*half_length*spin*cos(angle)/total
  angle: rate
  rate: spin
limits: {x: [-rail, rail]}
start: [0, 0, pi, 0]
target: [0, 0, 0, 0]
tolerance: [0.1, 0.1, 0.05, 0.1]
weights: [0.5, 0.05, 1, 0.05, 0.005]
sampling_time: 0.02
duration: 10
drawing:
  trail: [x + pole*sin(angle), pole*cos(angle)]
  shapes:
    - line: [[-stop, 0.15], [-stop, -0.18], [stop, -0.18], [stop, 0.15]]
      ink: obstacle
    - {polygon: [[-0.25, -0.1], [0.25, -0.1], [0.25, 0.1], [-0.25, 0.1]], at: [x, 0]}
    - {circle: [x - 0.15, -0.13], radius: 0.05, ink: detail}
    - {circle: [x + 0.15, -0.13], radius: 0.05, ink: detail}
    - {polygon: [[-0.025, 0], [0.025, 0], [0.025, pole], [-0.025, pole]], at: [x, 0], turn: -angle}
    - {circle: [x, 0], radius: 0.035, ink: detail}
