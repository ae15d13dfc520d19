from math import inf, nan, radians
from random import Random

import pytest

from khepera_nav.control.guard import Guard, GuardParameters
from khepera_nav.control.wheel_limiter import WheelLimiter, WheelParameters
from khepera_nav.estimation.observation import Observer
from khepera_nav.estimation.odometry import Odometry
from khepera_nav.estimation.ranging import IrRanger
from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import STOP, Velocity
from khepera_nav.sim.noise import NOISE_PRESETS
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World

AHEAD, BACK = Velocity(0.3, 0.0), Velocity(-0.3, 0.0)


class Bench:
    """A guard that is shown ranges by the sensors' names."""

    def __init__(self, robot, **params):
        self.guard = Guard(robot, GuardParameters(**params))
        self._names = [sensor.name for sensor in robot.ir.sensors]
        self._observer, self._stamp = Observer(robot), 1.0

    def see(self, x=0.0, theta=0.0, times=1, **ranges):
        for _ in range(times):
            self._stamp += 0.05
            self._observer.add_odometry(self._stamp, Pose(x, 0.0, theta), STOP)
            (seen,) = self._observer.add_ranges(self._stamp, [ranges.get(name, inf) for name in self._names])
            self.guard.observe(seen)
        return self.guard


def front(distance):
    return {"front_left": distance, "front_right": distance}


def test_in_free_space_a_command_passes(robot):
    assert Bench(robot).see().limit(Velocity(0.2, 1.0)) == (0.2, 1.0)


def test_a_wall_alongside_does_not_slow_the_robot(robot):
    assert Bench(robot).see(left=0.025, right=0.025).limit(AHEAD) == AHEAD


def test_a_wall_ahead_slows_and_then_stops_the_robot(robot):
    guards = [Bench(robot).see(**front(distance)) for distance in (0.17, 0.09, 0.05, 0.021, -inf)]
    far, nearer, near, *close = [guard.limit(AHEAD).v for guard in guards]
    assert far == 0.3 > nearer > near > 0
    assert close == [0, 0]
    assert [guard.action for guard in guards] == ["clear", "slowed", "slowed", "stopped", "stopped"]


def test_slowing_keeps_the_curve(robot):
    v, omega = Bench(robot).see(**front(0.05)).limit(Velocity(0.25, 0.5))
    assert 0 < v < 0.25
    assert omega == pytest.approx(2 * v)


def test_a_wall_behind_stops_only_backing(robot):
    guard = Bench(robot).see(back=-inf)
    assert (guard.limit(BACK), guard.limit(AHEAD)) == (STOP, AHEAD)


@pytest.mark.parametrize("distance", [0.021, -inf])
def test_a_stopped_robot_may_back_or_turn_away(robot, distance):
    guard = Bench(robot).see(**front(distance))
    assert guard.limit(BACK) == BACK
    assert guard.limit(Velocity(0.0, 2.0)).omega > 0 > guard.limit(Velocity(0.0, -2.0)).omega


def test_a_corner_that_slipped_between_rays_is_remembered(robot):
    bench = Bench(robot)
    bench.see(theta=-0.2, front_left=0.06)
    bench.see(theta=0.0)
    for x in (0.01, 0.02, 0.03):
        bench.see(x)
    assert bench.see(0.04, times=400).limit(AHEAD) == STOP


def test_a_doubted_reading_does_not_clear_a_hit(robot):
    bench = Bench(robot)
    bench.see(times=5, **front(0.021))
    assert bench.see(times=2, **front(nan)).limit(AHEAD) == STOP


def test_hits_are_forgotten_when_the_odometry_is_reset(robot):
    bench = Bench(robot)
    bench.see(x=0.1, back=0.03)
    assert bench.see(x=-0.1).limit(AHEAD) == AHEAD


def test_switched_off_it_lets_the_robot_ram(robot):
    assert Bench(robot, enabled=False).see(**front(-inf)).limit(AHEAD) == AHEAD


class GuardedRobot:
    """The simulator, with nothing between a driver and the wheels but the guard and the limiter."""

    def __init__(self, robot, obstacles, heading=0.0, noise="none", seed=0, **params):
        world = World.parse_obj({"start": [0, 0, heading], "goal": [0, 0], "obstacles": obstacles})
        self.simulator = Simulator(world, robot, NOISE_PRESETS[noise], seed)
        self.is_blind = False
        self._odometry, self._ranger, self._observer = Odometry(robot.wheels), IrRanger(robot.ir), Observer(robot)
        self._guard, self._limiter = Guard(robot, GuardParameters(**params)), WheelLimiter(robot, WheelParameters())

    def drive(self, command, seconds):
        """How far it got, and how far it turned."""
        before = self.simulator.pose
        for _ in range(round(seconds / 0.05)):
            for seen in self._observations(*self.simulator.readings):
                self._guard.observe(seen)
                self._limiter.limit(self._guard.limit(command), seen.stamp)
            self.simulator.step(self._limiter.rates)
        return abs(self.simulator.pose.position - before.position), abs(self.simulator.pose.theta - before.theta)

    def _observations(self, stamp, ticks, ir, _ambient):
        if ticks is not None:
            self._odometry.update(stamp, *ticks)
            yield from self._observer.add_odometry(stamp, self._odometry.pose, self._odometry.velocity)
        if ir is not None:
            yield from self._observer.add_ranges(stamp, self._ranger.update([18] * 9 if self.is_blind else ir))


def wall(x, y=0.0, yaw=0.0):
    return {"box": {"center": [x, y], "size": [0.05, 9], "yaw": yaw}}


TARGETS = {
    "wall": [wall(0.5)],
    "pillar": [{"circle": {"center": [0.55, 0], "radius": 0.1}}],
    "corner": [{"box": {"center": [0.7, 0], "size": [0.4, 0.4], "yaw": 0.785}}],
    "funnel": [wall(0.9, yaw=1.2), wall(0.9, yaw=-1.2)],
}


@pytest.mark.parametrize("noise", ["none", "realistic"])
@pytest.mark.parametrize("target", TARGETS)
def test_a_driver_who_rams_is_held_and_can_back_away(robot, target, noise):
    for seed, heading in enumerate([0.0, 0.07, -0.15, 0.24]):
        guarded = GuardedRobot(robot, TARGETS[target], heading, noise, seed)
        assert 0.25 < guarded.drive(Velocity(1.0, 0.0), 12)[0] < 0.8
        assert not guarded.simulator.collided, heading
        assert guarded.drive(BACK, 1)[0] > 0.15, heading


@pytest.mark.parametrize("noise", ["none", "realistic"])
@pytest.mark.parametrize("heading", [0.8, 1.2, 1.45])
def test_a_driver_who_grazes_a_wall_is_held_and_can_turn_away(robot, heading, noise):
    guarded = GuardedRobot(robot, [wall(0.2)], heading, noise)
    guarded.drive(AHEAD, 15)
    assert guarded.drive(Velocity(0.0, 1.0), 1)[1] > 0.5
    assert not guarded.simulator.collided


@pytest.mark.parametrize("noise", ["none", "realistic"])
def test_a_driver_who_backs_into_a_wall_at_a_slant_is_held(robot, noise):
    def touches(degrees, seed):
        guarded = GuardedRobot(robot, [wall(-0.25)], radians(degrees), noise, seed)
        guarded.drive(Velocity(-1.0, 0.0), 4)
        return guarded.simulator.collided

    assert [degrees for degrees in range(0, 80, 5) if touches(degrees, 0) or touches(degrees, 1)] == []


@pytest.mark.parametrize("noise", ["none", "realistic"])
@pytest.mark.parametrize("seed", range(4))
def test_a_wild_driver_never_touches_the_walls_of_a_pen(robot, seed, noise):
    pen = [wall(0.25), wall(-0.25), wall(0, 0.25, 1.571), wall(0, -0.25, 1.571)]
    guarded, random = GuardedRobot(robot, pen, noise=noise, seed=seed), Random(seed)
    commands = [Velocity(random.uniform(-0.4, 0.4), random.choice([0, 1, 4]) * random.gauss(0, 1)) for _ in range(30)]
    assert sum(guarded.drive(command, 1.5)[0] for command in commands) > 1
    assert not guarded.simulator.collided


def test_it_is_the_guard_that_holds_the_driver(robot):
    guarded = GuardedRobot(robot, TARGETS["wall"], enabled=False)
    guarded.drive(AHEAD, 3)
    assert guarded.simulator.collided


@pytest.mark.parametrize("noise", ["none", "realistic"])
@pytest.mark.parametrize("heading", [0.0, 0.3])
def test_the_robot_goes_on_when_the_obstacle_is_taken_away(robot, heading, noise):
    guarded = GuardedRobot(robot, TARGETS["wall"], heading, noise)
    guarded.drive(AHEAD, 6)
    guarded.is_blind = True  # so it drives up to the wall that it no longer sees
    guarded.drive(AHEAD, 2)
    assert guarded.simulator.collided
