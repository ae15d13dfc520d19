"""`run` and `demo`: one run in a simulator, with a report."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Optional

from typer import Exit, Option

from khepera_nav.cli import options
from khepera_nav.cli.output import EXIT_FAILED, describe_progress, progress_display
from khepera_nav.cli.recording import Record, bag_request
from khepera_nav.cli.saved_map import refuse_to_replace_inputs, write_run_map
from khepera_nav.cli.view import View, ViewPort, port_for_view
from khepera_nav.experiments.run import TIME_LIMIT, check_time_limit, raise_if_planner_failed, run_in_process
from khepera_nav.inputs.bundled import share_folder
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import prepare_folder
from khepera_nav.nodes.environment import prepare_ros
from khepera_nav.nodes.parameters import DEFAULT_WORLD
from khepera_nav.nodes.setup import resolve_setup
from khepera_nav.planners.registry import DEFAULT_PLANNER
from khepera_nav.report import REPORT_FILE
from khepera_nav.sim.backends import SIMULATED_BACKENDS
from khepera_nav.world.loading import WORLD_FOLDER


def run(
    world: options.World,
    map_file: options.MapFile = None,
    out: Annotated[Optional[Path], Option(help="The folder for the results.", show_default="runs/WORLD")] = None,
    no_ros: options.NoRos = False,
    start: options.Start = None,
    goal: options.Goal = None,
    scale: options.Scale = None,
    known_map: options.KnownMap = False,
    save_map: Annotated[bool, Option("--save-map", help="Write the robot's map in Nav2's format too.")] = False,
    planner: options.Planner = DEFAULT_PLANNER,
    robot: options.Robot = None,
    backend: options.SimulatedBackend = "sim",
    noise: options.Noise = None,
    seed: options.Seed = None,
    params: options.ParameterFiles = None,
    param: options.Assignments = None,
    time_limit: options.TimeLimit = TIME_LIMIT,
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
        world=world,
        start=start,
        scale=scale,
        known_map=options.chosen_map(known_map, map_file),
    )
    check_time_limit(time_limit)
    loaded, name = setup.load_world(goal, needs_goal=True), Path(world).stem
    view_port = port_for_view(view, view_port)
    if not no_ros:
        prepare_ros()
    folder = out or Path("runs", name)
    bag = bag_request(folder, name, setup, loaded, time_limit) if record else None
    prepare_folder(folder)
    if save_map:
        refuse_to_replace_inputs(setup, folder)

    with progress_display() as display:
        task = display.add_task("starting")

        def show(seconds: float, distance: float) -> None:
            display.update(task, description=describe_progress(seconds, distance))

        if no_ros:
            finished = run_in_process(name, loaded, replace(setup.run_config(time_limit), keeps_map=save_map), show)
        else:
            from khepera_nav.nodes.run import run_through_nodes

            finished = run_through_nodes(name, loaded, setup, time_limit, show, bag, view_port, keeps_map=save_map)
        result = finished.save(folder)
        display.update(task, description="drawing the report")
        from khepera_nav.report.run_report import write_run_report

        write_run_report(finished, folder / REPORT_FILE)
        map_file_written = write_run_map(finished, folder) if save_map else None

    raise_if_planner_failed(finished.reason)
    if as_json:
        print(json.dumps(result))
    else:
        figures = f"{result['duration_s']:.1f} s and {result['path_length_m']:.2f} m"
        print(f"{result['outcome']} after {figures}: {finished.reason}")
        print(f"report: {folder / REPORT_FILE}")
        if map_file_written:
            print(f"map: {map_file_written}")
        if bag:
            print(f"recording: {bag.folder}")
    if finished.outcome != "reached":
        raise Exit(EXIT_FAILED)


def demo(
    out: Annotated[Path, Option(help="The folder for the results.")] = Path("runs/demo"),
    no_ros: options.NoRos = False,
    known_map: options.KnownMap = False,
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
        world, out=out, no_ros=no_ros, known_map=known_map, planner=planner, robot=robot, backend=backend, noise=noise,
        seed=seed, params=params, param=param, record=record, as_json=as_json, view=view, view_port=view_port,
    )  # fmt: skip
