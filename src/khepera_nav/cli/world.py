"""`world`: commands that make and convert world files."""

import json
import sys
from pathlib import Path
from typing import Annotated, Optional

from rich.progress import BarColumn, MofNCompleteColumn
from typer import Argument, Option, Typer

from khepera_nav.cli import options
from khepera_nav.cli.output import progress_display
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import write_text
from khepera_nav.robot.profile import DEFAULT_ROBOT, load_robot
from khepera_nav.world.course_folder import ANSWERS_FILE, write_random_course
from khepera_nav.world.gazebo_file import is_sdf
from khepera_nav.world.generators import KINDS
from khepera_nav.world.loading import load_world
from khepera_nav.world.sdf import world_sdf

app = Typer(help="Make and convert world files.", no_args_is_help=True)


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
    world: Annotated[str, Argument(help="A world file, or a bundled world's name.")],
    out: Annotated[Optional[Path], Option(help="A .world or .sdf file.", show_default="WORLD.world")] = None,
    robot: options.Robot = None,
    as_json: options.Json = False,
) -> None:
    """Write a world as SDF, for Gazebo. The robot sets the obstacles' height and the physics step."""
    profile, file = load_robot(robot or DEFAULT_ROBOT), out or Path(f"{Path(world).stem}.world")
    loaded = load_world(world, profile)
    if not is_sdf(file):
        raise InputError(f"--out: must name a .world or .sdf file, but is '{file}'")
    write_text(file, world_sdf(loaded, profile))
    print(json.dumps({"out": str(file), "obstacles": len(loaded.obstacles)}) if as_json else f"wrote {file}")
