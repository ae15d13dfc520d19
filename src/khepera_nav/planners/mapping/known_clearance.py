"""The distance to the nearest obstacle, whether a known map has it or a ray has found it."""

from collections.abc import Set
from functools import lru_cache
from math import floor

import numpy as np

from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.geometry import Vector
from khepera_nav.planners.mapping.clearance import TILE, ClearanceField, Field, Tile, Window


class KnownClearance(ClearanceField):
    """Only outlines count: the band round them keeps routes out of an obstacle's inside."""

    def __init__(self, cell: float, limit: float, known_map: KnownMap) -> None:
        super().__init__(cell, limit)
        self._map = known_map
        side, spacing = TILE * cell, 4 * cell
        points, reach = known_map.walls.points(spacing), limit + spacing
        steps = np.linspace(-reach, reach, 2 + int(2 * reach / side))
        self._known_tiles: set[Tile] = set()
        for shift in (steps + 1j * steps[:, None]).ravel():
            tiles = np.unique(np.floor(((points + shift) / side).view(float)).view(complex))
            self._known_tiles.update((int(tile.real), int(tile.imag)) for tile in tiles.tolist())
        self._known = lru_cache(20_000)(self._compute)

    @property
    def tiles(self) -> Set[Tile]:
        return self._known_tiles | super().tiles

    def is_known(self, point: Vector) -> bool:
        return self._known_at(point) < 0.75 * self.cell

    def read(self, window: Window) -> Field:
        field = super().read(window)
        for key, in_tile, in_window in window.tiles():
            if key in self._known_tiles:
                np.minimum(field[in_window], self._known(key)[in_tile], out=field[in_window])
        return field

    def at(self, point: Vector) -> float:
        return min(super().at(point), self._known_at(point))

    def _known_at(self, point: Vector) -> float:
        column, row = floor(point.real / self.cell), floor(point.imag / self.cell)
        key = column // TILE, row // TILE
        return float(self._known(key).item(row % TILE, column % TILE)) if key in self._known_tiles else self.limit

    def _compute(self, tile: Tile) -> Field:
        centres = Window(tile[0] * TILE, tile[1] * TILE, TILE, TILE, self.cell).centres(np.arange(TILE * TILE))
        walls = self._map.near(complex(centres.mean()), 0.71 * TILE * self.cell + self.limit)
        return np.minimum(walls.distances(centres), self.limit).astype(np.float32).reshape(TILE, TILE)
