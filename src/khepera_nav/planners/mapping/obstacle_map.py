"""The points at which rays have ended, kept until later rays pass through them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import floor

import numpy as np

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, unit
from khepera_nav.planners.mapping.clearance import ClearanceField
from khepera_nav.robot.profile import RobotProfile

_MOST_EVIDENCE = 3

Key = tuple[int, int]


@dataclass(slots=True)
class _Mark:
    point: Vector
    evidence: int = 1


class ObstacleMap:
    def __init__(self, robot: RobotProfile, cell: float, limit: float) -> None:
        self.clearance = ClearanceField(cell, limit)
        self.forgotten = 0
        """How many points it has dropped."""
        self._rays = robot.ir.rays
        self._origins, directions = np.array(self._rays).T[:, :, None]
        self._to_rays = directions.conj()
        self._reach = robot.ir.reach
        self._inner_radius = min(map(abs, robot.body.corners)) * 0.9
        self._sight = robot.body.radius + self._reach
        self._spacing = cell * 0.6
        self._beam = cell / 5  # a ray passes through what is this near to its line
        self._depth = 0.1 * self._reach  # and ends this far beyond it
        self._bucket_size = limit
        self._buckets: defaultdict[Key, dict[Key, _Mark]] = defaultdict(dict)

    def points(self) -> Iterator[Vector]:
        return (mark.point for bucket in self._buckets.values() for mark in bucket.values())

    def update(self, seen: Observation) -> bool:
        """Whether it has learnt of a new point."""
        position, rotation = seen.pose.position, unit(seen.pose.theta)
        self._forget_seen_through(seen, position, rotation)
        has_news = False
        for (origin, direction), distance in zip(self._rays, seen.ranges):
            if distance <= self._reach:  # fainter readings are too vague to place
                has_news |= self.mark(position + (origin + distance * direction) * rotation)
        return has_news

    def mark(self, point: Vector) -> bool:
        bucket, key = self._buckets[_key(point, self._bucket_size)], _key(point, self._spacing)
        if known := bucket.get(key):
            known.evidence = min(known.evidence + 1, _MOST_EVIDENCE)
            return False
        bucket[key] = _Mark(point)
        self.clearance.add(point)
        return True

    def _forget_seen_through(self, seen: Observation, position: Vector, rotation: Vector) -> None:
        marks = self._near(position, self._sight)
        if not marks:
            return
        local = (np.array([mark.point for mark in marks]) - position) / rotation
        along_rays = (local - self._origins) * self._to_rays
        clear = np.minimum(seen.ranges, self._reach)[:, None] - self._depth  # NaN clears nothing
        is_passed = (np.abs(along_rays.imag) < self._beam) & (along_rays.real > 0) & (along_rays.real < clear)
        for index in np.flatnonzero(is_passed.any(axis=0) | (np.abs(local) < self._inner_radius)).tolist():
            mark = marks[index]
            mark.evidence -= 1
            if mark.evidence <= 0:
                self._forget(mark.point)

    def _forget(self, point: Vector) -> None:
        del self._buckets[_key(point, self._bucket_size)][_key(point, self._spacing)]
        self.clearance.remove(point, (mark.point for mark in self._near(point, 2.3 * self.clearance.limit)))
        self.forgotten += 1

    def _near(self, point: Vector, distance: float) -> list[_Mark]:
        """At least the marks within the square of that half-width."""
        corner = complex(distance, distance)
        (left, bottom), (right, top) = _key(point - corner, self._bucket_size), _key(point + corner, self._bucket_size)
        marks: list[_Mark] = []
        for column in range(left, right + 1):
            for row in range(bottom, top + 1):
                if bucket := self._buckets.get((column, row)):
                    marks += bucket.values()
        return marks


def _key(point: Vector, size: float) -> Key:
    return floor(point.real / size), floor(point.imag / size)
