"""One sensor with its own rate, latency and errors: z(t) = gain · h(x(t − latency)) + bias + noise."""

from collections import deque
from collections.abc import Sequence
from math import ceil, floor, sqrt
from random import Random

from khepera_nav.robot.mount import Mount
from khepera_nav.robot.sensor_errors import SensorErrors, merged


class ImperfectSensor:
    def __init__(self, errors: SensorErrors, period: float, zero: float, top: float, random: Random) -> None:
        """The gain acts on what differs from `zero`, and outliers lie between 0 and `top`."""
        self._errors, self._zero, self._top, self._random = errors, zero, top, random
        self._period, self._latency = period, errors.latency or 0.0
        self._interval = 1 / errors.rate if errors.rate else 0.0
        self._gain = (1.0 if errors.gain is None else errors.gain) * random.gauss(1, errors.gain_spread or 0.0)
        self._bias = random.gauss(errors.bias or 0.0, errors.bias_spread or 0.0)
        self._ideals: deque[float] = deque(maxlen=ceil((self._latency + self._interval) / period) + 2)
        self._steps = 0
        self._sampled_at: float | None = None
        self._held = 0.0

    def read(self, ideal: float) -> float:
        """Call this once a period, with what a perfect sensor would read now."""
        self._ideals.appendleft(ideal)
        now, self._steps = self._steps * self._period, self._steps + 1
        due = now - self._latency
        if self._interval:
            due = floor(due / self._interval + 1e-9) * self._interval
        if due != self._sampled_at:
            self._sample(due, self._ideal_before(now - due))
        return self._held

    def _ideal_before(self, age: float) -> float:
        """Straight between the steps; before the first, the robot has been standing there."""
        steps, fraction = divmod(max(age / self._period, 0.0), 1)
        later, earlier = (self._ideals[min(int(steps) + back, len(self._ideals) - 1)] for back in (0, 1))
        return later + fraction * (earlier - later)

    def _sample(self, time: float, ideal: float) -> None:
        errors, random = self._errors, self._random
        before, self._sampled_at = self._sampled_at, time
        if before is not None:
            self._bias += random.gauss(0, (errors.random_walk or 0.0) * sqrt(time - before))
            if random.random() < (errors.dropouts or 0.0):
                return
        if random.random() < (errors.outliers or 0.0):
            self._held = random.uniform(0, self._top)
        else:
            self._held = self._zero + self._gain * (ideal - self._zero) + random.gauss(self._bias, errors.noise or 0.0)


def imperfect_sensors(
    mounts: Sequence[Mount], ring: SensorErrors | None, period: float, zero: float, top: float, seed: str
) -> list[ImperfectSensor]:
    """None at all if all are perfect. Each has dice of its own, so that changing one changes no other."""
    if not (ring or any(mount.errors for mount in mounts)):
        return []
    return [
        ImperfectSensor(merged(ring, mount.errors), period, zero, top, Random(f"{seed}/{mount.name}"))
        for mount in mounts
    ]
