version: 1
name: "Quadrotor: within its limits"
description: >-
  The derived policy knows nothing of limits, and tilts the quadrotor far past its own. CALF flies
  at the limit and never beyond it. Press Live Play, and drag the target.
environment: {type: planar-quadrotor}
sweep:
  agent.type: [calf-fallback, nominal]
