"""What all planners share: goals and waypoints, arriving, cancelling, and the state that clients see."""

from collections import deque
from collections.abc import Sequence
from math import inf, isfinite, nan

from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose, clamp, wrap
from khepera_nav.planners.base import Decision, GiveUp, Planner, PlannerParameters, Stuck
from khepera_nav.robot.profile import RobotProfile

FINAL_STATES = ("reached", "unreachable", "stuck")

_STOPPING = Decision(0.0, 0.0, "stopping")
_FAREWELL_STOPS = 5  # in case some are lost
_AIM = 0.5  # of the goal's tolerance
_LAST_TRY = 2.0  # seconds, after which anywhere within the tolerance will do
_ACCEPT = 0.9  # where it can get no closer


class Navigator:
    def __init__(self, robot: RobotProfile, planner_class: type[Planner], params: PlannerParameters) -> None:
        self.params = params
        self.planner = planner_class.create(robot, params)
        self._known_map: KnownMap | None = None
        self.state = "idle"
        self.reason = "waiting for a goal"
        self.goals: deque[Pose] = deque()
        """The goal that the state is about, then any later waypoints."""
        self.distance = nan
        self.decision = Decision(0.0, 0.0, "idle")
        self._robot = robot
        self._planner_class = planner_class
        self._spot_radius = robot.body.radius / 2
        self._stops_left = 0
        self._begin_leg()

    def use_map(self, known_map: KnownMap) -> None:
        self._known_map = known_map
        self.planner.use_map(known_map)

    def go(self, goals: Sequence[Pose]) -> None:
        """Drive through the goals in order, in place of any earlier ones."""
        self.goals = deque(goals)
        self.state, self.reason, self.distance = "active", "on its way", nan
        self._begin_leg()

    def cancel(self, reason: str = "cancelled") -> None:
        if self.state == "active":
            self._finish("idle", reason)

    def give_up(self, reason: str) -> None:
        if self.state == "active":
            self._finish(Stuck.state, reason)

    def step(self, seen: Observation) -> Decision | None:
        """The command to send, or None to keep quiet, so that others may drive while there is no goal."""
        if seen.jumped:
            self.planner = self._planner_class.create(self._robot, self.params)
            if self._known_map:
                self.planner.use_map(self._known_map)
            self._begin_leg()
        self.planner.observe(seen)
        if self.state == "active":
            try:
                self.decision = self._drive(seen)
                return self.decision
            except GiveUp as answer:
                self._finish(answer.state, str(answer))
        if self._stops_left:
            self._stops_left -= 1
            return _STOPPING
        return None

    def _begin_leg(self) -> None:
        self._has_started = self._is_arriving = False
        self._closest, self._time_no_closer = inf, 0.0
        self._spot, self._time_on_spot = 0j, 0.0

    def _finish(self, state: str, reason: str) -> None:
        self.state, self.reason = state, reason
        self.decision, self._stops_left = _STOPPING, _FAREWELL_STOPS

    def _drive(self, seen: Observation) -> Decision:
        position, tolerance = seen.pose.position, self.params.goal_tolerance
        goal = self.goals[0].position
        while len(self.goals) > 1 and abs(goal - position) <= tolerance:
            self.goals.popleft()
            goal = self.goals[0].position
            self._begin_leg()
        self.distance = abs(goal - position)
        self._time_on_spot += seen.dt
        if abs(position - self._spot) > self._spot_radius:
            self._spot, self._time_on_spot = position, 0.0
        elif self._time_on_spot > self.params.patience:
            raise Stuck(f"it has not got away from one spot for {self.params.patience:g} s")
        if self.distance > tolerance:
            self._is_arriving = False
        elif self._is_arriving or self._is_as_close_as_it_gets(seen.dt):
            self._is_arriving = True
            return self._arrive(seen)
        if not self._has_started:
            self._has_started = True
            self.planner.start(seen, goal)
        decision = self.planner.step(seen, goal)
        if not (isfinite(decision.v) and isfinite(decision.omega)):
            raise Stuck(f"the planner gave a command that is not a number: v={decision.v}, omega={decision.omega}")
        return decision

    def _is_as_close_as_it_gets(self, dt: float) -> bool:
        tolerance = self.params.goal_tolerance
        self._time_no_closer += dt
        if self.distance < self._closest - tolerance / 25:
            self._closest, self._time_no_closer = self.distance, 0.0
        is_receding = self.distance > self._closest + tolerance / 25
        has_stalled = is_receding or self._time_no_closer > 0.5
        if self._time_no_closer > _LAST_TRY:
            return True
        return self.distance <= tolerance * (_ACCEPT if has_stalled else _AIM)

    def _arrive(self, seen: Observation) -> Decision:
        error = wrap(self.goals[0].theta - seen.pose.theta)
        if self.params.use_goal_heading and abs(error) > self.params.heading_tolerance:
            return Decision(0.0, clamp(3 * error, -2.0, 2.0), "turning")
        if abs(seen.velocity.v) < 0.002 and abs(seen.velocity.omega) < 0.03:
            self._finish("reached", f"stopped {self.distance * 1000:.0f} mm from the goal")
        return _STOPPING
