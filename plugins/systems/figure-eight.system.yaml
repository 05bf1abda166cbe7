# The planar Crazyflie of safe-control-gym (Yuan and others, 2022), on its figure of eight. The pace
# and the limit on the thrusts' rate are ours.
version: 1
description: >-
  A 27-gram quadrotor goes from rest onto a figure of eight, and follows it. Its tilt is limited,
  and so is the rate at which its thrusts change.
parameters:
  mass: {default: 0.027, unit: kg, low: 0.0001, help: The quadrotor's mass.}
  period: {default: 6, unit: s, low: 0.1, help: The time for one lap.}
  max_tilt: {default: 0.2, unit: rad, low: 0.001, help: The limit on the pitch.}
states:
  x: {unit: m, role: x}
  vx: {unit: m/s}
  z: {unit: m, role: y}
  vz: {unit: m/s}
  pitch: {unit: rad}
  rate: {unit: rad/s}
actions:
  left: {unit: N, low: 0.0563, high: 0.2967, initial: 0.1323, max_rate: 0.5}
  right: {unit: N, low: 0.0563, high: 0.2967, initial: 0.1323, max_rate: 0.5}
rates:
  x: vx
  vx: (left + right)*sin(pitch)/mass
  z: vz
  vz: (left + right)*cos(pitch)/mass - 9.8
  pitch: rate
  rate: 0.0397*(right - left)/(sqrt(2)*1.4e-5)
body: {radius: 0.135}  # As it is drawn.
limits: {pitch: [-max_tilt, max_tilt], rate: [-1, 1]}
start: {x: -0.3, z: 0.8}
target: {x: sin(2*pi*t/period), z: 1 + 0.5*sin(4*pi*t/period)}
action_target: {left: 4.9*mass, right: 4.9*mass}
tolerance: {x: 0.03, z: 0.03}
weights: {x: 5, z: 5, rate: 0.01, left: 0.1, right: 0.1}
sampling_time: 0.02
duration: 12
drawing:  # At three times its size.
  trail: [x, z]
  shapes:
    - polygon: [[-0.03, -0.03], [0.03, -0.03], [0.03, 0.03], [-0.03, 0.03]]
      at: [target_x, target_z]
      ink: tolerance
    - polygon: [[-0.035, -0.025], [0.035, -0.025], [0.035, 0.015], [-0.035, 0.015]]
      at: [x, z]
      turn: -pitch
    - {line: [[-0.085, 0.035], [-0.085, 0], [0.085, 0], [0.085, 0.035]], at: [x, z], turn: -pitch}
    - {line: [[-0.135, 0.035], [-0.035, 0.035]], at: [x, z], turn: -pitch, ink: detail}
    - {line: [[0.035, 0.035], [0.135, 0.035]], at: [x, z], turn: -pitch, ink: detail}
