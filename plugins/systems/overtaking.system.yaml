# A kinematic bicycle, whose position is its middle. The problem is our own.
version: 1
description: >-
  A car overtakes a slower one, and returns to its lane at its own speed. Its middle must stay on
  the road, and out of an ellipse that moves with the other car. Its lateral acceleration and the
  rate of its steering are limited.
parameters:
  cruise: {default: 8, unit: m/s, low: 0.1, high: 14, help: The speed to start at and to keep.}
  other_speed: {default: 3, unit: m/s, help: The speed of the car ahead.}
  lead: {default: 15, unit: m, help: How far ahead that car starts.}
  max_lateral: {default: 2.5, unit: m/s², low: 0.01, help: The limit on the lateral acceleration.}
  max_steer_rate: {default: 0.3, unit: rad/s, low: 0.001, help: The limit on the steering's rate.}
states:
  x: {unit: m, role: x}
  y: {unit: m, role: y}
  heading: {unit: rad, role: heading}
  v: {unit: m/s}
actions:
  accel: {unit: m/s², low: -4, high: 2}
  steer: {unit: rad, low: -0.5, high: 0.5, max_rate: max_steer_rate}
let:
  slip: atan(tan(steer)/2)
  yaw_rate: v*sin(slip)/1.35
  lateral: v*yaw_rate
  offset: y - 1.75  # From the middle of the road, which is 7 m wide.
  other: lead + other_speed*t
  # The half axes of the ellipse. The clearance is 1 on it.
  a: 7
  b: 2.7
  clearance: hypot((x - other)/a, y/b)
  road: 7*cruise + 5
rates:
  x: v*cos(heading + slip)
  y: v*sin(heading + slip)
  heading: yaw_rate
  v: accel
body: {polygon: [[-2.2, -0.9], [2.2, -0.9], [2.2, 0.9], [-2.2, 0.9]]}
limits:
  v: [0, 14]
  clearance: [1, .inf]
  lateral: [-max_lateral, max_lateral]
  offset: [-2.5, 2.5]
start: {v: cruise}
target: {y: 0, heading: 0, v: cruise}
tolerance: {y: 0.2, heading: 0.03, v: 0.3}
weights: {y: 0.5, heading: 5, v: 1, accel: 0.5, steer: 20}
sampling_time: 0.1
duration: 7
drawing:
  trail: [x, y]
  shapes:
    - {polygon: [[-4, -1.75], [road, -1.75], [road, -3], [-4, -3]], ink: obstacle}
    - {polygon: [[-4, 5.25], [road, 5.25], [road, 6.5], [-4, 6.5]], ink: obstacle}
    - {line: [[-4, 1.75], [road, 1.75]], ink: detail}
    - polygon: [[-2.2, -0.9], [1.8, -0.9], [2.2, -0.6], [2.2, 0.6], [1.8, 0.9], [-2.2, 0.9]]
      at: [other, 0]
      ink: obstacle
    - line: [[a, 0], [0.951*a, 0.309*b], [0.809*a, 0.588*b], [0.588*a, 0.809*b],
             [0.309*a, 0.951*b], [0, b], [-0.309*a, 0.951*b], [-0.588*a, 0.809*b],
             [-0.809*a, 0.588*b], [-0.951*a, 0.309*b], [-a, 0], [-0.951*a, -0.309*b],
             [-0.809*a, -0.588*b], [-0.588*a, -0.809*b], [-0.309*a, -0.951*b], [0, -b],
             [0.309*a, -0.951*b], [0.588*a, -0.809*b], [0.809*a, -0.588*b], [0.951*a, -0.309*b],
             [a, 0]]
      at: [other, 0]
      ink: obstacle
    - polygon: [[-2.2, -0.9], [1.8, -0.9], [2.2, -0.6], [2.2, 0.6], [1.8, 0.9], [-2.2, 0.9]]
      at: [x, y]
      turn: heading
    - polygon: [[0.3, -0.7], [0.9, -0.75], [0.9, 0.75], [0.3, 0.7]]
      at: [x, y]
      turn: heading
      ink: detail
