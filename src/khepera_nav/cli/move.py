"""`move`: given wheel travels, a line, a curve or a script of these, on running nodes or in a simulator."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from inspect import Parameter, signature
from math import degrees
from pathlib import Path
from typing import Annotated, Any, Optional

from typer import Argument, Exit, Option, Typer

from khepera_nav.cli import options
from khepera_nav.cli.interruption import Interruption
from khepera_nav.cli.output import EXIT_FAILED, progress_display
from khepera_nav.control.move_plan import checked_plan
from khepera_nav.control.moves import Move, parse_move, read_script
from khepera_nav.experiments.run import TIME_LIMIT, OnProgress, check_time_limit
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.inputs.output import prepare_folder
from khepera_nav.nodes.environment import prepare_ros
from khepera_nav.nodes.setup import Setup, checked_namespace, resolve_setup
from khepera_nav.planners.registry import planner_class
from khepera_nav.report import REPORT_FILE
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.backends import SIMULATED_BACKENDS
from khepera_nav.world.loading import load_world

app = Typer(help="Drive given wheel travels, a line, a curve or a script, behind the guard.", no_args_is_help=True)

_DEFAULT_WORLD = "empty"
_DEFAULT_FOLDER = Path("runs", "move")
_REPLACED_PLANNER = "random_walk"  # the one that loads fastest
_EPILOG = (
    "It moves the robot of the nodes that are running. With any of --backend, --no-ros, --world, --start, --scale, "
    "--noise, --seed, --params, -p and --out, it moves one in a simulator of its own instead, and writes a report."
)

X = Annotated[str, Argument(metavar="X", help="Metres ahead of the robot.")]
Y = Annotated[str, Argument(metavar="Y", help="Metres to its left.")]
Heading = Annotated[
    Optional[str], Argument(metavar="HEADING", help="At the end, from the present one: radians, or as 90deg.")
]


@dataclass(frozen=True)
class _Flags:
    """Those that all four commands take."""

    speed: Annotated[
        Optional[float], Option(help="Of the faster wheel, in m/s.", show_default="0.12 for a Khepera III")
    ] = None
    time_limit: Annotated[float, Option(help="Stop after this many seconds on the robot's clock.")] = TIME_LIMIT
    namespace: options.Namespace = ""
    robot: options.Robot = None
    as_json: options.Json = False
    backend: Annotated[Optional[str], Option(metavar="NAME", help="A simulator of its own: sim or gazebo.")] = None
    no_ros: options.NoRos = False
    world: Annotated[
        Optional[str], Option(metavar="NAME|FILE", help="For the simulator.", show_default=_DEFAULT_WORLD)
    ] = None
    start: options.Start = None
    scale: options.Scale = None
    noise: options.Noise = None
    seed: options.Seed = None
    params: options.ParameterFiles = None
    param: options.Assignments = None
    out: Annotated[
        Optional[Path], Option(help="The folder for the simulator's results.", show_default=str(_DEFAULT_FOLDER))
    ] = None

    @property
    def asks_for_a_simulator(self) -> bool:
        """A flag that only a simulator can honour must never set a real robot going."""
        given = self.backend, self.world, self.start, self.scale, self.noise, self.seed, self.out
        return bool(self.no_ros or self.params or self.param) or any(value is not None for value in given)


def _command(read: Callable[..., list[Move]]) -> None:
    """Make a command of a function that reads moves. Typer sees that function's arguments, and then the flags."""
    own, flags = signature(read), signature(_Flags).parameters

    def command(**given: Any) -> None:
        _move(read(*(given.pop(name) for name in own.parameters)), _Flags(**given))

    parameters = [*own.parameters.values(), *(flag.replace(kind=Parameter.KEYWORD_ONLY) for flag in flags.values())]
    vars(command)["__signature__"] = own.replace(parameters=parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    negative_numbers = {"ignore_unknown_options": True}
    app.command(read.__name__, help=read.__doc__, epilog=_EPILOG, context_settings=negative_numbers)(command)


@_command
def wheels(
    left: Annotated[str, Argument(metavar="LEFT", help="The left wheel's travel, in metres.")],
    right: Annotated[str, Argument(metavar="RIGHT", help="The right wheel's travel.")],
) -> list[Move]:
    """Roll each wheel by a given travel, both in the same time."""
    return _one_move("wheels", left, right)


@_command
def to(x: X, y: Y, heading: Heading = None) -> list[Move]:
    """Turn on the spot and drive straight to a point; then turn to the heading, if there is one."""
    return _one_move("to", x, y, heading)


@_command
def curve(x: X, y: Y, heading: Heading = None) -> list[Move]:
    """Drive one smooth curve to a point or a pose, in reverse if that bends less."""
    return _one_move("curve", x, y, heading)


@_command
def script(file: Annotated[Path, Argument(help="A move a line, such as: to 0.3 0.1", readable=False)]) -> list[Move]:
    """Drive the moves in a file, each from where the last ended."""
    return read_script(file)


def _one_move(*words: Optional[str]) -> list[Move]:
    given = [word for word in words if word is not None]
    if unknown := [word for word in given if word.startswith("--")]:
        raise InputError(f"no such option: {unknown[0]}; see `khepera-nav move {given[0]} --help`")
    try:
        return [parse_move(given)]
    except ValueError as error:
        raise InputError(str(error)) from None


def _move(moves: Sequence[Move], flags: _Flags) -> None:
    check_time_limit(flags.time_limit)
    folder = (flags.out or _DEFAULT_FOLDER) if flags.asks_for_a_simulator else None
    with progress_display() as display:
        task = display.add_task("starting" if folder else "looking for the nodes")

        def show(seconds: float, distance: float) -> None:
            display.update(task, description=f"{seconds:.0f} s on the way, {distance:.2f} m from the end")

        result = _in_a_simulator(moves, flags, folder, show) if folder else _on_running_nodes(moves, flags, show)
    if flags.as_json:
        print(json.dumps(result))
    else:
        _describe(result, folder)
    if result["outcome"] != "reached":
        raise Exit(EXIT_FAILED)


def _on_running_nodes(moves: Sequence[Move], flags: _Flags, show: OnProgress) -> dict[str, Any]:
    namespace, robot = checked_namespace(flags.namespace), load_robot(flags.robot) if flags.robot else None
    prepare_ros()
    from khepera_nav.nodes.move_client import move_running_robot

    return move_running_robot(
        namespace, robot, lambda its: checked_plan(its, moves, flags.speed, flags.time_limit), flags.time_limit, show
    )


def _in_a_simulator(moves: Sequence[Move], flags: _Flags, folder: Path, show: OnProgress) -> dict[str, Any]:
    setup = _simulator_setup(flags)
    plan, source = checked_plan(setup.robot, moves, flags.speed, flags.time_limit), flags.world or _DEFAULT_WORLD
    world = load_world(source, setup.robot, start=flags.start, scale=flags.scale, needs_goal=False)
    name = Path(source).stem
    if not flags.no_ros:
        prepare_ros()
    prepare_folder(folder)
    from khepera_nav.experiments.move import MoveRun, move_in_process

    runs: list[MoveRun] = []
    if flags.no_ros:
        with Interruption() as interruption:  # so that SIGTERM ends a Gazebo too
            config = setup.run_config(flags.time_limit)
            interruption.run(lambda: runs.append(move_in_process(name, world, config, plan, show)))
        if not runs:
            raise RunError("interrupted")
    else:
        from khepera_nav.nodes.move_run import move_through_nodes

        runs.append(move_through_nodes(name, world, setup, flags.time_limit, plan, show))
    result = runs[0].save(folder)
    from khepera_nav.report.run_report import write_run_report

    write_run_report(runs[0], folder / REPORT_FILE)
    return result


def _simulator_setup(flags: _Flags) -> Setup:
    if flags.namespace not in ("", os.environ.get("ROS_NAMESPACE")):
        raise InputError("--namespace: names running nodes, but other flags ask for a simulator; give one or the other")
    if flags.backend in ("serial", "external"):
        raise InputError(f"--backend {flags.backend}: give that to `khepera-nav up`, then move without --backend")
    for assignment in flags.param or ():
        name = assignment.partition("=")[0].strip(" :").rpartition(".")[2]
        if name in planner_class(_REPLACED_PLANNER).Parameters.declarations.keys() - {"seed"}:
            raise InputError(f"-p {assignment}: is a planner's parameter, and a move has none; its speed is --speed")
    return resolve_setup(
        planner=_REPLACED_PLANNER,
        backend=flags.backend or "sim",
        backends=SIMULATED_BACKENDS,
        robot=flags.robot,
        noise=flags.noise,
        seed=flags.seed,
        parameter_files=flags.params or (),
        assignments=flags.param or (),
    )


def _describe(result: dict[str, Any], folder: Optional[Path]) -> None:
    for move in result["moves"]:
        travels = [f"({left:.4f}, {right:.4f})" for left, right in move["wheel_travels_m"]]
        print(f"{move['move']}: the wheels are to roll {', then '.join(travels) or '(0, 0)'} m")
    print(f"{result['outcome']} after {result['duration_s']:.1f} s: {result['reason']}")
    if folder:
        off = f"{result['position_error_m'] * 1000:.1f} mm and {degrees(result['heading_error_rad']):.1f}°"
        print(f"the simulated robot is truly {off} from the target\nreport: {folder / REPORT_FILE}")
