import itertools
import math
from random import Random

import numpy as np
import pytest

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose
from khepera_nav.planners.mapping.clearance import ClearanceField, Window
from khepera_nav.planners.mapping.obstacle_map import ObstacleMap
from khepera_nav.planners.mapping.parameters import MappingParameters
from khepera_nav.planners.mapping.router import Router
from khepera_nav.planners.mapping.trail import Trail
from khepera_nav.robot.kinematics import STOP
from planner_rig import Trip, box, obstacles_of

ROOM = obstacles_of("walled_in")


@pytest.mark.parametrize("noise", ["none", "realistic"])
def test_shut_in_it_says_so_after_a_second_look(noise):
    trip = Trip("mapping", ROOM, noise)
    assert trip.go((1.2, 0.2)) == "unreachable"
    assert "shut the robot in" in trip.navigator.reason
    assert [name for name, _ in itertools.groupby(trip.behaviours)][-2:] == ["second_look", "stopping"]


def test_a_goal_inside_an_obstacle_is_shut_out():
    trip = Trip("mapping", [box(1, 0, 0.4, 0.4)])
    assert trip.go((1, 0)) == "unreachable"
    assert "shut the goal out" in trip.navigator.reason


def test_a_door_that_has_opened_since_is_found():
    trip = Trip("mapping", ROOM)
    assert trip.go((1.2, 0.2)) == "unreachable"
    trip.rearrange([*ROOM[:3], box(-0.35, -0.4, 0.35, 0.05), box(0.35, -0.4, 0.35, 0.05)])
    assert trip.go((1.2, 0.2)) == "reached"


def test_the_map_is_kept_so_the_second_trip_avoids_the_dead_end():
    trip = Trip("mapping", obstacles_of("dead_end"))
    assert trip.go((1.6, 0)) == "reached"
    assert trip.nearest_to(0.85, 0) < 0.1
    assert trip.go((0, 0)) == trip.go((1.6, 0)) == "reached"
    assert trip.nearest_to(0.85, 0) > 0.3
    assert trip.length < 2.3  # 2.05 m is the shortest


def test_the_grid_has_walls_free_ground_and_the_unknown():
    trip = Trip("mapping", [box(0.625, 0, 0.05, 2)])
    trip.go((0.48, 0))
    origin, size, cells = trip.navigator.planner.grid()
    walls_x = origin.real + (np.nonzero(cells == 100)[1] + 0.5) * size
    assert len(walls_x) > 3
    assert walls_x == pytest.approx(0.6, abs=0.011)
    assert cells[int(-origin.imag / size), int((0.3 - origin.real) / size)] == 0
    assert (cells == -1).any()


def test_a_goal_a_hundred_kilometres_away_costs_no_more_room_than_a_near_one():
    trip = Trip("mapping", [box(0.5, 0.5, 0.05, 0.5, math.pi / 4)])
    assert trip.go((70_000, 70_000), seconds=45) == "active"
    assert min(trip.path[-1]) > 4
    assert len(trip.navigator.planner.plan()) < 500


def test_a_spike_is_forgotten_when_rays_pass_through_it_but_a_wall_is_not(robot):
    known = ObstacleMap(robot, ClearanceField(cell=0.02, limit=0.12))
    wall_only = [*[math.inf] * 8, 0.1]
    for ranges in ([0.1, *wall_only[1:]], *[wall_only] * 9):
        known.update(Observation(1.0, 0.05, Pose(), STOP, ranges, []))
    assert (known.forgotten, list(known.points())) == (1, [pytest.approx(-0.148)])
    assert known.clearance.at(-0.1 + 0.13j) == pytest.approx(0.12)


@pytest.mark.parametrize("seed", range(5))
def test_clearance_is_the_distance_to_the_nearest_point_that_remains(seed):
    random, field = Random(seed), ClearanceField(cell=0.02, limit=0.11)
    points = [complex(random.uniform(-0.5, 0.5), random.uniform(-0.5, 0.5)) for _ in range(40)]
    for point in points:
        field.add(point)
    for _ in range(15):
        field.remove(points.pop(), points)
    steps = np.arange(-35, 35) * 0.02 + 0.01
    expected = np.abs((steps + 1j * steps[:, None])[..., None] - points).min(axis=-1).clip(max=0.11)
    assert field.read(Window(-35, -35, 70, 70, 0.02)) == pytest.approx(expected, abs=1e-6)
    while points:
        field.remove(points.pop(), points)
    assert not field.tiles


@pytest.mark.parametrize("angle", [0, 0.4, 2.0, -1.1])
def test_a_route_round_a_wall_is_as_long_as_a_taut_string(angle):
    turn, field = complex(math.cos(angle), math.sin(angle)), ClearanceField(cell=0.02, limit=0.107)
    wall = [(2 + 1j * y) * turn for y in np.linspace(-1, 2, 300)]
    for point in wall:
        field.add(point)
    route = Router(MappingParameters(), 0.075, Trail(0.02), field).plan(0j, 4 * turn)
    assert route.length_left == pytest.approx(2 * math.hypot(2, 1.1), rel=0.02)
    assert np.abs(route.points[:, None] - wall).min() > 0.075
