"""A world: a start, a goal, obstacles and lamps."""

from typing import Any

from khepera_nav.geometry import Pose
from khepera_nav.inputs.schema import (
    PointAndHeading,
    PointOrPose,
    Strict,
    Whole,
    checked_list,
    validator,
)
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.lamps import MAX_LAMPS, Lamp
from khepera_nav.world.moving import MAX_MOVING_OBSTACLES, MovingObstacle
from khepera_nav.world.obstacles import Obstacle, as_polygon

WORLD_VERSION = 1
MAX_OBSTACLES = 40_000


class World(Strict):
    version: Whole = WORLD_VERSION
    start: PointAndHeading
    goal: PointOrPose
    obstacles: list[Obstacle] = []  # noqa: RUF012 (pydantic copies it)
    moving_obstacles: list[MovingObstacle] = []  # noqa: RUF012
    lamps: list[Lamp] = []  # noqa: RUF012

    @validator("obstacles", pre=True)
    def _are_obstacles(cls, obstacles: Any) -> list[Obstacle]:
        return [] if obstacles is None else checked_list(obstacles, Obstacle.validate, "obstacles", MAX_OBSTACLES)

    @validator("moving_obstacles", pre=True)
    def _are_moving_obstacles(cls, given: Any) -> list[MovingObstacle]:
        return [] if given is None else checked_list(given, MovingObstacle.validate, "obstacles", MAX_MOVING_OBSTACLES)

    @validator("lamps", pre=True)
    def _are_lamps(cls, lamps: Any) -> list[Lamp]:
        return [] if lamps is None else checked_list(lamps, Lamp.validate, "lamps", MAX_LAMPS)

    @property
    def start_pose(self) -> Pose:
        return Pose(*self.start)

    @property
    def goal_pose(self) -> Pose:
        """Without a heading of its own it has the start's."""
        return Pose(self.goal[0], self.goal[1], self.goal[2] if len(self.goal) > 2 else self.start[2])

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

    def moving_obstacle_under(self, robot: RobotProfile, pose: Pose) -> int | None:
        """The index of a moving obstacle that touches the robot at that pose when the scripts begin."""
        for index, obstacle in enumerate(self.moving_obstacles):
            if obstacle.gap_at(0.0, [pose.to_world(corner) for corner in robot.body.corners]) <= 0:
                return index
        return None
