description: An SEIR epidemic among a million people, in days. Distancing costs, and the hospitals have 4000 beds.
states: {S: {}, E: {}, I: {}}
actions: {distancing: {low: 0, high: 0.8, max_rate: 0.05}}
let:
  infections: 0.45*(1 - distancing)*S*I/1e6
  beds: 0.08*I
rates: {S: -infections, E: infections - E/4, I: E/4 - I/6}
limits: {beds: [-.inf, 4000]}
start: [995000, 3000, 2000]
cost: distancing^2
final_cost: 1e-5*(E + I)
sampling_time: 1
duration: 200
