"""Walls that catch a robot which only heads for its goal."""

from khepera_nav.geometry import Vector, unit
from khepera_nav.world.generators.sketch import Dice, Sketch, walls


def u_shape(dice: Dice) -> Sketch:
    """Open towards the start, with the goal behind it."""
    depth, half_width = dice.between(0.6, 1.2), dice.between(0.3, 0.8)
    left, right = complex(1.6, half_width), complex(1.6, -half_width)
    return Sketch(0j, complex(2.3, dice.between(-0.2, 0.2)), walls(left - depth, left, right, right - depth))


def wedge(dice: Dice) -> Sketch:
    """A funnel that narrows to nothing, with the goal behind its tip."""
    tip, side = 1.8 + 0j, dice.between(0.9, 1.5) * unit(dice.between(0.2, 0.6))
    return Sketch(0j, complex(2.4, dice.between(-0.1, 0.1)), walls(tip - side, tip, tip - side.conjugate()))


def room_round_start(dice: Dice) -> Sketch:
    return _room(dice, half_side=dice.between(0.6, 0.9))


def room_round_goal(dice: Dice) -> Sketch:
    return _room(dice, half_side=dice.between(0.5, 0.8)).reversed()


def _room(dice: Dice, half_side: float) -> Sketch:
    """The start is in the middle, and the only door faces away from the goal."""
    corners = [half_side * corner for corner in (-1 + 1j, 1 + 1j, 1 - 1j, -1 - 1j)]
    doorpost = complex(-half_side, dice.between(0.16, 0.24))
    return Sketch(0j, complex(1.8, dice.between(-0.25, 0.25)), walls(doorpost, *corners, doorpost.conjugate()))


def spiral(dice: Dice) -> Sketch:
    """Seven walls that wind outward; the robot has to get in or out."""
    pitch = dice.between(0.42, 0.56)
    corners: list[Vector] = [0j]
    for index in range(7):
        corners.append(corners[-1] + pitch * (index // 2 + 1) * 1j**index)
    inside = pitch * (0.5 + 0.5j)
    sketch = Sketch(inside, inside + pitch * complex(-3.5, -1), walls(*corners))
    return sketch.reversed() if dice.whole(0, 1) else sketch
