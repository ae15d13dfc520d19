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

    def time_to_contact(self, points: list[Vector], v: float, omega: float, horizon: float, clearance: float) -> float:
        """The time until a point is within the clearance and getting nearer; inf if that is beyond the horizon."""
        points = self._in_the_way(points, v, omega, self._radius + clearance)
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

    @staticmethod
    def _in_the_way(points: list[Vector], v: float, omega: float, width: float) -> list[Vector]:
        """The points within `width` of the line or circle that the centre follows."""
        if abs(omega) <= _STRAIGHT * abs(v):
            return [point for point in points if -width < point.imag < width]
        pivot = 1j * v / omega
        inner, outer = abs(pivot) - width, abs(pivot) + width
        return [point for point in points if inner < abs(point - pivot) < outer]
