"""The built-in simulator: wheel rates in, encoder ticks and raw IR out."""

from math import exp
from random import Random

from khepera_nav.geometry import Pose, clamp, wrap
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.backend import Readings, clock_at
from khepera_nav.sim.body import RigidBody
from khepera_nav.sim.noise import NOISE_PRESETS, Noise
from khepera_nav.sim.scene import Scene
from khepera_nav.sim.sensors import Sensors
from khepera_nav.world.model import World


class Motor:
    """A wheel whose rate follows its command with a first-order lag, integrated exactly."""

    def __init__(self, max_rate: float, lag: float, period: float) -> None:
        self.angle = 0.0
        self._rate = 0.0
        self._max_rate, self._lag, self._period = max_rate, lag, period
        self._remaining = exp(-period / lag) if lag else 0.0

    def step(self, command: float) -> float:
        """The angle turned in one period."""
        target = clamp(command, -self._max_rate, self._max_rate)
        error = self._rate - target
        turned = target * self._period + error * self._lag * (1 - self._remaining)
        self._rate = target + error * self._remaining
        self.angle += turned
        return turned


class Simulator:
    def __init__(self, world: World, robot: RobotProfile, noise: Noise = NOISE_PRESETS["none"], seed: int = 0) -> None:
        wheels, radius = robot.wheels, robot.body.radius
        self._rays = robot.ir.rays
        outermost = max(radius, *(abs(origin) for origin, _ in self._rays))
        self._scene = Scene(world, horizon=outermost + max(robot.ir.max_range, outermost))
        x, y, theta = world.start
        self._body = RigidBody(robot, self._scene, Pose(x, y, theta if abs(theta) < 3.14 else wrap(theta)))
        self._random = Random(seed)
        self._sensors = Sensors(robot, noise, self._random)
        self._left = Motor(wheels.max_rate, noise.motor_lag, robot.period)
        self._right = Motor(wheels.max_rate, noise.motor_lag, robot.period)
        self._left_radius = wheels.radii[0] * (1 + noise.left_wheel_error)
        self._right_radius = wheels.radii[1]
        self._base = wheels.base * (1 + noise.wheel_base_error)
        self._slip = noise.slip
        self._period = robot.period
        self._steps = 0
        self.time = clock_at(0, self._period)
        self.pose = self._body.pose
        self.collided = False
        self.readings = self._sense()

    def step(self, rates: WheelRates) -> None:
        left = self._left.step(rates.left) * self._left_radius
        right = self._right.step(rates.right) * self._right_radius
        if self._slip:
            left *= self._random.gauss(1, self._slip)
            right *= self._random.gauss(1, self._slip)
        if not self._body.move((left + right) / 2, (right - left) / self._base):
            self.collided = True
        self._steps += 1
        self.time = clock_at(self._steps, self._period)
        self.pose = self._body.pose
        self.readings = self._sense()

    def _sense(self) -> Readings:
        distances = self._scene.cast(self.pose, self._rays)
        return self._sensors.sample(self._steps, self._left.angle, self._right.angle, distances)
