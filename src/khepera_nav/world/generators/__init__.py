"""Seeded random worlds."""

from collections.abc import Callable
from typing import NamedTuple

from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.free_space import has_straight_way, has_way
from khepera_nav.world.generators import maze, scattered, sealed, traps
from khepera_nav.world.generators.sketch import Dice, Sketch
from khepera_nav.world.model import World

ROOMY = 1.41
"""A solvable world has a way that keeps this many body radii between the robot's centre and every obstacle."""


class Kind(NamedTuple):
    generators: tuple[Callable[[Dice], Sketch], ...]
    """A course takes them in turn."""
    is_solvable: bool = True
    starts_at_origin: bool = False


KINDS = {
    "clutter": Kind((scattered.clutter,), starts_at_origin=True),
    "traps": Kind((traps.u_shape, traps.room_round_start, traps.room_round_goal, traps.spiral, traps.wedge, maze.maze)),
    "pillars": Kind((scattered.pillars,), starts_at_origin=True),
    "sealed": Kind((sealed.goal_shut_out, sealed.start_shut_in), is_solvable=False),
}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(unknown_name("kind of course", name, KINDS))
    return KINDS[name]


def random_world(kind_name: str, seed: int, index: int, robot: RobotProfile) -> World:
    """Each world has dice of its own, so it does not depend on how many others are made."""
    kind, dice = kind_named(kind_name), Dice(f"{kind_name} {seed} {index}")
    radius, scale = robot.body.radius, robot.scales["size"]
    while True:
        sketch = kind.generators[index % len(kind.generators)](dice)
        world = (sketch if kind.starts_at_origin else sketch.placed_anywhere(dice)).world(scale)
        if not has_straight_way(world, radius) and has_way(world, ROOMY * radius) == kind.is_solvable:
            return world
