"""Wheel rates to the whole numbers that a firmware takes."""

from math import ceil, copysign

from khepera_nav.robot.kinematics import WheelRates, Wheels


class SpeedSteps:
    """A speed too low for the robot to hold becomes pulses of the lowest that it can, with the same mean."""

    def __init__(self, wheels: Wheels, speed_unit: float, min_speed: float) -> None:
        self._max_rate = wheels.max_rate
        self._unit_rate = speed_unit * wheels.tick_angle
        self._least = max(1, ceil(min_speed / wheels.radius / self._unit_rate))
        self._owed = [0.0, 0.0]

    def next(self, rates: WheelRates) -> tuple[int, int]:
        """Call this once a period."""
        excess = max(1.0, abs(rates.left) / self._max_rate, abs(rates.right) / self._max_rate)
        left, right = (self._step(side, rate / excess / self._unit_rate) for side, rate in enumerate(rates))
        return left, right

    def _step(self, side: int, wanted: float) -> int:
        if not 0 < abs(wanted) < self._least:
            self._owed[side] = 0.0
            return round(wanted)
        self._owed[side] += wanted
        is_due = self._owed[side] * copysign(1, wanted) >= self._least / 2
        sent = int(copysign(self._least, wanted)) if is_due else 0
        self._owed[side] -= sent
        return sent
