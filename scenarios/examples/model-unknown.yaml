version: 1
name: A swing-up learned from nothing
description: >-
  The agent is told no equations. In the first episode the slow nominal policy swings the pendulum up
  while the lab watches. From then on the agent plans on what was learned.
environment: {type: driven-pendulum}
agent: {type: calf-fallback}
model: unknown
episodes: 4
