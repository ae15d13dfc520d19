"""What one infrared sensor reads at a distance, and the way back."""

from dataclasses import dataclass
from itertools import pairwise
from math import exp, log, sqrt
from typing import Any

import numpy as np

from khepera_nav.geometry import clamp
from khepera_nav.inputs.schema import (
    Number,
    PartError,
    Positive,
    Strict,
    checked_list,
    numbers,
    root_validator,
    validator,
    within,
)

CERTAIN_SIGMAS = 5.0
"""A reading this far above an empty one is not noise."""
LEAST_NOISE = 0.3
"""With less, a rounded empty reading would be a wall."""
MAX_TABLE_ROWS = 1000


class Exponential(Strict):
    peak: Positive
    decay: Positive

    _decay_range = within(0.1, 1000, "per metre", "decay")


class InverseSquare(Strict):
    """peak · min(a / d² + b, 1)"""

    peak: Positive
    a: Positive
    b: Number = 0.0

    _share_range = within(-1, 1, "of the peak", "b")


class Curve(Strict):
    """A formula, or rows of distance and raw value with straight lines between them."""

    exponential: Exponential | None = None
    inverse_square: InverseSquare | None = None
    table: list[Any] | None = None

    @validator("table", pre=True)
    def _falls_with_distance(cls, given: Any) -> list[tuple[float, float]] | None:
        if given is None:
            return None
        rows: list[tuple[float, float]] = checked_list(given, numbers("distance, raw"), "rows", MAX_TABLE_ROWS)
        if len(rows) < 2:
            raise ValueError("needs at least two rows")
        for index, (nearer, farther) in enumerate(pairwise(rows), 1):
            if not (0 <= nearer[0] < farther[0] and nearer[1] > farther[1] >= 0):
                raise PartError([index], "from row to row, distances must rise and raw values fall, with none below 0")
        if rows[-1][0] > 5:
            raise PartError([len(rows) - 1], f"distances are in metres, up to 5, but this one is {rows[-1][0]:g}")
        return rows

    @root_validator(skip_on_failure=True)
    def _is_one_kind(cls, values: dict[str, Any]) -> dict[str, Any]:
        if sum(kind is not None for kind in values.values()) != 1:
            raise ValueError("needs exactly one of exponential, inverse_square and table")
        return values


@dataclass(frozen=True)
class Response:
    """The reading is constant beyond either end of the range."""

    curve: Curve
    min_range: float
    max_range: float
    noise: float

    def reading_at(self, distance: float) -> float:
        distance = clamp(distance, self.min_range, self.max_range)
        if formula := self.curve.exponential:
            return formula.peak * exp(-formula.decay * (distance - self.min_range))
        if law := self.curve.inverse_square:
            return law.peak * clamp(law.a / distance**2 + law.b, 0.0, 1.0)
        distances, readings = zip(*self.curve.table or ())
        return float(np.interp(distance, distances, readings))

    def ray_reading(self, distance: float, cosine: float = 1.0) -> float:
        """Of a ray whose angle from the axis has that cosine. Only under the inverse square does a miss give 0."""
        if (law := self.curve.inverse_square) is None:
            return max(cosine * self.reading_at(distance), self.reading_at(self.max_range))
        if distance >= self.max_range:
            return 0.0
        return law.peak * clamp(cosine * (law.a / max(distance, self.min_range) ** 2 + law.b), 0.0, 1.0)

    def distance_at(self, reading: float) -> float:
        if formula := self.curve.exponential:
            distance = self.min_range + log(formula.peak / max(reading, 1e-9)) / formula.decay
        elif law := self.curve.inverse_square:
            distance = sqrt(law.a / max(min(reading / law.peak, 1.0) - law.b, 1e-12))
        else:
            distances, readings = zip(*reversed(self.curve.table or ()))
            distance = float(np.interp(reading, readings, distances))
        return clamp(distance, self.min_range, self.max_range)

    def threshold(self, sigmas: float) -> float:
        """The reading that many standard deviations above an empty ray's."""
        return self.reading_at(self.max_range) + sigmas * self.noise

    @property
    def reach(self) -> float:
        """The distance within which an obstacle is sure to stand out from the noise."""
        return self.distance_at(self.threshold(CERTAIN_SIGMAS))
