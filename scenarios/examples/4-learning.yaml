version: 1
name: Learning over episodes
description: >-
  The actor looks only one sample ahead, so all its foresight has to come from the neural critic.
  Compare its cost, episode by episode, with the same agent whose critic is frozen. Choose a high
  speed, and click an episode to see its path.
environment: {type: robot}
agent: {type: calf-actor-critic, horizon: 1, critic: neural}
start: [0, 0, 0]
target: [1, 1, -1.5708]
cost: {weights: [10, 10, 10, 1, 1]}
duration: 45
episodes: 10
sweep:
  agent:
    - {label: learning}
    - {label: frozen, learning: false}
