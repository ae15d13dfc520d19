"""How two wheels move a robot."""

from math import tau
from typing import NamedTuple

from khepera_nav.inputs.schema import PartError, Positive, Strict, Whole, root_validator, within


class Velocity(NamedTuple):
    """Speed ahead in m/s, and rate of turn in rad/s."""

    v: float = 0.0
    omega: float = 0.0


class WheelRates(NamedTuple):
    """In rad/s."""

    left: float = 0.0
    right: float = 0.0


STOP = Velocity()
MAX_TOP_SPEED = 10.0


class Wheels(Strict):
    radius: Positive
    base: Positive
    max_rate: Positive
    ticks_per_revolution: Positive
    counter_bits: Whole = 32
    # Where calibration has found that the wheels differ:
    left_radius: Positive | None = None
    right_radius: Positive | None = None

    _radius_range = within(0.002, 0.5, "m", "radius")
    _base_range = within(0.01, 2, "m", "base")
    _rate_range = within(0.1, 500, "rad/s", "max_rate")
    _ticks_range = within(4, 1e6, "ticks", "ticks_per_revolution")
    _fits_a_double = within(8, 52, "bits", "counter_bits")

    @root_validator(skip_on_failure=True)
    def _has_an_indoor_pace(cls, values: dict[str, float]) -> dict[str, float]:
        if (speed := values["radius"] * values["max_rate"]) > MAX_TOP_SPEED:
            raise ValueError(f"radius × max_rate is {speed:g} m/s, beyond the limit of {MAX_TOP_SPEED:g} m/s")
        for side in ("left_radius", "right_radius"):
            if values[side] and not 0.5 <= values[side] / values["radius"] <= 2:
                raise PartError([side], "must be from half to twice the radius")
        return values

    @property
    def radii(self) -> tuple[float, float]:
        """Left, then right."""
        return self.left_radius or self.radius, self.right_radius or self.radius

    @property
    def top_speed(self) -> float:
        return self.radius * self.max_rate

    @property
    def tick_angle(self) -> float:
        return tau / self.ticks_per_revolution

    def rates(self, velocity: Velocity) -> WheelRates:
        v, omega = velocity
        rim = omega * self.base / 2
        return WheelRates((v - rim) / (self.left_radius or self.radius), (v + rim) / (self.right_radius or self.radius))

    def within_limit(self, velocity: Velocity) -> Velocity:
        """The same curve, no faster than the wheels can drive it."""
        v, omega = velocity
        excess = (abs(v) + abs(omega) * self.base / 2) / (self.radius * self.max_rate)
        return Velocity(v / excess, omega / excess) if excess > 1 else velocity


def wrap_count(count: float, bits: int) -> float:
    """A count, or the difference of two, as a signed counter of that width holds it."""
    half = 1 << (bits - 1)
    return (count + half) % (2 * half) - half
