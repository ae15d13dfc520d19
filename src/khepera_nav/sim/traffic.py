"""A world's moving obstacles: where their surfaces are, and when they meet the robot."""

from collections.abc import Sequence

from khepera_nav.geometry import Pose, unit
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.body import FINEST_STEP
from khepera_nav.sim.scene import Surface, surfaces_of
from khepera_nav.world.moving import MovingObstacle


class Traffic:
    def __init__(self, obstacles: Sequence[MovingObstacle], robot: RobotProfile) -> None:
        self._shapes = [(obstacle, surfaces_of(obstacle)) for obstacle in obstacles]
        self._bounds = [(obstacle, obstacle.extent, max(obstacle.speeds)) for obstacle in obstacles]
        self._corners, self._radius, self._period = robot.body.corners, robot.body.radius, robot.period

    def surfaces_at(self, seconds: float) -> list[Surface]:
        placed = []
        for obstacle, surfaces in self._shapes:
            pose = obstacle.pose_at(seconds)
            position, rotation = pose.position, unit(pose.theta)
            placed += [(position + start * rotation, position + end * rotation, r) for start, end, r in surfaces]
        return placed

    def free_share(self, seconds: float, pose: Pose, length: float, turn: float) -> float:
        """The share of the period from `seconds` for which a robot on that arc is touched by nothing."""
        share = 1.0
        for obstacle, extent, speed in self._bounds:
            closing = speed * self._period + abs(length) + abs(turn) * self._radius
            if pose.distance_to(obstacle.pose_at(seconds).position) <= extent + self._radius + closing:
                share = min(share, self._advance(obstacle, closing, seconds, pose, length, turn))
        return share

    def _advance(
        self, obstacle: MovingObstacle, closing: float, seconds: float, start: Pose, length: float, turn: float
    ) -> float:
        """Conservative advancement: the two together never move as far as the gap between them."""
        free = tried = 0.0
        while free < 1:
            pose = start.after_arc(length * tried, turn * tried)
            gap = obstacle.gap_at(seconds + tried * self._period, [pose.to_world(corner) for corner in self._corners])
            if gap <= 0:
                break
            free, tried = tried, min(1.0, tried + max(0.9 * gap, FINEST_STEP) / max(closing, FINEST_STEP))
        return free
