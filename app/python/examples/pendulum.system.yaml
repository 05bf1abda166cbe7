description: A pendulum with no equations, and a slow policy that pumps its energy.
states:
  angle: {role: angle}
  rate: {}
actions:
  torque: {low: -2, high: 2}
let:
  lack: 15*(1 - cos(angle)) - rate^2/2
nominal:
  torque: if(cos(angle) > 0.9, -12*sin(angle) - 3*rate, clip(lack, -1, 1)*sign(rate + 1e-9))
start: [pi, 0]
target: [0, 0]
tolerance: [0.05, 0.3]
weights: [1, 0.1, 0.001]
sampling_time: 0.05
duration: 10
