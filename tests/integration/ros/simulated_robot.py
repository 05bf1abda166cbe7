"""A kinematic robot. Like a TurtleBot3, it keeps to a command for half a second at most.

For each command it prints the speed, the turn rate and its pose. SIGUSR1 sets off the fault of its
odometry: silent, frozen or nan.
"""

import math
import signal
import threading
import time

ODOMETRY_PERIOD = 1 / 30
MOTOR_TIMEOUT = 0.5


class Robot:
    def __init__(self, x, y, heading, fault):
        self.x, self.y, self.heading = float(x), float(y), float(heading)
        self.speed = self.turn_rate = 0.0
        self.moved_at = self.commanded_at = time.monotonic()
        self.lock = threading.Lock()
        self.fault = ""
        signal.signal(signal.SIGUSR1, lambda *_: setattr(self, "fault", fault))

    def obey(self, twist):
        with self.lock:
            self.move()
            self.speed, self.turn_rate = twist.linear.x, twist.angular.z
            self.commanded_at = self.moved_at
            print(self.speed, self.turn_rate, self.x, self.y, self.heading, flush=True)

    def report(self, publisher, odometry, stamp):
        """Brings the message up to date and publishes it, as far as the fault allows."""
        if self.fault != "frozen":
            with self.lock:
                self.move()
                odometry.header.stamp = stamp
                odometry.child_frame_id = "base_footprint"
                pose = odometry.pose.pose
                pose.position.x = math.nan if self.fault == "nan" else self.x
                pose.position.y = self.y
                pose.orientation.z = math.sin(self.heading / 2)
                pose.orientation.w = math.cos(self.heading / 2)
        if self.fault != "silent":
            publisher.publish(odometry)

    def move(self):
        now = time.monotonic()
        seconds = max(0.0, min(now, self.commanded_at + MOTOR_TIMEOUT) - self.moved_at)
        self.moved_at = now
        midway = self.heading + self.turn_rate * seconds / 2
        self.x += self.speed * math.cos(midway) * seconds
        self.y += self.speed * math.sin(midway) * seconds
        self.heading += self.turn_rate * seconds
