"""What generators draw with. A sketch is in metres for the Khepera III, and becomes a world for any robot."""

from cmath import phase
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import pi
from random import Random
from typing import Any, NamedTuple

from khepera_nav.geometry import Pose, Vector, unit, wrap
from khepera_nav.world.model import World

WALL_THICKNESS = 0.05


class Dice:
    """Draws made only from `Random.random`, the one method whose sequence Python promises to keep."""

    def __init__(self, seed: str) -> None:
        self._random = Random(seed).random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._random()

    def whole(self, low: int, high: int) -> int:
        """Both ends are included."""
        return low + int((high - low + 1) * self._random())

    def angle(self) -> float:
        return self.between(-pi, pi)

    def point(self, nearest: float, farthest: float) -> Vector:
        """Uniform in distance from the origin, and so denser near it."""
        return self.between(nearest, farthest) * unit(self.angle())


class Block(NamedTuple):
    centre: Vector
    length: float
    width: float
    yaw: float

    def gap_to(self, point: Vector) -> float:
        local = (point - self.centre) * unit(-self.yaw)
        return abs(complex(max(abs(local.real) - self.length / 2, 0), max(abs(local.imag) - self.width / 2, 0)))


class Pillar(NamedTuple):
    centre: Vector
    radius: float

    def gap_to(self, point: Vector) -> float:
        return abs(point - self.centre) - self.radius


def walls(*corners: Vector) -> list[Block]:
    """Walls from corner to corner, which overlap there so as to leave no crack."""
    return [
        Block((start + end) / 2, abs(end - start) + WALL_THICKNESS, WALL_THICKNESS, phase(end - start))
        for start, end in pairwise(corners)
    ]


@dataclass(frozen=True)
class Sketch:
    start: Vector
    goal: Vector
    shapes: Sequence[Block | Pillar]
    heading: float = 0.0
    frame: Pose = field(default_factory=Pose)
    """Where the sketch lies in the world."""

    def reversed(self) -> "Sketch":
        return Sketch(self.goal, self.start, self.shapes)

    def placed_anywhere(self, dice: Dice) -> "Sketch":
        """So that a planner gains nothing from walls along its axes, or from facing the right way."""
        frame = Pose(dice.between(-1, 1), dice.between(-1, 1), dice.angle())
        return Sketch(self.start, self.goal, self.shapes, dice.angle(), frame)

    def world(self, scale: float) -> World:
        def point(local: Vector) -> list[float]:
            placed = self.frame.to_world(local) * scale
            return [_rounded(placed.real), _rounded(placed.imag)]

        def angle(local: float) -> float:
            return _rounded(wrap(local + self.frame.theta))

        def obstacle(shape: Block | Pillar) -> dict[str, Any]:
            if isinstance(shape, Pillar):
                return {"circle": {"center": point(shape.centre), "radius": _rounded(shape.radius * scale)}}
            size = [_rounded(shape.length * scale), _rounded(shape.width * scale)]
            return {"box": {"center": point(shape.centre), "size": size, "yaw": angle(shape.yaw)}}

        start, obstacles = [*point(self.start), angle(self.heading)], [obstacle(shape) for shape in self.shapes]
        return World.parse_obj({"start": start, "goal": point(self.goal), "obstacles": obstacles})


def _rounded(value: float) -> float:
    """Far coarser than the last bit of a sine, in which machines differ. Adding zero turns -0.0 into 0.0."""
    return round(value, 4) + 0.0
