# The planar crane of GRAMPC's examples, sampled at 20 ms in place of 2.
version: 1
description: >-
  A crane carries its load over a heap, by hoisting it on the way. The load must stay above the
  heap's parabola, and may swing only slowly.
parameters:
  headroom: {default: 1.25, unit: m, low: 0.1, help: From the rail down to the top of the heap.}
  max_swing_rate: {default: 0.3, unit: rad/s, low: 0.001, help: The limit on the rope's turning.}
states:
  trolley: {unit: m}
  speed: {unit: m/s}
  rope: {unit: m}
  rope_rate: {unit: m/s}
  swing: {unit: rad}
  swing_rate: {unit: rad/s}
actions:
  drive: {unit: m/s², low: -2, high: 2}
  winch: {unit: m/s², low: -2, high: 2}
let:
  load_x: trolley + rope*sin(swing)
  load_y: -rope*cos(swing)
  gap: load_y + headroom + 0.2*load_x^2
rates:
  trolley: speed
  speed: drive
  rope: rope_rate
  rope_rate: winch
  swing: swing_rate
  swing_rate: -(9.81*sin(swing) + drive*cos(swing) + 2*rope_rate*swing_rate)/rope
limits: {swing_rate: [-max_swing_rate, max_swing_rate], gap: [0, .inf]}
start: [-2, 0, 2, 0, 0, 0]
target: [2, 0, 2, 0, 0, 0]
tolerance: [0.02, 0.02, 0.02, 0.02, 0.01, 0.01]
weights: [1, 2, 2, 1, 1, 4, 0.05, 0.05]
sampling_time: 0.02
duration: 10
drawing:  # The rope's end is the load's underside.
  trail: [load_x, load_y]
  shapes:
    - {line: [[-2.5, 0], [2.5, 0]], ink: obstacle}
    - polygon: [[-2, -2.05], [-1.8, -1.898], [-1.6, -1.762], [-1.4, -1.642], [-1.2, -1.538],
                [-1, -1.45], [-0.8, -1.378], [-0.6, -1.322], [-0.4, -1.282], [-0.2, -1.258],
                [0, -1.25], [0.2, -1.258], [0.4, -1.282], [0.6, -1.322], [0.8, -1.378],
                [1, -1.45], [1.2, -1.538], [1.4, -1.642], [1.6, -1.762], [1.8, -1.898],
                [2, -2.05]]
      at: [0, 1.25 - headroom]
      ink: obstacle
    - {polygon: [[-0.2, -0.05], [0.2, -0.05], [0.2, 0.12], [-0.2, 0.12]], at: [trolley, 0]}
    - {circle: [trolley, 0], radius: 0.035, ink: detail}
    - {line: [[0, 0], [0, 0.2 - rope]], at: [trolley, 0], turn: swing}
    - {circle: [0, 0.1 - rope], radius: 0.1, at: [trolley, 0], turn: swing}
