"""A map of cells, and the world that it stands for."""

from dataclasses import dataclass, field
from math import floor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from khepera_nav.geometry import Pose, Vector
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import MAX_MAGNITUDE
from khepera_nav.world.layout import KnownPart, Layout, Place, ends
from khepera_nav.world.model import MAX_OBSTACLES, World
from khepera_nav.world.obstacles import Box, Obstacle
from khepera_nav.world.rectangles import Mask, Rectangle, fitting_rectangles

UNKNOWN, FREE, OCCUPIED = -1, 0, 100
LIKELY_OCCUPIED = 50

Cells = NDArray[np.int8]
"""As ROS has them: a row for each y, the lowest first, with -1 for unknown or else the percentage occupied."""


@dataclass(frozen=True)
class OccupancyMap:
    path: Path
    image: Path
    cells: Cells
    cell_size: float
    origin: Pose = field(default_factory=Pose)
    """The outer corner of the first cell."""
    is_unknown_solid: bool = True
    """All beyond the edge is unknown too."""
    start: Place | None = None
    goal: Place | None = None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if abs(self.origin.position) + (sum(self.cells.shape) + 4) * self.cell_size > MAX_MAGNITUDE:
            raise InputError(f"{self.path}: at {self.cell_size:g} m a pixel, it is beyond ±{MAX_MAGNITUDE:g} m")

    def layout(self, start: Place | None, goal: Place | None, *, only_seen: bool = False) -> Layout:
        """`only_seen` leaves unknown space open, for matching a real sensor's readings."""
        start, goal = start or self.start, goal or self.goal
        if start and (fault := self._fault_at(start)):
            raise InputError(f"{self.path}: the start at ({start[0]:g}, {start[1]:g}) is {fault}")
        notes = list(self.notes)
        if goal and (fault := self._fault_at(goal)) and (self.is_unknown_solid or fault.startswith("in occupied")):
            notes.append(f"{self.path}: the goal at ({goal[0]:g}, {goal[1]:g}) is {fault}")
        occupied = self.cells >= LIKELY_OCCUPIED
        is_fenced = self.is_unknown_solid and not only_seen
        solid = occupied | (self.cells == UNKNOWN) if is_fenced else occupied
        fence = self._fence() if is_fenced else []
        places = [self._cell_at(place) for place in (start, goal) if place]
        rectangles, losses = fitting_rectangles(solid, occupied, MAX_OBSTACLES - len(fence), places)
        if losses:
            notes.append(f"{self.path}: too detailed for {MAX_OBSTACLES:,} obstacles, so {', and '.join(losses)}")
        rectangles += fence
        world = World(**ends(start, goal), obstacles=[self._box(rectangle) for rectangle in rectangles])

        def blame(part: int | str, cause: str) -> InputError:
            if isinstance(part, str):
                return InputError(f"{self.path}: the {part} {cause}; `khepera-nav world show` draws the map")
            kind = "the edge of the map" if rectangles[part] in fence else _kind_of(rectangles[part], occupied)
            return InputError(f"{self.path}: {cause} {kind}")

        def known_part() -> KnownPart:
            return KnownPart(self.layout(start, goal, only_seen=True).world.obstacles, self._known_corners())

        has_unknown = is_fenced and (self.cells == UNKNOWN).any()
        files = [self.path, self.image]
        return Layout(world, bool(start), bool(goal), blame, files, notes, known_part if has_unknown else None)

    def _cell_at(self, place: Place) -> tuple[int, int]:
        local = self.origin.to_local(complex(*place[:2])) / self.cell_size
        return floor(local.imag), floor(local.real)

    def _fault_at(self, place: Place) -> str | None:
        (row, column), (height, width) = self._cell_at(place), self.cells.shape
        if not (0 <= row < height and 0 <= column < width):
            far = self.origin.to_world(complex(width, height) * self.cell_size)
            corners = f"({self.origin.x:g}, {self.origin.y:g}) to ({far.real:g}, {far.imag:g})"
            return f"outside the map, which reaches from {corners}"
        if FREE <= (cell := self.cells[row, column]) < LIKELY_OCCUPIED:
            return None
        kind = "unknown" if cell == UNKNOWN else "occupied"
        return f"in {kind} space (column {column}, row {height - 1 - row} of the image)"

    def _known_corners(self) -> list[Vector]:
        is_known = self.cells != UNKNOWN
        xs, ys = ((has.argmax(), len(has) - has[::-1].argmax()) for has in (is_known.any(axis=0), is_known.any(axis=1)))
        return [self.origin.to_world(complex(x, y) * self.cell_size) for x in xs for y in ys]

    def _fence(self) -> list[Rectangle]:
        height, width = self.cells.shape
        return [
            *(Rectangle(-1, width + 1, row, row + 1) for row in (-1, height)),
            *(Rectangle(column, column + 1, 0, height) for column in (-1, width)),
        ]

    def _box(self, rectangle: Rectangle) -> Obstacle:
        """It needs no checks, which would take seconds for a large map."""
        left, right, bottom, top = rectangle
        centre = self.origin.to_world(complex(left + right, bottom + top) * self.cell_size / 2)
        size = round((right - left) * self.cell_size, 9), round((top - bottom) * self.cell_size, 9)
        box = Box.construct(center=(round(centre.real, 9), round(centre.imag, 9)), size=size, yaw=self.origin.theta)
        return Obstacle.construct(box=box)


def _kind_of(rectangle: Rectangle, occupied: Mask) -> str:
    cells = occupied[rectangle.bottom : rectangle.top, rectangle.left : rectangle.right]
    return "occupied space" if cells.all() else "occupied or unknown space" if cells.any() else "unknown space"
