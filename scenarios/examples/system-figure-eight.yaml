version: 1
name: "Figure of eight: a moving target"
description: >-
  The quadrotor starts at rest, catches a target that flies a figure of eight, and stays within 3
  cm of it. It leans into each turn before the target gets there. Only its position has a target.
environment: {type: figure-eight}
