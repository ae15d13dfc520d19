"""Estimation, planner and control in one process, wired as the nodes are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

from khepera_nav.control.guard import Guard, GuardParameters
from khepera_nav.control.wheel_limiter import WheelLimiter, WheelParameters
from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.estimation.localisation.localiser import Localiser
from khepera_nav.estimation.localisation.map_frame import LOST, MapFrame
from khepera_nav.estimation.localisation.parameters import LocalisationParameters
from khepera_nav.estimation.observation import Observation, Observer
from khepera_nav.estimation.odometry import Odometry, OdometryParameters
from khepera_nav.estimation.ranging import IrRanger, RangingParameters
from khepera_nav.geometry import Pose
from khepera_nav.inputs.parameters import Parameters
from khepera_nav.planners.navigator import Navigator
from khepera_nav.planners.registry import DEFAULT_PLANNER, PlannerChoice, planner_class, planner_node
from khepera_nav.robot.kinematics import STOP, Velocity, WheelRates
from khepera_nav.robot.profile import RobotProfile


def stack_parameters(planner: PlannerChoice) -> dict[str, type[Parameters]]:
    """The parameters of each part, by the name of the node that wraps it."""
    return {
        "odometry": OdometryParameters,
        "ir_ranges": RangingParameters,
        "localisation": LocalisationParameters,
        planner_node(planner): planner_class(planner).Parameters,
        "guard": GuardParameters,
        "wheel_command": WheelParameters,
    }


@dataclass(frozen=True)
class StackConfig:
    robot: RobotProfile
    planner: PlannerChoice = DEFAULT_PLANNER
    overrides: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Parameter values by node name."""

    @property
    def planner_node(self) -> str:
        return planner_node(self.planner)

    def with_planner_values(self, values: Mapping[str, Any]) -> "StackConfig":
        node = self.planner_node
        return replace(self, overrides={**self.overrides, node: {**self.overrides.get(node, {}), **values}})

    def params(self, node: str) -> Any:
        """One part's parameters. Those that only its ROS node has, such as frames, are passed over."""
        kind, given = stack_parameters(self.planner)[node], self.overrides.get(node, {})
        return kind(self.robot.scales, **{name: value for name, value in given.items() if name in kind.declarations})


class Stack:
    def __init__(self, config: StackConfig) -> None:
        robot = config.robot
        self.odometry = Odometry(robot.wheels, config.params("odometry"))
        self.ranger = IrRanger(robot.ir, config.params("ir_ranges"))
        self.navigator = Navigator(robot, planner_class(config.planner), config.params(config.planner_node))
        self.guard = Guard(robot, config.params("guard"))
        self.limiter = WheelLimiter(robot, config.params("wheel_command"))
        self.command = STOP
        """The last command that the guard let through."""
        self.localiser: Localiser | None = None
        self._config = config
        self._observer, self._map_frame = Observer(robot), MapFrame(robot)
        self._observed_at = self._commanded_at = -inf

    def use_map(self, known_map: KnownMap, start: Pose) -> None:
        """From now on the planner works in the map's frame. The guard keeps to the odometry's, which never leaps."""
        self.localiser = Localiser(self._config.robot, known_map, self._config.params("localisation"), start)
        self.navigator.use_map(known_map)

    def step(
        self,
        now: float,
        stamp: float,
        ticks: tuple[float, float] | None,
        ir: Sequence[int] | None,
        ambient: Sequence[int] | None = None,
    ) -> WheelRates:
        """Take the readings that arrive now, of which any may be missing."""
        if now - self._observed_at > self.guard.params.sensor_timeout or (
            now - self._commanded_at > self.limiter.params.command_timeout
        ):
            self.command = STOP
            self.limiter.stop()
        if ambient is not None and self.navigator.planner.uses_ambient:
            self._observer.add_ambient(stamp, ambient)
        if ticks is not None:
            odometry = self.odometry
            odometry.update(stamp, *ticks)
            for seen in self._observer.add_odometry(stamp, odometry.pose, odometry.velocity, odometry.covariance[-1]):
                self._react(now, seen)
        if ir is not None:
            for seen in self._observer.add_ranges(stamp, self.ranger.update(ir)):
                self._react(now, seen)
        return self.limiter.rates

    def _react(self, now: float, seen: Observation) -> None:
        self._observed_at = now
        self.guard.observe(seen)
        if localiser := self.localiser:
            localiser.update(seen)
            seen = self._map_frame.carry(seen, localiser.pose)
            if localiser.is_lost:
                self.navigator.give_up(LOST)
        if (decision := self.navigator.step(seen)) is not None:
            self._commanded_at = now
            self.command = self.guard.limit(Velocity(decision.v, decision.omega))
            self.limiter.limit(self.command, seen.stamp)
