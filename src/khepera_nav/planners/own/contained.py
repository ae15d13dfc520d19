"""Stands between the navigator and a user's planner, so that the built-in planners pay for none of these checks."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, Vectors
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.planners.base import Decision, GiveUp, Grid, Planner, Stuck, Unreachable
from khepera_nav.planners.own.answers import checked_decision, checked_grid, checked_plan
from khepera_nav.planners.own.calls import PlannerError, call_user, describe_error
from khepera_nav.planners.own.hangs import Hang
from khepera_nav.planners.own.places import FAILED, Place, one_line
from khepera_nav.planners.own.returns import place_that_returned
from khepera_nav.robot.profile import RobotProfile

T = TypeVar("T")


class ContainedParameters(Parameters):
    step_timeout: float = parameter(
        3.0, "A call of the planner that takes longer has hung; raise it to debug", unit="s", range=(0.1, 1e6)
    )


class ContainedPlanner(Planner):
    """A fault ends the goal as `stuck`, at once or at the next step. The goal after that gets a new planner."""

    users_class: ClassVar[type[Planner]]
    home: ClassVar[Place | str]

    def __init__(self, robot: RobotProfile, params: ContainedParameters) -> None:
        super().__init__(robot, params)
        self.verdict: GiveUp | None = None
        """What is still to be told to the navigator."""
        self._planner: Planner | None = None
        self._known_map: KnownMap | None = None
        self._create()

    def use_map(self, known_map: KnownMap) -> None:
        self._known_map = known_map
        self._ask("use_map", _ignored, known_map)

    def observe(self, seen: Observation) -> None:
        self._ask("observe", _ignored, _copy(seen))

    def start(self, seen: Observation, goal: Vector) -> None:
        if not (self._planner or self.verdict):
            self._create()
            if self._known_map:
                self.use_map(self._known_map)
            self.observe(seen)
        self._ask("start", _ignored, _copy(seen), goal)

    def step(self, seen: Observation, goal: Vector) -> Decision:
        if not self.verdict and (decision := self._ask("step", checked_decision, _copy(seen), goal)):
            return decision
        verdict, self.verdict = self.verdict, None
        assert verdict
        raise verdict

    def plan(self) -> Vectors | None:
        return self._ask("plan", checked_plan)

    def grid(self) -> Grid | None:
        return self._ask("grid", checked_grid)

    def _create(self) -> None:
        def create() -> Planner:
            planner = self.users_class.create(self.robot, self.params)
            if not isinstance(planner, Planner):
                raise TypeError(f"create must return a Planner, but returned {type(planner).__name__}")
            return planner

        try:
            self._planner = call_user(self.home, self.params.step_timeout, create)
            self.uses_ambient = bool(self._planner.uses_ambient)
        except GiveUp as error:
            self._fail(describe_error(error, self.home))
        except PlannerError as error:
            self._fail(_with_advice(error))

    def _ask(self, name: str, check: Callable[[object], T], *arguments: Any) -> T | None:
        if self._planner is None:
            return None
        method = getattr(self._planner, name)
        if getattr(method, "__func__", None) is getattr(Planner, name) and name != "step":
            return None
        home = definition_of(method) or self.home
        try:
            answer = call_user(home, self.params.step_timeout, method, *arguments)
        except GiveUp as given:
            kind = Unreachable if isinstance(given, Unreachable) else Stuck
            self.verdict = kind(one_line(str(given)) or "the planner gave up")
            return None
        except PlannerError as error:
            self._fail(_with_advice(error))
            return None
        try:
            return check(answer)
        except Exception as error:
            self._fail(one_line(f"{place_that_returned(answer) or home}: {error}"))
            return None

    def _fail(self, message: str) -> None:
        self._planner, self.verdict = None, Stuck(FAILED + message)


def definition_of(function: object) -> Place | None:
    code = getattr(function, "__code__", None)
    return Place(code.co_filename, code.co_firstlineno, code.co_name) if code else None


def _with_advice(error: PlannerError) -> str:
    return f"{error}; if it is only slow, raise step_timeout" if isinstance(error.__cause__, Hang) else str(error)


def _copy(seen: Observation) -> Observation:
    """The guard has the same lists, and no planner may change what the guard sees."""
    return seen._replace(ranges=list(seen.ranges), hits=list(seen.hits))


def _ignored(answer: object) -> None:
    return None
