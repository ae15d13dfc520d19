from math import log

import pytest
from hypothesis import given
from hypothesis import strategies as st


@pytest.mark.parametrize(("distance", "reading"), [(0, 3960), (0.02, 3960), (0.05, 1610.0), (0.2, 17.9), (9, 17.9)])
def test_the_curve_is_held_within_its_range(robot, distance, reading):
    assert robot.ir.responses[0].reading_at(distance) == pytest.approx(reading, abs=0.05)


@given(st.floats(0.02, 0.2))
def test_a_reading_gives_back_its_distance(robot, distance):
    assert robot.ir.responses[0].distance_at(robot.ir.responses[0].reading_at(distance)) == pytest.approx(distance)


def test_readings_off_the_curve_give_the_ends_of_the_range(robot):
    assert [robot.ir.responses[0].distance_at(reading) for reading in (-3, 0, 4095)] == [0.2, 0.2, 0.02]


def test_the_reach_ends_five_deviations_above_an_empty_reading(robot):
    assert robot.ir.reach == pytest.approx(0.02 + log(3960 / (17.886 + 5 * 4)) / 30, abs=1e-5)
