"""A robot with a known map in closed loop with the simulator, and how right its localisation was."""

import time

import numpy as np

from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.geometry import Pose
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.noise import NOISE_PRESETS
from khepera_nav.sim.simulator import Simulator
from khepera_nav.stack import Stack, StackConfig

CHI_SQUARE_95 = 5.991  # for two degrees of freedom


class Patrol:
    def __init__(self, world, noise="worn", seed=0, shapes=None, believed_start=None, robot="khepera3", **params):
        """`shapes` make a map that differs from the world."""
        self.world, self.robot = world, load_robot(robot)
        self.simulator = Simulator(world, self.robot, NOISE_PRESETS[noise], seed)
        self.stack = Stack(StackConfig(self.robot, "mapping", {"localisation": params}))
        shapes = [obstacle.shape() for obstacle in world.obstacles] if shapes is None else shapes
        self.stack.use_map(KnownMap(shapes), believed_start or world.start_pose)
        self.localiser, self.navigator = self.stack.localiser, self.stack.navigator
        self.driven, self.errors, self.inside, self.update_times = 0.0, [], [], []
        self._truth = {}
        self._update, self.localiser.update = self.localiser.update, self._judged_update

    def _judged_update(self, seen):
        """Against the true pose at the time of the reading."""
        began = time.perf_counter()
        self._update(seen)
        self.update_times.append(time.perf_counter() - began)
        error = np.subtract(self.localiser.pose, self._truth.get(seen.stamp, self.world.start))[:2]
        self.errors.append(np.hypot(*error))
        self.inside.append(error @ np.linalg.solve(self.localiser.covariance[:2, :2], error) < CHI_SQUARE_95)

    def go(self, goal=None, seconds=600):
        """The state at the end."""
        simulator, end = self.simulator, self.simulator.time + seconds
        self.navigator.go([Pose(*(goal or self.world.goal)[:2])])
        while self.navigator.state == "active" and simulator.time < end:
            before = self._truth[simulator.time] = simulator.pose
            simulator.step(self.stack.step(simulator.time, *simulator.readings))
            self.driven += simulator.pose.distance_to(before.position)
            assert not simulator.collided
        return self.navigator.state

    def to_and_fro(self, metres):
        while self.driven < metres:
            assert self.go() == self.go(self.world.start) == "reached"
        return self

    @property
    def miss(self):
        return self.simulator.pose.distance_to(self.navigator.goals[0].position)
