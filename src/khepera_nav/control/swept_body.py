"""When a body that drives along an arc first comes too near to a point."""

from bisect import bisect
from cmath import phase, rect
from math import inf

from shapely.geometry import MultiPoint
from shapely.geometry.polygon import orient

from khepera_nav.geometry import Vector, chord
from khepera_nav.robot.profile import Body

_STRAIGHT = 1e-6  # a curvature, in 1/m
_FINEST_STEPS = 12  # in the horizon


class SweptBody:
    """The body is taken as its convex hull."""

    def __init__(self, body: Body) -> None:
        hull = orient(MultiPoint(body.outline).convex_hull).exterior.coords[:-1]
        self._corners = corners = sorted((complex(*corner) for corner in hull), key=phase)
        self._bearings = [phase(corner) for corner in corners]
        # For each sector between two corners: the first corner, the turn that lays the side along +x, and its length.
        self._sides = [
            (start, abs(end - start) / (end - start), abs(end - start))
            for start, end in zip([corners[-1], *corners], [*corners, corners[0]])
        ]
        self._radius = body.radius
        self._is_round = all((-start * turn).imag > 0.98 * body.radius for start, turn, _ in self._sides)
        self._left, self._right = max(corner.imag for corner in corners), min(corner.imag for corner in corners)

    def gap(self, point: Vector) -> float:
        """The distance from the outline; negative inside."""
        sides = self._sides
        index, last_step = bisect(self._bearings, phase(point)), 0
        while True:  # walk from the side in the point's sector to the nearest one
            start, turn, length = sides[index]
            local = (point - start) * turn
            step = -1 if local.real < 0 else 1 if local.real > length else 0
            if not step or local.imag > 0:
                return -local.imag
            if step == -last_step:
                return abs(local if step < 0 else local - length)
            index, last_step = (index + step) % (len(sides) - 1), step

    def time_to_contact(self, points: list[Vector], v: float, omega: float, horizon: float, clearance: float) -> float:
        """The time until a point is within the clearance and getting nearer; inf if that is beyond the horizon."""
        if not v and self._is_round:
            return inf
        if not (points := self._near_the_arc(points, v * horizon, omega * horizon, clearance)):
            return inf
        earliest, finest = inf, horizon / _FINEST_STEPS
        pivot = 1j * v / omega if abs(omega) > _STRAIGHT * abs(v) else None
        for point in self._in_the_way(points, v, omega, clearance):
            gap = self.gap(point)
            # A point that is already too near may stay so, or the robot could not get away from it.
            least = clearance if gap > clearance else gap - 1e-9
            speed = abs(v if pivot is None else omega * abs(point - pivot)) or 1e-12
            time, spare, end = 0.0, gap - least, horizon if horizon < earliest else earliest
            while time + spare / speed < end:  # the point cannot close the gap faster than it moves
                step = max(spare / speed, finest)
                time += step
                moved = point - v * time if pivot is None else pivot + (point - pivot) * rect(1.0, -omega * time)
                before, spare = spare, self.gap(moved) - least
                if spare < 0:
                    earliest = min(earliest, time - step * spare / (spare - before))
                    break
        return earliest

    def _near_the_arc(self, points: list[Vector], length: float, turn: float, clearance: float) -> list[Vector]:
        """The points in a disc that holds the body all along that arc."""
        middle, reach = rect(chord(length / 2, turn / 2), turn / 4), abs(length) / 2 + self._radius + clearance
        return [point for point in points if abs(point - middle) < reach]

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
