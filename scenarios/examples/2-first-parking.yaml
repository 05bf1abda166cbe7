version: 1
name: First parking
description: >-
  CALF parks the robot while it learns, with no training beforehand. Its critic falls at every step
  and stays above the Lyapunov value L. Drag the target, push the robot in mid-run, or map the
  critic over the floor.
environment: {type: robot}
agent: {type: calf-sarsa}
start: [0, 0, 0]
target: [1, 1, 1.5708]
duration: 30
