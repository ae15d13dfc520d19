from math import cos, exp, pi, sin, tau
from random import Random

import pytest
from shapely.affinity import rotate, translate
from shapely.geometry import LineString, Point, Polygon
from shapely.ops import unary_union

from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World

COMB = [[0, 0], [0.9, 0], [0.9, 0.5], [0.8, 0.5], [0.8, 0.1], [0.5, 0.15], [0.45, 0.6], [0.3, 0.1], [0, 0.4]]
MIXED = [
    {"polygon": COMB},
    {"box": {"center": [-0.4, 0.2], "size": [0.3, 0.02], "yaw": 0.7}},
    {"box": {"center": [0, -0.5], "size": [40, 0.1], "yaw": 0.1}},
    {"circle": {"center": [-0.3, 0.6], "radius": 0.03}},
    {"circle": {"center": [0.3, 5.8], "radius": 5}},
]


def world_with(obstacles, start=(0, 0, 0)):
    return World.parse_obj({"start": start, "goal": [0, 0], "obstacles": obstacles})


def placed(shape, pose):
    return translate(rotate(shape, pose[2], origin=(0, 0), use_radians=True), pose[0], pose[1])


def solid(obstacles):
    return unary_union(
        [
            Point(each.circle.center).buffer(each.circle.radius, 512) if each.circle else each.shape()
            for each in world_with(obstacles).obstacles
        ]
    )


def free_poses(robot, count):
    random, body, ground = Random(0), Polygon(robot.body.outline), solid(MIXED)
    while count:
        pose = random.uniform(-0.7, 1.1), random.uniform(-0.5, 0.8), random.uniform(-pi, pi)
        if not ground.intersects(placed(body, pose)):
            count -= 1
            yield pose


def stepped(simulator, rates, steps):
    for _ in range(steps):
        simulator.step(WheelRates(*rates))
    return simulator


def test_steady_wheels_drive_an_exact_circle(robot):
    simulator = stepped(Simulator(world_with([], (1, 2, 0)), robot), (5, 10), 40)
    radius, turn = 1.5 * 0.0885, 5 * 0.021 * 2 / 0.0885
    assert simulator.pose == pytest.approx((1 + radius * sin(turn), 2 + radius * (1 - cos(turn)), turn))
    assert simulator.readings.ticks == (round(10 / tau * 2765), round(20 / tau * 2765))


def test_wheels_turn_no_faster_than_their_limit(robot):
    assert stepped(Simulator(world_with([]), robot), (99, 99), 20).pose.x == pytest.approx(0.315)


def test_travel_of_less_than_a_tick_a_step_still_adds_up(robot):
    assert stepped(Simulator(world_with([]), robot), (0.01, -0.01), 100).readings.ticks == (22, -22)


def test_counters_wrap_at_the_profiles_width(robot):
    narrow = robot.copy(update={"wheels": robot.wheels.copy(update={"counter_bits": 16})})
    count = round(15 * 6 / tau * 2765)
    assert stepped(Simulator(world_with([]), narrow), (15, -15), 120).readings.ticks == (count - 65536, 65536 - count)


def test_readings_agree_with_rays_cast_by_shapely(robot):
    ground, hits = solid(MIXED), 0
    for pose in free_poses(robot, 80):
        nearby = ground.intersection(Point(pose[:2]).buffer(0.4))
        for sensor, value in zip(robot.ir.sensors, Simulator(world_with(MIXED, pose), robot).readings.ir):
            ray = placed(placed(LineString([(0, 0), (0.2, 0)]), (*sensor.position, sensor.facing_deg * pi / 180)), pose)
            inside = ray.intersection(nearby)
            distance = 0.2 if inside.is_empty else inside.distance(Point(ray.coords[0]))
            hits += distance < 0.2
            assert value == pytest.approx(3960 * exp(-30 * (max(distance, 0.02) - 0.02)), abs=0.6, rel=1e-3)
    assert hits > 200


def test_collisions_agree_with_the_outline_swept_by_shapely(robot):
    random, body, ground, collisions = Random(1), Polygon(robot.body.outline), solid(MIXED), 0
    for start in free_poses(robot, 30):
        rates = random.uniform(-15, 15), random.uniform(-15, 15)
        simulator, ghost = (Simulator(world_with(obstacles, start), robot) for obstacles in (MIXED, []))
        for _ in range(30):
            if stepped(simulator, rates, 1).collided:
                assert 0 <= ground.distance(placed(body, simulator.pose)) < 3e-4
                collisions += 1
                break
            assert simulator.pose == pytest.approx(stepped(ghost, rates, 1).pose)
            assert not ground.intersects(placed(body, simulator.pose))
    assert 8 < collisions < 28


@pytest.mark.parametrize("rate", [1, 15, 100, 470])
@pytest.mark.parametrize(
    "obstacle",
    [{"box": {"center": [0.3, 0], "size": [1e-5, 2]}}, {"circle": {"center": [0.3, 0], "radius": 1e-5}}],
    ids=["foil", "needle"],
)
def test_nothing_is_thin_enough_to_drive_through(robot, obstacle, rate):
    fast = robot.copy(update={"wheels": robot.wheels.copy(update={"max_rate": rate})})
    simulator = stepped(Simulator(world_with([obstacle]), fast), (rate, rate), 5 + 300 // rate)
    assert simulator.collided
    assert simulator.pose.x == pytest.approx(0.3 - 0.074, abs=3e-4)


def test_the_nose_cannot_swing_through_a_needle_within_one_step(robot):
    fast = robot.copy(update={"wheels": robot.wheels.copy(update={"max_rate": 130})})
    world = world_with([{"circle": {"center": [0, 0.0735], "radius": 1e-4}}])
    assert stepped(Simulator(world, fast), (-130, 130), 1).collided
    assert not stepped(Simulator(world, fast), (130, -130), 1).collided


def test_the_true_outline_fits_where_its_circle_would_not(robot):
    slot = [[-1, 0.065], [2, 0.065], [2, -0.065], [-1, -0.065], [-1, -1], [3, -1], [3, 1], [-1, 1]]
    simulator = stepped(Simulator(world_with([{"polygon": slot}]), robot), (15, 15), 20)
    assert not simulator.collided
    assert stepped(simulator, (-5, 5), 20).collided


def test_a_robot_that_has_touched_can_back_away_and_the_touch_is_remembered(robot):
    simulator = stepped(Simulator(world_with([{"circle": {"center": [0.2, 0], "radius": 0.1}}]), robot), (9, 9), 9)
    assert stepped(simulator, (-10, -10), 10).pose.x == pytest.approx(0.026 - 0.105, abs=3e-4)
    assert simulator.collided
