"""The robots' firmwares on a pseudo-terminal, with the simulator behind them. They share no code with the driver.

Each takes only what its firmware takes, hears nothing at the wrong baud rate, and is as slow as its line.
"""

import math
import os
import re
import select
import tempfile
import termios
import threading
import time
import tty
from collections import deque
from dataclasses import replace
from pathlib import Path

from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.noise import noise_preset
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.loading import load_world

STEP = 0.01
LONGEST_STRIDE = 0.08
INTEGER = r"(-?\d+)"


def listed(letter, values):
    return ",".join(map(str, [letter, *values]))


class Emulator:
    """`motors` and `encoders` say which wheel each channel is wired to, and with which sign."""

    terminators = b"\r\n"
    baud, stop_bits = 115200, 1
    needs_starting = False
    least_speed = 0.0
    auto_stop = math.inf

    def __init__(self, world="empty", noise="none", counts=(70_000, -5_000)):
        self.robot = load_robot(self.profile)
        noise = replace(noise_preset(noise), latency=0.0, message_loss=0.0)  # the line is the only delay here
        self.simulator = Simulator(load_world(world), self.robot.copy(update={"control_rate": 1 / STEP}), noise, 1)
        self.motors, self.encoders = [(0, 1), (1, 1)], [(0, 1), (1, 1)]
        self.stuck_sensors = {}
        self.speeds = (0, 0)
        self.heard, self.refused = [], []
        self.mishaps = deque()
        """Each is a command's first letter, and what turns its next reply into pieces of bytes and pauses."""
        self.is_silent = False
        self._offsets, self._is_started, self._commanded_at = list(counts), False, 0.0
        self._folder = tempfile.TemporaryDirectory()
        self.port = str(Path(self._folder.name, "tty"))
        self._ends, self._typed = None, b""
        self._lock = threading.RLock()
        self._stepped_to, self._is_on = time.monotonic(), True
        self.plug_in()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._is_on = False
        self._thread.join()
        self.unplug()
        self._folder.cleanup()

    @property
    def is_moving(self):
        return self.speeds != (0, 0)

    @property
    def pose(self):
        return self.simulator.pose

    def plug_in(self):
        with self._lock:
            self._ends = os.openpty()
            tty.setraw(self._ends[1])
            Path(self.port).symlink_to(os.ttyname(self._ends[1]))

    def unplug(self):
        with self._lock:
            Path(self.port).unlink(missing_ok=True)
            for end in self._ends or ():
                os.close(end)
            self._ends = None

    def restart(self):
        with self._lock:
            self.speeds, self._is_started, self._typed = (0, 0), False, b""
            self.set_counts(0, 0)

    def counts(self):
        ticks = self.simulator.readings.ticks
        counts = [int(ticks[wheel]) * sign + offset for (wheel, sign), offset in zip(self.encoders, self._offsets)]
        return [(count + 2**31) % 2**32 - 2**31 for count in counts]

    def set_counts(self, *wanted):
        self._offsets = [old + int(new) - now for old, new, now in zip(self._offsets, wanted, self.counts())]

    def set_speeds(self, first, second):
        self.speeds, self._commanded_at = (int(first), int(second)), time.monotonic()

    def proximity(self):
        return [self.stuck_sensors.get(index, value) for index, value in enumerate(self.simulator.readings.ir)]

    def _serve(self):
        while self._is_on:
            ends = self._ends
            try:
                is_ready = select.select([ends[0]] if ends else [], [], [], STEP)[0]
            except OSError:  # unplugged meanwhile
                continue
            with self._lock:
                self._catch_up()
                if is_ready and ends is self._ends:
                    self._receive(os.read(ends[0], 256))

    def _catch_up(self):
        if time.monotonic() - self._commanded_at > self.auto_stop:
            self.speeds = (0, 0)
        rates = [0.0, 0.0]
        for (wheel, sign), units in zip(self.motors, self.speeds):
            speed = units * self.speed_unit
            if abs(speed) >= self.least_speed and (self._is_started or not self.needs_starting):
                rates[wheel] = sign * speed / self.robot.wheels.radius
        # While a busy computer keeps the firmware from reading its commands, the robot's own time stands still.
        self._stepped_to = max(self._stepped_to, time.monotonic() - LONGEST_STRIDE)
        for _ in range(round((time.monotonic() - self._stepped_to) / STEP)):
            self._stepped_to += STEP
            self.simulator.step(WheelRates(*rates))

    def _receive(self, data):
        _, _, flags, _, _, baud, _ = termios.tcgetattr(self._ends[1])
        stop_bits = 2 if flags & termios.CSTOPB else 1
        if self.is_silent or (baud, stop_bits) != (getattr(termios, f"B{self.baud}"), self.stop_bits):
            return
        self._transmit(data)
        for byte in data:
            if byte not in self.terminators:
                self._typed += bytes([byte])
                continue
            command, self._typed = self._typed.decode("latin-1"), b""
            self._catch_up()
            if (reply := self.answer(command)) is None:
                self.refused.append(command)
            self.heard.append(command)
            self._reply(command, f"{self.error if reply is None else reply}\r\n".encode())

    def _reply(self, command, reply):
        is_unlucky = self.mishaps and command.startswith(self.mishaps[0][0])
        for piece in self.mishaps.popleft()[1](reply) if is_unlucky else [reply]:
            if isinstance(piece, bytes):
                self._transmit(piece)
                os.write(self._ends[0], piece)
            else:
                time.sleep(piece)

    def _transmit(self, data):
        time.sleep(len(data) * (9 + self.stop_bits) / self.baud)


class Khepera2(Emulator):
    profile, baud, stop_bits, speed_unit, error, zero = "khepera2", 9600, 2, 0.008, "z,Protocol error", "D,0,0"

    def answer(self, command):
        if match := re.fullmatch(f"([DG]),{INTEGER},{INTEGER}", command):
            (self.set_speeds if match[1] == "D" else self.set_counts)(match[2], match[3])
            return match[1].lower()
        replies = {"H": self.counts(), "N": self.proximity(), "O": [500] * 8}
        return listed(command.lower(), replies[command]) if command in replies else None


class Khepera4(Emulator):
    profile, speed_unit, error, zero = "khepera4", 0.0006781, "$", "D,0,0"
    needs_starting = True
    argument, extras = INTEGER, [900, 901, 902, 903]

    def answer(self, command):
        if match := re.fullmatch(f"([DI]),{self.argument},{self.argument}", command):
            (self.set_speeds if match[1] == "D" else self.set_counts)(match[2], match[3])
            return match[1].lower()
        self._is_started |= command == "M"
        ring = self.proximity()
        replies = {"M": [], "R": self.counts(), "N": ring + self.extras, "O": [500] * len(ring) + self.extras}
        return listed(command.lower(), replies[command]) if command in replies else None


class Khepera3(Khepera4):
    profile, speed_unit, version, zero = "khepera3", 0.001 / 144.01, (2, 5), "D,l0,l0"
    least_speed = 0.014
    argument = f".{INTEGER}"  # the first character is skipped, whatever it is

    @property
    def extras(self):
        return [3900, 3901, round(self.simulator.time * 1000) + 100_000]

    def answer(self, command):
        reply = listed("b", self.version) if command == "B" else super().answer(command)
        return f"n{reply[1:]}" if command == "O" else reply


class Khepera3Firmware3(Khepera3):
    profile, speed_unit, version = "khepera3_fw3", 0.001 / 218.72, (3, 0)


class Arduino(Emulator):
    profile, baud, error, zero = "arduino", 57600, "Invalid Command", "m 0 0"
    terminators = b"\r"
    speed_unit = 30 * math.tau * 0.0325 / 1440
    auto_stop = 2.0

    def answer(self, command):
        if match := re.fullmatch(f"m {INTEGER} {INTEGER}", command):
            self.set_speeds(match[1], match[2])
            return "OK"
        if match := re.fullmatch(r"a ([0-5])", command):
            return str(self.proximity()[int(match[1])])
        if command == "r":
            self.set_counts(0, 0)
        return {"e": "{} {}".format(*self.counts()), "r": "OK"}.get(command)


PROTOCOLS = [Khepera2, Khepera3, Khepera4, Arduino]
