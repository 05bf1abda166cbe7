version: 1
name: Drive it yourself
description: >-
  Can you park more cheaply than CALF? Press Space, and drive with the arrow keys. Every second away
  from the target costs, and so does a wrong heading.
environment: {type: robot}
start: [0, 0, 0]
target: [1, 1, 0]
duration: 40
sweep:
  agent:
    - {type: manual, label: you}
    - {type: calf-sarsa}
