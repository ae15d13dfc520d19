"""The same automaton, on remembered hits instead of single readings.

It follows a wall only when that is in the way, leaves it only for a clear gain, and notices a loop. The contour that
it follows already bends away from whatever is too near, so it avoids only to back out when the guard holds it.
"""

from cmath import phase
from collections.abc import Sequence

from khepera_nav.estimation.hit_memory import HitMemory
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, unit
from khepera_nav.planners.base import Decision, Planner
from khepera_nav.planners.behaviour.parameters import BehaviourParameters
from khepera_nav.planners.contour import LEFT
from khepera_nav.planners.detour import Detour
from khepera_nav.planners.pilot import Pilot
from khepera_nav.planners.progress import Progress
from khepera_nav.robot.profile import RobotProfile


class ImprovedBehaviour(Planner):
    params: BehaviourParameters

    def __init__(self, robot: RobotProfile, params: BehaviourParameters) -> None:
        super().__init__(robot, params)
        self._memory = HitMemory(robot, spacing=robot.body.radius / 4)
        self._pilot = Pilot(robot, params)

    def observe(self, seen: Observation) -> None:
        self._memory.update(seen)

    def start(self, seen: Observation, goal: Vector) -> None:
        self._detour = Detour(self.params)
        self._progress = Progress(self.params.progress)

    def step(self, seen: Observation, goal: Vector) -> Decision:
        params, to_goal = self.params, seen.pose.to_local(goal)
        self._progress.insist(abs(to_goal), seen.dt, params.give_up_time)
        hits = self._memory.around(params.standoff + 2 * params.look_ahead)
        behaviour, heading = self._choose(seen, hits, to_goal)
        v, omega = self._pilot.steer(seen, heading, abs(to_goal))
        vectors = {"go_to_goal": to_goal, behaviour: unit(heading) * params.standoff}
        return Decision(v, omega, "avoid" if self._pilot.is_backing else behaviour, vectors)

    def _choose(self, seen: Observation, hits: Sequence[Vector], to_goal: Vector) -> tuple[str, float]:
        heading = self._detour.heading_if_blocked(seen, hits, to_goal)
        if heading is None:
            return "go_to_goal", phase(to_goal)
        return "follow_left" if self._detour.side == LEFT else "follow_right", heading
