description: A fishery with its predator, in years. It makes the most discounted profit, and leaves both stocks whole.
states: {prey: {}, predator: {}}
actions: {effort: {low: 0, high: 1.5}}
rates:
  prey: prey*(1 - prey/100 - 0.02*predator - effort)
  predator: predator*(0.012*prey - 0.4 - 0.2*effort)
limits: {prey: [20, .inf], predator: [5 + t/4, .inf]}
start: [60, 25]
target: {prey: 50}
tolerance: {prey: 2}
action_target: {effort: 0}
cost: -exp(-0.05*t)*(effort*prey - 8*effort - 6*effort^2)
sampling_time: 0.25
duration: 30
