"""`run` and `demo`: one run in a simulator, with a report."""

import json
from pathlib import Path
from typing import Annotated, Optional

from typer import Argument, Exit, Option

from khepera_nav.cli import options
from khepera_nav.cli.output import EXIT_FAILED, describe_progress, progress_display
from khepera_nav.cli.recording import Record, bag_request
from khepera_nav.cli.view import View, ViewPort, port_for_view
from khepera_nav.experiments.run import TIME_LIMIT, run_in_process
from khepera_nav.inputs.bundled import share_folder
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import prepare_folder
from khepera_nav.nodes.environment import prepare_ros
from khepera_nav.nodes.parameters import DEFAULT_WORLD
from khepera_nav.nodes.setup import resolve_setup
from khepera_nav.planners.registry import DEFAULT_PLANNER
from khepera_nav.sim.backends import SIMULATED_BACKENDS
from khepera_nav.world.loading import WORLD_FOLDER, load_world

NoRos = Annotated[bool, Option("--no-ros", help="Run in one process, without ROS.")]


def run(
    world: Annotated[str, Argument(help="A world file, or a bundled world's name.")],
    out: Annotated[Optional[Path], Option(help="The folder for the results.", show_default="runs/WORLD")] = None,
    no_ros: NoRos = False,
    start: Annotated[Optional[tuple[float, float, float]], Option(metavar="X Y THETA", help="Start here.")] = None,
    goal: Annotated[Optional[tuple[float, float]], Option(metavar="X Y", help="Drive here.")] = None,
    planner: options.Planner = DEFAULT_PLANNER,
    robot: options.Robot = None,
    backend: options.SimulatedBackend = "sim",
    noise: options.Noise = None,
    seed: options.Seed = None,
    params: options.ParameterFiles = None,
    param: options.Assignments = None,
    time_limit: Annotated[float, Option(help="End the run after this many simulated seconds.")] = TIME_LIMIT,
    record: Record = False,
    as_json: options.Json = False,
    view: View = False,
    view_port: ViewPort = None,
) -> None:
    """Drive through one world, and write a trace, a result and a report."""
    if record and no_ros:
        raise InputError("--record: records the nodes' topics, and --no-ros starts no nodes; leave one of them out")
    if view and no_ros:
        raise InputError("--view: shows the nodes' topics, and --no-ros starts no nodes; leave one of them out")
    setup = resolve_setup(
        planner=planner,
        backend=backend,
        backends=SIMULATED_BACKENDS,
        robot=robot,
        noise=noise,
        seed=seed,
        parameter_files=params or (),
        assignments=param or (),
    )
    if not 0 < time_limit <= 36_000:
        raise InputError(f"--time-limit: must be above 0 and at most 36000 s, but is {time_limit:g}")
    loaded, name = load_world(world, setup.robot, start=start, goal=goal), Path(world).stem
    view_port = port_for_view(view, view_port)
    if not no_ros:
        prepare_ros()
    folder = out or Path("runs", name)
    bag = bag_request(folder, name, setup, loaded, time_limit) if record else None
    prepare_folder(folder)

    with progress_display() as display:
        task = display.add_task("starting")

        def show(seconds: float, distance: float) -> None:
            display.update(task, description=describe_progress(seconds, distance))

        if no_ros:
            finished = run_in_process(name, loaded, setup.run_config(time_limit), show)
        else:
            from khepera_nav.nodes.run import run_through_nodes

            finished = run_through_nodes(name, loaded, setup, time_limit, show, bag, view_port)
        result = finished.save(folder)
        display.update(task, description="drawing the report")
        from khepera_nav.report.run_report import write_run_report

        write_run_report(finished, folder / "report.html")

    if as_json:
        print(json.dumps(result))
    else:
        figures = f"{result['duration_s']:.1f} s and {result['path_length_m']:.2f} m"
        print(f"{result['outcome']} after {figures}: {finished.reason}")
        print(f"report: {folder / 'report.html'}")
        if bag:
            print(f"recording: {bag.folder}")
    if finished.outcome != "reached":
        raise Exit(EXIT_FAILED)


def demo(
    out: Annotated[Path, Option(help="The folder for the results.")] = Path("runs/demo"),
    no_ros: NoRos = False,
    planner: options.Planner = DEFAULT_PLANNER,
    robot: options.Robot = None,
    backend: options.SimulatedBackend = "sim",
    noise: options.Noise = None,
    seed: options.Seed = None,
    params: options.ParameterFiles = None,
    param: options.Assignments = None,
    record: Record = False,
    as_json: options.Json = False,
    view: View = False,
    view_port: ViewPort = None,
) -> None:
    """Drive through a bundled world, with each node in its own process."""
    world = str(share_folder() / WORLD_FOLDER / f"{DEFAULT_WORLD}.yaml")
    run(
        world, out, no_ros, None, None, planner, robot, backend, noise, seed, params, param, TIME_LIMIT, record,
        as_json, view, view_port,
    )  # fmt: skip
