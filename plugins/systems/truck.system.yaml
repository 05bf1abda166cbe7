# The truck and trailer of MathWorks' example of automatic parking. The weights are ours.
version: 1
description: >-
  A truck reverses its trailer into a bay. It has no policy, and LQR cannot stabilize it. The
  position and the heading are those of the trailer's axle.
parameters:
  wheelbase: {default: 6, unit: m, low: 0.1, help: Between the truck's axles.}
  hitch: {default: 1, unit: m, low: 0, help: From the truck's rear axle back to the hitch.}
  trailer: {default: 10, unit: m, low: 0.1, help: From the hitch back to the trailer's axle.}
states:
  x: {unit: m, role: x}
  y: {unit: m, role: y}
  heading: {unit: rad, role: heading}
  bend: {unit: rad}
actions:
  steer: {unit: rad, low: -pi/4, high: pi/4}
  v: {unit: m/s, low: -10, high: 10}
let:
  curvature: tan(steer)/wheelbase
  roll: v*(cos(bend) + hitch*sin(bend)*curvature)
  turn: v*(sin(bend) - hitch*cos(bend)*curvature)/trailer
  hitch_x: x + trailer*cos(heading)
  hitch_y: y + trailer*sin(heading)
  nose: hitch + wheelbase + 0.8
rates:
  x: roll*cos(heading)
  y: roll*sin(heading)
  heading: turn
  bend: v*curvature - turn
body: {polygon: [[-1.5, -1.25], [trailer, -1.25], [trailer, 1.25], [-1.5, 1.25]]}  # The trailer alone.
limits: {bend: [-pi/2, pi/2]}
start: 0
target: [0, -25, pi/2, 0]
tolerance: [0.3, 0.3, 0.05, 0.05]
weights: [0.01, 0.01, 1, 1, 1, 1]
sampling_time: 0.5
duration: 20
drawing:
  trail: [x, y]
  shapes:
    - polygon: [[-2.2, -2], [trailer, -2], [trailer, 2], [-2.2, 2]]
      at: [target_x, target_y]
      turn: target_heading
      ink: tolerance
    - polygon: [[-1.5, -1.25], [trailer - 1, -1.25], [trailer - 1, 1.25], [-1.5, 1.25]]
      at: [x, y]
      turn: heading
    - {line: [[trailer - 1, 0], [trailer, 0]], at: [x, y], turn: heading}
    - {polygon: [[-0.6, 1], [0.6, 1], [0.6, 1.5], [-0.6, 1.5]], at: [x, y], turn: heading, ink: detail}
    - polygon: [[-0.6, -1], [0.6, -1], [0.6, -1.5], [-0.6, -1.5]]
      at: [x, y]
      turn: heading
      ink: detail
    - polygon: [[0.3, -1.15], [nose - 0.4, -1.15], [nose, -0.8], [nose, 0.8], [nose - 0.4, 1.15], [0.3, 1.15]]
      at: [hitch_x, hitch_y]
      turn: heading + bend
    - polygon: [[nose - 1.8, -0.95], [nose - 1, -0.85], [nose - 1, 0.85], [nose - 1.8, 0.95]]
      at: [hitch_x, hitch_y]
      turn: heading + bend
      ink: detail
    - {circle: [hitch_x, hitch_y], radius: 0.25, ink: detail}
