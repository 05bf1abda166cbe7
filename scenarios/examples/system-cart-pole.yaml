version: 1
name: "Cart-pole: a short rail"
description: >-
  The same swing-up on a long rail and on a short one. The ends of the rail are limits, so on the
  short one CALF finds another way up. Pick the rail at the top of the form.
environment: {type: cart-pole}
agent: {type: calf-fallback}
sweep:
  environment.rail: [0.4, 2.4]
