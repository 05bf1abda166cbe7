version: 1
name: "Lander: a soft landing"
description: >-
  The lander comes in fast. The derived policy brakes too late, and goes through the ground. CALF
  sees that coming, and comes to rest just above the pad.
environment: {type: lander}
sweep:
  agent.type: [calf-fallback, nominal]
