"""Obstacles strewn round the start."""

from collections.abc import Callable

from khepera_nav.world.generators.sketch import Block, Dice, Pillar, Sketch

_ROOM_AT_START = 0.11
_ROOM_AT_GOAL = 0.2


def clutter(dice: Dice) -> Sketch:
    def block() -> Block:
        length = dice.between(0.1, 2.5)
        return Block(dice.point(0.4, 6.0), length, dice.between(0.1, 2.6 - length), dice.angle())

    return _strewn(block, count=dice.whole(10, 50), goal=dice.point(2.0, 4.0))


def pillars(dice: Dice) -> Sketch:
    def pillar() -> Pillar:
        return Pillar(dice.point(0.3, 3.0), dice.between(0.05, 0.35))

    return _strewn(pillar, count=dice.whole(25, 55), goal=dice.point(2.0, 3.0))


def _strewn(draw: Callable[[], Block | Pillar], count: int, goal: complex) -> Sketch:
    shapes: list[Block | Pillar] = []
    while len(shapes) < count:
        shape = draw()
        if shape.gap_to(0j) >= _ROOM_AT_START and shape.gap_to(goal) >= _ROOM_AT_GOAL:
            shapes.append(shape)
    return Sketch(0j, goal, shapes)
