import csv
from math import acos, asin, atan2, hypot, sqrt

import pytest

from khepera_nav.world.course_folder import answer_clearance
from khepera_nav.world.free_space import has_way, shortest_way
from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World


def world_with(*obstacles, goal=(2, 0)):
    return World.parse_obj({"start": [0, 0, 0], "goal": goal, "obstacles": list(obstacles)})


def box(x, y, length, width):
    return {"box": {"center": [x, y], "size": [length, width]}}


def test_an_open_way_is_straight():
    assert shortest_way(world_with(goal=(3, 4)), 0.1) == pytest.approx(5)
    assert shortest_way(world_with(box(1, 0.6, 1, 1)), 0.099) == pytest.approx(2)
    assert shortest_way(world_with(goal=(0, 0)), 0.1) == 0


def test_the_way_round_a_circle_is_two_tangents_and_an_arc():
    radius = 0.4 + 0.1
    expected = 2 * (sqrt(1 - radius**2) + radius * asin(radius))
    world = world_with({"circle": {"center": [1, 0], "radius": 0.4}})
    assert shortest_way(world, 0.1) == pytest.approx(expected, abs=5e-4)


def test_the_way_round_a_box_takes_the_nearer_end():
    to_corner = hypot(0.8, 0.5)
    turn = atan2(0.5, 0.8) + acos(0) - acos(0.1 / to_corner)
    expected = 2 * (sqrt(to_corner**2 - 0.1**2) + 0.1 * turn) + 0.4
    assert shortest_way(world_with(box(1, 0.25, 0.4, 1.5)), 0.1) == pytest.approx(expected, abs=5e-4)


def test_a_door_is_a_way_only_if_it_is_wide_enough():
    pen = [box(-1, 0, 0.1, 2), box(0, 1, 2, 0.1), box(0, -1, 2, 0.1), box(1, 0.55, 0.1, 0.9), box(1, -0.55, 0.1, 0.9)]
    assert shortest_way(world_with(*pen), 0.099) == pytest.approx(2)
    assert shortest_way(world_with(*pen), 0.101) is None
    assert has_way(world_with(*pen, goal=(0.5, 0.5)), 0.101)


def test_there_is_no_way_to_a_goal_inside_an_obstacle():
    assert shortest_way(world_with(box(2, 0, 1, 1)), 0.1) is None


@pytest.mark.parametrize("course", ["clutter", "traps", "pillars", "barn", "sealed"])
def test_shortest_ways_agree_with_the_reference_courses(shared_data, robot, course):
    folder = shared_data / "courses" / course
    rows = list(csv.DictReader((folder / "answers.csv").read_text().splitlines()))
    for row in rows[:: len(rows) // 12]:
        expected = pytest.approx(float(row["shortest_m"]), rel=0.003) if row["shortest_m"] else None
        assert shortest_way(load_world(folder / f"{row['world']}.yaml"), answer_clearance(robot)) == expected
