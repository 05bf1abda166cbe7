description: The pendulum of plugins/examples, with the same policy.
parameters: {mass: 1, length: 1, max_torque: 3}
states:
  angle: {unit: rad, role: angle}
  rate: {unit: rad/s}
actions:
  torque: {unit: N·m, low: -max_torque, high: max_torque}
let:
  inertia: mass*length^2
  frequency: sqrt(9.81/length)
  offset: angle - target_angle
  lacking: 9.81/length*(cos(target_angle) - cos(angle)) - rate^2/2
  pump: if(rate < 0, -2*lacking, 2*lacking)
  hold: -frequency*(frequency*(sin(angle) + offset) + 2*rate)
rates:
  angle: rate
  rate: 9.81/length*sin(angle) + torque/inertia
nominal:
  torque: inertia*if(abs(offset) < 0.4 and abs(rate) < 0.6*frequency, hold, pump)
start: [pi, 0]
target: [0, 0]
tolerance: [0.05, 0.1]
weights: [1, 0.1, 0.01]
