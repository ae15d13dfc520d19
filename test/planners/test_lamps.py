"""The planners that use light."""

from math import dist

import numpy as np
import pytest

from khepera_nav.experiments.run import RunConfig, run_in_process
from khepera_nav.robot.profile import load_robot
from khepera_nav.stack import StackConfig
from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World
from planner_rig import box, circle


def run(world, planner="homing", robot="khepera3", noise="none", **params):
    config = RunConfig(StackConfig(load_robot(robot), planner, {planner: params}), noise=noise, time_limit=90)
    return run_in_process("w", world, config)


def lit(lamp, goal=None, obstacles=(), intensity=0.02):
    lamps = [{"position": lamp, "intensity": intensity}]
    return World(start=[0, 0, 0], goal=goal or lamp, obstacles=list(obstacles), lamps=lamps)


def end_of(finished):
    return finished.trace.rows[-1][1:3]


@pytest.mark.parametrize("robot", ["khepera3", "two_cell", "khepera3_physical"])
@pytest.mark.parametrize("noise", ["none", "realistic"])
def test_homing_reaches_the_bundled_lamp(robot, noise):
    finished = run(load_world("lamp"), robot=robot, noise=noise)
    assert (finished.outcome, dist(end_of(finished), (1.4, 0)) < 0.06) == ("reached", True)


@pytest.mark.parametrize("robot", ["khepera3", "two_cell"])
@pytest.mark.parametrize("intensity", [0.005, 0.02, 0.1])
def test_homing_ignores_the_goal_and_stops_under_a_lamp_of_any_strength(robot, intensity):
    finished = run(lit([-0.5, 0.4], goal=[0.5, 0.4], intensity=intensity), robot=robot)
    assert finished.outcome == "stuck"
    assert "stopped at the lamp, but the goal is" in finished.reason
    assert dist(end_of(finished), (-0.5, 0.4)) < 0.04


def test_homing_goes_through_a_shadow_round_a_gap_that_only_light_passes():
    finished = run(lit([1.2, 0], obstacles=[box(0.6, 0.19, 0.05, 0.3), box(0.6, -0.19, 0.05, 0.3)]))
    assert (finished.outcome, "detour" in finished.trace.behaviours()) == ("reached", True)


def test_homing_chooses_the_brighter_lamp():
    lamps = [{"position": [0.8, 0], "intensity": 0.01}, {"position": [-0.8, 0.1], "intensity": 0.03}]
    assert run(World(start=[0, 0, 0], goal=[-0.8, 0.1], lamps=lamps)).outcome == "reached"


@pytest.mark.parametrize(
    ("world", "robot", "reason"),
    [
        (lit([1, 0], obstacles=[box(0.5, 0, 0.05, 1)]), "khepera3", "seen no lamp: any is in shadow, or over 2.2 m"),
        (lit([1, 0]), "arduino", "no `ambient` section"),
        (load_world("empty"), "khepera3", "the world has no lamps"),
        (lit([0.6, 0], obstacles=[circle(0.6, 0, 0.1)]), "khepera3", "loop"),
    ],
)
def test_homing_says_why_it_cannot_get_there(world, robot, reason):
    finished = run(world, robot=robot, noise="realistic")
    assert (finished.outcome, reason in finished.reason) == ("stuck", True)


@pytest.mark.parametrize(("variant", "offset"), [("improved", 0.0), ("improved", 0.08), ("classic", 0.08)])
def test_the_potential_field_keeps_off_a_lamp_only_when_asked(variant, offset):
    def nearest(**params):
        finished = run(lit([0.7, offset], [1.4, 0]), "potential_field", noise="realistic", variant=variant, **params)
        assert finished.outcome == "reached"
        return np.hypot(finished.trace.numbers("x") - 0.7, finished.trace.numbers("y") - offset).min()

    assert nearest() < 0.1 < 0.2 < nearest(avoid_lamps=True)


def test_the_potential_field_does_not_drive_blind_among_lamps():
    blind = run(lit([0.7, 0], [1.4, 0]), "potential_field", "arduino", avoid_lamps=True)
    assert (blind.outcome, "no `ambient` section" in blind.reason) == ("stuck", True)


@pytest.mark.parametrize("planner", ["mapping", "behaviour", "potential_field"])
def test_a_planner_passes_the_bundled_moving_obstacle(planner):
    assert run(load_world("crossing"), planner).outcome == "reached"
