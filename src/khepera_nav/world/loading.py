"""Finding and loading world files."""

from collections.abc import Sequence
from pathlib import Path

from khepera_nav.inputs.bundled import find_file
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import numbers, validated
from khepera_nav.inputs.yaml_file import read_yaml
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.model import WORLD_VERSION, World

WORLD_FOLDER = "worlds"


def find_world(name_or_path: str | Path) -> Path:
    return find_file(name_or_path, WORLD_FOLDER, "world")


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
) -> World:
    """A bundled world by its name, or a world file. With a robot, a start at which it does not fit is refused."""
    file = read_yaml(find_world(name_or_path))
    for name, given, layout in (("start", start, "x, y, heading"), ("goal", goal, "x, y")):
        if given is not None and isinstance(file.content, dict):
            try:
                file.content[name] = numbers(layout)(given)
            except ValueError as error:
                raise InputError(f"--{name}: {error}") from None
    world = validated(World, file, WORLD_VERSION)
    if robot is not None and (index := world.obstacle_under(robot, world.start_pose)) is not None:
        where = f"({world.start[0]:g}, {world.start[1]:g})"
        raise file.error(["obstacles", index], f"the robot's start at {where} is inside or touching this obstacle")
    return world
