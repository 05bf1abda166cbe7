description: A two-link arm under gravity, whose hand draws a circle within a limit on the motors' power.
states: {a: {role: angle}, b: {role: angle}, wa: {}, wb: {}}
actions:
  shoulder: {low: -40, high: 40}
  elbow: {low: -15, high: 15}
let:
  x: 0.5*cos(a) + 0.4*cos(a + b)
  y: 0.5*sin(a) + 0.4*sin(a + b)
  power: shoulder*wa + elbow*wb
  M11: 0.91 + 0.4*cos(b)
  M12: 0.16 + 0.2*cos(b)
  r1: shoulder + 0.2*sin(b)*(2*wa*wb + wb^2) - 14.7*cos(a) - 3.9*cos(a + b)
  r2: elbow - 0.2*sin(b)*wa^2 - 3.9*cos(a + b)
  det: 0.16*M11 - M12^2
rates: {a: wa, b: wb, wa: (0.16*r1 - M12*r2)/det, wb: (M11*r2 - M12*r1)/det}
limits: {power: [-25, 25], b: [0.1, 2.8]}
start: [-1.4, 0.5, 0, 0]
target: {x: 0.5 + 0.15*cos(3*t), y: 0.1 + 0.15*sin(3*t)}
tolerance: {x: 0.005, y: 0.005}
weights: {x: 1000, y: 1000, shoulder: 1e-3, elbow: 1e-3}
sampling_time: 0.02
duration: 4
