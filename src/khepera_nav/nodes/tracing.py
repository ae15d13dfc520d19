"""A trace from the topics of a simulated run."""

from bisect import bisect_right
from collections.abc import Callable
from math import inf, isnan
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from khepera_nav.geometry import Pose
from khepera_nav.nodes.ir_messages import read_point_cloud
from khepera_nav.nodes.messages import read_pose, read_twist, to_seconds
from khepera_nav.nodes.qos import LATCHED
from khepera_nav.nodes.status import NavStatus
from khepera_nav.report.record import Trace
from khepera_nav.robot.kinematics import STOP
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.backend import CLOCK_START

_EVERYTHING = QoSProfile(depth=20_000)
_SAME_STEP = 1e-6


class _Series:
    def __init__(self, initial: Any) -> None:
        self.stamps, self.values = [-inf], [initial]

    def add(self, stamp: float, value: Any) -> None:
        if stamp > self.stamps[-1]:
            self.stamps.append(stamp)
            self.values.append(value)

    def at(self, stamp: float) -> Any:
        return self.values[bisect_right(self.stamps, stamp + _SAME_STEP) - 1]


class Tracer:
    def __init__(self, node: Node, robot: RobotProfile, sensor_latency: float, *, is_localised: bool = False) -> None:
        self.collided_at: float | None = None
        self._node, self._robot, self._latency = node, robot, sensor_latency
        self._topics: list[str] = []
        self._truth = self._record(Odometry, "ground_truth", lambda m: read_pose(m.pose.pose), None)
        self._estimate = self._record(Odometry, "odom", lambda m: read_pose(m.pose.pose), Pose())
        self._wanted = self._record(TwistStamped, "cmd_vel_nav", lambda m: read_twist(m.twist), STOP)
        self._allowed = self._record(TwistStamped, "cmd_vel", lambda m: read_twist(m.twist), STOP)
        self._ranges = self._record(PointCloud2, "ir/points", self._held_ranges, [inf] * len(robot.ir.sensors))
        self._localised = None
        if is_localised:
            self._localised = self._record(
                PoseWithCovarianceStamped, "map_pose", lambda m: read_pose(m.pose.pose), None
            )
        self._behaviour = _Series("idle")
        node.create_subscription(Header, "collision", self._on_collision, LATCHED)

    @property
    def is_connected(self) -> bool:
        return all(self._node.count_publishers(topic) for topic in self._topics)

    @property
    def clock(self) -> float:
        return max(self._truth.stamps[-1], CLOCK_START)

    def on_status(self, status: NavStatus) -> None:
        if status.behaviour != "idle":
            self._behaviour.add(status.stamp, status.behaviour)

    def has_all_up_to(self, end: float) -> bool:
        sensed = min(series.stamps[-1] for series in (self._estimate, self._wanted, self._allowed, self._ranges))
        return min(self.clock, sensed + self._latency) >= end - _SAME_STEP

    def trace(self, end: float) -> Trace:
        """Each row has the true pose at its time, and what the nodes had made of the readings that had come by then."""
        trace = Trace(self._robot, is_localised=self._localised is not None)
        parts = (self._estimate, self._wanted, self._allowed, self._behaviour, self._ranges)
        for stamp, pose in zip(self._truth.stamps[1:], self._truth.values[1:]):
            if stamp <= end + _SAME_STEP:
                estimate, wanted, allowed, behaviour, ranges = (series.at(stamp - self._latency) for series in parts)
                trace.rows.append((stamp - CLOCK_START, *pose, *estimate, *wanted, *allowed, behaviour, *ranges))
                if self._localised:
                    trace.rows[-1] += self._localised.at(stamp - self._latency) or pose
        return trace

    def _record(self, kind: Any, topic: str, read: Callable[[Any], Any], initial: Any) -> _Series:
        series = _Series(initial)
        self._topics.append(topic)
        self._node.create_subscription(
            kind, topic, lambda m: series.add(to_seconds(m.header.stamp), read(m)), _EVERYTHING
        )
        return series

    def _held_ranges(self, message: PointCloud2) -> list[float]:
        ranges = read_point_cloud(message, self._robot.ir)
        return [before if isnan(now) else now for now, before in zip(ranges, self._ranges.values[-1])]

    def _on_collision(self, message: Header) -> None:
        self.collided_at = to_seconds(message.stamp)
