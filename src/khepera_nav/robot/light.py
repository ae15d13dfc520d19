"""Ambient light sensors: what a lamp gives them, what they read, and the way back to a range."""

from collections.abc import Sequence
from math import inf, sqrt
from typing import Any, NamedTuple

import numpy as np

from khepera_nav.geometry import Vector
from khepera_nav.inputs.schema import PartError, Positive, Strict, Whole, root_validator, validator, within
from khepera_nav.robot.mount import Mount, checked_mounts
from khepera_nav.robot.response import CERTAIN_SIGMAS, LEAST_NOISE
from khepera_nav.robot.sensor_errors import SensorErrors

USUAL_INTENSITY = 0.02
"""V₀ in m². Light is counted in what saturates a sensor, so a lamp does that from √V₀ away."""


def light_from(lamp: Vector, intensity: float, origin: Vector, direction: Vector) -> float:
    """V₀·cos φ / d² on a sensor at `origin`, and nothing from behind."""
    seen = (lamp - origin) / direction
    return intensity * seen.real / abs(seen) ** 3 if seen.real > 1e-9 else 0.0


class AmbientSensors(Strict):
    max_value: Whole
    dark_value: Whole
    saturated_value: Whole
    noise: Positive = 4.0
    sensors: list[Mount] | None = None
    """Where they are not the IR ring's own receivers."""
    errors: SensorErrors | None = None

    _fits_mono16 = within(1, 65535, "counts", "max_value")
    _covers_rounding = within(LEAST_NOISE, 65535, "counts", "noise")

    @validator("sensors", pre=True)
    def _are_mounts(cls, given: Any) -> list[Mount] | None:
        return None if given is None else checked_mounts(given, Mount.validate)

    @root_validator(skip_on_failure=True)
    def _can_see(cls, values: dict[str, Any]) -> dict[str, Any]:
        for end in ("dark_value", "saturated_value"):
            if not 0 <= values[end] <= values["max_value"]:
                raise PartError([end], f"must be from 0 to max_value, but is {values[end]}")
        if abs(values["saturated_value"] - values["dark_value"]) <= 2 * CERTAIN_SIGMAS * values["noise"]:
            raise ValueError(f"dark_value and saturated_value must be over {2 * CERTAIN_SIGMAS:g} times noise apart")
        return values

    @property
    def span(self) -> int:
        """Negative on a Khepera, whose values fall as the light grows."""
        return self.saturated_value - self.dark_value

    def reading_at(self, light: float) -> float:
        return self.dark_value + self.span * min(light, 1.0)

    def light_at(self, reading: float) -> float:
        """From 0 for darkness to 1 for saturation."""
        return min(max((reading - self.dark_value) / self.span, 0.0), 1.0)


class LightRange(NamedTuple):
    """One sensor's calibration for one lamp on its axis: reading = dark_value + strength / distance²."""

    dark_value: float
    strength: float

    @classmethod
    def fit(cls, distances: Sequence[float], readings: Sequence[float]) -> "LightRange":
        """By least squares. Leave out the readings that are saturated."""
        if len(set(distances)) < 2 or min(distances) <= 0:
            raise ValueError("a fit needs readings at two or more distances, all positive")
        strength, dark_value = np.polyfit(np.asarray(distances, dtype=float) ** -2, readings, 1).tolist()
        return cls(dark_value, strength)

    def reading_at(self, distance: float) -> float:
        return self.dark_value + self.strength / distance**2

    def distance_at(self, reading: float) -> float:
        change = reading - self.dark_value
        return sqrt(self.strength / change) if change * self.strength > 0 else inf
