# The equations and constants of the two-tank system in rcognita and regelum (Osinenko and others).
# Their target (0.4, 0.4) is no equilibrium, so the first level here is the one that holds the second.
version: 1
description: >-
  A pump fills one tank, which drains into a second. Both levels answer slowly, and the pump cannot
  take water out.
parameters:
  time1: {default: 18.4, unit: s, low: 0.01, help: The first tank's time constant.}
  time2: {default: 24.4, unit: s, low: 0.01, help: The second tank's time constant.}
  pump_gain: {default: 1.3, unit: m, low: 0.001, help: The level that full flow would hold.}
  curvature: {default: 0.2, unit: 1/m, low: 0, help: How the second outflow lags its level.}
states:
  h1: {unit: m}
  h2: {unit: m}
actions:
  pump: {low: 0, high: 1}
rates:
  h1: (pump_gain*pump - h1)/time1
  h2: (h1 - h2 + curvature*h2^2)/time2
start: [0, 0]
target: [0.4 - curvature*0.4^2, 0.4]
tolerance: [0.02, 0.02]
weights: [10, 10, 1]
sampling_time: 0.5
duration: 150
drawing:
  trail: [0.8, h2]
  shapes:
    - {line: [[0, 0.7], [0, 0], [1.15, 0]], ink: obstacle}
    - {line: [[1, 0.7], [1, 0.04], [1.15, 0.04]], ink: obstacle}
    - {line: [[0.4, 0.7], [0.4, 0.04], [0.6, 0.04], [0.6, 0.7]], ink: obstacle}
    - {line: [[-0.08, 0.78], [0.12, 0.78], [0.12, 0.7]], ink: obstacle}
    - {circle: [-0.13, 0.78], radius: 0.05, ink: obstacle}
    - {polygon: [[-0.08, 0.78], [-0.155, 0.823], [-0.155, 0.737]], ink: obstacle}
    - {polygon: [[0, 0], [0.4, 0], [0.4, h1], [0, h1]]}
    - {polygon: [[0.6, 0], [1, 0], [1, h2], [0.6, h2]]}
