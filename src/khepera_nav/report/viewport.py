"""The part of a world that a map shows, and where each point of it lands in the picture."""

from dataclasses import dataclass
from math import ceil, degrees, floor, log10

import numpy as np
from numpy.typing import ArrayLike

from khepera_nav.geometry import Pose, Vector, Vectors

WIDTH = 400.0
"""Of the area inside the axes, in the picture's units."""

_FLATTEST, _TALLEST = 0.5, 1.0  # height over width
_WORTH_WIDENING = 1.6


@dataclass(frozen=True)
class Viewport:
    top_left: Vector
    scale: float
    """Picture units in a metre."""
    height: float
    width: float = WIDTH

    @classmethod
    def around(cls, needed: Vectors, wanted: Vectors, margin: float) -> "Viewport":
        """Show all that is needed, and all that is wanted unless the rest would then be too small to read."""
        narrow = cls._fit(needed, margin)
        wide = cls._fit(np.concatenate([needed, wanted]), margin)
        return wide if narrow.scale <= wide.scale * _WORTH_WIDENING else narrow

    @classmethod
    def _fit(cls, points: Vectors, margin: float) -> "Viewport":
        low, high = complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
        size = (high - low) * 1.04 + 2 * complex(margin, margin)
        width = max(size.real, size.imag / _TALLEST)
        height = max(size.imag, width * _FLATTEST)
        return cls((low + high) / 2 + complex(-width, height) / 2, WIDTH / width, round(WIDTH * height / width, 2))

    @property
    def bottom_right(self) -> Vector:
        return self.top_left + complex(self.width, -self.height) / self.scale

    def place(self, points: ArrayLike) -> Vectors:
        """In the picture, y points down."""
        return np.asarray(np.conj(np.asarray(points, dtype=complex) - self.top_left) * self.scale)

    def transform(self, pose: Pose) -> str:
        """The SVG transform that places a shape which is given in metres, in the frame of that pose."""
        (at,), scale = self.place([pose.position]).tolist(), f"{self.scale:.6g}"
        return f"translate({at.real:.2f} {at.imag:.2f}) scale({scale} -{scale}) rotate({degrees(pose.theta):.2f})"

    def overlaps(self, points: list[Vector]) -> bool:
        """Whether the box round these points reaches into the view."""
        xs, ys = [point.real for point in points], [point.imag for point in points]
        near, far = self.top_left, self.bottom_right
        return min(xs) <= far.real and max(xs) >= near.real and min(ys) <= near.imag and max(ys) >= far.imag

    def x_ticks(self) -> list[tuple[float, str]]:
        """Places in the picture, with their labels."""
        left = self.top_left.real
        return [(round((x - left) * self.scale, 2), label) for x, label in self._ticks(left, self.bottom_right.real)]

    def y_ticks(self) -> list[tuple[float, str]]:
        top = self.top_left.imag
        return [(round((top - y) * self.scale, 2), label) for y, label in self._ticks(self.bottom_right.imag, top)]

    def _ticks(self, low: float, high: float) -> list[tuple[float, str]]:
        least = self.width / self.scale / 9
        decade = 10.0 ** floor(log10(least))
        step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)
        decimals = max(0, -floor(log10(step) + 1e-9))
        values = [count * step for count in range(ceil(low / step), floor(high / step) + 1)]
        return [(value, f"{value:.{decimals}f}".replace("-", "−")) for value in values]
