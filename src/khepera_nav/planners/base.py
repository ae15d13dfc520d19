"""What a planner is."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, Vectors
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.profile import RobotProfile


class PlannerParameters(Parameters):
    goal_tolerance: float = parameter(
        0.05, "`reached` means stopped within this of the goal; the robot aims closer", unit="m", range=(0.005, 10)
    )
    use_goal_heading: bool = parameter(False, "Turn to the goal's heading on arrival")
    heading_tolerance: float = parameter(0.03, "How closely to match that heading", unit="rad", range=(0.005, 3.2))
    patience: float = parameter(15.0, "`stuck` after this long on one spot", unit="s", range=(0.5, 1e6))


class Decision(NamedTuple):
    v: float
    """Speed ahead, in m/s."""
    omega: float
    """Rate of turn, in rad/s."""
    behaviour: str = "driving"
    """A word for what the planner is doing. Reports colour the path by it."""
    vectors: Mapping[str, Vector] = MappingProxyType({})
    """Named vectors in the robot's frame, drawn as arrows."""


class Grid(NamedTuple):
    """A map as ROS has it: a row for each y, with -1 for unknown, 0 for free and 100 for occupied."""

    origin: Vector
    cell_size: float
    cells: NDArray[np.int8]


class GiveUp(Exception):  # noqa: N818 (an answer, not an error)
    """Raised by a planner, with the reason."""

    state: ClassVar[str]


class Stuck(GiveUp):
    """It gave up without knowing whether a way exists."""

    state = "stuck"


class Unreachable(GiveUp):
    """It has found that no way exists."""

    state = "unreachable"


class Planner:
    """Turns observations into commands. Goals, waypoints, arriving and cancelling are the navigator's business."""

    Parameters: ClassVar[type[PlannerParameters]] = PlannerParameters
    uses_ambient = False
    """Set this to get the light sensors' values in each observation's `ambient`."""

    def __init__(self, robot: RobotProfile, params: Any) -> None:
        self.robot = robot
        self.params = params

    @classmethod
    def create(cls, robot: RobotProfile, params: Any) -> "Planner":
        """A planner with variants returns the one that the parameters ask for."""
        return cls(robot, params)

    def use_map(self, known_map: KnownMap) -> None:
        """Called first, if the robot is given a map. Poses and goals are then in that map's frame."""

    def observe(self, seen: Observation) -> None:
        """Called with every observation, with or without a goal, before `step`."""

    def start(self, seen: Observation, goal: Vector) -> None:
        """Called before the first step towards each goal."""

    def step(self, seen: Observation, goal: Vector) -> Decision:
        """What to do now, or raise `Stuck` or `Unreachable`."""
        raise NotImplementedError

    def plan(self) -> Vectors | None:
        """The way ahead, if this planner makes one."""
        return None

    def grid(self) -> Grid | None:
        """The map, if this planner keeps one."""
        return None
