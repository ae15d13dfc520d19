"""When a body that drives along an arc first comes too near to a point."""

from math import inf

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.polygon import orient

from khepera_nav.geometry import Vector
from khepera_nav.robot.profile import Body

_SAMPLES = np.linspace(0.0, 1.0, 17)[:, None]
_STRAIGHT = 1e-6  # a curvature, in 1/m


class SweptBody:
    """The gap to a point is taken as its height over the nearest side of the convex hull, which is never too large."""

    def __init__(self, body: Body) -> None:
        corners = np.array(
            [complex(*corner) for corner in orient(MultiPoint(body.outline).convex_hull).exterior.coords]
        )
        sides = np.diff(corners)
        normals = -1j * sides / np.abs(sides)
        self._normals = np.array([normals.real, normals.imag]).T
        self._heights = (corners[:-1] * normals.conj()).real[:, None]
        self._radius = body.radius
        self._is_round = bool(self._heights.min() > 0.98 * body.radius)
        self._corners: list[Vector] = corners[:-1].tolist()
        self._left, self._right = float(corners.imag.max()), float(corners.imag.min())

    def time_to_contact(self, points: list[Vector], v: float, omega: float, horizon: float, clearance: float) -> float:
        """The time until a point is within the clearance and getting nearer; inf if that is beyond the horizon."""
        if not v and self._is_round:
            return inf
        points = self._in_the_way(points, v, omega, clearance)
        if not points:
            return inf
        times = _SAMPLES * horizon
        if abs(omega) <= _STRAIGHT * abs(v):
            moved = np.array(points) - v * times
        else:
            pivot = 1j * v / omega
            moved = pivot + (np.array(points) - pivot) * np.exp(-1j * omega * times)
        gaps = (self._normals @ moved.view(float).reshape(-1, 2).T - self._heights).max(axis=0).reshape(moved.shape)
        # A point that is already too near may stay so, or the robot could not get away from it.
        spare = (gaps - np.minimum(gaps[0] - 1e-9, clearance)).min(axis=1).tolist()
        for index, after in enumerate(spare):
            if after < 0:
                before = spare[index - 1]
                return float(horizon * (index - after / (after - before)) / (len(spare) - 1))
        return inf

    def _in_the_way(self, points: list[Vector], v: float, omega: float, clearance: float) -> list[Vector]:
        """The points in the strip or ring that the body sweeps."""
        if abs(omega) <= _STRAIGHT * abs(v):
            return [point for point in points if self._right - clearance < point.imag < self._left + clearance]
        offset = v / omega
        pivot = 1j * offset
        inner = (offset - self._left if offset > 0 else self._right - offset) - clearance
        outer = abs(offset) + self._radius + clearance
        points = [point for point in points if inner < abs(point - pivot) < outer]
        if points:
            outer = max([abs(corner - pivot) for corner in self._corners]) + clearance
            points = [point for point in points if abs(point - pivot) < outer]
        return points
