"""A way to the goal, and the robot's progress along it."""

import numpy as np

from khepera_nav.geometry import Vector, Vectors


class Route:
    def __init__(self, points: Vectors, beyond: float) -> None:
        """`beyond` is the straight distance that remains after the last point, towards a far goal."""
        self.points = points
        self.beyond = beyond
        self.to_go = np.append(np.cumsum(np.abs(np.diff(points))[::-1])[::-1], 0.0) + beyond
        self.index = 0
        self._points: list[Vector] = points.tolist()

    @property
    def length_left(self) -> float:
        return float(self.to_go[self.index])

    def advance(self, position: Vector) -> float:
        """Move on to the nearest point ahead, and return the distance to it."""
        points, index = self._points, self.index
        distance = abs(points[index] - position)
        while index + 1 < len(points) and (closer := abs(points[index + 1] - position)) <= distance + 1e-9:
            index, distance = index + 1, closer
        self.index = index
        return distance

    def ahead(self, count: int) -> list[Vector]:
        return self._points[self.index : self.index + count]

    def aim(self, position: Vector, look_ahead: float) -> Vector:
        """Where the route leaves the circle of that radius round the robot."""
        inside = self._points[self.index]
        for index in range(self.index + 1, len(self._points)):
            point = self._points[index]
            if (distance := abs(point - position)) >= look_ahead:
                nearer = abs(inside - position)
                return (
                    point
                    if nearer >= look_ahead
                    else inside + (point - inside) * (look_ahead - nearer) / (distance - nearer)
                )
            inside = point
        return inside
