version: 1
name: "Rocket: a landing within two cones"
description: >-
  The rocket follows a target down to its pad, but cannot fall as the target does and still stop.
  The Overview page shows how near it comes to the cones on its thrust and its approach.
environment: {type: rocket}
