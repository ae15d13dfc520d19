"""A world for a Gazebo launch file: either a world file of this project's, or Gazebo's own kind."""

from math import isfinite, radians
from pathlib import Path
from xml.etree import ElementTree

from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.loading import find_world, is_sdf, load_world
from khepera_nav.world.sdf import START_FRAME

__all__ = ["find_any_world", "is_sdf", "start_in"]


def find_any_world(name_or_path: str | Path) -> Path:
    return find_world(name_or_path).absolute()


def start_in(name_or_path: str | Path, robot: RobotProfile) -> Pose:
    """In SDF it is the world's frame named `start`, or else the origin."""
    path = find_any_world(name_or_path)
    if not is_sdf(path):
        return load_world(path, robot, needs_goal=False).start_pose
    try:
        world = ElementTree.parse(path).getroot().find("world")
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: not valid XML: {error}") from None
    if world is None:
        raise InputError(f"{path}: it has no <world> inside <sdf>")
    pose = world.find(f"frame[@name='{START_FRAME}']/pose")
    if pose is None:
        return Pose()
    try:
        x, y, _, _, _, yaw = map(float, (pose.text or "").split())
        if isfinite(x + y + yaw) and pose.get("relative_to", "") in ("", "world"):
            return Pose(x, y, radians(yaw) if pose.get("degrees") in ("true", "1") else yaw)
    except ValueError:
        pass
    raise InputError(f"{path}: the pose of the frame '{START_FRAME}' must be six numbers, relative to the world")
