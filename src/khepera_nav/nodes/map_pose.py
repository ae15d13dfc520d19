"""`map_pose`: the localised pose, and the observations that it carries into the map's frame."""

from collections import deque
from collections.abc import Callable
from math import inf

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped

from khepera_nav.estimation.localisation.map_frame import MapFrame
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Floats, Pose
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.messages import BadMessageError, header, pose_message, read_pose, to_seconds

LOST_VARIANCE = 1e6
"""What a lost robot gives for x, y and θ."""

_PLANAR = np.ix_([0, 1, 5], [0, 1, 5])
_BACKLOG = 8
_SAME_STAMP = 1e-6


def map_pose_message(stamp: float, frame: str, pose: Pose, covariance: Floats) -> PoseWithCovarianceStamped:
    """The other variances are zero, as in AMCL: by that RViz knows to draw a pose in the plane."""
    message, whole = PoseWithCovarianceStamped(header=header(stamp, frame)), np.zeros((6, 6))
    whole[_PLANAR] = covariance
    message.pose.pose, message.pose.covariance = pose_message(pose), whole.ravel()
    return message


def read_map_pose(message: PoseWithCovarianceStamped) -> tuple[Pose, Floats]:
    covariance = np.reshape(message.pose.covariance, (6, 6))[_PLANAR]
    if not (np.isfinite(covariance).all() and (covariance.diagonal() >= 0).all()):
        raise BadMessageError("its covariance is NaN, infinite or negative")
    return read_pose(message.pose.pose), covariance


class MapObservations:
    """Pairs each observation with the `map_pose` of its stamp, so that nothing moves while localisation is silent."""

    def __init__(self, node: RobotNode, on_observation: Callable[[Observation], None]) -> None:
        self.frame = MapFrame(node.robot)
        self.is_lost = False
        self.paired_at = -inf
        self._node, self._on_observation = node, on_observation
        self._observations: deque[Observation] = deque(maxlen=_BACKLOG)
        self._poses: deque[tuple[float, Pose, bool]] = deque(maxlen=_BACKLOG)
        node.listen(PoseWithCovarianceStamped, "map_pose", self._on_pose)

    def add(self, seen: Observation) -> None:
        self._observations.append(seen)
        self._pair()

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        self._node.require_frame(message.header.frame_id, "map")
        pose, covariance = read_map_pose(message)
        self._poses.append((to_seconds(message.header.stamp), pose, bool(covariance[0, 0] >= LOST_VARIANCE)))
        self._pair()

    def _pair(self) -> None:
        for seen in list(self._observations):
            for stamp, pose, is_lost in self._poses:
                if abs(stamp - seen.stamp) < _SAME_STAMP:
                    while self._observations.popleft() is not seen:
                        pass
                    self.is_lost, self.paired_at = is_lost, self._node.watchdog_time()
                    self._on_observation(self.frame.carry(seen, pose))
                    break
