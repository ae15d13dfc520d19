"""The shapes that a world is made of."""

from typing import Any

from shapely.geometry import Point as ShapelyPoint
from shapely.geometry import Polygon

from khepera_nav.geometry import Vector, unit
from khepera_nav.inputs.schema import Corners, Length, Number, Point, Size, Strict, root_validator


class Box(Strict):
    center: Point
    size: Size
    yaw: Number = 0.0


class Circle(Strict):
    center: Point
    radius: Length


class Obstacle(Strict):
    """Exactly one of a box, a circle and a polygon."""

    box: Box | None = None
    circle: Circle | None = None
    polygon: Corners | None = None

    @root_validator(skip_on_failure=True)
    def _is_one_shape(cls, values: dict[str, Any]) -> dict[str, Any]:
        if sum(values[shape] is not None for shape in ("box", "circle", "polygon")) != 1:
            raise ValueError("needs exactly one of box, circle and polygon")
        return values

    @property
    def corners(self) -> list[Vector]:
        """Anticlockwise; a circle has none."""
        if self.box:
            centre, rotation = complex(*self.box.center), unit(self.box.yaw)
            x, y = self.box.size[0] / 2, self.box.size[1] / 2
            return [centre + complex(*corner) * rotation for corner in ((x, y), (-x, y), (-x, -y), (x, -y))]
        return [complex(*corner) for corner in self.polygon or ()]

    def shape(self) -> Any:
        """As a shapely polygon; a circle's has 64 sides."""
        if self.circle:
            return ShapelyPoint(self.circle.center).buffer(self.circle.radius)
        return as_polygon(self.corners)

    def gap_to(self, other: Any) -> float:
        """The exact distance to a shapely geometry: zero or less when they meet."""
        if self.circle:
            return float(other.distance(ShapelyPoint(self.circle.center))) - self.circle.radius
        return float(other.distance(self.shape()))

    def may_reach(self, point: Vector, distance: float) -> bool:
        """A quick test, which is false only if the obstacle is farther from the point than `distance`."""
        if self.circle:
            return abs(complex(*self.circle.center) - point) <= self.circle.radius + distance
        if self.box:
            return abs(complex(*self.box.center) - point) <= abs(complex(*self.box.size)) / 2 + distance
        return True


def as_polygon(corners: list[Vector]) -> Any:
    return Polygon([(corner.real, corner.imag) for corner in corners])
