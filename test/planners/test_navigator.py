import math

import pytest

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose
from khepera_nav.planners.base import Decision, Planner, PlannerParameters
from khepera_nav.planners.navigator import Navigator
from khepera_nav.robot.kinematics import STOP
from planner_rig import Trip, box, circle

SEEKERS = ["mapping", "behaviour", "potential_field"]


@pytest.mark.parametrize("planner", SEEKERS)
@pytest.mark.parametrize("goal", [(0.8, 0.3), (-0.5, 0.0), (0.0, 0.06), (0.0, 0.0)])
def test_reached_means_standing_still_near_the_goal(planner, goal):
    trip = Trip(planner, noise="realistic")
    assert trip.go(goal) == "reached"
    for _ in range(10):
        trip.step()
    assert math.dist(trip.path[-1], goal) < 0.035
    assert math.dist(trip.path[-1], trip.path[-11]) < 0.001
    assert trip.length < 1.1 * math.hypot(*goal) + 0.01


@pytest.mark.parametrize("planner", SEEKERS)
def test_waypoints_are_visited_in_order(planner):
    trip, corners = Trip(planner), [(0.5, 0), (0.5, 0.5), (0, 0.5), (0, 0)]
    assert trip.go(*corners) == "reached"
    visits = [max(at for at, point in enumerate(trip.path) if math.dist(point, corner) <= 0.05) for corner in corners]
    assert visits == sorted(visits)


@pytest.mark.parametrize("planner", SEEKERS)
@pytest.mark.parametrize("noise", ["none", "realistic"])
def test_a_thin_post_that_hides_between_the_front_rays_is_found_in_time(planner, noise):
    for seed in range(8):
        assert Trip(planner, [circle(0.4 + 0.023 * seed, 0.002 * seed, 0.02)], noise, seed).go((1, 0)) == "reached"


@pytest.mark.parametrize("planner", SEEKERS)
@pytest.mark.parametrize("wall", [box(0.915, 0, 0.05, 2), box(0.5, 0.115, 2, 0.05)], ids=["ahead", "alongside"])
def test_a_goal_90_mm_from_a_wall_is_reached(planner, wall):
    trip = Trip(planner, [wall])
    assert trip.go((0.8, 0)) == "reached"
    assert trip.length < 1.2


@pytest.mark.parametrize("gap", [0.045, 0.055, 0.06, 0.07])
def test_a_goal_that_the_body_might_just_fit_is_never_called_unreachable(gap):
    trip = Trip("mapping", [box(0.525 + gap, 0, 0.05, 0.6)])
    state = trip.go((0.5, 0))
    assert state == ("reached" if math.dist(trip.path[-1], (0.5, 0)) <= 0.05 else "stuck")


@pytest.mark.parametrize("seed", range(4))
def test_driving_about_the_origin_with_lost_messages_is_not_taken_for_a_reset(seed):
    trip = Trip("mapping", noise="worn", seed=seed, use_goal_heading=True)
    before = trip.navigator.planner
    for _ in range(8):
        assert trip.go((0.15, 0), (-0.15, 0), (0, 0, 0)) == "reached"
    assert trip.navigator.planner is before


def test_a_reset_after_a_small_turn_on_the_spot_drops_the_map_too():
    trip = Trip("mapping", use_goal_heading=True)
    trip.go((0, 0, 0.4))
    before = trip.navigator.planner
    trip.stack.odometry.reset()
    trip.step()
    assert trip.navigator.planner is not before


def test_the_goals_heading_counts_only_if_a_parameter_asks():
    plain, asked = Trip("mapping"), Trip("mapping", use_goal_heading=True)
    assert plain.go((0.4, 0, -2.5)) == asked.go((0.4, 0, -2.5)) == "reached"
    assert plain.simulator.pose.theta == pytest.approx(0, abs=0.3)
    assert asked.simulator.pose.theta == pytest.approx(-2.5, abs=0.035)


def test_a_reset_of_the_odometry_drops_the_map_that_it_would_misplace():
    trip = Trip("mapping", [circle(0.5, 0.05, 0.1)])
    trip.go((1, 0))
    trip.stack.odometry.reset()
    assert trip.go((1, 0)) == "reached"
    assert (trip.navigator.planner.grid().cells == 100).sum() == 0


def navigator_that_commands(robot, v):
    class Fixed(Planner):
        def step(self, seen, goal):
            return Decision(v, 0.0)

    navigator = Navigator(robot, Fixed, PlannerParameters())
    navigator.go([Pose(1, 0)])
    return navigator


STANDING = Observation(1.0, 0.05, Pose(), STOP, [math.inf] * 9, [])


def test_a_command_that_is_not_a_number_stops_the_robot(robot):
    navigator = navigator_that_commands(robot, math.nan)
    assert navigator.step(STANDING)[:2] == (0, 0)
    assert (navigator.state, "not a number" in navigator.reason) == ("stuck", True)


def test_a_robot_that_gets_nowhere_says_stuck_after_its_patience(robot):
    navigator = navigator_that_commands(robot, 0.1)
    speeds = [decision.v for _ in range(400) if (decision := navigator.step(STANDING))]
    assert (navigator.state, speeds[-1]) == ("stuck", 0)
    assert speeds.count(0.1) == pytest.approx(15 * 20, abs=1)


def test_after_a_cancel_it_sends_zeros_and_then_keeps_quiet(robot):
    navigator = navigator_that_commands(robot, 0.1)
    navigator.cancel()
    decisions = [navigator.step(STANDING) for _ in range(20)]
    assert (navigator.state, decisions[0][:2], decisions[-1]) == ("idle", (0, 0), None)
