from math import cos, radians

import pytest

from khepera_nav.estimation.ranging import IrRanger
from khepera_nav.robot.profile import RobotProfile, load_robot
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World
from planner_rig import box, circle

BACK = 8  # it is 48 mm behind the axle
LAW = {"inverse_square": {"peak": 4000, "a": 0.0009, "b": 0.01}}


def robot_with(**ir):
    values = load_robot().dict()
    return RobotProfile(**values | {"ir": values["ir"] | ir})


def readings(obstacles, **ir):
    return Simulator(World(start=[0, 0, 0], goal=[0, 0], obstacles=obstacles), robot_with(**ir)).readings.ir


def wall_behind(distance):
    return [box(-0.048 - distance - 0.05, 0, 0.1, 2)]


@pytest.mark.parametrize("beam", [None, {"rays": 1, "opening_deg": 60}, {"rays": 4, "opening_deg": 0}])
@pytest.mark.parametrize(("distance", "raw"), [(0.025, 4000), (0.05, 1480), (0.1, 400), (0.21, 0)])
def test_on_the_axis_a_ray_follows_the_inverse_square_law(beam, distance, raw):
    assert readings(wall_behind(distance), curve=LAW, beam=beam)[BACK] == raw


@pytest.mark.parametrize("angles", [(-30, 30), (-30, 0, 30), (-30, -15, 0, 15, 30)])
@pytest.mark.parametrize("distance", [0.028, 0.1, 0.18])
def test_a_beam_on_a_wall_reads_the_mean_of_its_rays(angles, distance):
    cosines = [cos(radians(angle)) for angle in angles]
    shares = [min(c * (0.0009 * (c / distance) ** 2 + 0.01), 1) for c in cosines if distance / c < 0.2]
    found = readings(wall_behind(distance), curve=LAW, beam={"rays": len(angles), "opening_deg": 60})
    assert found[BACK] == round(4000 * sum(shares) / len(angles))


def test_a_beam_sees_a_post_that_one_ray_misses():
    post = [circle(-0.048 - 0.11 * cos(radians(20)), 0.11 * cos(radians(70)), 0.01)]
    assert readings(post)[BACK] == 18
    assert readings(post, curve=LAW, beam={"rays": 3, "opening_deg": 40})[BACK] == round(400 * cos(radians(20)) / 3)


def test_with_a_profiles_own_curve_one_ray_and_a_miss_read_as_without_a_beam():
    assert readings(wall_behind(0.07), beam={"rays": 1, "opening_deg": 30}) == readings(wall_behind(0.07))
    assert readings([], beam={"rays": 7, "opening_deg": 120}) == [18] * 9


def test_the_inverse_square_law_is_ranged():
    assert IrRanger(robot_with(curve=LAW).ir).update([1480, 400, 0, 4000] + [0] * 5)[:4] == pytest.approx(
        [0.05, 0.1, float("inf"), float("-inf")]
    )
