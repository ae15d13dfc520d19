"""Things as segments and triangles: arrays of points with two or three in a row."""

from collections.abc import Sequence
from math import tau

import numpy as np
import shapely
from numpy.typing import NDArray

from khepera_nav.geometry import Floats, Vector, Vectors, unit
from khepera_nav.world.obstacles import as_polygon

Outline = Sequence[Vector] | Vectors

NOTHING: Vectors = np.empty((0, 2), complex)

_SAMPLES = 80
_CHI_SQUARED_95 = 5.991  # with two degrees of freedom


def circle(radius: float, centre: Vector = 0j, corners: int = 48) -> Vectors:
    points: Vectors = centre + radius * np.exp(1j * np.linspace(0, tau, corners, endpoint=False))
    return points


def ellipse_95(covariance: Floats) -> Vectors:
    """About the origin."""
    variances, axes = np.linalg.eigh(covariance)
    points = circle(1.0)
    x, y = axes * np.sqrt(_CHI_SQUARED_95 * variances.clip(0)) @ np.array([points.real, points.imag])
    return np.asarray(x + 1j * y, complex)


def path_segments(points: Outline) -> Vectors:
    line = np.asarray(points, complex)
    return np.stack([line[:-1], line[1:]], axis=1)


def outline_segments(outlines: Sequence[Outline]) -> Vectors:
    return np.concatenate([NOTHING, *(path_segments([*outline, outline[0]]) for outline in outlines)])


def arrow_segments(tail: Vector, tip: Vector, barb: float) -> Vectors:
    back = (tail - tip) * min(barb / (abs(tail - tip) or 1.0), 0.5)
    return np.array([[tail, tip], [tip, tip + back * unit(0.5)], [tip, tip + back * unit(-0.5)]])


def sun_segments(centre: Vector, radius: float) -> Vectors:
    beams = circle(radius, corners=8)[:, None] * np.array([0.6, 1.0])
    return np.concatenate([centre + beams, outline_segments([circle(0.35 * radius, centre, 12)])])


def filled(outlines: Sequence[Outline]) -> Vectors:
    """The triangles of polygons, which may be concave."""
    polygons = np.array([as_polygon(list(outline)) for outline in outlines], dtype=object)
    x, y = shapely.get_coordinates(shapely.constrained_delaunay_triangles(polygons)).T
    return np.asarray(x + 1j * y, complex).reshape(-1, 4)[:, :3]


def open_part(triangles: Vectors) -> Vectors:
    """Opposite corners of what the triangles' bounding box has to show: a map is often mostly solid."""
    if not triangles.size:
        return triangles.ravel()
    xs, ys = (np.linspace(axis.min(), axis.max(), _SAMPLES) for axis in (triangles.real, triangles.imag))
    step = complex(xs[1] - xs[0], ys[1] - ys[0])
    samples = (xs[:-1, None] + 1j * ys[:-1] + step / 2).ravel()
    tree = shapely.STRtree(shapely.polygons(np.stack([triangles.real, triangles.imag], axis=-1)))
    free = np.delete(samples, tree.query(shapely.points(samples.real, samples.imag), "intersects")[0])
    low, high = bounds(free if free.size else samples)
    return np.array([low - step, high + step])


def bounds(points: Vectors) -> Vectors:
    """The lower left and the upper right corner."""
    return np.array([complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())])


def cell_triangles(is_set: NDArray[np.bool_], cell_size: float) -> Vectors:
    """A rectangle for each run of cells in a row. An image would be blurred when the camera comes near."""
    steps = np.diff(np.pad(is_set, ((0, 0), (1, 1))).astype(np.int8))
    (rows, starts), (_, ends) = np.nonzero(steps > 0), np.nonzero(steps < 0)
    left, right = starts + 1j * rows, ends + 1j * rows
    corners = np.stack([left, right, right + 1j, left, right + 1j, left + 1j], axis=1)
    return np.asarray(corners.reshape(-1, 3) * cell_size, complex)
