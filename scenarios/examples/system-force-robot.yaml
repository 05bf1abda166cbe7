version: 1
name: "Force robot: a policy of its own"
description: >-
  No linear feedback parks a wheeled robot, so this system file brings a policy. That one is sure to
  arrive, but takes no notice of the cost. CALF keeps it in reserve, and parks for less.
environment: {type: force-robot}
sweep:
  agent.type: [calf-fallback, nominal]
