description: Bryson and Ho's low-thrust transfer to the largest circular orbit in a given time.
states: {r: {}, vr: {}, vt: {}}
actions:
  radial: {low: -1, high: 1}
  along: {low: -1, high: 1}
let:
  push: 0.1405/(1 - 0.0749*t)
  thrust: radial^2 + along^2
  roundness: vt*sqrt(r)
rates: {r: vr, vr: vt^2/r - 1/r^2 + push*radial, vt: -vr*vt/r + push*along}
limits: {thrust: [-.inf, 1]}
start: [1, 0, 1]
target: {vr: 0, roundness: 1}
tolerance: {vr: 0.002, roundness: 0.002}
final_cost: -r
sampling_time: 0.0332
duration: 3.32
