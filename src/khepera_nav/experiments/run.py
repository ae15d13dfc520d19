"""One run in one process."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.planners.navigator import FINAL_STATES, Navigator
from khepera_nav.planners.own.places import FAILED
from khepera_nav.planners.registry import planner_label
from khepera_nav.report.record import Run, Trace
from khepera_nav.sim.backend import CLOCK_START, Backend
from khepera_nav.sim.backends import open_backend
from khepera_nav.sim.noise import noise_preset
from khepera_nav.stack import Stack, StackConfig
from khepera_nav.world.map_choice import MapChoice
from khepera_nav.world.model import World

TIME_LIMIT = 600.0
COLLIDED = "collided", "the robot touched an obstacle"

OnProgress = Callable[[float, float], None]
"""Called now and then with the simulated seconds and the distance left."""


@dataclass(frozen=True)
class RunConfig:
    stack: StackConfig
    backend: str = "sim"
    noise: str = "none"
    seed: int = 0
    time_limit: float = TIME_LIMIT
    known_map: MapChoice | None = None
    keeps_map: bool = False
    """Whether the run is to come with the map that the planner made."""

    def settings(self, through_ros: bool) -> dict[str, Any]:
        return {
            "planner": planner_label(self.stack.planner),
            "backend": self.backend,
            "noise": self.noise,
            "seed": self.seed,
            **({"known_map": Path(self.known_map.file).name or "the world"} if self.known_map else {}),
            "ros": through_ros,
            "parameters": {node: dict(values) for node, values in self.stack.overrides.items() if values},
        }

    def goal_in(self, world: World) -> Pose:
        """In the frame that the planner works in."""
        return world.goal_pose if self.known_map else world.goal_from_start

    @property
    def timed_out(self) -> tuple[str, str]:
        return "timeout", f"still on its way after {self.time_limit:g} simulated seconds"


def check_time_limit(seconds: float) -> None:
    if not 0 < seconds <= 36_000:
        raise InputError(f"--time-limit: must be above 0 and at most 36000 s, but is {seconds:g}")


def raise_if_planner_failed(reason: str) -> None:
    """A fault in a user's planner is bad input. Call this once what the run has is saved."""
    if reason.startswith(FAILED):
        raise InputError(reason)


def run_in_process(
    name: str,
    world: World,
    config: RunConfig,
    on_progress: OnProgress | None = None,
    navigator: Navigator | None = None,
) -> Run:
    """A navigator, if given, takes the place of the planner's."""
    robot = config.stack.robot
    trace, stack = Trace(robot, is_localised=config.known_map is not None), Stack(config.stack)
    stack.navigator = navigator or stack.navigator
    if config.known_map:
        stack.use_map(KnownMap(config.known_map.shapes(world)), world.start_pose)
    stack.navigator.go([config.goal_in(world)])
    with open_backend(config.backend, world, robot, noise_preset(config.noise), config.seed) as backend:
        outcome, reason = _drive(backend, stack, config, trace, on_progress)
    run = Run(name, world, robot, trace, outcome, reason, config.settings(through_ros=False))
    run.grid = stack.navigator.planner.grid() if config.keeps_map else None
    return run


def _drive(
    backend: Backend, stack: Stack, config: RunConfig, trace: Trace, on_progress: OnProgress | None
) -> tuple[str, str]:
    navigator, localiser, rows = stack.navigator, stack.localiser, trace.rows
    while True:
        rates = stack.step(backend.time, *backend.readings)
        seconds, decision = backend.time - CLOCK_START, navigator.decision
        rows.append(
            (
                seconds,
                *backend.pose,
                *stack.odometry.pose,
                *decision[:2],
                *stack.command,
                decision[2],
                *stack.ranger.held,
            )
        )
        if localiser:
            rows[-1] += localiser.pose
        if backend.collided:
            return COLLIDED
        if navigator.state in FINAL_STATES:
            return navigator.state, navigator.reason
        if seconds > config.time_limit - 1e-6:
            return config.timed_out
        if on_progress and len(rows) % 20 == 0:
            on_progress(seconds, navigator.distance)
        backend.step(rates)
