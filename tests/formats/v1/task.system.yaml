version: 1
description: A sample of the keys for time, tables, outputs, costs, unknowns and obstacles.
parameters: {mass: 2}
states: {x: {role: x}, y: {role: y}, vx: {}, vy: {}}
actions:
  fx: {low: -4, high: 4, max_rate: 20, rate_weight: 0.001, initial: 1}
  fy: {low: -4, high: 4}
tables:
  wind: {file: wind.csv, columns: [time, force], between: steps, decimal: comma}
  lane: {points: [[0, 0], [2, 1], [4, 1]], between: smooth}
  drag: [[0, 0], [4, mass]]
let:
  speed: sqrt(vx^2 + vy^2 + 1e-6)
  power: fx*vx + fy*vy
  ahead: x + 0.5*vx
unknowns: [ax, ay]
equations:
  - mass*ax + ay = fx + wind(t) - drag(vx)
  - ax + mass*ay = fy
rates: {x: vx, y: vy, vx: ax, vy: ay}
start: 0
target: {y: lane(t), ahead: 0.5*t}
tolerance: {y: 0.1, ahead: 0.1}
weights: {y: 10, ahead: 10, fx: 0.01, fy: 0.01}
cost: 0.01*power
final_cost: vy^2
action_target: {fx: -wind(t)}
limits: {speed: [-.inf, 3], power: [-5, 5], x: [-1, 1 + t]}
obstacles: {walls: [[-2, -1, 4, -1]], boxes: [[0, 3, 1, 0.5, 30 deg]], discs: [[3, 3, 0.5]]}
body: {polygon: [[-0.1, -0.1], [0.1, -0.1], [0, 0.1]], radius: 0.05}
clearance: 0.01
sampling_time: 0.1
duration: 4
