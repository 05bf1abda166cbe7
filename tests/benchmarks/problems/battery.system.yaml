description: A home battery that buys and sells at the hour's price, in hours.
states: {charge: {unit: kWh}}
actions: {power: {unit: kW, low: -4, high: 4, rate_weight: 0.0005}}
tables:
  price: [[0, 0.18], [5, 0.12], [8, 0.38], [13, 0.1], [19, 0.46], [24, 0.2]]
  demand: [[0, 0.3], [7, 1.5], [12, 0.6], [19, 2.5], [24, 0.4]]
let:
  grid: demand(t) + power
rates: {charge: power - 0.02*power^2}
limits: {charge: [1, 10], grid: [-2.5, 4]}
start: 5
target: 5
tolerance: 0.1
cost: price(t)*grid
sampling_time: 0.25
duration: 24
