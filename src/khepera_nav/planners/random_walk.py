"""Straight runs broken by sudden random turns. It ignores the goal, and stops if it happens upon it."""

from math import copysign, pi
from random import Random

from khepera_nav.estimation.hit_memory import HitMemory
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, unit, wrap
from khepera_nav.inputs.parameters import parameter
from khepera_nav.planners.base import Decision, Planner
from khepera_nav.planners.contour import is_blocked
from khepera_nav.planners.pilot import Pilot, PilotParameters
from khepera_nav.robot.profile import RobotProfile

_FACING = 0.3  # rad


class RandomWalkParameters(PilotParameters):
    mean_run_time: float = parameter(3.0, "Mean time between random turns", unit="s", range=(0.1, 1e6))
    seed: int = parameter(0, "Seeds the turns", range=(0, 2**32), fixed=True)


class RandomWalk(Planner):
    Parameters = RandomWalkParameters
    params: RandomWalkParameters

    def __init__(self, robot: RobotProfile, params: RandomWalkParameters) -> None:
        super().__init__(robot, params)
        self._random = Random(params.seed)
        self._radius = robot.body.radius
        self._memory = HitMemory(robot, spacing=self._radius / 4)
        self._pilot = Pilot(robot, params)

    def observe(self, seen: Observation) -> None:
        self._memory.update(seen)

    def start(self, seen: Observation, goal: Vector) -> None:
        self._direction = seen.pose.theta
        self._run_time = self._random.expovariate(1 / self.params.mean_run_time)

    def step(self, seen: Observation, goal: Vector) -> Decision:
        hits = self._memory.around(3 * self._radius)
        way = unit(self._direction - seen.pose.theta) * self._radius
        self._run_time -= seen.dt
        if self._run_time <= 0 or is_blocked(hits, way, 1.25 * self._radius):
            self._direction += copysign(self._random.uniform(pi / 6, pi), self._random.uniform(-1, 1))
            self._run_time = self._random.expovariate(1 / self.params.mean_run_time)
        heading = wrap(self._direction - seen.pose.theta)
        v, omega = self._pilot.steer(seen, heading, float("inf"))
        if abs(heading) > _FACING + self.params.sweep_angle and not self._pilot.is_backing:
            return Decision(0.0, omega, "turn", {"heading": way})
        return Decision(v, omega, "run", {"heading": way})
