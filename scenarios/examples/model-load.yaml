version: 1
name: A load that the model does not know of
description: >-
  The quadrotor is 40% heavier than its model. On the given model it sags below its target. With
  adapt it learns the load within a few samples. Pick the model at the top of the form.
environment: {type: planar-quadrotor}
agent: {type: calf-fallback}
plant: {mass: 0.038}
sweep:
  model: [adapt, given]
