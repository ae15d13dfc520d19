"""Where a level plane cuts a solid."""

from collections.abc import Iterator
from functools import reduce
from math import sqrt
from typing import Any

import numpy as np
from shapely.affinity import affine_transform
from shapely.geometry import LineString, MultiPoint, Point, Polygon, box
from shapely.validation import make_valid

from khepera_nav.inputs.schema import MIN_LENGTH
from khepera_nav.world.sdf_reader.placement import Placement

Shape = dict[str, Any]
"""An obstacle as a world file has it."""
Ring = list[tuple[float, ...]]

_UPRIGHT = 1e-3  # rad; files have 1.57 for a right angle, and Gazebo saves a little tilt
_LYING = 1e-7


def cut_box(place: Placement, size: tuple[float, ...], height: float) -> list[Shape]:
    up = next((axis for axis in (2, 1, 0) if _is_upright(place, axis)), None)
    if up is None:
        outline = box(-size[0] / 2, -size[1] / 2, size[0] / 2, size[1] / 2)
        return _polygons(_cut_prism(place, outline, -size[2] / 2, size[2] / 2, height))
    if abs(height - place.position[2]) > size[up] / 2:
        return []
    along, across = (axis for axis in range(3) if axis != up)
    x, y, yaw = place.seen_from_above(along)
    return [{"box": {"center": (x, y), "size": (size[along], size[across]), "yaw": yaw}}]


def cut_cylinder(place: Placement, radius: float, length: float, height: float) -> list[Shape]:
    if not _is_upright(place, 2):
        return _polygons(_cut_prism(place, Point(0, 0).buffer(radius), -length / 2, length / 2, height))
    return [_circle(place, radius)] if abs(height - place.position[2]) <= length / 2 else []


def cut_sphere(place: Placement, radius: float, height: float) -> list[Shape]:
    squared = radius**2 - (height - place.position[2]) ** 2
    return [_circle(place, sqrt(squared))] if squared > MIN_LENGTH**2 else []


def cut_polylines(place: Placement, rings: list[Ring], length: float, height: float) -> list[Shape]:
    """They rise from their frame's origin. One inside another is a hole."""
    areas = [area for ring in rings for area in _areas(make_valid(Polygon(ring)))]
    if not areas:
        raise ValueError("its points enclose no area")
    outlines = _areas(reduce(lambda whole, area: whole.symmetric_difference(area), areas))
    return [shape for outline in outlines for shape in _polygons(_cut_prism(place, outline, 0.0, length, height))]


def _is_upright(place: Placement, axis: int) -> bool:
    return bool(np.hypot(*place.rotation[:2, axis]) < _UPRIGHT)


def _circle(place: Placement, radius: float) -> Shape:
    return {"circle": {"center": place.seen_from_above()[:2], "radius": radius}}


def _cut_prism(place: Placement, outline: Any, bottom: float, top: float, height: float) -> list[Any]:
    """The outline lies in the prism's own x and y, and is drawn out from `bottom` to `top` along its z."""
    rotation, position, rise = place.rotation, place.position, height - place.position[2]
    if _is_upright(place, 2):
        flat = affine_transform(outline, [*rotation[:2, :2].ravel(), *position[:2]])
        return [flat] if bottom <= rise * rotation[2, 2] <= top else []

    # At a given z of its own, the plane crosses the outline along a line.
    slope, climb = rotation[2, :2], rotation[2, 2]
    level = np.array([-slope[1], slope[0]]) / np.hypot(*slope) * (2 * np.abs(outline.bounds).max() + 1)

    def line_at(z: float) -> list[Any]:
        middle = slope * (rise - climb * z) / (slope @ slope)
        return [middle - level, middle + level]

    if abs(climb) < _LYING:
        chords = [part for part in _parts(outline.intersection(LineString(line_at(0.0)))) if part.length]
        corners = [[(*end, z) for end in chord.coords for z in (bottom, top)] for chord in chords]
        return [
            MultiPoint((np.array(points) @ rotation.T + position)[:, :2].tolist()).convex_hull for points in corners
        ]
    between = outline.intersection(Polygon([*line_at(bottom), *line_at(top)[::-1]]))
    drift = rotation[:2, 2] / climb  # how far a point moves sideways as it slides along z to the plane
    onto_plane = [*(rotation[:2, :2] - np.outer(drift, slope)).ravel(), *(position[:2] + drift * rise)]
    return [affine_transform(area, onto_plane) for area in _areas(between)]


def _polygons(areas: list[Any]) -> list[Shape]:
    return [{"polygon": list(piece.exterior.coords)[:-1]} for piece in _without_holes(areas)]


def _without_holes(areas: list[Any]) -> Iterator[Any]:
    """A world's polygons have none, so an area is cut in two through each."""
    waiting = [piece for area in areas for piece in _areas(area)]
    while waiting:
        if not (area := waiting.pop()).interiors:
            yield area
            continue
        x = Polygon(area.interiors[len(area.interiors) // 2]).representative_point().x
        left, low, right, high = area.bounds
        for half in (box(left - 1, low - 1, x, high + 1), box(x, low - 1, right + 1, high + 1)):
            waiting += _areas(area.intersection(half))


def _areas(geometry: Any) -> list[Any]:
    return [part for part in _parts(geometry) if part.area > MIN_LENGTH**2]


def _parts(geometry: Any) -> list[Any]:
    return [piece for part in geometry.geoms for piece in _parts(part)] if hasattr(geometry, "geoms") else [geometry]
