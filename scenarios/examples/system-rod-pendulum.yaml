version: 1
name: "Pendulum: up from its equations alone"
description: >-
  Nobody wrote a policy for this pendulum. The one that the lab derives can only balance it, and
  never lifts it. CALF plans the swings that bring it to where that policy works.
environment: {type: rod-pendulum}
sweep:
  agent.type: [calf-fallback, nominal]
