"""The check that a user's polygon has an inside."""

from collections.abc import Sequence

from shapely.geometry import Polygon
from shapely.validation import explain_validity

MAX_CORNERS = 20_000


def simple_polygon(points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """The corners, anticlockwise and without repeats, or a ValueError."""
    corners = [point for index, point in enumerate(points) if point != points[index - 1]]
    if len(corners) < 3:
        raise ValueError("a polygon needs at least three different corners")
    polygon = Polygon(corners)
    if polygon.convex_hull.area == 0:
        raise ValueError("the polygon has no area: its corners lie on one line")
    if not polygon.is_valid:
        raise ValueError(f"the polygon crosses itself: {explain_validity(polygon)}")
    return corners if polygon.exterior.is_ccw else corners[::-1]
