"""Moves in the built-in simulator, judged by the true pose."""

import cmath
import math

from hypothesis import strategies as st

from khepera_nav.control.move_plan import checked_plan
from khepera_nav.control.moves import parse_move
from khepera_nav.experiments.move import move_in_process
from khepera_nav.experiments.run import RunConfig
from khepera_nav.inputs.bundled import bundled_names
from khepera_nav.stack import StackConfig
from khepera_nav.world.model import World

PROFILES = bundled_names("config/robots")
HEADINGS = st.none() | st.floats(-math.pi, math.pi)


def targets(farthest):
    """Near ones, which leave LQR no room, as often as far ones."""
    return st.builds(cmath.rect, st.floats(0, 0.03) | st.floats(0, farthest), st.floats(-math.pi, math.pi))


def drive(robot, *lines, obstacles=(), speed=None, **config):
    world = World.parse_obj({"start": [0, 0, 0], "goal": [0, 0], "obstacles": list(obstacles)})
    plan = checked_plan(robot, [parse_move(line.split()) for line in lines], speed, 600)
    return move_in_process("floor", world, RunConfig(StackConfig(robot, "random_walk"), **config), plan)


def assert_near(pose, target, heading=None, millimetres=5.0, degrees=2.0):
    x, y, theta = pose
    assert abs(complex(x, y) - target) * 1000 <= millimetres
    assert heading is None or abs(math.degrees(math.remainder(theta - heading, math.tau))) <= degrees


def assert_reached(run, target, heading=None, **tolerances):
    assert run.outcome == "reached", run.reason
    assert_near(run.trace.rows[-1][1:4], target, heading, **tolerances)


def assert_drives_to(robot, kind, target, heading, **options):
    run = drive(robot, f"{kind} {target.real} {target.imag} {'' if heading is None else heading}", **options)
    if heading is None and abs(target) > 0.001 and abs(target.real) > 1e-9:
        heading = cmath.phase(target) * (1 if kind == "to" else 2)
    assert_reached(run, target, heading)
