"""A world for a Gazebo launch file: either a world file of this project's, or Gazebo's own kind."""

from pathlib import Path

from khepera_nav.geometry import Pose
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.loading import find_world, is_sdf, load_world
from khepera_nav.world.sdf_reader.reader import start_of
from khepera_nav.world.sdf_reader.scopes import read_world_scope

__all__ = ["find_any_world", "is_sdf", "start_in"]


def find_any_world(name_or_path: str | Path) -> Path:
    return find_world(name_or_path).absolute()


def start_in(name_or_path: str | Path, robot: RobotProfile) -> Pose:
    """In SDF it is the world's frame named `start`, or else the origin."""
    path = find_any_world(name_or_path)
    if not is_sdf(path):
        return load_world(path, robot, needs_goal=False).start_pose
    return start_of(read_world_scope(path)).seen_from_above()
