version: 1
name: "Two tanks: a level that must not be passed"
description: >-
  The quickest way to fill the second tank is to overfill the first, and the derived policy does.
  With a limit on the first level, CALF holds it at the brim instead.
environment: {type: two-tank}
limits: {h1: [0, 0.45]}
sweep:
  agent.type: [calf-fallback, nominal]
