version: 1
name: Try to crash it
description: >-
  Press Space, and drive at the red limits with the arrow keys. The shield lets you do as you like
  while it still has a way home, and takes the wheel when you would cross a limit, miss the deadline
  or overspend. Then turn the shield off in the form, and try again.
environment: {type: robot}
agent: {type: manual, label: driver}
start: [0, 0, 0]
target: [1, 1, 0]
limits: {x: [-0.5, 1.5], y: [-0.5, 1.5]}
shield: true
deadline: 55
cost_cap: 10
duration: 60
