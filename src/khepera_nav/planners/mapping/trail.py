"""What driving has taught that the sensors could not: where the robot fitted, and where the guard held it."""

from collections import defaultdict, deque
from math import floor

import numpy as np
from numpy.typing import NDArray

from khepera_nav.geometry import Vector
from khepera_nav.planners.mapping.clearance import TILE, Tile, Window


class Trail:
    def __init__(self, cell: float) -> None:
        self.holds: deque[Vector] = deque(maxlen=16)
        self._cell = cell
        self._cells: defaultdict[Tile, set[tuple[int, int]]] = defaultdict(set)

    def extend(self, position: Vector) -> None:
        column, row = floor(position.real / self._cell), floor(position.imag / self._cell)
        self._cells[column // TILE, row // TILE].add((column, row))

    def driven_cells(self, window: Window) -> NDArray[np.intp]:
        """As flat indices into the window."""
        left, bottom, width, height, _ = window
        indices = [
            (row - bottom) * width + column - left
            for tile, _, _ in window.tiles()
            for column, row in self._cells.get(tile, ())
            if 0 <= column - left < width and 0 <= row - bottom < height
        ]
        return np.array(indices, np.intp)
