# The three-wheel robot with a pushing force and a steering torque of rcognita (Osinenko and others).
# Its policy tracks the speeds of the polar steering law of Aicardi and others (1995).
version: 1
description: >-
  The three-wheel robot, driven by a force and a torque. It cannot slide sideways, so LQR cannot
  stabilize it, and it brings a policy of its own.
parameters:
  mass: {default: 10, unit: kg, low: 0.001, help: The robot's mass.}
  inertia: {default: 1, unit: kg·m², low: 0.0001, help: About the vertical axis.}
  max_force: {default: 30, unit: N, low: 0.001, help: The drive's limit.}
  max_torque: {default: 10, unit: N·m, low: 0.001, help: The steering's limit.}
states:
  x: {unit: m, role: x}
  y: {unit: m, role: y}
  heading: {unit: rad, role: heading}
  v: {unit: m/s}
  omega: {unit: rad/s}
actions:
  force: {unit: N, low: -max_force, high: max_force}
  torque: {unit: N·m, low: -max_torque, high: max_torque}
let:
  dx: x - target_x
  dy: y - target_y
  turned: heading - target_heading
  # The side of the target that it comes from, and so whether it reverses, is judged along the
  # bisector of the two headings. That choice does not flip as it steers.
  bisector: target_heading + turned/2
  ahead: dx*cos(bisector) + dy*sin(bisector)
  aside: dy*cos(bisector) - dx*sin(bisector)
  bearing: turned/2 + atan2(if(ahead < 0, -aside, aside), abs(ahead))
  miss: turned - bearing
  overshoot: dx*cos(heading) + dy*sin(heading)
  distance: sqrt(dx^2 + dy^2)
  pace: 0.7/max(1, distance/2)
  pull: pace*cos(miss)*if(abs(miss) < 1e-6, 1, sin(miss)/miss)
  wanted_v: -pace*overshoot
  # The bearing means little on the spot, where it only turns.
  wanted_omega: if(distance < 0.02, -2*turned, pull*(3*bearing - miss) - 3*miss)
rates:
  x: v*cos(heading)
  y: v*sin(heading)
  heading: omega
  v: force/mass
  omega: torque/inertia
nominal:
  force: 8*mass*(wanted_v - v)
  torque: 10*inertia*(clip(wanted_omega, -3, 3) - omega)
start: [-2, -2, 0, 0, 0]
target: [0, 0, 0, 0, 0]
tolerance: [0.05, 0.05, 0.05, 0.05, 0.1]
weights: [10, 10, 1, 0.1, 0.1, 0.001, 0.01]
sampling_time: 0.05
duration: 20
drawing:
  trail: [x, y]
  shapes:
    - {circle: [target_x, target_y], radius: 0.05, ink: tolerance}
    - polygon: [[-0.1, -0.12], [0.12, -0.12], [0.26, 0], [0.12, 0.12], [-0.1, 0.12]]
      at: [x, y]
      turn: heading
    - polygon: [[-0.07, 0.12], [0.07, 0.12], [0.07, 0.16], [-0.07, 0.16]]
      at: [x, y]
      turn: heading
      ink: detail
    - polygon: [[-0.07, -0.12], [0.07, -0.12], [0.07, -0.16], [-0.07, -0.16]]
      at: [x, y]
      turn: heading
      ink: detail
