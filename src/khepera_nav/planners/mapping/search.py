"""The cheapest way over a window of cells, pulled straight."""

from functools import lru_cache
from math import ceil, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from khepera_nav.geometry import Floats, Vector, Vectors
from khepera_nav.planners.mapping.clearance import Window

BLOCKED = 1e9

_STEP_LENGTHS = np.array([1, 1, 1, 1, sqrt(2), sqrt(2), sqrt(2), sqrt(2)])


class Search:
    """Dijkstra's algorithm from the robot. `costs` gives each cell's cost for a metre driven through it."""

    def __init__(self, window: Window, costs: Floats, start: Vector) -> None:
        self._window, self._start = window, start
        costs[[0, -1], :] = costs[:, [0, -1]] = BLOCKED  # so that no step wraps round to the next row
        self._costs = costs.ravel()
        count = self._costs.size
        weights = self._costs[:, None] * (_STEP_LENGTHS * window.cell)  # a step costs what the cell that it leaves does
        graph = csr_matrix((weights.ravel(), *_edges(window.width, count)), shape=(count, count))
        source = int(window.indices(np.array([start]))[0])
        self.totals: Floats
        self.totals, self._previous = dijkstra(graph, indices=source, return_predecessors=True, limit=BLOCKED / 1e4)
        self.totals[self._costs >= BLOCKED] = np.inf

    def way_to(self, target: int, beyond: Vectors) -> Vectors:
        """Points about a cell apart, from the start to the target cell and on through `beyond`."""
        cells, previous = [target], self._previous.item
        while (cell := previous(cells[-1])) >= 0:
            cells.append(cell)
        between = self._window.centres(np.array(cells[-2:0:-1] if len(beyond) else cells[-2::-1], np.intp))
        return self._pulled_straight(np.concatenate([[self._start], between, beyond]))

    def _pulled_straight(self, way: Vectors) -> Vectors:
        """Replace each stretch by a line if that costs no more; else split it where it strays farthest."""
        costs = self._costs[self._window.indices(way)]
        totals = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(way)) * costs[1:])])
        pieces, stretches = [way[:1]], [(0, len(way) - 1)]
        while stretches:
            first, last = stretches.pop()
            span = way[last] - way[first]
            if last - first > 3:
                line = line_to(way[first], way[last], self._window.cell)
                cost = self._costs[self._window.indices(line)].sum() * abs(span) / len(line)
                if cost <= (totals[last] - totals[first]) * 1.002:
                    pieces.append(line)
                    continue
                strays = np.abs(((way[first + 1 : last] - way[first]) * span.conjugate()).imag)
                middle = first + 1 + int(strays.argmax())
                stretches += [(middle, last), (first, middle)]
            else:
                pieces.append(way[first + 1 : last + 1])
        return np.concatenate(pieces)


def line_to(start: Vector, end: Vector, spacing: float) -> NDArray[np.complex128]:
    """Evenly spaced points after the start, up to the end."""
    count = max(ceil(abs(end - start) / spacing), 1)
    return start + np.arange(1, count + 1) * ((end - start) / count)


@lru_cache(2)
def _edges(width: int, count: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Each cell's eight neighbours, and where each cell's list begins."""
    steps = np.array([1, -1, width, -width, width + 1, width - 1, 1 - width, -1 - width], np.int32)
    neighbours = np.arange(count, dtype=np.int32)[:, None] + steps
    neighbours[: width + 1] = neighbours[-width - 1 :] = 0  # blocked cells of the outer ring
    return neighbours.ravel(), np.arange(0, 8 * count + 1, 8, dtype=np.int32)
