"""The distance to the nearest obstacle point, on a grid that exists only near obstacles."""

from collections.abc import Iterable, Iterator, Set
from math import ceil, floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from khepera_nav.geometry import Vector, Vectors

TILE = 16
"""Cells along a tile's side."""

Field = NDArray[np.float32]
Tile = tuple[int, int]


class Window(NamedTuple):
    """A rectangle of cells. Arrays over it have a row for each y."""

    column: int
    row: int
    width: int
    height: int
    cell: float

    @classmethod
    def around(cls, point: Vector, distance: float, cell: float) -> "Window":
        half = ceil(distance / cell)
        return cls(floor(point.real / cell) - half, floor(point.imag / cell) - half, 2 * half + 1, 2 * half + 1, cell)

    @property
    def origin(self) -> Vector:
        return complex(self.column, self.row) * self.cell

    def contains(self, points: Vectors) -> NDArray[np.bool_]:
        """Whether each point lies inside the outermost ring of cells."""
        local = (points - self.origin) / self.cell
        return (local.real >= 1) & (local.real < self.width - 1) & (local.imag >= 1) & (local.imag < self.height - 1)

    def indices(self, points: Vectors) -> NDArray[np.intp]:
        """The flat index of each point's cell, or of the nearest cell inside the outermost ring."""
        local = ((points - self.origin) / self.cell).view(float).reshape(-1, 2)
        cells: NDArray[np.intp] = np.minimum(np.maximum(local, 1), (self.width - 2, self.height - 2)).astype(np.intp)
        return cells @ np.array([1, self.width], np.intp)

    def centres(self, indices: NDArray[np.intp]) -> Vectors:
        rows, columns = np.divmod(indices, self.width)
        return self.origin + (columns + 1j * rows + (0.5 + 0.5j)) * self.cell

    def tiles(self) -> Iterator[tuple[Tile, tuple[slice, slice], tuple[slice, slice]]]:
        """Each tile that overlaps, and the overlap as a part of the tile and as a part of the window."""
        columns = list(_overlaps(self.column, self.width))
        for row, tile_rows, rows in _overlaps(self.row, self.height):
            for column, tile_columns, own_columns in columns:
                yield (column, row), (tile_rows, tile_columns), (rows, own_columns)


def _overlaps(start: int, length: int) -> Iterator[tuple[int, slice, slice]]:
    end = start + length
    for tile in range(start // TILE, (end - 1) // TILE + 1):
        low, high = max(start, tile * TILE), min(end, (tile + 1) * TILE)
        yield tile, slice(low - tile * TILE, high - tile * TILE), slice(low - start, high - start)


class ClearanceField:
    """Distances are to the points themselves, not to their cells, and are cut off at `limit`."""

    def __init__(self, cell: float, limit: float) -> None:
        self.cell, self.limit = cell, limit
        self._tiles: dict[Tile, Field] = {}
        steps = (np.arange(Window.around(0j, limit, cell).width) + 0.5) * cell
        self._centres = steps + 1j * steps[:, None]

    @property
    def tiles(self) -> Set[Tile]:
        return self._tiles.keys()

    def is_known(self, point: Vector) -> bool:
        """Whether a given map already has an obstacle there."""
        return False

    def add(self, point: Vector) -> None:
        window = Window.around(point, self.limit, self.cell)
        distances = np.abs(self._centres - (point - window.origin)).astype(np.float32)
        for key, in_tile, in_window in window.tiles():
            if key not in self._tiles:
                self._tiles[key] = np.full((TILE, TILE), self.limit, np.float32)
            part = self._tiles[key][in_tile]
            np.minimum(part, distances[in_window], out=part)

    def remove(self, point: Vector, others: Iterable[Vector]) -> None:
        """`others` are the points that remain; far ones may be left out."""
        window = Window.around(point, self.limit, self.cell)
        offsets = np.array(list(others), complex)[:, None, None] - window.origin
        distances = np.abs(self._centres - offsets).min(axis=0, initial=self.limit)
        for key, in_tile, in_window in window.tiles():
            if key in self._tiles:
                self._tiles[key][in_tile] = distances[in_window]
                if self._tiles[key].min() >= np.float32(self.limit):
                    del self._tiles[key]

    def read(self, window: Window) -> Field:
        field = np.full((window.height, window.width), self.limit, np.float32)
        for key, in_tile, in_window in window.tiles():
            if (tile := self._tiles.get(key)) is not None:
                field[in_window] = tile[in_tile]
        return field

    def at(self, point: Vector) -> float:
        column, row = floor(point.real / self.cell), floor(point.imag / self.cell)
        tile = self._tiles.get((column // TILE, row // TILE))
        return self.limit if tile is None else float(tile.item(row % TILE, column % TILE))
