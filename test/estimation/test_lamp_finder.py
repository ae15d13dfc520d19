from cmath import phase, rect
from math import pi

import pytest
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.estimation.lamp_finder import LampFinder, LampParameters
from khepera_nav.estimation.observation import Observer
from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import STOP
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World

ROBOTS = {name: load_robot(name) for name in ("khepera3", "khepera4", "epuck", "two_cell")}


def found(name, *places, intensity=0.02):
    lamps = [{"position": [place.real, place.imag], "intensity": intensity} for place in places]
    values = Simulator(World(start=[0, 0, 0], goal=[0, 0], lamps=lamps), ROBOTS[name]).readings.ambient
    finder = LampFinder(ROBOTS[name], LampParameters(lamp_intensity=intensity))
    return [lamp.position for lamp in finder.lamps(finder.light_in(values))]


@given(st.sampled_from(["khepera3", "khepera4", "epuck"]), st.floats(0.25, 1.0), st.floats(-pi, pi))
def test_a_ring_places_a_lamp_within_a_few_percent(name, distance, bearing):
    lamp = rect(distance, bearing)
    assert found(name, lamp) == [pytest.approx(lamp, rel=0.04)]


@given(st.floats(0.15, 1.0), st.floats(-0.5, 0.5))
def test_two_cells_place_a_lamp_that_both_see(distance, bearing):
    lamp = rect(distance, bearing)
    assert found("two_cell", lamp) == [pytest.approx(lamp, rel=0.03)]


def test_the_range_follows_the_calibration():
    assert found("khepera3", 3 + 1j, intensity=0.5) == [pytest.approx(3 + 1j, rel=0.02)]


def test_lamps_on_two_sides_are_told_apart_and_a_far_one_is_not_seen():
    brighter, dimmer = found("khepera3", 0.5j, -0.4j)
    assert (phase(brighter), phase(dimmer)) == pytest.approx((-pi / 2, pi / 2), abs=0.2)
    assert found("khepera3", 3 + 0j) == []


def test_an_observation_has_the_light_of_its_own_moment(robot):
    observer, ranges = Observer(robot), [float("inf")] * 9
    observer.add_ambient(1.0, [1])
    observer.add_ambient(1.05, [2])
    assert observer.add_ranges(1.0, ranges) == []
    assert [seen.ambient for seen in observer.add_odometry(1.0, Pose(), STOP)] == [[1]]
    observer.add_odometry(1.2, Pose(), STOP)
    assert [observer.add_ranges(stamp, ranges)[0].ambient for stamp in (1.06, 1.2)] == [[2], None]
