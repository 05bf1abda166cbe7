version: 1
name: What the planner, the critic and the learned dynamics each earn
description: >-
  The planner alone beside the planner with a critic, each on a wrong model and on one that is
  corrected as it goes. Set the environment and its plant to try another system.
environment: rod-pendulum
plant: {mass: 1.3}
shield: true
episodes: 5
sweep:
  agent: [mpc, calf-fallback]
  model: [given, adapt]
