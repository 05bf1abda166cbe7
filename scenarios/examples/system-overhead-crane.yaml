version: 1
name: "Crane: a limit on an expression"
description: >-
  The load has to pass over the heap, so the crane hoists it on the way. The limit is on the gap
  between the two, which the Overview page plots. With more headroom, it hoists less.
environment: {type: overhead-crane}
