"""What a file of any kind says about a world, which may lack a start or a goal."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from khepera_nav.geometry import Vector
from khepera_nav.inputs.errors import InputError
from khepera_nav.world.model import World
from khepera_nav.world.obstacles import Obstacle

Place = tuple[float, ...]
"""x, y and perhaps a heading."""


class KnownPart(NamedTuple):
    occupied: list[Obstacle]
    corners: list[Vector]
    """Of the rectangle that holds all free and occupied cells."""


@dataclass(frozen=True)
class Layout:
    world: World
    """With the origin for a start that is missing, and the start for a goal."""
    has_start: bool
    has_goal: bool
    blame: Callable[[int | str, str], InputError]
    """An error about a key, or about the obstacle with this index, whose name then ends the cause."""
    files: list[Path]
    """All that it was read from."""
    notes: list[str] = field(default_factory=list)
    """What in the file could not be used as it stands."""
    known_part: Callable[[], KnownPart] | None = None
    """Only a map with solid unknown space has one."""


def ends(start: Place | None, goal: Place | None) -> dict[str, Any]:
    """The two keys of a world, filled in where they are missing."""
    start = start or (0.0, 0.0, 0.0)
    return {"start": start, "goal": goal or start[:2]}
