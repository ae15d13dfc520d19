"""A world: a start, a goal and obstacles."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from khepera_nav.geometry import Pose
from khepera_nav.inputs.bundled import find_file
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import (
    PointAndHeading,
    PointOrPose,
    Strict,
    Whole,
    checked_list,
    numbers,
    validated,
    validator,
)
from khepera_nav.inputs.yaml_file import read_yaml
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.obstacles import Obstacle, as_polygon

WORLD_VERSION = 1
WORLD_FOLDER = "worlds"
MAX_OBSTACLES = 40_000


class World(Strict):
    version: Whole = WORLD_VERSION
    start: PointAndHeading
    goal: PointOrPose
    obstacles: list[Obstacle] = []  # noqa: RUF012 (pydantic copies it)

    @validator("obstacles", pre=True)
    def _are_obstacles(cls, obstacles: Any) -> list[Obstacle]:
        return [] if obstacles is None else checked_list(obstacles, Obstacle.validate, "obstacles", MAX_OBSTACLES)

    @property
    def start_pose(self) -> Pose:
        return Pose(*self.start)

    @property
    def goal_from_start(self) -> Pose:
        """The goal in the frame of the robot's odometry, which begins at the start."""
        point = self.start_pose.to_local(complex(*self.goal[:2]))
        return Pose(point.real, point.imag, self.goal[2] - self.start[2] if len(self.goal) > 2 else 0.0)

    def obstacle_under(self, robot: RobotProfile, pose: Pose) -> int | None:
        """The index of an obstacle that the robot touches at that pose."""
        body = as_polygon([pose.to_world(corner) for corner in robot.body.corners])
        position, radius = pose.position, robot.body.radius
        for index, obstacle in enumerate(self.obstacles):
            if obstacle.may_reach(position, radius) and obstacle.gap_to(body) <= 0:
                return index
        return None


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
