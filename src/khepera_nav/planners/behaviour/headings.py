"""The textbook behaviours. Each gives a vector in the robot's frame, whose direction is the heading."""

from collections.abc import Sequence
from math import pi

from khepera_nav.geometry import Vector, wrap
from khepera_nav.robot.infrared import IrRing


class Headings:
    def __init__(self, ring: IrRing) -> None:
        self._rays = ring.rays
        self._max_range = ring.max_range
        self._facings = [wrap(sensor.facing) for sensor in ring.sensors]
        self._weights = [1 + 0.4 * abs(facing) / pi for facing in self._facings]
        # In free space the sum must point ahead. It does on a Khepera III; other rings get what is missing added.
        free = self._weighted_sum([ring.max_range] * len(self._rays))
        self._bias = max(free.real, ring.max_range) - free

    def avoid(self, ranges: Sequence[float]) -> Vector:
        """The weighted sum of the vectors to where each ray ends."""
        return self._weighted_sum(ranges) + self._bias

    def follow(self, ranges: Sequence[float], side: int, standoff: float) -> Vector:
        """Along the wall through the two nearest readings on a side (+1 left, -1 right), corrected to the standoff."""
        ends = self.ends(ranges)
        on_side = [index for index, facing in enumerate(self._facings) if 0 < side * facing < 0.99 * pi]
        if len(on_side) < 2:
            return 1 + 0j
        two_nearest = sorted(
            on_side, key=lambda index: (min(ranges[index], self._max_range), -abs(self._facings[index]))
        )[:2]
        front, back = (ends[index] for index in sorted(two_nearest, key=lambda index: abs(self._facings[index])))
        along = (front - back) / (abs(front - back) or 1.0)
        to_wall = front - (front * along.conjugate()).real * along
        return along * standoff + to_wall * (1 - standoff / (abs(to_wall) or standoff)) * 2

    def ends(self, ranges: Sequence[float]) -> list[Vector]:
        far = self._max_range
        return [origin + direction * min(distance, far) for (origin, direction), distance in zip(self._rays, ranges)]

    def _weighted_sum(self, ranges: Sequence[float]) -> Vector:
        return sum((weight * end for weight, end in zip(self._weights, self.ends(ranges))), 0j)
