"""The points at which rays have ended, kept until later rays pass through them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import floor, inf

import numpy as np

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, unit
from khepera_nav.planners.mapping.clearance import ClearanceField
from khepera_nav.robot.profile import RobotProfile

_MOST_EVIDENCE = 4
_BATCH = 5  # observations whose rays are traced at once, for speed

Key = tuple[int, int]


@dataclass(slots=True)
class _Mark:
    point: Vector
    evidence: int = 1


class ObstacleMap:
    def __init__(self, robot: RobotProfile, clearance: ClearanceField) -> None:
        self.clearance, cell = clearance, clearance.cell
        self.forgotten = 0
        """How many points it has dropped."""
        self._rays = robot.ir.rays
        self._origins, self._directions = np.array(self._rays).T
        self._batch: list[Observation] = []
        self._reach = robot.ir.reach
        self._inner_radius = min(map(abs, robot.body.corners)) * 0.9
        self._sight = robot.body.radius + self._reach
        self._spacing = cell * 0.6
        self._beam = cell / 5  # a ray passes through what is this near to its line
        self._depth = 0.1 * self._reach  # and ends this far beyond it
        self._bucket_size = clearance.limit
        self._buckets: defaultdict[Key, dict[Key, _Mark]] = defaultdict(dict)

    def points(self) -> Iterator[Vector]:
        return (mark.point for bucket in self._buckets.values() for mark in bucket.values())

    def update(self, seen: Observation) -> None:
        position, rotation = seen.pose.position, unit(seen.pose.theta)
        for (origin, direction), distance in zip(self._rays, seen.ranges):
            if distance < inf:
                self._mark(position + (origin + distance * direction) * rotation)
        self._batch.append(seen)
        if len(self._batch) == _BATCH:
            self._forget_seen_through(self._batch)
            self._batch = []

    def _mark(self, point: Vector) -> None:
        bucket, key = self._buckets[_key(point, self._bucket_size)], _key(point, self._spacing)
        if known := bucket.get(key):
            known.evidence = min(known.evidence + 1, _MOST_EVIDENCE)
        elif not self.clearance.is_known(point):
            bucket[key] = _Mark(point)
            self.clearance.add(point)

    def _forget_seen_through(self, batch: list[Observation]) -> None:
        first, last = batch[0].pose.position, batch[-1].pose.position
        marks = self._near(last, self._sight + min(abs(last - first), self._sight))
        if not marks:
            return
        points = np.array([mark.point for mark in marks])
        poses = np.array([(seen.pose.position, unit(seen.pose.theta)) for seen in batch])
        positions, rotations = poses[:, :1], poses[:, 1:]
        origins = (positions + self._origins * rotations).reshape(-1, 1)
        along_rays = (points - origins) * (self._directions * rotations).conj().reshape(-1, 1)
        clear = (
            np.minimum([seen.ranges for seen in batch], self._reach).reshape(-1, 1) - self._depth
        )  # NaN clears nothing
        is_passed = (np.abs(along_rays.imag) < self._beam) & (along_rays.real > 0) & (along_rays.real < clear)
        passes = is_passed.sum(axis=0) + _MOST_EVIDENCE * (np.abs(points - last) < self._inner_radius)
        for index in np.flatnonzero(passes).tolist():
            mark = marks[index]
            mark.evidence -= int(passes[index])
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
