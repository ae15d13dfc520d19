"""A field that is followed smoothly, fades near the goal, and is left along a contour in a false minimum."""

from cmath import phase
from collections.abc import Sequence

from khepera_nav.estimation.hit_memory import HitMemory
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, unit
from khepera_nav.planners.base import Decision, Planner
from khepera_nav.planners.detour import Detour
from khepera_nav.planners.pilot import Pilot
from khepera_nav.planners.potential_field.forces import FieldParameters, attraction, repulsion
from khepera_nav.planners.potential_field.lamps import LampObstacles
from khepera_nav.planners.progress import Progress
from khepera_nav.robot.profile import RobotProfile

_SECTOR = 0.8  # rad


class ImprovedField(Planner):
    params: FieldParameters

    def __init__(self, robot: RobotProfile, params: FieldParameters) -> None:
        super().__init__(robot, params)
        self._memory = HitMemory(robot, spacing=robot.body.radius / 4)
        self._pilot = Pilot(robot, params)
        self._size = robot.scales["size"]

    def observe(self, seen: Observation) -> None:
        self._memory.update(seen)

    def start(self, seen: Observation, goal: Vector) -> None:
        self._detour = Detour(self.params)
        self._overall = Progress(self.params.progress)
        self._descent = Progress(self.params.progress / 2)
        self._lamps = LampObstacles(self.robot, self.params) if self.params.avoid_lamps else None

    def step(self, seen: Observation, goal: Vector) -> Decision:
        params, to_goal = self.params, seen.pose.to_local(goal)
        self._overall.insist(abs(to_goal), seen.dt, params.give_up_time)
        hits = self._memory.around(params.standoff + 2 * params.look_ahead)
        if self._lamps:
            self._lamps.update(seen)
            hits += self._lamps.rims(params.standoff + 2 * params.look_ahead)
        pull = attraction(to_goal, params.k_att, params.r_max)
        push = self._repulsion(hits, abs(to_goal))
        forces = {"attraction": pull, "repulsion": push, "sum": pull + push}

        heading = self._detour.heading(seen, hits, to_goal)
        if heading is None and self._descent.time_without(abs(to_goal), seen.dt) > params.stall_time and hits:
            self._detour.begin(seen, hits, to_goal)
            self._descent = Progress(params.progress / 2)
            heading = self._detour.heading(seen, hits, to_goal)
        if heading is None:
            return Decision(*self._pilot.steer(seen, phase(pull + push), abs(to_goal)), "descend", forces)
        forces["escape"] = unit(heading) * abs(pull)
        return Decision(*self._pilot.steer(seen, heading, abs(to_goal)), "escape", forces)

    def _repulsion(self, hits: Sequence[Vector], goal_distance: float) -> Vector:
        """The nearest hit in each sector pushes, so that a wall pushes no harder for having been seen often.

        The push fades with the square of the distance to the goal, which keeps the goal a minimum beside a wall.
        """
        nearest = {phase(hit) // _SECTOR: hit for hit in sorted(hits, key=abs, reverse=True)}
        fade = min(1.0, goal_distance / self.params.r_max) ** 2
        return fade * repulsion(nearest.values(), self.params.k_rep * self._size**2 / 2)
