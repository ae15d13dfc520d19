"""An IR sensor that looks along several rays."""

from collections.abc import Sequence
from math import cos, radians

from khepera_nav.geometry import Vector, unit
from khepera_nav.inputs.schema import Number, Strict, Whole, within
from khepera_nav.robot.response import Response


class Beam(Strict):
    rays: Whole
    opening_deg: Number

    _count_range = within(1, 101, "rays", "rays")
    _opening_range = within(0, 170, "degrees", "opening_deg")

    @property
    def angles(self) -> list[float]:
        """Each ray's from the axis, right to left. A lone ray lies on the axis."""
        spacing = radians(self.opening_deg) / max(self.rays - 1, 1)
        return [(index - (self.rays - 1) / 2) * spacing for index in range(self.rays)]

    def spread(self, axes: Sequence[tuple[Vector, Vector]]) -> list[tuple[Vector, Vector]]:
        """All the rays of sensors with these origins and directions, a sensor after a sensor."""
        return [(origin, direction * unit(angle)) for origin, direction in axes for angle in self.angles]

    def reading(self, response: Response, distances: Sequence[float]) -> float:
        """The mean over one sensor's rays."""
        return sum(map(response.ray_reading, distances, map(cos, self.angles))) / self.rays
