description: A quadrotor in space, with 12 states and 4 actions.
parameters: {mass: 0.5, arm: 0.17, inertia: 0.003, yaw_inertia: 0.005, twist: 0.016}
states: [x, y, z, vx, vy, vz, roll, pitch, yaw, p, q, r]
actions:
  front: {unit: N, low: 0, high: 3}
  left: {unit: N, low: 0, high: 3}
  back: {unit: N, low: 0, high: 3}
  right: {unit: N, low: 0, high: 3}
let:
  lift: (front + left + back + right)/mass
  swirl: q*sin(roll) + r*cos(roll)
rates:
  x: vx
  y: vy
  z: vz
  vx: lift*(cos(yaw)*sin(pitch)*cos(roll) + sin(yaw)*sin(roll))
  vy: lift*(sin(yaw)*sin(pitch)*cos(roll) - cos(yaw)*sin(roll))
  vz: lift*cos(pitch)*cos(roll) - 9.81
  roll: p + swirl*tan(pitch)
  pitch: q*cos(roll) - r*sin(roll)
  yaw: swirl/cos(pitch)
  p: (arm*(left - right) + (inertia - yaw_inertia)*q*r)/inertia
  q: (arm*(back - front) + (yaw_inertia - inertia)*p*r)/inertia
  r: twist*(front - left + back - right)/yaw_inertia
limits: {z: [0, .inf], roll: [-0.5, 0.5], pitch: [-0.5, 0.5]}
start: {x: -2, y: 1, z: 0.5, yaw: 1}
target: {z: 1.5}
tolerance: [0.05, 0.05, 0.05, 0.1, 0.1, 0.1, 0.05, 0.05, 0.05, 0.2, 0.2, 0.2]
weights: [5, 5, 5, 0.5, 0.5, 0.5, 1, 1, 1, 0.05, 0.05, 0.05, 0.2, 0.2, 0.2, 0.2]
sampling_time: 0.02
duration: 8
