"""Worlds with no way: a closed pen of three to seven walls."""

from math import tau

from khepera_nav.geometry import unit
from khepera_nav.world.generators.sketch import Dice, Sketch, walls


def start_shut_in(dice: Dice) -> Sketch:
    sides, radius = dice.whole(3, 7), dice.between(0.6, 1.1)
    corners = [radius * unit(tau * index / sides) for index in range(sides)]
    return Sketch(0j, dice.point(2.0, 2.06), walls(*corners, corners[0]))


def goal_shut_out(dice: Dice) -> Sketch:
    return start_shut_in(dice).reversed()
