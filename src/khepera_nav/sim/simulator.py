"""The built-in simulator: wheel rates in, encoder ticks, raw IR and ambient light out."""

from random import Random

from khepera_nav.geometry import Pose, wrap
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.backend import Readings, clock_at
from khepera_nav.sim.body import RigidBody
from khepera_nav.sim.light_sensors import light_sensors
from khepera_nav.sim.noise import NOISE_PRESETS, Noise
from khepera_nav.sim.scene import Scene
from khepera_nav.sim.sensors import Sensors
from khepera_nav.sim.traffic import Traffic
from khepera_nav.sim.wheels import simulated_wheels
from khepera_nav.world.model import World


class Simulator:
    def __init__(self, world: World, robot: RobotProfile, noise: Noise = NOISE_PRESETS["none"], seed: int = 0) -> None:
        wheels, radius = robot.wheels, robot.body.radius
        outermost = max(radius, *(abs(origin) for origin, _ in robot.ir.rays))
        self._scene = Scene(world, horizon=outermost + max(robot.ir.max_range, outermost))
        x, y, theta = world.start
        self._body = RigidBody(robot, self._scene, Pose(x, y, theta if abs(theta) < 3.14 else wrap(theta)))
        self._random = Random(seed)
        self._sensors = Sensors(robot, noise, self._random, seed)
        self._light = light_sensors(world, robot, noise, seed)
        self._traffic = Traffic(world.moving_obstacles, robot) if world.moving_obstacles else None
        self._wheels = simulated_wheels(robot, noise)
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
        left, right = self._wheels.step(rates)
        left *= self._left_radius
        right *= self._right_radius
        if self._slip:
            left *= self._random.gauss(1, self._slip)
            right *= self._random.gauss(1, self._slip)
        length, turn = (left + right) / 2, (right - left) / self._base
        if self._traffic:
            share = self._traffic.free_share(self._steps * self._period, self.pose, length, turn)
            length, turn, self.collided = length * share, turn * share, self.collided or share < 1
        if not self._body.move(length, turn):
            self.collided = True
        self._steps += 1
        self.time = clock_at(self._steps, self._period)
        self.pose = self._body.pose
        self.readings = self._sense()

    def _sense(self) -> Readings:
        moving = self._traffic.surfaces_at(self._steps * self._period) if self._traffic else ()
        distances = self._scene.cast(self.pose, self._sensors.rays, moving)
        ambient = self._light.read(self.pose, moving) if self._light else None
        return self._sensors.sample(self._steps, self._wheels.angles, distances, ambient)
