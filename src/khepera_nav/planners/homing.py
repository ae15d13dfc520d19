"""Drive to the brightest lamp, round what is in the way. It steers by light alone, and never by the goal."""

from cmath import phase
from math import tau

from khepera_nav.estimation.hit_memory import HitMemory
from khepera_nav.estimation.lamp_finder import LampParameters
from khepera_nav.estimation.lamp_tracker import LampTracker
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector
from khepera_nav.inputs.parameters import parameter
from khepera_nav.planners.base import Decision, Planner, Stuck
from khepera_nav.planners.detour import Detour, DetourParameters
from khepera_nav.planners.pilot import Pilot
from khepera_nav.planners.progress import Progress
from khepera_nav.robot.profile import RobotProfile

_ARRIVED = 0.15  # of the body's radius
_LONGEST_SILENCE = 2.0
_WAIT_AT_LAMP = 3.0  # the navigator says `reached` meanwhile, if the goal is here


class HomingParameters(DetourParameters, LampParameters):
    give_up_time: float = parameter(400.0, "`stuck` after this long no nearer to the lamp", unit="s", range=(1, 1e6))


class Homing(Planner):
    Parameters = HomingParameters
    params: HomingParameters
    uses_ambient = True

    def __init__(self, robot: RobotProfile, params: HomingParameters) -> None:
        super().__init__(robot, params)
        self._radius = robot.body.radius
        self._memory = HitMemory(robot, spacing=self._radius / 4)
        self._pilot = Pilot(robot, params)

    def observe(self, seen: Observation) -> None:
        self._memory.update(seen)

    def start(self, seen: Observation, goal: Vector) -> None:
        self._lamp = LampTracker(self.robot, self.params)
        self._detour = Detour(self.params)
        self._progress = Progress(self.params.progress)
        self._silence = self._searched = self._waited = 0.0

    def step(self, seen: Observation, goal: Vector) -> Decision:
        if not self._has_readings(seen):
            return Decision(0.0, 0.0, "wait")
        lamp = self._lamp
        lamp.update(seen)
        if lamp.position is None:
            return self._search(seen)
        to_lamp = seen.pose.to_local(lamp.position)
        if lamp.is_overhead and to_lamp.real < _ARRIVED * self._radius and abs(to_lamp) < self._radius:
            return self._stay(seen, goal)
        if abs(to_lamp) < _ARRIVED * self._radius:  # it is not where it seemed to be
            lamp.position = None
            return self._search(seen)
        self._searched = self._waited = 0.0
        if self._progress.time_without(abs(to_lamp), seen.dt) > self.params.give_up_time:
            raise Stuck(f"it has got no nearer to the lamp for {self.params.give_up_time:g} s")
        return self._approach(seen, to_lamp)

    def _has_readings(self, seen: Observation) -> bool:
        if self.robot.ambient is None:
            raise Stuck(f"the profile '{self.robot.name}' has no `ambient` section, so it has no light sensors")
        self._silence = self._silence + seen.dt if seen.ambient is None else 0.0
        if self._silence > _LONGEST_SILENCE:
            raise Stuck("no light readings arrive: the world has no lamps, or nothing publishes ambient/raw")
        return self._silence < _LONGEST_SILENCE / 8

    def _search(self, seen: Observation) -> Decision:
        self._searched += abs(seen.velocity.omega) * seen.dt
        if self._searched > 1.1 * tau:
            sight = self._lamp.finder.sight
            raise Stuck(f"it has turned right round and seen no lamp: any is in shadow, or over {sight:.1f} m away")
        return Decision(0.0, self.params.max_turn_rate / 2, "search")

    def _approach(self, seen: Observation, to_lamp: Vector) -> Decision:
        params = self.params
        hits = self._memory.around(params.standoff + 2 * params.look_ahead)
        heading = self._detour.heading_if_blocked(seen, hits, to_lamp)
        if heading is None:
            v, omega = self._pilot.steer(seen, phase(to_lamp), abs(to_lamp))
            return Decision(min(v, params.speed / 2) if self._lamp.is_dazzled else v, omega, "home", {"lamp": to_lamp})
        return Decision(*self._pilot.steer(seen, heading, abs(to_lamp)), "detour", {"lamp": to_lamp})

    def _stay(self, seen: Observation, goal: Vector) -> Decision:
        self._waited += seen.dt
        if self._waited > _WAIT_AT_LAMP:
            raise Stuck(f"it has stopped at the lamp, but the goal is {seen.pose.distance_to(goal):.2f} m from there")
        return Decision(0.0, 0.0, "at_lamp")
