version: 1
description: A sample of the keys for matrices.
states: [x, v]
actions: {u: {low: -1, high: 1}}
unknowns: [sag]
equations: {matrix: [[4]], equals: [-1]}
linear: {A: [1 0.5; 0 1], B: [[0], [2]], offset: [0, sag], discrete: true}
start: [1, 0]
tolerance: 0.01
weights: 1
sampling_time: 0.5
