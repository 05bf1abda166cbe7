description: A room and its wall, in seconds and watts, kept within a comfort band that moves, for the least money.
states: {room: {}, wall: {}}
actions: {heat: {low: 0, high: 6000}}
tables:
  least: [[0, 16], [21600, 16], [25200, 21], [79200, 21], [82800, 16]]
  tariff: [[0, 1], [21600, 1], [25200, 3], [72000, 3], [75600, 1]]
let:
  outside: 2 - 5*cos(2*pi*t/86400)
rates:
  room: (heat + 300*(wall - room) + 40*(outside - room))/1.5e6
  wall: (300*(room - wall) + 90*(outside - wall))/1.2e7
limits: {room: [least(t), 24]}
start: [18, 15]
cost: tariff(t)*heat/3.6e7
sampling_time: 600
duration: 86400
