"""The model in the real gzserver, against arithmetic and against the built-in simulator."""

import math
from contextlib import closing
from random import Random

import pytest

from khepera_nav.estimation.odometry import Odometry, OdometryParameters
from khepera_nav.robot.kinematics import STOP, Velocity
from khepera_nav.sim.gazebo.lockstep import LockstepGazebo
from khepera_nav.sim.noise import NOISE_PRESETS, Noise
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World
from khepera_nav.world.obstacles import as_polygon
from model_rig import ROBOTS

every_robot = pytest.mark.parametrize("robot", ROBOTS.values(), ids=ROBOTS)
EMPTY = World(start=[-3, 2, 1], goal=[0, 0])


class Drive:
    def __init__(self, backend, robot):
        self.backend, self.robot = backend, robot
        self.odometry = Odometry(robot.wheels, OdometryParameters())
        self.odometry.update(backend.readings.stamp, *backend.readings.ticks)

    def hold(self, velocity, seconds):
        for _ in range(round(seconds / self.robot.period)):
            self.backend.step(self.robot.wheels.rates(velocity))
            if self.backend.readings.ticks:
                self.odometry.update(self.backend.readings.stamp, *self.backend.readings.ticks)

    def move(self, velocity, seconds):
        self.hold(velocity, seconds)
        self.hold(STOP, 1)


def in_gazebo(*arguments):
    return closing(LockstepGazebo(*arguments))


@every_robot
def test_half_a_metre_a_full_turn_and_rest_are_true(robot):
    with in_gazebo(EMPTY, robot) as gazebo:
        drive = Drive(gazebo, robot)
        drive.move(Velocity(0.125, 0), 4)
        assert abs(EMPTY.start_pose.to_local(gazebo.pose.position) - 0.5) < 0.005
        assert abs(drive.odometry.pose.position - 0.5) < 0.005

        turned = [0.0, 0.0]
        for velocity in [Velocity(0, math.tau / 4)] * 4 + [STOP]:
            before = gazebo.pose.theta, drive.odometry.pose.theta
            drive.hold(velocity, 1)
            for index, heading in enumerate((gazebo.pose.theta, drive.odometry.pose.theta)):
                turned[index] += math.remainder(heading - before[index], math.tau)
        assert turned == pytest.approx([math.tau, math.tau], rel=0.01)

        rest, ticks = gazebo.pose, gazebo.readings.ticks
        drive.hold(STOP, 30)
        assert abs(gazebo.pose.position - rest.position) + abs(gazebo.pose.theta - rest.theta) * 0.1 < 0.001
        assert gazebo.readings.ticks == ticks
        assert all(count == round(count) for count in ticks)
        assert not gazebo.collided


def yard(robot):
    """A concave polygon, a pillar and a turned box, each within sight of a robot that turns at the origin."""
    near = robot.body.radius + 0.015
    hook = [(near, -0.4), (near + 0.3, -0.4), (near + 0.3, 0.4), (near, 0.4), (near + 0.08, 0.01)]
    pillar = {"center": [-near - 0.1, 0], "radius": 0.1}
    box = {"center": [-0.03, near + 0.09], "size": [0.2, 0.1], "yaw": 0.3}
    return World(start=[0, 0, 0], goal=[0, -1], obstacles=[{"polygon": hook}, {"circle": pillar}, {"box": box}])


@every_robot
def test_each_ir_is_within_3_mm_of_the_built_in_simulator_at_the_same_pose(robot):
    world, sightings = yard(robot), [0] * len(robot.ir.sensors)
    with in_gazebo(world, robot) as gazebo:
        for _ in range(70):
            Drive(gazebo, robot).hold(Velocity(0, 0.93), 0.1)
            twin = Simulator(world.copy(update={"start": tuple(gazebo.pose)}), robot)
            seen, expected = (
                [robot.ir.responses[0].distance_at(raw) for raw in each.readings.ir] for each in (gazebo, twin)
            )
            assert seen == pytest.approx(expected, abs=0.003)
            sightings = [count + (distance < 0.95 * robot.ir.max_range) for count, distance in zip(sightings, seen)]
        assert min(sightings) > 5
        assert not gazebo.collided


def last_free_position(backend, robot):
    """Only Gazebo lets a robot slide along what it has touched."""
    for _ in range(1000):
        position = backend.pose.position
        backend.step(robot.wheels.rates(Velocity(0.0005 / robot.period, 0)))
        if backend.collided:
            return position
    pytest.fail("it touched nothing")


@every_robot
@pytest.mark.parametrize("heading", [0, math.pi, 1.6], ids=["polygon", "pillar", "box"])
def test_it_touches_where_the_built_in_simulator_does(robot, heading):
    world = yard(robot).copy(update={"start": (0, 0, heading)})
    with in_gazebo(world, robot) as gazebo:
        assert abs(last_free_position(gazebo, robot) - last_free_position(Simulator(world, robot), robot)) < 0.001


def test_a_robot_that_keeps_pushing_stays_outside_a_polygon(robot):
    world = load_world("demo")
    with in_gazebo(world, robot) as gazebo:
        for _ in range(200):
            gazebo.step(robot.wheels.rates(Velocity(0.315, 0)))
            body = as_polygon([gazebo.pose.to_world(corner) for corner in robot.body.corners])
            assert world.obstacles[0].gap_to(body.buffer(-0.002)) > 0
        assert gazebo.collided


def test_wrong_wheels_mislead_odometry_just_as_in_the_built_in_simulator(robot):
    noise = Noise(left_wheel_error=0.02, wheel_base_error=0.05, motor_lag=0.06, latency=0.05)
    with in_gazebo(EMPTY, robot, noise) as gazebo:
        drives = Drive(gazebo, robot), Drive(Simulator(EMPTY, robot, noise), robot)
        for drive in drives:
            drive.move(Velocity(0.15, 0.5), 5)
    assert drives[0].backend.pose == pytest.approx(drives[1].backend.pose, abs=0.005)
    assert drives[0].odometry.pose == pytest.approx(drives[1].odometry.pose, abs=0.005)
    assert drives[0].backend.readings.stamp == drives[1].backend.readings.stamp


def test_a_seed_repeats_a_noisy_drive_exactly(robot):
    def wander(seed):
        random, history = Random(0), []
        with in_gazebo(load_world("walled_in"), robot, NOISE_PRESETS["worn"], seed) as gazebo:
            for _ in range(100):
                gazebo.step(robot.wheels.rates(Velocity(random.uniform(0, 0.1), random.uniform(-2, 2))))
                history.append((gazebo.pose, gazebo.readings))
        return history

    assert wander(1) == wander(1) != wander(2)
