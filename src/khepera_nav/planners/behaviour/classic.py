"""Behaviour switching as the textbook has it, with its failures: chatter, circling, and no notion of being shut in."""

from cmath import phase
from math import inf, sqrt

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, wrap
from khepera_nav.planners.base import Decision, Planner
from khepera_nav.planners.behaviour.headings import Headings
from khepera_nav.planners.behaviour.parameters import BehaviourParameters
from khepera_nav.planners.contour import LEFT, RIGHT
from khepera_nav.planners.progress import Progress
from khepera_nav.robot.profile import RobotProfile

_TOWARDS = 1.2  # rad


class ClassicBehaviour(Planner):
    params: BehaviourParameters

    def __init__(self, robot: RobotProfile, params: BehaviourParameters) -> None:
        super().__init__(robot, params)
        self._headings = Headings(robot.ir)
        self._ranges = [inf] * len(robot.ir.sensors)

    def observe(self, seen: Observation) -> None:
        self._ranges = [now if now == now else before for now, before in zip(seen.ranges, self._ranges)]

    def start(self, seen: Observation, goal: Vector) -> None:
        self._behaviour = "go_to_goal"
        self._distance_when_following = inf
        self._integral = self._last_error = 0.0
        self._progress = Progress(self.params.progress)

    def step(self, seen: Observation, goal: Vector) -> Decision:
        params, to_goal = self.params, seen.pose.to_local(goal)
        self._progress.insist(abs(to_goal), seen.dt, params.give_up_time)
        vectors = {
            "go_to_goal": to_goal,
            "avoid": self._headings.avoid(self._ranges),
            "follow_left": self._headings.follow(self._ranges, LEFT, params.wall_standoff),
            "follow_right": self._headings.follow(self._ranges, RIGHT, params.wall_standoff),
        }
        behaviour = self._next_behaviour(to_goal)
        error = phase(vectors[behaviour])
        if behaviour != self._behaviour:
            self._behaviour, self._integral, self._last_error = behaviour, 0.0, error
        omega = self._pid(error, seen.dt)
        v = params.speed / sqrt(abs(omega) + 1)
        if behaviour == "go_to_goal":
            v = min(v, 1.5 * abs(to_goal))
        return Decision(v, omega, behaviour, vectors)

    def _next_behaviour(self, to_goal: Vector) -> str:
        params = self.params
        if min(self._ranges) < params.danger_distance:
            return "avoid"
        in_the_way = self._obstacles_towards(to_goal)
        if self._behaviour in ("go_to_goal", "avoid"):
            if not in_the_way:
                return "go_to_goal"
            self._distance_when_following = abs(to_goal)
            # A wall that is nearest on the left recedes to the right, so passing it that way closes on the goal sooner.
            return "follow_left" if phase(min(in_the_way, key=abs) / to_goal) > 0 else "follow_right"
        has_progressed = abs(to_goal) < self._distance_when_following - params.progress
        return "go_to_goal" if has_progressed and not in_the_way else self._behaviour

    def _obstacles_towards(self, to_goal: Vector) -> list[Vector]:
        """Where the readings nearer than the wall distance end, of those that point roughly at the goal."""
        near = self.params.wall_distance
        ends = [end for end, distance in zip(self._headings.ends(self._ranges), self._ranges) if distance < near]
        return [end for end in ends if abs(phase(end / to_goal)) < _TOWARDS and abs(end) < abs(to_goal) + near / 2]

    def _pid(self, error: float, dt: float) -> float:
        params = self.params
        self._integral += error * dt
        rate = wrap(error - self._last_error) / dt if dt else 0.0
        self._last_error = error
        return params.k_p * error + params.k_i * self._integral + params.k_d * rate
