version: 1
name: Heavy noise
description: >-
  Noise of up to a quarter of top speed shakes both robots alike. That strains the theorem's
  premises: the robots only stay near the target, and some steps break the certificate. Each is
  counted, and marked in red on the plots. See the Noise and Margins pages.
environment: {type: robot}
noise: {type: dcl, amplitude: 0.05}
start: [0, 0, 0]
target: [1, 1, 1.5708]
duration: 60
sweep:
  agent.type: [calf-sarsa, nominal]
