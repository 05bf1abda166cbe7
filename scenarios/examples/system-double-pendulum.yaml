version: 1
name: "Double pendulum: from a mass matrix"
description: >-
  A cart swings up two links with a weak motor, and balances them. The file gives the equations as
  a textbook does, with the mass matrix on the left.
environment: {type: double-pendulum}
