"""Plane geometry, in metres and radians, anticlockwise positive.

A point or vector is a complex number x + yj: `abs` is its length, `cmath.phase` its direction, and multiplying by
`unit(angle)` rotates it.
"""

from cmath import phase, rect
from math import cos, pi, sin, tau
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Vector = complex
Vectors = NDArray[np.complex128]
Floats = NDArray[np.float64]


def unit(angle: float) -> Vector:
    return rect(1.0, angle)


def wrap(angle: float) -> float:
    """The same direction in [-π, π)."""
    return (angle + pi) % tau - pi


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def chord(length: float, turn: float) -> float:
    """The straight distance between the ends of an arc."""
    half = turn / 2
    return length * sin(half) / half if half else length


class Pose(NamedTuple):
    x: float = 0.0
    y: float = 0.0
    theta: float = 0.0

    @property
    def position(self) -> Vector:
        return complex(self.x, self.y)

    def to_local(self, point: Vector) -> Vector:
        """A point as the robot sees it: x ahead, y to the left."""
        return (point - complex(self.x, self.y)) * rect(1.0, -self.theta)

    def to_world(self, point: Vector) -> Vector:
        return complex(self.x, self.y) + point * rect(1.0, self.theta)

    def distance_to(self, point: Vector) -> float:
        return abs(point - complex(self.x, self.y))

    def bearing_to(self, point: Vector) -> float:
        """The turn that would face the point."""
        return phase(self.to_local(point))

    def compose(self, local: "Pose") -> "Pose":
        """A pose given in this one's frame, in the frame that this one is given in."""
        point = self.to_world(local.position)
        return Pose(point.real, point.imag, wrap(self.theta + local.theta))

    @property
    def inverse(self) -> "Pose":
        """The frame that this pose is given in, as seen from this pose."""
        origin = self.to_local(0j)
        return Pose(origin.real, origin.imag, -self.theta)

    def after_arc(self, length: float, turn: float) -> "Pose":
        """The pose after driving `length` along a circle while turning by `turn`."""
        x, y, theta = self
        step, direction = chord(length, turn), theta + turn / 2
        return Pose(x + step * cos(direction), y + step * sin(direction), wrap(theta + turn))

    def towards(self, other: "Pose", fraction: float) -> "Pose":
        return Pose(
            self.x + fraction * (other.x - self.x),
            self.y + fraction * (other.y - self.y),
            wrap(self.theta + fraction * wrap(other.theta - self.theta)),
        )


def distances_to_segments(point: Vector | Vectors, starts: Vectors, ends: Vectors) -> Floats:
    """The distance from a point to each segment; a segment may have no length."""
    along, offset = ends - starts, point - starts
    fraction = (offset * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-30)
    distances: Floats = np.abs(offset - np.clip(fraction, 0.0, 1.0) * along)
    return distances
