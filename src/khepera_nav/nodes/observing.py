"""`odom` and `ir/points` in, observations out: the common input of the planners and the guard."""

from collections.abc import Callable
from math import inf

from nav_msgs.msg import Odometry
from sensor_msgs.msg import PointCloud2

from khepera_nav.estimation.observation import Observation, Observer
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.bringup import OdomTopicParameters, checked_topic
from khepera_nav.nodes.ir_messages import read_point_cloud
from khepera_nav.nodes.messages import read_pose, read_twist


class ObservationSource:
    def __init__(self, node: RobotNode, on_new: Callable[[Observation], None], on_repeat: Callable[[], None]) -> None:
        """A reading that comes twice, with the same stamp, is no news and is not a sign of life."""
        self._node = node
        self._on_new, self._on_repeat = on_new, on_repeat
        self._observer = Observer(node.robot)
        self._observed_at = self._odometry_at = -inf
        self.latest_stamp = -inf
        odom_topic = checked_topic("odom_topic", node.declare(OdomTopicParameters).odom_topic)
        node.listen(Odometry, odom_topic, self._on_odometry)
        node.listen(PointCloud2, "ir/points", self._on_points)

    def silent_input(self, timeout: float) -> str | None:
        """What has not been heard for that long, if anything."""
        now = self._node.watchdog_time()
        if abs(now - self._observed_at) <= timeout:
            return None
        return "IR" if abs(now - self._odometry_at) <= timeout else "odometry"

    def _on_odometry(self, message: Odometry) -> None:
        node = self._node
        node.require_frame(message.header.frame_id, "odom")
        pose, velocity = read_pose(message.pose.pose), read_twist(message.twist.twist)
        if node.is_timely("odom", stamp := node.stamp_or_now(message.header.stamp)):
            self._odometry_at = node.watchdog_time()
            self._deliver(self._observer.add_odometry(stamp, pose, velocity, message.pose.covariance[35]))

    def _on_points(self, message: PointCloud2) -> None:
        node = self._node
        node.require_frame(message.header.frame_id, "base_link")
        ranges = read_point_cloud(message, node.robot.ir)
        if node.is_timely("ir/points", stamp := node.stamp_or_now(message.header.stamp)):
            self._deliver(self._observer.add_ranges(stamp, ranges))

    def _deliver(self, observations: list[Observation]) -> None:
        for seen in observations:
            if seen.stamp == self.latest_stamp:
                self._on_repeat()
            else:
                self.latest_stamp, self._observed_at = seen.stamp, self._node.watchdog_time()
                self._on_new(seen)
