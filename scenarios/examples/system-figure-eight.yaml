version: 1
name: "Figure of eight: a moving target"
description: >-
  The quadrotor starts at rest, catches a target that flies a figure of eight, and stays within 3 cm
  of it. Shorten the period to see how fast it can go.
environment: {type: figure-eight}
