"""`odom`, `ir/points` and `ambient/raw` in, observations out: the common input of the planners and the guard."""

from collections.abc import Callable, Sequence
from math import inf

from nav_msgs.msg import Odometry
from sensor_msgs.msg import Image, PointCloud2

from khepera_nav.estimation.observation import Observation, Observer
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.bringup import OdomTopicParameters, checked_topic
from khepera_nav.nodes.ir_messages import read_point_cloud, read_raw_image
from khepera_nav.nodes.messages import read_pose, read_twist

_AMBIENT_SILENCE = 0.25  # after this, nothing waits for it


class ObservationSource:
    def __init__(self, node: RobotNode, on_new: Callable[[Observation], None], on_repeat: Callable[[], None]) -> None:
        """A reading that comes twice, with the same stamp, is no news and is not a sign of life."""
        self._node = node
        self._on_new, self._on_repeat = on_new, on_repeat
        self._observer = Observer(node.robot)
        self._observed_at = self._odometry_at = self._ranges_at = -inf
        self._ambient_stamp = -inf
        self._early_ranges: tuple[float, Sequence[float]] | None = None
        self.latest_stamp = -inf
        odom_topic = checked_topic("odom_topic", node.declare(OdomTopicParameters).odom_topic)
        node.listen(Odometry, odom_topic, self._on_odometry)
        node.listen(PointCloud2, "ir/points", self._on_points)

    def listen_to_ambient(self) -> None:
        """Only for a planner that uses it: a serial robot is asked for it while anything listens."""
        if count := len(self._node.robot.ambient_mounts):
            self._node.listen(Image, "ambient/raw", lambda message: self._on_ambient(message, count))

    def silent_input(self, timeout: float) -> str | None:
        """What has not been heard for that long, if anything. Of two, the one that fell silent first."""
        now = self._node.watchdog_time()
        if abs(now - self._observed_at) <= timeout:
            return None
        has_odometry = abs(now - self._odometry_at) <= timeout
        return "IR" if has_odometry or self._odometry_at - self._ranges_at > timeout else "odometry"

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
            self._ranges_at = node.watchdog_time()
            self._pass_ranges()
            self._early_ranges = stamp, ranges
            if not self._is_ambient_due(stamp):
                self._pass_ranges()

    def _on_ambient(self, message: Image, count: int) -> None:
        node, values = self._node, read_raw_image(message, count)
        if node.is_timely("ambient/raw", stamp := node.stamp_or_now(message.header.stamp)):
            self._ambient_stamp = stamp
            self._observer.add_ambient(stamp, values)
            if self._early_ranges and not self._is_ambient_due(self._early_ranges[0]):
                self._pass_ranges()

    def _is_ambient_due(self, stamp: float) -> bool:
        """Ranges that have overtaken the light of their moment wait for it, but only until the next ranges."""
        return 0.8 * self._node.robot.period < stamp - self._ambient_stamp < _AMBIENT_SILENCE

    def _pass_ranges(self) -> None:
        if early := self._early_ranges:
            self._early_ranges = None
            self._deliver(self._observer.add_ranges(*early))

    def _deliver(self, observations: list[Observation]) -> None:
        for seen in observations:
            if seen.stamp == self.latest_stamp:
                self._on_repeat()
            else:
                self.latest_stamp, self._observed_at = seen.stamp, self._node.watchdog_time()
                self._on_new(seen)
