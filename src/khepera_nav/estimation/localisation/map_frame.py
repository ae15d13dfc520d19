"""Observations and goals, carried from the odometry's frame to the map's."""

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose, wrap
from khepera_nav.robot.profile import RobotProfile

LOST = "the robot is lost: its readings do not fit the map. Tell it where it is with `initialpose`"

_LEAP_TURN = 0.5  # rad; the filter's own corrections are far smaller


class MapFrame:
    def __init__(self, robot: RobotProfile) -> None:
        self.origin_of_odom: Pose | None = None
        """The correction: where the odometry's frame lies on the map."""
        self._leap = robot.body.radius

    def carry(self, seen: Observation, pose: Pose) -> Observation:
        """The observation, given that it was made at that pose on the map."""
        before, origin = self.origin_of_odom, pose.compose(seen.pose.inverse)
        self.origin_of_odom = origin
        has_leapt = before is not None and (
            pose.distance_to(before.to_world(seen.pose.position)) > self._leap
            or abs(wrap(origin.theta - before.theta)) > _LEAP_TURN
        )
        hits = [origin.to_world(hit) for hit in seen.hits]
        return seen._replace(pose=pose, hits=hits, jumped=has_leapt and not seen.jumped)
