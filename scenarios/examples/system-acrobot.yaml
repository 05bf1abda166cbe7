version: 1
name: "Acrobot: a narrow way home"
description: >-
  With a motor at the elbow alone, the derived policy holds the acrobot only within a few degrees of
  upright. CALF has to arrive there with almost no speed, after swings that it plans in full.
environment: {type: acrobot}
agent: {type: calf-fallback}
