"""Routes over the map, on which the unknown counts as free."""

from collections.abc import Set
from contextlib import suppress
from math import floor

import numpy as np
from numpy.typing import NDArray

from khepera_nav.geometry import Floats, Vector, Vectors
from khepera_nav.planners.base import Stuck, Unreachable
from khepera_nav.planners.mapping.clearance import TILE, ClearanceField, Tile, Window
from khepera_nav.planners.mapping.parameters import MappingParameters
from khepera_nav.planners.mapping.route import Route
from khepera_nav.planners.mapping.search import BLOCKED, Search, line_to
from khepera_nav.planners.mapping.trail import Trail

MAX_CELLS = 4_000_000

_MANY_TILES = 2000
_REPAIR_CELLS = 15  # each way from the robot
_LEG_CELLS = 250  # of the straight way from the mapped ground to a far goal
_DOUBT_COST = 8.0
_HOLD_COST = 15.0
_NEAR_GOAL = 0.9  # of the tolerance


class TooTight(Unreachable):
    """The body might just fit at the goal, but not with the room that routes keep."""


class Router:
    def __init__(
        self,
        params: MappingParameters,
        radius: float,
        trail: Trail,
        walls: ClearanceField,
        doubtful: ClearanceField | None = None,
    ) -> None:
        """A route may cross `doubtful` walls, at a price."""
        self.walls = walls
        self._trail, self._radius = trail, radius
        self.least = radius + params.least_gap
        self._params, self._doubtful, self._cell = params, doubtful, walls.cell

    def plan(self, position: Vector, goal: Vector) -> Route:
        """The best route, or `Unreachable`. The window grows until the obstacles that matter lie wholly inside it."""
        tiles = self.walls.tiles | self._doubtful.tiles if self._doubtful else self.walls.tiles
        if len(tiles) > _MANY_TILES and (route := self._plan_nearby(position, goal)):
            return route
        needed = [self._tile_of(position)]
        while True:
            window = self._window(needed, tiles)
            route = self._plan_within(window, position, goal)
            leg = np.append(route.points, line_to(route.points[-1], goal, max(self._cell * 4, route.beyond / 4000)))
            outside = map(self._tile_of, leg[~window.contains(leg)][::2].tolist())
            if (in_the_way := next((tile for tile in outside if tile in tiles), None)) is None:
                return route
            needed.append(in_the_way)

    def repair(self, route: Route, position: Vector, longest: float) -> Route | None:
        """A short way back to the route beyond whatever has come to block it, unless that is longer than `longest`."""
        window = Window.around(route.ahead(6)[-1], _REPAIR_CELLS * self._cell, self._cell)
        ahead = route.points[route.index : route.index + 4 * _REPAIR_CELLS]
        is_inside = window.contains(ahead)
        if is_inside.all() or not is_inside[0]:
            return None
        rejoin = int(is_inside.argmin()) - 1
        search = Search(window, self._costs(window, position), position)
        target = int(window.indices(ahead[rejoin : rejoin + 1])[0])
        if search.totals[target] == np.inf:
            return None
        detour = search.way_to(target, ahead[rejoin : rejoin + 1])
        mended = Route(np.concatenate([detour, route.points[route.index + rejoin + 1 :]]), route.beyond)
        return mended if mended.length_left <= longest else None

    def _plan_nearby(self, position: Vector, goal: Vector) -> Route | None:
        """On a building's map all walls hang together, so try ever wider squares round the robot and its goal."""
        half = abs(goal - position) + 4 * TILE * self._cell
        while (window := Window.around((position + goal) / 2, half, self._cell)).width ** 2 <= MAX_CELLS:
            with suppress(Unreachable):
                return self._plan_within(window, position, goal)
            half *= 2
        return None

    def _plan_within(self, window: Window, position: Vector, goal: Vector) -> Route:
        search = Search(window, self._costs(window, position), position)
        rim = self._rim(window)
        is_goal_inside = bool(window.contains(np.array([goal]))[0])
        if is_goal_inside:
            radius = max(_NEAR_GOAL * self._params.goal_tolerance, self._cell)
            steps = np.arange(-1.0, 1.01, max(self._cell / radius, 0.05) / 2) * radius
            targets = np.unique(window.indices((goal + steps + 1j * steps[:, None]).ravel()))
            targets = targets[np.abs(window.centres(targets) - goal) <= radius]
            weight = 2 + self._params.gap_cost  # so that getting nearer is always worth it
        else:
            centres = window.centres(rim)
            targets, weight = rim[~window.contains(centres + 2 * self._cell * _direction(goal - centres))], 1.0
        totals = search.totals[targets] + weight * np.abs(window.centres(targets) - goal)
        if not np.isfinite(totals).any():
            reached = window.centres(np.flatnonzero(np.isfinite(search.totals)))
            leeway = self._params.goal_tolerance + self._params.least_gap + self._cell
            if is_goal_inside and np.abs(reached - goal).min(initial=np.inf) < leeway:
                raise TooTight("the goal is too near a wall to stand on with room to turn")
            is_shut_in = not np.isfinite(search.totals[rim]).any()
            raise Unreachable("walls shut the robot in" if is_shut_in else "walls shut the goal out")
        target = int(targets[totals.argmin()])
        end = complex(window.centres(np.array([target]))[0])
        if is_goal_inside and abs(goal - end) > self._cell * 0.75:  # the goal is too near a wall to stand on
            return Route(search.way_to(target, np.array([end])), 0.0)
        beyond = max(abs(goal - end) - _LEG_CELLS * self._cell, 0.0)
        last = goal + beyond * (end - goal) / abs(end - goal) if beyond else goal
        return Route(search.way_to(target, line_to(end, last, self._cell)), beyond)

    def _costs(self, window: Window, position: Vector) -> Floats:
        clearance, preferred = self.walls.read(window), self.walls.limit
        tightness = (preferred - clearance).astype(float) / (preferred - self.least)
        costs: Floats = 1 + self._params.gap_cost * tightness * tightness
        if self._doubtful:
            costs += _DOUBT_COST * (self._doubtful.read(window) < self.least)
        is_blocked = clearance < self.least
        # The robot fits where it has been, so a gap that only just let it in will let it out again.
        driven = self._trail.driven_cells(window)
        is_blocked.flat[driven] &= clearance.flat[driven] < self._radius - self._cell
        for spot in self._trail.holds:
            costs += _HOLD_COST * (np.abs(window.centres(np.arange(costs.size)) - spot) < self._radius / 2).reshape(
                costs.shape
            )
        if (own := self.walls.at(position)) < self.least + self._cell:
            # The robot finds itself too near a wall: it may leave by any cells nearby that are no worse than its own.
            row, column = divmod(int(window.indices(np.array([position]))[0]), window.width)
            span = 1 + int((self.least + self._cell - own) / self._cell)
            nearby = np.s_[max(row - span, 0) : row + span + 1, max(column - span, 0) : column + span + 1]
            is_blocked[nearby] &= clearance[nearby] < own
        costs[is_blocked] = BLOCKED
        return costs

    def _window(self, needed: list[Tile], tiles: Set[Tile]) -> Window:
        """The smallest box of tiles that holds those needed and borders on no obstacle, with a free rim."""
        box = None
        inside = needed
        while box != (box := _bounds(inside)):
            left, bottom, right, top = box
            if (right - left + 1) * (top - bottom + 1) * TILE**2 > MAX_CELLS:
                raise Stuck(f"the obstacles in the way span more than the limit of {MAX_CELLS} cells; raise cell_size")
            inside = [*needed, *((x, y) for x, y in tiles if left - 1 <= x <= right + 1 and bottom - 1 <= y <= top + 1)]
        left, bottom, right, top = box
        width, height = (right - left + 1) * TILE + 4, (top - bottom + 1) * TILE + 4
        return Window(left * TILE - 2, bottom * TILE - 2, width, height, self._cell)

    @staticmethod
    def _rim(window: Window) -> NDArray[np.intp]:
        rows, columns = np.arange(1, window.height - 1) * window.width, np.arange(1, window.width - 1)
        return np.concatenate([rows[0] + columns, rows[-1] + columns, rows + columns[0], rows + columns[-1]])

    def _tile_of(self, point: Vector) -> Tile:
        return floor(point.real / self._cell) // TILE, floor(point.imag / self._cell) // TILE


def _bounds(tiles: list[Tile]) -> tuple[int, int, int, int]:
    columns, rows = zip(*tiles)
    return min(columns), min(rows), max(columns), max(rows)


def _direction(vectors: Vectors) -> Vectors:
    return np.array(np.exp(1j * np.angle(vectors)), complex)
