description: An unstable linear system in discrete time, whose policy overshoots.
states: {x: {}, v: {}}
actions: {u: {low: -4, high: 4}}
next:
  x: x + 0.1*v
  v: v + 0.1*(x + u)
nominal: {u: -5*x - 1.6*v}
start: [1, 0]
target: [0, 0]
tolerance: [0.05, 0.1]
weights: [1, 0.2, 0.05]
sampling_time: 0.1
duration: 8
