"""What `run --no-ros` and `goal` do, for a Python script."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from khepera_nav.experiments.run import TIME_LIMIT, check_time_limit, raise_if_planner_failed, run_in_process
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import prepare_folder
from khepera_nav.inputs.schema import numbers, positive
from khepera_nav.nodes.environment import prepare_ros
from khepera_nav.nodes.setup import checked_namespace, resolve_setup
from khepera_nav.planners.base import Planner
from khepera_nav.planners.registry import DEFAULT_PLANNER
from khepera_nav.report import REPORT_FILE
from khepera_nav.report.record import Run
from khepera_nav.world.loading import load_world


class GoalStatus(NamedTuple):
    state: str
    """`active`, and in the end `reached`, `unreachable`, `stuck`, `collided`, `timeout`, or `idle` if cancelled."""
    reason: str
    distance: float
    """Metres to the waypoint that the robot is heading for, by its own estimate."""
    waypoints_left: int
    """After that one."""


def run_world(
    world: str | Path,
    planner: str | type[Planner] = DEFAULT_PLANNER,
    *,
    start: Sequence[float] | None = None,
    goal: Sequence[float] | None = None,
    scale: float | None = None,
    parameters: Mapping[str, bool | int | float | str] | None = None,
    parameter_files: Sequence[str | Path] = (),
    robot: str | Path | None = None,
    noise: str | None = None,
    seed: int | None = None,
    known_map: bool = False,
    time_limit: float = TIME_LIMIT,
    out: str | Path | None = None,
) -> Run:
    """Drive through one world in this process, without ROS. With `out`, write the trace, result and report there."""
    check_time_limit(time_limit)
    setup = resolve_setup(
        planner=planner,
        robot=None if robot is None else str(robot),
        noise=noise,
        seed=seed,
        known_map="" if known_map else None,
        parameter_files=parameter_files,
        assignments=[f"{name}={value}" for name, value in (parameters or {}).items()],
    )
    loaded = load_world(world, setup.robot, start=start, goal=goal, scale=scale)
    if out is not None:
        prepare_folder(Path(out))
    run = run_in_process(Path(world).stem, loaded, setup.run_config(time_limit))
    if out is not None:
        from khepera_nav.report.run_report import write_run_report

        run.save(Path(out))
        write_run_report(run, Path(out, REPORT_FILE))
    raise_if_planner_failed(run.reason)
    return run


def go_to(
    x: float,
    y: float,
    heading: float = 0.0,
    *,
    namespace: str = "",
    timeout: float = 600.0,
    on_status: Callable[[GoalStatus], object] | None = None,
) -> GoalStatus:
    """Send a goal to running nodes, and wait for the end. The timeout, Ctrl-C or an exception cancels it."""
    return go_through([(x, y, heading)], namespace=namespace, timeout=timeout, on_status=on_status)


def go_through(
    waypoints: Iterable[Sequence[float]],
    *,
    namespace: str = "",
    timeout: float = 600.0,
    on_status: Callable[[GoalStatus], object] | None = None,
) -> GoalStatus:
    """As `go_to`, for (x, y) or (x, y, heading) in order. The robot stops only at the last."""
    try:
        goals = [Pose(*numbers("x, y", "x, y, heading")(tuple(point))) for point in waypoints]
    except (TypeError, ValueError) as error:
        raise InputError(f"a goal: {error}") from None
    try:
        positive(timeout)
    except ValueError as error:
        raise InputError(f"timeout: {error}") from None
    namespace = checked_namespace(namespace)
    prepare_ros()
    from khepera_nav.nodes.client import follow_waypoints
    from khepera_nav.nodes.status import NavStatus

    def plain(status: NavStatus) -> GoalStatus:
        return GoalStatus(status.state, status.reason, status.distance, status.waypoints_left)

    return plain(follow_waypoints(goals, namespace, timeout, lambda now: on_status and on_status(plain(now))))
