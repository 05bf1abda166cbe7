version: 1
name: "Overtaking: a limit that moves"
description: >-
  The car must keep its speed, and stay out of the ellipse around a slower one. It pulls out early,
  since it may steer only gently. Change the other car's speed, or its lead.
environment: {type: overtaking}
