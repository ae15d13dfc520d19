"""Where a sensor sits on the robot."""

import re
from collections.abc import Callable
from math import radians
from typing import Any, TypeVar

from khepera_nav.geometry import Vector, unit
from khepera_nav.inputs.schema import Number, Point, Strict, checked_list, validator
from khepera_nav.robot.sensor_errors import SensorErrors

MAX_SENSORS = 64


class Mount(Strict):
    name: str
    position: Point
    facing_deg: Number
    errors: SensorErrors | None = None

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


AnyMount = TypeVar("AnyMount", bound=Mount)


def checked_mounts(given: Any, check: Callable[[Any], AnyMount]) -> list[AnyMount]:
    sensors: list[AnyMount] = checked_list(given, check, "sensors", MAX_SENSORS)
    if not sensors:
        raise ValueError("needs at least one sensor")
    names = [sensor.name for sensor in sensors]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"the name '{name}' is repeated")
    return sensors
