"""`world`: commands that make, convert and draw worlds and maps."""

import json
import sys
from pathlib import Path
from typing import Annotated, Optional

from rich.progress import BarColumn, MofNCompleteColumn
from typer import Option, Typer

from khepera_nav.cli import options
from khepera_nav.cli.output import progress_display
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import write_text
from khepera_nav.nodes.environment import prepare_ros
from khepera_nav.nodes.setup import checked_namespace
from khepera_nav.robot.profile import DEFAULT_ROBOT, load_robot
from khepera_nav.world.course_folder import ANSWERS_FILE, write_random_course
from khepera_nav.world.generators import KINDS
from khepera_nav.world.layout import Layout
from khepera_nav.world.loading import SDF_ENDINGS, checked_world, load_layout, refuse_to_replace, show_notes
from khepera_nav.world.nav2_writer import write_nav2_map
from khepera_nav.world.sdf import CARRIED, world_sdf
from khepera_nav.world.writer import world_text

app = Typer(help="Make, convert and draw worlds and maps.", no_args_is_help=True)

_YAML = (".yaml", ".yml")
_DRAWINGS = (".png", ".svg", ".html")


@app.command()
def random(
    kind: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(KINDS)}.")] = "clutter",
    count: Annotated[int, Option(help="How many worlds.")] = 20,
    seed: Annotated[int, Option(help="The same seed gives the same worlds.")] = 0,
    out: Annotated[Optional[Path], Option(help="The course's folder.", show_default="runs/courses/KIND")] = None,
    robot: options.Robot = None,
    as_json: options.Json = False,
) -> None:
    """Write a course of random worlds, with the shortest way through each."""
    folder, profile = out or Path("runs", "courses", kind), load_robot(robot or DEFAULT_ROBOT)
    with progress_display(BarColumn(), MofNCompleteColumn()) as display:
        task = display.add_task(kind, total=count)
        course = write_random_course(folder, kind, count, seed, profile, lambda: display.advance(task))
    for fault in course.unreadable:
        print(f"warning: left out of {ANSWERS_FILE}: {fault}", file=sys.stderr)
    if as_json:
        asked = {"kind": kind, "count": count, "seed": seed, "robot": profile.name, "out": str(folder)}
        print(json.dumps({**asked, "shortest_m": course.answers}))
    else:
        others = f", beside {len(course.answers) - count} already there" if len(course.answers) > count else ""
        print(f"{count} {kind} world{'s' * (count > 1)} in {folder}{others}; answers in {folder / ANSWERS_FILE}")


@app.command()
def export(
    world: options.World,
    out: Annotated[Optional[Path], Option(help="A .world or .sdf file.", show_default="WORLD.world")] = None,
    start: options.Start = None,
    goal: options.Goal = None,
    scale: options.Scale = None,
    robot: options.Robot = None,
    as_json: options.Json = False,
) -> None:
    """Write a world as SDF, for Gazebo. The robot sets the obstacles' height and the physics step."""
    profile, file = load_robot(robot or DEFAULT_ROBOT), _with_ending(out or f"{Path(world).stem}.world", SDF_ENDINGS)
    layout = load_layout(world, profile, start=start, goal=goal, scale=scale)
    refuse_to_replace(layout, file)
    if carried := [key for key in CARRIED if getattr(layout.world, key)]:
        layout.notes.append(f"Gazebo will ignore the {' and '.join(carried)} in {file}; khepera-nav reads them back")
    write_text(file, world_sdf(checked_world(layout, profile, needs_goal=False), profile, has_goal=layout.has_goal))
    _say_written(file, layout, as_json)


@app.command("import")
def import_world(
    world: options.World,
    out: Annotated[Optional[Path], Option(help="A .yaml file.", show_default="WORLD_world.yaml")] = None,
    start: options.Start = None,
    goal: options.Goal = None,
    scale: options.Scale = None,
    robot: options.Robot = None,
    as_json: options.Json = False,
) -> None:
    """Write a Nav2 map, a picture or SDF as a YAML world. SDF is cut at the height of the robot's sensors."""
    profile, file = load_robot(robot or DEFAULT_ROBOT), _with_ending(out or f"{Path(world).stem}_world.yaml", _YAML)
    layout = load_layout(world, profile, start=start, goal=goal, scale=scale)
    refuse_to_replace(layout, file)
    if not layout.has_goal:
        layout.notes.append(f"{world} has no goal, so the start stands for it; give --goal X Y, here or to `run`")
    write_text(file, world_text(checked_world(layout, profile, needs_goal=False)))
    _say_written(file, layout, as_json)


@app.command()
def show(
    world: options.World,
    out: Annotated[Optional[Path], Option(help="A .png, .svg or .html file.", show_default="WORLD_world.png")] = None,
    start: options.Start = None,
    goal: options.Goal = None,
    scale: options.Scale = None,
    robot: options.Robot = None,
    as_json: options.Json = False,
) -> None:
    """Draw a world, with axes in metres. It needs no start or goal."""
    profile, file = load_robot(robot or DEFAULT_ROBOT), _with_ending(out or f"{Path(world).stem}_world.png", _DRAWINGS)
    layout = load_layout(world, profile, start=start, goal=goal, scale=scale)
    refuse_to_replace(layout, file)
    from khepera_nav.report.world_picture import write_world_picture

    write_world_picture(file, Path(world).stem, layout, profile)
    show_notes(layout)
    _say_written(file, layout, as_json)


@app.command("save-map")
def save_map(
    out: Annotated[Path, Option(help="A .yaml file. The image goes beside it, as .pgm.")] = Path("map.yaml"),
    namespace: options.Namespace = "",
    timeout: Annotated[float, Option(help="Wait this many seconds for the map.")] = 10.0,
    as_json: options.Json = False,
) -> None:
    """Save the map that running nodes have made, in Nav2's format."""
    file, namespace = _with_ending(out, _YAML), checked_namespace(namespace)
    if not 0 < timeout <= 3600:
        raise InputError(f"--timeout: must be above 0 and at most 3600 s, but is {timeout:g}")
    prepare_ros()
    from khepera_nav.nodes.map_client import take_map

    received, frame = take_map(namespace, timeout)
    image, (height, width) = write_nav2_map(file, *received), received.cells.shape
    result = {"out": str(file), "image": str(image), "width": width, "height": height, "frame": frame}
    print(
        json.dumps(result) if as_json else f"wrote {file} and {image}: {width} by {height} cells, in the frame {frame}"
    )


def _with_ending(out: str | Path, endings: tuple[str, ...]) -> Path:
    if Path(out).suffix.lower() not in endings:
        raise InputError(f"--out: must name a {', '.join(endings[:-1])} or {endings[-1]} file, but is '{out}'")
    return Path(out)


def _say_written(file: Path, layout: Layout, as_json: bool) -> None:
    result = {"out": str(file), "obstacles": len(layout.world.obstacles), "warnings": layout.notes}
    print(json.dumps(result) if as_json else f"wrote {file}")
