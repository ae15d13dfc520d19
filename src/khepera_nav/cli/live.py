"""`up` and `goal`: nodes that keep running, and goals for them."""

import json
from pathlib import Path
from typing import Annotated, Optional

from typer import Argument, Exit, Option

from khepera_nav.cli import options
from khepera_nav.cli.output import EXIT_FAILED, progress_display
from khepera_nav.cli.recording import Record, bag_request_for_up
from khepera_nav.cli.view import View, ViewPort, port_for_view
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import number, positive
from khepera_nav.nodes.environment import prepare_ros
from khepera_nav.nodes.setup import BACKENDS, checked_namespace, resolve_setup
from khepera_nav.planners.registry import DEFAULT_PLANNER


def up(
    map_file: options.MapFile = None,
    backend: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(BACKENDS)}.")] = "sim",
    world: Annotated[Optional[str], Option(metavar="NAME|FILE", help="For a simulator.", show_default="demo")] = None,
    start: options.Start = None,
    scale: options.Scale = None,
    known_map: options.KnownMap = False,
    port: options.Port = None,
    planner: options.Planner = DEFAULT_PLANNER,
    robot: options.Robot = None,
    noise: options.Noise = None,
    seed: options.Seed = None,
    params: options.ParameterFiles = None,
    param: options.Assignments = None,
    namespace: options.Namespace = "",
    record: Record = False,
    out: Annotated[Optional[Path], Option(help="The folder for --record.", show_default="runs/up_DATE_TIME")] = None,
    view: View = False,
    view_port: ViewPort = None,
) -> None:
    """Start the nodes, and wait for goals until Ctrl-C."""
    if out and not record:
        raise InputError("--out: only a recording is written there; add --record")
    setup = resolve_setup(
        planner=planner,
        backend=backend,
        robot=robot,
        world=world,
        noise=noise,
        seed=seed,
        parameter_files=params or (),
        assignments=param or (),
        namespace=namespace,
        port=port,
        start=start,
        scale=scale,
        known_map=options.chosen_map(known_map, map_file, has_world_flag=True),
    )
    view_port = port_for_view(view, view_port)
    prepare_ros()
    from khepera_nav.nodes.up import keep_up

    bag = bag_request_for_up(out, setup) if record else None
    keep_up(setup, say=lambda line: print(line, flush=True), bag=bag, view_port=view_port)


def goal(
    x: Annotated[float, Argument(metavar="X", help="Metres ahead of where the robot started, or x on a known map.")],
    y: Annotated[float, Argument(metavar="Y", help="Metres to the left of where it started, or y on a known map.")],
    heading: Annotated[float, Option(help="In radians; counts only with the parameter use_goal_heading.")] = 0.0,
    namespace: options.Namespace = "",
    timeout: Annotated[float, Option(help="Cancel the goal after this many seconds.")] = 600.0,
    as_json: options.Json = False,
) -> None:
    """Send a goal to running nodes and follow it. Ctrl-C cancels it."""
    for name, check, value in (
        ("X", number, x),
        ("Y", number, y),
        ("--heading", number, heading),
        ("--timeout", positive, timeout),
    ):
        try:
            check(value)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
    namespace = checked_namespace(namespace)
    prepare_ros()
    from khepera_nav.nodes.client import follow_goal

    with progress_display() as display:
        task = display.add_task("looking for the nodes")
        status = follow_goal(
            Pose(x, y, heading),
            namespace,
            timeout,
            lambda now: display.update(task, description=f"{now.distance:.2f} m to go: {now.reason}"),
        )
    distance = round(status.distance, 4) if status.distance == status.distance else None
    result = {"outcome": status.state, "reason": status.reason, "goal": [x, y], "goal_distance_m": distance}
    print(json.dumps(result) if as_json else f"{status.state}: {status.reason}")
    if status.state != "reached":
        raise Exit(EXIT_FAILED)
