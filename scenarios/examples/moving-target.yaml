version: 1
name: "A target that moves"
description: >-
  The robot catches a target that drives round a circle, and keeps up with it. The target is three
  expressions of the time t, which you can change in the form. Press Live Play, and drop an
  obstacle in its way.
environment: {type: robot}
start: [0, 0, 0]
target: [cos(2*pi*t/40), sin(2*pi*t/40), pi/2 + 2*pi*t/40]
duration: 40
