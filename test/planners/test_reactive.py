import cmath
import math

import pytest

from khepera_nav.inputs.bundled import bundled_names
from khepera_nav.planners.behaviour.headings import Headings
from khepera_nav.planners.contour import LEFT, RIGHT, first_free, shadows
from khepera_nav.planners.potential_field.forces import attraction, repulsion
from khepera_nav.robot.profile import load_robot
from planner_rig import Trip, box, circle, obstacles_of


def test_attraction_points_at_the_goal_and_levels_off():
    assert attraction(0.06 + 0.08j, k_att=2, r_max=0.5) == pytest.approx(0.12 + 0.16j)
    assert attraction(-3 + 4j, k_att=2, r_max=0.5) == pytest.approx(-0.6 + 0.8j)


def test_each_point_repels_by_the_inverse_square_and_nothing_does_not():
    assert repulsion([0.1 + 0j, 0.2j], k_rep=7) == pytest.approx(-700 - 175j)
    assert repulsion([], k_rep=7) == 0


@pytest.mark.parametrize("name", bundled_names("config/robots"))
def test_avoiding_points_ahead_in_free_space_on_every_robot(name):
    ring = load_robot(name).ir
    assert cmath.phase(Headings(ring).avoid([math.inf] * len(ring.sensors))) == pytest.approx(0)


def test_avoiding_turns_from_an_obstacle(robot):
    on_the_left = [math.inf, 0.03, 0.03, *[math.inf] * 6]
    assert cmath.phase(Headings(robot.ir).avoid(on_the_left)) < -0.5


@pytest.mark.parametrize(("distance", "sign"), [(0.1, -1), (0.15, 0), (0.19, 1)])
def test_following_a_wall_steers_towards_the_standoff(robot, distance, sign):
    ranges = [
        (distance - s.origin.imag) / s.direction.imag if s.facing_deg in (75, 128) else math.inf
        for s in robot.ir.sensors
    ]
    heading = cmath.phase(Headings(robot.ir).follow(ranges, LEFT, standoff=0.15))
    assert heading * sign > 0.2 if sign else heading == pytest.approx(0)


@pytest.mark.parametrize("side", [LEFT, RIGHT])
def test_the_first_free_heading_is_the_tangent_and_skips_a_gap_that_is_too_narrow(side):
    assert first_free(shadows([0.2 + 0j], 0.1, 1), 0, side)[0] == pytest.approx(math.pi / 6)
    second = cmath.rect(0.2, -side * 0.9)
    assert first_free(shadows([0.2 + 0j, second], 0.1, 1), 0, side) == (pytest.approx(0.9 + math.pi / 6), second)


@pytest.mark.parametrize("radius", [0.05, 0.15, 0.35])
@pytest.mark.parametrize("noise", ["none", "realistic"])
def test_behaviour_gets_round_a_circle_without_chatter(radius, noise):
    trip = Trip("behaviour", [circle(0.8, 0, radius)], noise)
    assert trip.go((1.6, 0)) == "reached"
    assert trip.length < 1.8 + 1.5 * radius
    assert trip.switches <= 7


@pytest.mark.parametrize("planner", ["behaviour", "potential_field"])
def test_shut_in_a_reactive_planner_notices_the_loop(planner):
    trip = Trip(planner, obstacles_of("walled_in"))
    assert trip.go((1.2, 0.2), seconds=120) == "stuck"
    assert "loop" in trip.navigator.reason


def test_the_textbook_field_ends_in_a_false_minimum_that_the_improved_one_escapes():
    classic, improved = (Trip("potential_field", obstacles_of("dead_end"), variant=v) for v in ("classic", "improved"))
    assert classic.go((1.6, 0)) == "stuck"
    assert "false minimum" in classic.navigator.reason
    assert improved.go((1.6, 0)) == "reached"
    assert "escape" in improved.behaviours


@pytest.mark.parametrize("slant", [0.2, 0.24, 0.28, 0.4])
def test_the_field_escapes_from_the_tip_of_a_wedge(slant):
    wedge = [box(1, side * 0.7 * math.sin(slant), 1.4, 0.05, -side * slant) for side in (1, -1)]
    assert Trip("potential_field", wedge).go((2.3, 0)) == "reached"


@pytest.mark.parametrize("planner", ["behaviour", "potential_field"])
def test_a_textbook_form_passes_a_pillar(planner):
    assert Trip(planner, obstacles_of("pillar"), variant="classic").go((1.2, 0)) == "reached"


def test_a_random_walk_roams_a_room_and_its_seed_chooses_the_way():
    first, again, other = (Trip("random_walk", obstacles_of("walled_in"), seed=seed) for seed in (0, 0, 1))
    for trip in (first, again, other):
        assert trip.go((5, 5), seconds=90) == "active"
    assert first.path == again.path != other.path
    assert len({(x > 0, y > 0) for x, y in first.path}) == 4
