"""Finding and loading a world from a file of any kind: this project's, a Nav2 map, a picture or SDF."""

import os
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from khepera_nav.inputs.bundled import find_file, share_folder
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import numbers, validated
from khepera_nav.inputs.yaml_file import YamlFile, read_yaml
from khepera_nav.robot.profile import DEFAULT_ROBOT, RobotProfile, load_robot
from khepera_nav.world.layout import Layout, Place, ends
from khepera_nav.world.model import WORLD_VERSION, World
from khepera_nav.world.nav2_map import is_nav2_map, read_nav2_map
from khepera_nav.world.obstacles import Obstacle
from khepera_nav.world.picture import is_picture, read_picture

WORLD_FOLDER = "worlds"
SDF_ENDINGS = (".world", ".sdf")

_MOST_NOTES = 50


def is_sdf(name_or_path: str | Path) -> bool:
    return Path(name_or_path).suffix.lower() in (*SDF_ENDINGS, ".model")  # as Nav2 names its worlds


def find_world(name_or_path: str | Path) -> Path:
    path = find_file(name_or_path, WORLD_FOLDER, "world")
    bundled = share_folder() / WORLD_FOLDER / path.name
    is_bundled = is_sdf(path) and len(path.parts) == 1 and not os.path.lexists(path) and os.path.lexists(bundled)
    return bundled if is_bundled else path


def worlds_in(folder: Path) -> dict[str, Path]:
    """By name, as a shell reads *.yaml: editors and macOS leave hidden files with that ending."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot read this folder: {error.strerror}") from None
    return {file.stem: file for file in files if file.suffix == ".yaml" and not file.name.startswith(".")}


def load_world(
    name_or_path: str | Path,
    robot: RobotProfile | None = None,
    *,
    start: Sequence[float] | None = None,
    goal: Sequence[float] | None = None,
    scale: float | None = None,
    needs_goal: bool = True,
) -> World:
    """A bundled world by its name, or a file. With a robot, a start at which it does not fit is refused.

    `scale` is a picture's, in metres a pixel. Without `needs_goal`, the start stands in for a goal that is missing.
    """
    layout = load_layout(name_or_path, robot, start=start, goal=goal, scale=scale)
    return checked_world(layout, robot, needs_goal=needs_goal)


def load_obstacles(name_or_path: str | Path, robot: RobotProfile, *, scale: float | None = None) -> list[Obstacle]:
    """What a sensor could see there: a map's unknown space and its edge are no obstacles."""
    layout = load_layout(name_or_path, robot, scale=scale, only_seen=True)
    show_notes(layout)
    return layout.world.obstacles


def load_layout(
    name_or_path: str | Path,
    robot: RobotProfile | None = None,
    *,
    start: Sequence[float] | None = None,
    goal: Sequence[float] | None = None,
    scale: float | None = None,
    only_seen: bool = False,
) -> Layout:
    path = find_world(name_or_path)
    start, goal = _given("--start", start, "x, y, heading"), _given("--goal", goal, "x, y")
    if is_picture(path):
        return read_picture(path, scale).layout(start, goal, only_seen=only_seen)
    if scale is not None:
        raise InputError(f"--scale: only a picture takes one, and {path} is none")
    if is_sdf(path):
        from khepera_nav.world.sdf_reader.reader import read_sdf

        return read_sdf(path, (robot or load_robot(DEFAULT_ROBOT)).ir.height, start, goal)
    file = read_yaml(path)
    if is_nav2_map(file):
        return read_nav2_map(file).layout(start, goal, only_seen=only_seen)
    return _yaml_layout(file, start, goal)


def refuse_to_replace(layout: Layout, *outputs: Path) -> None:
    for output in outputs:
        if os.path.exists(output) and any(map(output.samefile, layout.files)):  # noqa: PTH110 (Path raises for a long name)
            raise InputError(f"{output}: the world is read from this file, which would be lost; give another --out")


def checked_world(layout: Layout, robot: RobotProfile | None, *, needs_goal: bool = True) -> World:
    """Notes come only after the checks, so that bad input gets one message."""
    world = layout.world
    if not layout.has_start:
        raise layout.blame("start", "is missing; give --start X Y THETA")
    if needs_goal and not layout.has_goal:
        raise layout.blame("goal", "is missing; give --goal X Y")
    if robot is not None and (index := world.obstacle_under(robot, world.start_pose)) is not None:
        raise layout.blame(
            index, f"the robot's start at ({world.start[0]:g}, {world.start[1]:g}) is inside or touching"
        )
    if robot is not None and (index := world.moving_obstacle_under(robot, world.start_pose)) is not None:
        raise layout.blame("moving_obstacles", f"number {index + 1} begins inside or touching the robot's start")
    show_notes(layout)
    return world


def show_notes(layout: Layout) -> None:
    for note in layout.notes[:_MOST_NOTES]:
        _warn_once(note)
    if len(layout.notes) > _MOST_NOTES:
        _warn_once(f"and {len(layout.notes) - _MOST_NOTES} more; `khepera-nav world show --json` lists them all")


@cache
def _warn_once(note: str) -> None:
    """A command may load its world several times."""
    print(f"warning: {note}", file=sys.stderr)


def _given(flag: str, values: Sequence[float] | None, meaning: str) -> Place | None:
    try:
        return None if values is None else numbers(meaning)(values)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def _yaml_layout(file: YamlFile, start: Place | None, goal: Place | None) -> Layout:
    content = file.content if isinstance(file.content, dict) else {}
    content.update({key: place for key, place in (("start", start), ("goal", goal)) if place})
    has_start, has_goal = "start" in content, "goal" in content
    content.update(ends(None, None) | content)
    world = validated(World, file, WORLD_VERSION)
    if not has_goal:
        world.goal = world.start[:2]

    def blame(part: int | str, cause: str) -> InputError:
        is_key = isinstance(part, str)
        return file.error([part], cause) if is_key else file.error(["obstacles", part], f"{cause} this obstacle")

    return Layout(world, has_start, has_goal, blame, [file.path])
