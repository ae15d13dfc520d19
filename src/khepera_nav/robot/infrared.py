"""The ring of infrared sensors: where each one is, and what it reads at a distance."""

import re
from math import exp, log, radians
from typing import Any

from khepera_nav.geometry import Vector, clamp, unit
from khepera_nav.inputs.schema import (
    Number,
    Point,
    Positive,
    Strict,
    Whole,
    checked_list,
    root_validator,
    validator,
    within,
)

CERTAIN_SIGMAS = 5.0
"""A reading this far above an empty one is not noise."""
MAX_SENSORS = 64


class Exponential(Strict):
    peak: Positive
    decay: Positive

    _decay_range = within(0.1, 1000, "per metre", "decay")


class Curve(Strict):
    exponential: Exponential


class Sensor(Strict):
    name: str
    position: Point
    facing_deg: Number

    @validator("name")
    def _is_a_topic_name(cls, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9]){0,60}", name) or name in ("raw", "points"):
            raise ValueError(f"{name[:70]!r} cannot name a topic: use letters, digits and '_', not 'raw' or 'points'")
        return name

    @property
    def origin(self) -> Vector:
        return complex(*self.position)

    @property
    def facing(self) -> float:
        return radians(self.facing_deg)

    @property
    def direction(self) -> Vector:
        return unit(self.facing)


class IrRing(Strict):
    min_range: Positive
    max_range: Positive
    max_value: Whole
    noise: Positive = 4.0
    height: Positive = 0.02
    curve: Curve
    sensors: list[Sensor]

    _distance_range = within(0.0001, 5, "m", "min_range", "max_range", "height")
    _fits_mono16 = within(1, 65535, "counts", "max_value")
    _covers_rounding = within(0.3, 65535, "counts", "noise")  # with less, a rounded empty reading would be a wall

    @validator("sensors", pre=True)
    def _have_distinct_names(cls, given: Any) -> list[Sensor]:
        sensors: list[Sensor] = checked_list(given, Sensor.validate, "sensors", MAX_SENSORS)
        if not sensors:
            raise ValueError("needs at least one sensor")
        names = [sensor.name for sensor in sensors]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"the name '{name}' is repeated")
        return sensors

    @root_validator(skip_on_failure=True)
    def _can_see(cls, values: dict[str, object]) -> dict[str, object]:
        ring = cls.construct(None, **values)
        if ring.min_range >= ring.max_range:
            raise ValueError("min_range must be less than max_range")
        if min(ring.reading_at(0.0), ring.max_value) <= ring.threshold(CERTAIN_SIGMAS):
            raise ValueError("the curve never rises above the noise")
        return values

    def reading_at(self, distance: float) -> float:
        curve = self.curve.exponential
        return curve.peak * exp(-curve.decay * (clamp(distance, self.min_range, self.max_range) - self.min_range))

    def distance_at(self, reading: float) -> float:
        curve = self.curve.exponential
        distance = self.min_range + log(curve.peak / max(reading, 1e-9)) / curve.decay
        return clamp(distance, self.min_range, self.max_range)

    def threshold(self, sigmas: float) -> float:
        """The reading that many standard deviations above an empty ray's."""
        return self.reading_at(self.max_range) + sigmas * self.noise

    @property
    def reach(self) -> float:
        """The distance within which an obstacle is sure to stand out from the noise."""
        return self.distance_at(self.threshold(CERTAIN_SIGMAS))

    @property
    def rays(self) -> list[tuple[Vector, Vector]]:
        """Each sensor's origin and direction in the robot's frame."""
        return [(sensor.origin, sensor.direction) for sensor in self.sensors]
