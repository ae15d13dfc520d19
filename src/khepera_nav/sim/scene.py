"""A world's surfaces, indexed so that a step costs the same however many lie elsewhere."""

from collections.abc import Sequence
from functools import lru_cache
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from khepera_nav.geometry import Pose, Vector, distances_to_segments, unit
from khepera_nav.world.model import World
from khepera_nav.world.obstacles import Obstacle

_CELLS_IN_BLOCK = 16

Surface = tuple[Vector, Vector, float]
"""A segment with a thickness: an edge has no thickness, and a disc no length."""


class Edge(NamedTuple):
    """One side of a polygon, whose inside lies to the left."""

    start: Vector
    to_edge_frame: Vector  # the rotation that lays the edge along +x
    length: float


class Disc(NamedTuple):
    centre: Vector
    radius: float


def surfaces_of(obstacle: Obstacle) -> list[Surface]:
    if obstacle.circle:
        centre = complex(*obstacle.circle.center)
        return [(centre, centre, obstacle.circle.radius)]
    corners = obstacle.corners
    return [(start, end, 0.0) for start, end in zip(corners, corners[1:] + corners[:1]) if start != end]


def _edges_and_discs(surfaces: Sequence[Surface]) -> tuple[list[Edge], list[Disc]]:
    edges = [Edge(start, abs(end - start) / (end - start), abs(end - start)) for start, end, r in surfaces if not r]
    return edges, [Disc(centre, radius) for centre, _, radius in surfaces if radius]


class Scene:
    def __init__(self, world: World, horizon: float) -> None:
        """`horizon` is the farthest from the robot's centre that anything will be asked about."""
        self._horizon = horizon
        self._cell = horizon / 2
        self._rows = [surface for obstacle in world.obstacles for surface in surfaces_of(obstacle)]
        table = np.array(self._rows, dtype=complex).reshape(-1, 3)
        self._starts, self._ends, self._radii = table[:, 0], table[:, 1], table[:, 2].real
        self._in_block = lru_cache(64)(self._find_in_block)
        self._in_cell = lru_cache(1024)(self._find_in_cell)

    def near(self, x: float, y: float) -> tuple[list[Edge], list[Disc]]:
        """At least every surface within the horizon of the point."""
        return self._in_cell(x // self._cell, y // self._cell)

    def clearance(self, x: float, y: float) -> float:
        """The distance from a point to the nearest surface, up to the horizon."""
        point, nearest = complex(x, y), self._horizon
        edges, discs = self.near(x, y)
        for start, to_edge_frame, length in edges:
            local = (point - start) * to_edge_frame
            along = local.real
            distance = abs(local if along < 0 else local - length if along > length else local.imag)
            if distance < nearest:
                nearest = distance
        for centre, radius in discs:
            if (distance := abs(centre - point) - radius) < nearest:
                nearest = distance
        return nearest

    def cast(self, pose: Pose, rays: Sequence[tuple[Vector, Vector]], moving: Sequence[Surface] = ()) -> list[float]:
        """How far each of the robot's rays runs; only distances that end within the horizon are sure."""
        distances = [inf] * len(rays)
        edges, discs = self.near(pose.x, pose.y)
        if moving:
            more_edges, more_discs = _edges_and_discs(moving)
            edges, discs = edges + more_edges, discs + more_discs
        if not (edges or discs):
            return distances
        position, rotation, horizon = pose.position, unit(pose.theta), self._horizon
        for start, to_edge_frame, length in edges:
            robot = (position - start) * to_edge_frame
            if not -horizon < robot.imag < horizon / 2:
                continue
            turned = rotation * to_edge_frame
            for index, (origin, direction) in enumerate(rays):
                direction *= turned
                if direction.imag > 0:
                    origin = robot + origin * turned
                    distance = -origin.imag / direction.imag
                    if 0 <= distance < distances[index] and 0 <= origin.real + distance * direction.real <= length:
                        distances[index] = distance
        for centre, radius in discs:
            centre = (centre - position) / rotation
            if abs(centre) - radius > horizon:
                continue
            for index, (origin, direction) in enumerate(rays):
                seen = (centre - origin) / direction
                if -radius < seen.imag < radius and seen.real > 0:
                    distance = max(seen.real - sqrt(radius * radius - seen.imag * seen.imag), 0.0)
                    if distance < distances[index]:
                        distances[index] = distance
        return distances

    def _find_in_block(self, column: float, row: float) -> NDArray[np.intp]:
        return self._reaching(np.arange(len(self._rows)), column, row, self._cell * _CELLS_IN_BLOCK)

    def _find_in_cell(self, column: float, row: float) -> tuple[list[Edge], list[Disc]]:
        candidates = self._in_block(column // _CELLS_IN_BLOCK, row // _CELLS_IN_BLOCK)
        indices = self._reaching(candidates, column, row, self._cell).tolist()
        return _edges_and_discs([self._rows[index] for index in indices])

    def _reaching(self, indices: NDArray[np.intp], column: float, row: float, side: float) -> NDArray[np.intp]:
        """The surfaces within the horizon of any part of a square."""
        middle = complex(column + 0.5, row + 0.5) * side
        distances = distances_to_segments(middle, self._starts[indices], self._ends[indices]) - self._radii[indices]
        return indices.compress(distances <= self._horizon + side / sqrt(2))
