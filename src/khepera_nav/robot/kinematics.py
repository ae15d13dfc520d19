"""How two wheels move a robot."""

from math import tau
from typing import NamedTuple

from khepera_nav.inputs.schema import Positive, Strict, Whole, validator


class Velocity(NamedTuple):
    """Speed ahead in m/s, and rate of turn in rad/s."""

    v: float = 0.0
    omega: float = 0.0


class WheelRates(NamedTuple):
    """In rad/s."""

    left: float = 0.0
    right: float = 0.0


STOP = Velocity()


class Wheels(Strict):
    radius: Positive
    base: Positive
    max_rate: Positive
    ticks_per_revolution: Positive
    counter_bits: Whole = 32

    @validator("counter_bits")
    def _fits_a_double(cls, bits: int) -> int:
        if not 8 <= bits <= 52:
            raise ValueError(f"must be from 8 to 52, but is {bits}")
        return bits

    @property
    def top_speed(self) -> float:
        return self.radius * self.max_rate

    @property
    def tick_angle(self) -> float:
        return tau / self.ticks_per_revolution

    def rates(self, velocity: Velocity) -> WheelRates:
        v, omega = velocity
        rim = omega * self.base / 2
        return WheelRates((v - rim) / self.radius, (v + rim) / self.radius)

    def within_limit(self, velocity: Velocity) -> Velocity:
        """The same curve, no faster than the wheels can drive it."""
        v, omega = velocity
        excess = (abs(v) + abs(omega) * self.base / 2) / (self.radius * self.max_rate)
        return Velocity(v / excess, omega / excess) if excess > 1 else velocity


def wrap_count(count: float, bits: int) -> float:
    """A count, or the difference of two, as a signed counter of that width holds it."""
    half = 1 << (bits - 1)
    return (count + half) % (2 * half) - half
