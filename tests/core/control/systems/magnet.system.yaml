description: A steel ball held under an electromagnet. It is unstable within milliseconds.
states: {gap: {unit: m}, speed: {unit: m/s}}
actions: {current: {unit: A, low: 0, high: 2}}
rates:
  gap: speed
  speed: 9.81 - 9.81*(0.008*current/(abs(gap) + 1e-6))^2
start: [0.009, 0]
target: [0.008, 0]
tolerance: [5e-5, 0.002]
weights: [1e6, 100, 0.1]
sampling_time: 0.004
duration: 0.3
