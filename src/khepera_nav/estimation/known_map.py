"""A map that the robot was given, as the outlines of its obstacles."""

from collections.abc import Iterable
from functools import lru_cache
from math import floor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.polygon import orient
from shapely.ops import unary_union

from khepera_nav.geometry import Floats, Vector, Vectors, distances_to_segments

_BLOCK = 1.0  # m; the walls near a square of this side are looked up once
_FLATNESS = 0.0005  # m by which an outline may be simplified


class Walls(NamedTuple):
    """Straight pieces of outline, each with the obstacle on its left."""

    starts: Vectors
    ends: Vectors

    def within(self, point: Vector, distance: float) -> "Walls":
        is_near = distances_to_segments(point, self.starts, self.ends) <= distance
        return Walls(self.starts[is_near], self.ends[is_near])

    def distances(self, points: Vectors) -> Floats:
        """From each point to the nearest wall."""
        nearest: Floats = distances_to_segments(points[..., None], self.starts, self.ends).min(axis=-1, initial=np.inf)
        return nearest

    def match(self, points: Vectors, directions: Vectors) -> tuple[Floats, Vectors]:
        """For each end of a ray, how far it lies before the nearest wall that faces the ray, and that wall's normal."""
        along = self.ends - self.starts
        normals = -1j * along / np.abs(along)
        offsets = points[:, None] - self.starts
        offsets -= np.clip((offsets / along).real, 0, 1) * along
        gaps = np.where((directions[:, None] * normals.conj()).real < 0, np.abs(offsets), np.inf)
        rows, nearest = np.arange(len(points)), gaps.argmin(axis=1)
        offset, gap, normal = offsets[rows, nearest], gaps[rows, nearest], normals[nearest]
        side = np.where((offset * normal.conj()).real < 0, -1.0, 1.0)
        # Beside a corner, the gap grows away from the corner and not along the wall's normal.
        return side * gap, np.where(gap > 1e-9, side * offset / np.maximum(np.abs(offset), 1e-9), normal)

    def are_crossed(self, origins: Vectors, rays: Vectors, margin: Floats) -> NDArray[np.bool_]:
        """Whether each ray passes through a wall, and still would if it were moved by its margin."""
        along = self.ends - self.starts
        length = np.abs(along)
        to_wall = length / along
        first, margins = (origins[:, None] - self.starts) * to_wall, margin[:, None]
        ray = rays[:, None] * to_wall
        at = first.real - first.imag * ray.real / np.maximum(ray.imag, 1e-12)
        is_deep = (first.imag < 0) & (first.imag + ray.imag > margins)
        inset = np.minimum(margins, length / 2) * (length > 4 * margins)  # short pieces are parts of a curve
        crossed: NDArray[np.bool_] = (is_deep & (at >= inset) & (at <= length - inset)).any(axis=1)
        return crossed

    def points(self, spacing: float) -> Vectors:
        """Along every wall, no farther apart than the spacing."""
        along = self.ends - self.starts
        counts = np.ceil(np.abs(along) / spacing).astype(int)
        steps = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        points: Vectors = np.repeat(self.starts, counts) + steps * np.repeat(along / counts, counts)
        return points


class KnownMap:
    def __init__(self, shapes: Iterable[Any]) -> None:
        """From shapely polygons, which may overlap."""
        solid = unary_union(list(shapes)).simplify(_FLATNESS)
        parts = [orient(part) for part in getattr(solid, "geoms", [solid]) if not part.is_empty]
        rings = [np.array(ring.coords) @ (1, 1j) for part in parts for ring in (part.exterior, *part.interiors)]
        starts, ends = (np.concatenate([np.zeros(0, complex), *(r[cut] for r in rings)]) for cut in np.s_[:-1, 1:])
        self.walls = Walls(starts[starts != ends], ends[starts != ends])
        self._near_block = lru_cache(64)(self._find_near_block)

    def near(self, point: Vector, distance: float) -> Walls:
        block = floor(point.real / _BLOCK), floor(point.imag / _BLOCK)
        return self._near_block(*block, floor(2 * distance / _BLOCK) + 1).within(point, distance)

    def _find_near_block(self, column: int, row: int, half_blocks: int) -> Walls:
        return self.walls.within(complex(column + 0.5, row + 0.5) * _BLOCK, (0.71 + half_blocks / 2) * _BLOCK)
