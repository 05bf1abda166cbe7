version: 1
name: "The race: cheap and sure"
description: >-
  Three agents park the robot, and the red zone is costly to cross. The nominal policy is sure to
  arrive, whatever it costs. Plain actor-critic saves cost but stalls. CALF learns likewise, with its
  critic kept a Lyapunov function, so it saves cost and arrives. Both look one sample ahead.
environment: {type: robot}
agent: {horizon: 1}  # As in the paper. With the default, a long look-ahead, both park here.
start: [0, 0, 0]
target: [1, 1, -1.5708]
cost:
  zones: [{center: [0.6, 0.5], sigma: 0.15, peak: 160}]
duration: 60
sweep:
  agent.type: [calf-sarsa, nominal, actor-critic]
