"""A kinematic robot, which keeps to a command for `motor_timeout` seconds at most.

For each command that it obeys, it prints the speed, the turn rate and its pose. SIGUSR1 sets off
the fault of its odometry: silent, frozen or nan. With the fault `runaway` it has no timeout, and
ignores every stop until SIGUSR2; SIGUSR1 brings that fault back.
"""

import math
import signal
import threading
import time

ODOMETRY_PERIOD = 1 / 30


class Robot:
    def __init__(self, x, y, heading, fault, motor_timeout=math.inf):
        self.x, self.y, self.heading = float(x), float(y), float(heading)
        self.speed = self.turn_rate = 0.0
        self.moved_at = self.commanded_at = time.monotonic()
        self.lock = threading.Lock()
        self.motor_timeout = math.inf if fault == "runaway" else motor_timeout
        self.fault = fault if fault == "runaway" else ""
        signal.signal(signal.SIGUSR2, lambda *_: setattr(self, "fault", ""))
        signal.signal(signal.SIGUSR1, lambda *_: setattr(self, "fault", fault))

    def obey(self, twist):
        if self.fault == "runaway" and twist.linear.x == twist.angular.z == 0:
            return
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
        seconds = max(0.0, min(now, self.commanded_at + self.motor_timeout) - self.moved_at)
        self.moved_at = now
        midway = self.heading + self.turn_rate * seconds / 2
        self.x += self.speed * math.cos(midway) * seconds
        self.y += self.speed * math.sin(midway) * seconds
        self.heading += self.turn_rate * seconds
