import re
from math import pi

import pytest

from khepera_nav.inputs.bundled import bundled_names
from khepera_nav.inputs.errors import InputError
from khepera_nav.world.loading import WORLD_FOLDER, load_world
from khepera_nav.world.writer import world_text

ENDS = "start: [0, 0, 0]\ngoal: [2, 0]\n"


@pytest.fixture
def load(tmp_path, robot):
    def parse(text, **given):
        (tmp_path / "world.yaml").write_text(text)
        return load_world(tmp_path / "world.yaml", robot, **given)

    return parse


@pytest.mark.parametrize("name", bundled_names(WORLD_FOLDER))
def test_a_bundled_world_survives_writing_and_reading(load, name):
    assert load(world_text(load_world(name))) == load_world(name)


@pytest.mark.parametrize("rest", ["", "obstacles:\n", "obstacles: []\n", "version: 1\n", "version: '1'\n"])
def test_obstacles_and_version_may_be_left_out(load, rest):
    assert load(ENDS + rest).obstacles == []


def test_a_box_turns_anticlockwise_about_its_centre(load):
    (box,) = load(ENDS + "obstacles: [box: {center: [5, 1], size: [10, 5], yaw: 0.9272952180016123}]").obstacles
    assert box.corners == pytest.approx([6 + 6.5j, -1.5j, 4 - 4.5j, 10 + 3.5j])


def test_a_polygon_may_be_clockwise_and_closed(load):
    (polygon,) = load(ENDS + "obstacles: [polygon: [[1, 1], [1, 2], [1, 2], [2, 1], [1, 1]]]").obstacles
    assert len(polygon.corners) == 3
    assert polygon.shape().exterior.is_ccw
    assert polygon.shape().area == 0.5


def test_the_goal_is_given_to_the_robot_in_the_frame_of_its_start(load):
    assert load(f"start: [1, 1, {pi / 2}]\ngoal: [0, 3, {pi}]").goal_from_start == pytest.approx((2, 1, pi / 2))


def test_the_start_is_checked_against_the_true_outline(load):
    text = ENDS + "obstacles: [circle: {center: [-0.16, 0], radius: 0.1}]"  # the body ends 48 mm behind, 74 mm ahead
    assert load(text).start == (0, 0, 0)
    with pytest.raises(InputError, match="inside or touching"):
        load(text, start=[0, 0, pi])


def test_a_start_in_the_hollow_of_a_polygon_is_free(load):
    hollow = "[[-1, 1], [2, 1], [2, -1], [-1, -1], [-1, -0.5], [1, -0.5], [1, 0.5], [-1, 0.5]]"
    assert len(load(f"{ENDS}obstacles: [polygon: {hollow}]").obstacles) == 1


REFUSED = {
    "[0]: needs exactly one of box, circle and polygon": "[{}]",
    "[0].circle.radius: is missing": "[circle: {center: [1, 1]}]",
    "[0].circle.5: unknown key '5'; write decimals with a point": "[circle: {center: [1, 1], radius: 0,5}]",
    "[0].circle.radius: 1e-09 is below the limit": "[circle: {center: [1, 1], radius: 1e-9}]",
    "[0].circle.center: 1e+07 is beyond the limit": "[circle: {center: [1e7, 1], radius: 1}]",
    "[0].box.size: must be [length, width], but is 3": "[box: {center: [1, 1], size: 3}]",
    "[0].polygon: a polygon needs at least three": "[polygon: [[1, 1], [2, 2], [1, 1]]]",
    "[0].polygon: the polygon has no area": "[polygon: [[1, 1], [2, 2], [3, 3]]]",
    "[0].polygon[1]: must be [x, y], but is a list of 1": "[polygon: [[1, 1], [2], [3]]]",
    "[0].polygon: has more than the limit of 20000 corners": "[polygon: [&a [1, 1]" + ", *a" * 20_000 + "]]",
    ": has more than the limit of 40000 obstacles": "[1" + ", 1" * 40_000 + "]",
    ": must be a list of obstacles, but is a mapping": "{box: 1}",
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_wrong_obstacle_is_named(load, message):
    with pytest.raises(InputError, match=re.escape(f"world.yaml, line 3: obstacles{message}")):
        load(f"{ENDS}obstacles: {REFUSED[message]}")
