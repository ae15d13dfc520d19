"""The world, ready to draw: the simulator's, or else the map on which the robot localises."""

from typing import NamedTuple

import numpy as np

from khepera_nav.geometry import Pose, Vector, Vectors, unit
from khepera_nav.nodes.view.shapes import NOTHING, Outline, circle, filled, open_part, outline_segments
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.loading import load_layout, load_obstacles
from khepera_nav.world.moving import MovingObstacle
from khepera_nav.world.obstacles import Obstacle

_MOST_IN_DETAIL = 1000  # with more obstacles than this, they get no edges, and circles fewer corners


class Scenery(NamedTuple):
    triangles: Vectors = NOTHING
    edges: Vectors = NOTHING
    start: Pose | None = None
    sights: tuple[Vector, ...] = ()
    """What a picture of it all must hold."""
    lamps: tuple[Vector, ...] = ()
    movers: tuple[tuple[MovingObstacle, Vectors], ...] = ()
    """Each with its triangles in its own frame."""

    def moving_triangles(self, seconds: float) -> Vectors:
        poses = [(mover.pose_at(seconds), triangles) for mover, triangles in self.movers]
        return np.concatenate([filled([]), *(pose.position + own * unit(pose.theta) for pose, own in poses)])


def simulated_scenery(world_file: str, robot: RobotProfile) -> Scenery:
    world = load_layout(world_file, robot).world
    scenery, lamps = _scenery(world.obstacles), tuple(complex(*lamp.position) for lamp in world.lamps)
    return scenery._replace(
        start=world.start_pose,
        sights=(*scenery.sights, *lamps, complex(*world.goal[:2])),
        lamps=lamps,
        movers=tuple((mover, filled([_outline(mover, 48)])) for mover in world.moving_obstacles),
    )


def known_scenery(map_file: str, robot: RobotProfile, scale: float | None) -> Scenery:
    return _scenery(load_obstacles(map_file, robot, scale=scale))


def _scenery(obstacles: list[Obstacle]) -> Scenery:
    is_detailed = len(obstacles) <= _MOST_IN_DETAIL
    outlines = [_outline(obstacle, 48 if is_detailed else 12) for obstacle in obstacles]
    triangles = filled(outlines)
    edges = outline_segments(outlines) if is_detailed else NOTHING
    return Scenery(triangles, edges, sights=tuple(open_part(triangles)))


def _outline(obstacle: Obstacle, corners: int) -> Outline:
    if obstacle.circle:
        return circle(obstacle.circle.radius, complex(*obstacle.circle.center), corners)
    return obstacle.corners
