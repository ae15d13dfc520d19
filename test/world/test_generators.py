from zlib import crc32

import pytest
from shapely.geometry import LineString, Point
from shapely.ops import unary_union

from khepera_nav.world.generators import KINDS, random_world
from khepera_nav.world.writer import world_text


def solid(world):
    return unary_union([obstacle.shape() for obstacle in world.obstacles])


def are_connected(world, clearance):
    free = Point(0, 0).buffer(50).difference(solid(world).buffer(clearance))
    ends = Point(world.start[:2]), Point(world.goal)
    return any(all(map(piece.contains, ends)) for piece in getattr(free, "geoms", [free]))


@pytest.mark.parametrize("kind", ["clutter", "traps", "pillars"])
def test_a_solvable_world_has_a_roomy_way_but_no_straight_one(robot, kind):
    for index in range(12):
        world = random_world(kind, 1, index, robot)
        assert are_connected(world, 0.104)
        assert solid(world).distance(LineString([world.start[:2], world.goal])) < 0.075


def test_a_sealed_world_has_no_crack_and_shuts_in_goal_and_start_by_turns(robot):
    for index in range(12):
        world = random_world("sealed", 1, index, robot)
        (inside,) = solid(world).interiors
        assert inside.convex_hull.contains(Point(world.start[:2] if index % 2 else world.goal))
        assert not are_connected(world, 0)
        assert solid(world).distance(Point(world.start[:2])) > 0.2


@pytest.mark.parametrize("kind", KINDS)
def test_seeds_and_indices_give_different_worlds(robot, kind):
    assert len({world_text(random_world(kind, seed, index, robot)) for seed in (-1, 0, 1) for index in (0, 6)}) == 6


def test_worlds_are_the_same_on_every_machine_and_in_every_release(robot):
    """Published figures rest on these worlds: change the checksums only together with the figures."""
    texts = {kind: "".join(world_text(random_world(kind, 0, index, robot)) for index in range(6)) for kind in KINDS}
    assert {kind: crc32(text.encode()) for kind, text in texts.items()} == {
        "clutter": 3122675939,
        "traps": 81953312,
        "pillars": 4189514423,
        "sealed": 1469026776,
    }


@pytest.mark.parametrize("kind", KINDS)
def test_a_robot_of_half_the_size_gets_the_same_world_at_half_the_size(robot, kind):
    body = robot.body.copy(update={"outline": [(x / 2, y / 2) for x, y in robot.body.outline]})
    small, usual = (random_world(kind, 3, 5, each) for each in (robot.copy(update={"body": body}), robot))
    assert small.goal == pytest.approx([value / 2 for value in usual.goal], abs=1e-4)
    assert solid(small).area == pytest.approx(solid(usual).area / 4, rel=0.002)
