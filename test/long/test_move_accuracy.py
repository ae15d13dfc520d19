import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from khepera_nav.robot.profile import load_robot
from move_rig import HEADINGS, PROFILES, assert_drives_to, targets


@pytest.mark.parametrize("profile", PROFILES)
@settings(max_examples=40)
@given(kind=st.sampled_from(["to", "curve"]), target=targets(1.5), heading=HEADINGS, is_fast=st.booleans())
def test_a_move_ends_within_5_mm_and_2_degrees(profile, kind, target, heading, is_fast):
    robot = load_robot(profile)
    assert_drives_to(robot, kind, target, heading, speed=robot.wheels.top_speed if is_fast else None)
