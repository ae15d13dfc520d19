"""The ring of infrared sensors: where each one is, and what it reads at a distance."""

import re
from math import radians
from typing import Any

from khepera_nav.geometry import Vector, unit
from khepera_nav.inputs.schema import (
    Number,
    PartError,
    Point,
    Positive,
    Strict,
    Whole,
    checked_list,
    root_validator,
    validator,
    within,
)
from khepera_nav.robot.response import CERTAIN_SIGMAS, Curve, Response

MAX_SENSORS = 64
_LEAST_NOISE = 0.3  # with less, a rounded empty reading would be a wall


class Sensor(Strict):
    name: str
    position: Point
    facing_deg: Number
    # Where one sensor differs from the ring:
    curve: Curve | None = None
    max_range: Positive | None = None
    noise: Positive | None = None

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
    _covers_rounding = within(_LEAST_NOISE, 65535, "counts", "noise")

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
        for index, (sensor, response) in enumerate(zip(ring.sensors, ring.responses)):
            place: list[str | int] = ["sensors", index]
            if not ring.min_range < response.max_range <= ring.max_range:
                raise PartError([*place, "max_range"], "must lie between the ring's min_range and max_range")
            if response.noise < _LEAST_NOISE:
                raise PartError([*place, "noise"], f"must be at least {_LEAST_NOISE} counts")
            if min(response.reading_at(0.0), ring.max_value) <= response.threshold(CERTAIN_SIGMAS):
                is_own = sensor.curve or sensor.max_range or sensor.noise
                raise PartError(place if is_own else [], "the curve never rises above the noise")
        return values

    @property
    def responses(self) -> list[Response]:
        """Each sensor's, in order."""
        return [
            Response(own.curve or self.curve, self.min_range, own.max_range or self.max_range, own.noise or self.noise)
            for own in self.sensors
        ]

    @property
    def reach(self) -> float:
        """The distance within which every sensor is sure to see an obstacle."""
        return min(response.reach for response in self.responses)

    @property
    def rays(self) -> list[tuple[Vector, Vector]]:
        """Each sensor's origin and direction in the robot's frame."""
        return [(sensor.origin, sensor.direction) for sensor in self.sensors]
