"""A planner in closed loop with the simulator, for tests that change the world or the goal on the way."""

import itertools
import math

from khepera_nav.geometry import Pose
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.noise import NOISE_PRESETS
from khepera_nav.sim.simulator import Simulator
from khepera_nav.stack import Stack, StackConfig
from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World


def box(x, y, length, width, yaw=0.0):
    return {"box": {"center": [x, y], "size": [length, width], "yaw": yaw}}


def circle(x, y, radius):
    return {"circle": {"center": [x, y], "radius": radius}}


def obstacles_of(world):
    return load_world(world).obstacles


class Trip:
    """The robot starts at the origin, so the world's frame is the odometry's."""

    def __init__(self, planner, obstacles=(), noise="none", seed=0, robot="khepera3", **params):
        self._robot, self._noise, self._seed = load_robot(robot), NOISE_PRESETS[noise], seed
        self.stack = Stack(StackConfig(self._robot, planner, {planner: {"seed": seed, **params}}))
        self.navigator = self.stack.navigator
        self._ticks_before, self._time_before = (0, 0), 0.0
        self.simulator = self._simulate(obstacles, (0, 0, 0))
        self.path, self.behaviours = [], []

    def _simulate(self, obstacles, start):
        world = World.parse_obj({"start": list(start), "goal": [0, 0], "obstacles": list(obstacles)})
        return Simulator(world, self._robot, self._noise, self._seed)

    def rearrange(self, obstacles):
        ticks = self.simulator.readings.ticks
        self._ticks_before = [before + since for before, since in zip(self._ticks_before, ticks)]
        self._time_before += self.simulator.time
        self.simulator = self._simulate(obstacles, self.simulator.pose)

    def step(self):
        stamp, ticks, ir, ambient = self.simulator.readings
        ticks = ticks and [before + since for before, since in zip(self._ticks_before, ticks)]
        now = self._time_before + self.simulator.time
        self.simulator.step(self.stack.step(now, self._time_before + stamp, ticks, ir, ambient))
        assert not self.simulator.collided
        self.path.append(self.simulator.pose[:2])
        self.behaviours.append(self.navigator.decision.behaviour)

    def go(self, *goals, seconds=600):
        """The state at the end."""
        self.path, self.behaviours = [], []
        self.navigator.go([Pose(*goal) for goal in goals])
        while self.navigator.state == "active" and len(self.path) < seconds * self._robot.control_rate:
            self.step()
        return self.navigator.state

    @property
    def length(self):
        return sum(itertools.starmap(math.dist, itertools.pairwise(self.path)))

    @property
    def switches(self):
        return len(list(itertools.groupby(self.behaviours))) - 1

    def nearest_to(self, x, y):
        return min(math.dist(point, (x, y)) for point in self.path)
