from math import cos, inf, pi, radians, sin

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely.geometry import LineString, Point

from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.light import LightRange
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.lighting import Lighting
from khepera_nav.sim.noise import noise_preset
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World
from planner_rig import box, circle

ROBOT = load_robot()
BACK = 8  # it is 48 mm behind the axle


def lamp_behind(distance, degrees=0.0, intensity=0.02):
    angle = radians(degrees)
    return {"position": [-0.048 - distance * cos(angle), distance * sin(angle)], "intensity": intensity}


def simulator(lamps, robot=ROBOT, noise="none", **parts):
    return Simulator(World(start=[0, 0, 0], goal=[0, 0], lamps=lamps, **parts), robot, noise_preset(noise))


def back(*lamps, **parts):
    return simulator(list(lamps), **parts).readings.ambient[BACK]


@pytest.mark.parametrize(("distance", "raw"), [(0.05, 100), (0.2, 2050), (0.4, 3512), (1.0, 3922), (30, 4000)])
def test_the_value_falls_by_the_inverse_square_and_saturates(distance, raw):
    assert back(lamp_behind(distance)) == pytest.approx(raw, abs=0.6)


@pytest.mark.parametrize(("degrees", "raw"), [(60, 3025), (-60, 3025), (90, 4000), (130, 4000)])
def test_light_falls_with_the_cosine_and_none_comes_from_behind(degrees, raw):
    assert back(lamp_behind(0.2, degrees)) == raw


def test_lamps_add_up():
    assert back(lamp_behind(0.2, 60), lamp_behind(0.5, 0, 0.1)) == 4000 - 975 - 1560


@pytest.mark.parametrize("shape", [box(-0.5, 0, 0.01, 0.01), circle(-0.5, 0, 0.01)])
def test_still_and_moving_obstacles_cast_shadows_but_not_from_beyond_the_lamp(shape):
    assert back(lamp_behind(1.0), obstacles=[shape]) == 4000
    assert back(lamp_behind(0.2), obstacles=[shape]) == 2050
    passing = simulator([lamp_behind(1.0)], moving_obstacles=[shape | {"script": [[0, 0, -0.1], [0.2, 0, 0.1]]}])
    values = []
    for _ in range(4):
        values.append(passing.readings.ambient[BACK])
        passing.step(WheelRates())
    assert values == [3922, 3922, 4000, 3922]


def test_an_obstacle_that_holds_the_lamp_does_not_hide_it():
    assert back(lamp_behind(0.2), obstacles=[circle(-0.248, 0, 0.05)]) == 2050


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_shadows_are_where_shapely_finds_them(seed):
    x, y, lamp_x, lamp_y, theta = np.random.default_rng(seed).uniform(-1, 1, 5).tolist()
    hook = {"polygon": [[-0.6, 0.2], [-0.2, 0.2], [-0.2, 0.3], [-0.5, 0.3], [-0.5, 0.7], [-0.6, 0.7]]}
    shapes = [box(0.3, 0.2, 0.5, 0.1, 0.7), circle(0, -0.4, 0.2), hook]
    world = World(start=[0, 0, 0], goal=[0, 0], obstacles=shapes, lamps=[{"position": [lamp_x, lamp_y]}])
    pose = Pose(x, y, pi * theta)
    assume(all(each.gap_to(Point(lamp_x, lamp_y)) > 0 for each in world.obstacles))
    open_air = Lighting(world.copy(update={"obstacles": []}), ROBOT.ambient_mounts).light_at(pose)
    for mount, light, whole in zip(
        ROBOT.ambient_mounts, Lighting(world, ROBOT.ambient_mounts).light_at(pose), open_air
    ):
        origin = pose.to_world(mount.origin)
        ray = LineString([(origin.real, origin.imag), (lamp_x, lamp_y)])
        assert light == (whole if all(each.gap_to(ray) > 0 for each in world.obstacles) else 0)


@pytest.mark.parametrize("bearing", [-0.7, 0.0, 0.3])
def test_two_cells_give_the_bearing(bearing):
    lamp = {"position": [0.2 * cos(bearing), 0.2 * sin(bearing)]}
    left, right = (value - 100 for value in simulator([lamp], load_robot("two_cell")).readings.ambient)
    assert np.arctan((left - right) / (left + right)) == pytest.approx(bearing, abs=1e-3)


def test_a_fit_gives_the_range_and_the_lamps_intensity():
    distances = [0.1 + 0.02 * step for step in range(9)]
    fit = LightRange.fit(distances, [back(lamp_behind(distance, 0, 0.004)) for distance in distances])
    assert (fit.dark_value, fit.strength / ROBOT.ambient.span) == pytest.approx((4000, 0.004), rel=1e-3)
    assert fit.distance_at(back(lamp_behind(0.17, 0, 0.004))) == pytest.approx(0.17, abs=2e-4)
    assert fit.distance_at(4010) == inf
    with pytest.raises(ValueError, match="two or more distances"):
        LightRange.fit([0.1, 0.1], [5, 6])


def test_light_is_noisy_and_lost_with_the_ir_and_changes_no_other_reading():
    lit, dark = simulator([lamp_behind(0.2)], noise="realistic"), simulator([], noise="realistic")
    values = []
    for _ in range(600):
        for each in (lit, dark):
            each.step(WheelRates())
        assert lit.readings._replace(ambient=None) == dark.readings
        assert (lit.readings.ambient is None) == (lit.readings.ir is None)
        values += [lit.readings.ambient[BACK]] if lit.readings.ambient else []
    assert np.percentile(values, [16, 50, 84]) == pytest.approx([2050 - 97.5, 2050, 2050 + 97.5], abs=15)
