"""Which cells rays have crossed. Planning ignores this; it makes `map` tell free from unknown."""

from collections.abc import Iterable
from math import ceil

import numpy as np
from numpy.typing import NDArray

from khepera_nav.estimation.known_map import Walls
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, Vectors, unit
from khepera_nav.planners.base import Grid
from khepera_nav.robot.profile import RobotProfile

_BATCH = 40
_MOST_WALL_POINTS = 100_000
_MOST_CELLS = 1_000_000  # a wider map is drawn with larger cells


class Coverage:
    def __init__(self, robot: RobotProfile, cell: float) -> None:
        self._cell = cell
        self._reach = robot.ir.reach
        self._steps = np.arange(0.0, self._reach, cell)
        origins, directions = np.array(robot.ir.rays).T[:, :, None]
        self._on_rays = origins + directions * self._steps
        self._under_body = (origins * np.arange(0.0, 1.0, 0.34)).ravel()
        self._pending: list[Observation] = []
        self._free: set[int] = set()
        self._known_walls = np.zeros((0, 2), np.int32)

    def add_walls(self, walls: Walls) -> None:
        """Those of a known map."""
        spacing = max(self._cell / 2, float(np.abs(walls.ends - walls.starts).sum()) / _MOST_WALL_POINTS)
        self._known_walls = np.unique(self._cells(walls.points(spacing)), axis=0)

    def update(self, seen: Observation) -> None:
        if not self._pending or seen.pose != self._pending[-1].pose:
            self._pending.append(seen)
        if len(self._pending) >= _BATCH:
            self._trace_pending()

    def grid(self, obstacles: Iterable[Vector]) -> Grid | None:
        self._trace_pending()
        if not self._free:
            return None
        free = np.fromiter(self._free, np.int64, len(self._free)).view(np.int32).reshape(-1, 2)
        occupied = np.concatenate([self._known_walls, self._cells(np.array(list(obstacles), complex))])
        both = np.concatenate([free, occupied])
        low = both.min(axis=0)
        factor = ceil(np.sqrt(np.prod(both.max(axis=0) - low + 1.0) / _MOST_CELLS))
        cells = np.full(((both.max(axis=0) - low) // factor + 1)[::-1], -1, np.int8)
        for marked, value in ((free, 0), (occupied, 100)):
            columns, rows = ((marked - low) // factor).T
            cells[rows, columns] = value
        return Grid(complex(*low) * self._cell, self._cell * factor, cells)

    def _trace_pending(self) -> None:
        if not self._pending:
            return
        positions = np.array([seen.pose.position for seen in self._pending])[:, None]
        rotations = np.array([unit(seen.pose.theta) for seen in self._pending])[:, None]
        is_crossed = self._steps < np.array([seen.ranges for seen in self._pending])[:, :, None] - self._cell
        on_rays = (positions[:, None] + self._on_rays * rotations[:, None])[is_crossed]
        cells = self._cells(np.concatenate([on_rays, (positions + self._under_body * rotations).ravel()]))
        self._free.update(np.unique(cells.view(np.int64)).tolist())
        self._pending.clear()

    def _cells(self, points: Vectors) -> NDArray[np.int32]:
        """A row of column and row for each point. Each row, read as one 64-bit number, is a key."""
        return np.array(np.floor(points.view(float) / self._cell), np.int32).reshape(-1, 2)
