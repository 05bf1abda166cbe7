description: A levitated ball that follows a sine, in metres and amperes, within a limit on its coil's power.
states: {gap: {}, speed: {}, current: {}}
actions: {volts: {low: 0, high: 24, initial: 9.9}}
let: {power: volts*current}
rates: {gap: speed, speed: 9.81 - 1e-3*(current/gap)^2, current: (volts - 10*current)/0.1}
limits: {gap: [0.004, 0.016], power: [-.inf, 22]}
start: [0.01, 0, 0.99]
target: {gap: 0.01 + 0.004*sin(12*t)}
tolerance: {gap: 2e-4}
weights: {gap: 1e6, volts: 1e-4}
sampling_time: 0.004
duration: 1.5
