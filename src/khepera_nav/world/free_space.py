"""Where the robot's centre can be, and the shortest way through there."""

from heapq import heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely.geometry import LineString, Point, box
from shapely.geometry.polygon import orient
from shapely.ops import unary_union
from shapely.prepared import prep

from khepera_nav.geometry import Vector, Vectors
from khepera_nav.world.model import World
from khepera_nav.world.obstacles import Obstacle

_QUARTER_SIDES = 16  # a rounded corner's radius is then right to 0.12%
_GRAZE = 1e-7  # how far a way may cut into the margin, so that rounding cannot block a tangent
_START, _GOAL = 0, 1


def has_way(world: World, clearance: float) -> bool:
    """Whether a point can get from the start to the goal, keeping the clearance from every obstacle."""
    return _shared_region(world, clearance) is not None


def has_straight_way(world: World, clearance: float) -> bool:
    line = LineString([world.start[:2], world.goal[:2]])
    return all(obstacle.gap_to(line) >= clearance for obstacle in world.obstacles)


def shortest_way(world: World, clearance: float) -> float | None:
    """The length of the shortest such way, or None if there is none."""
    region = _shared_region(world, clearance)
    if region is None:
        return None
    graph = _TangentGraph(region, complex(*world.start[:2]), complex(*world.goal[:2]))
    to_goal = np.abs(graph.points - graph.points[_GOAL]).tolist()
    # A*. A leg is tested for obstacles only when its turn comes, which for most it never does.
    queue, settled = [(0.0, 0.0, _START, _START)], set()
    while queue:
        _, length, corner, previous = heappop(queue)
        if corner in settled or (corner != previous and not graph.is_clear(previous, corner)):
            continue
        if corner == _GOAL:
            return length
        settled.add(corner)
        for other, leg in graph.tangents_from(corner):
            if other not in settled:
                heappush(queue, (length + leg + to_goal[other], length + leg, other, corner))
    return None


class _TangentGraph:
    """A shortest way bends only round corners that jut into the region, and meets each on a tangent."""

    def __init__(self, region: Any, start: Vector, goal: Vector) -> None:
        rows = [np.array([[start, 0, 0], [goal, 0, 0]], dtype=complex)]
        region = orient(region)
        for ring in (region.exterior, *region.interiors):
            corners = np.array(ring.coords)[:-1] @ np.array([1, 1j])
            back, ahead = np.roll(corners, 1) - corners, np.roll(corners, -1) - corners
            rows.append(np.column_stack([corners, back, ahead])[(back.conj() * ahead).imag > 0])
        self.points, self._back, self._ahead = np.concatenate(rows).T
        self._region = prep(region.buffer(_GRAZE, join_style=2))

    def tangents_from(self, corner: int) -> list[tuple[int, float]]:
        """The corners that a taut string could reach next, and how far each is."""
        legs = self.points - self.points[corner]
        leaves = _grazes(legs, self._back[corner], self._ahead[corner])
        others = np.flatnonzero(leaves & _grazes(legs, self._back, self._ahead))
        return list(zip(others.tolist(), np.abs(legs[others]).tolist()))

    def is_clear(self, corner: int, other: int) -> bool:
        start, end = self.points[corner], self.points[other]
        return bool(start == end or self._region.covers(LineString([(start.real, start.imag), (end.real, end.imag)])))


def _grazes(legs: Vectors, back: Vector | Vectors, ahead: Vector | Vectors) -> NDArray[np.bool_]:
    """Whether both sides of a corner lie on one side of the leg's line."""
    sides = (legs.conj() * back).imag * (legs.conj() * ahead).imag
    grazes: NDArray[np.bool_] = sides >= -1e-9 * np.abs(legs) ** 2 * np.abs(back) * np.abs(ahead)
    return grazes


def _shared_region(world: World, clearance: float) -> Any:
    """The connected piece of free space that holds both the start and the goal, or None."""
    start, goal = Point(world.start[:2]), Point(world.goal[:2])
    grown = [_grown(obstacle, clearance) for obstacle in world.obstacles]
    bounds = np.array([shape.bounds for shape in (start, goal, *grown)])
    floor = box(*(bounds[:, :2].min(axis=0) - 1), *(bounds[:, 2:].max(axis=0) + 1))
    free = floor.difference(unary_union(grown)) if grown else floor
    return next((piece for piece in getattr(free, "geoms", [free]) if piece.covers(start) and piece.covers(goal)), None)


def _grown(obstacle: Obstacle, margin: float) -> Any:
    if obstacle.circle:
        return Point(obstacle.circle.center).buffer(obstacle.circle.radius + margin, _QUARTER_SIDES)
    return obstacle.shape().buffer(margin, _QUARTER_SIDES)
