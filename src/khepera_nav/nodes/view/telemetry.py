"""The latest of all that the nodes say, as plain values. Nothing in it grows with time."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from numpy.typing import NDArray
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from khepera_nav.estimation.observation import Observation, Observer
from khepera_nav.geometry import Floats, Pose, Vector, Vectors
from khepera_nav.nodes.ir_messages import read_point_cloud
from khepera_nav.nodes.messages import BadMessageError, read_pose, read_twist, require_sane, to_seconds
from khepera_nav.nodes.qos import BEST_EFFORT, LATCHED
from khepera_nav.nodes.status import NavStatus, read_status
from khepera_nav.nodes.view.frames import Frames
from khepera_nav.robot.profile import RobotProfile

TRAIL_POINTS = 2000
MOST_ARROWS = 8

_SILENCE = 3.0  # the guard reports every second
_ODOMETRY_SILENCE = 1.5  # longer than a line takes to recover from a bad reply


class Line(NamedTuple):
    frame: str
    points: Vectors


class Arrow(NamedTuple):
    name: str
    colour: tuple[int, int, int]
    line: Line


class Map(NamedTuple):
    frame: str
    origin: Pose
    cell_size: float
    cells: NDArray[np.int8]


class Trail:
    def __init__(self, spacing: float) -> None:
        self.frame = ""
        self.points: deque[Vector] = deque(maxlen=TRAIL_POINTS)
        self._spacing = spacing

    def extend(self, frame: str, point: Vector) -> None:
        if frame != self.frame:
            self.frame = frame
            self.points.clear()
        if not self.points or abs(point - self.points[-1]) > self._spacing:
            self.points.append(point)


class Telemetry:
    def __init__(self, node: Node, robot: RobotProfile, frame_prefix: str, odom_topic: str) -> None:
        self.robot = robot
        self.frames = Frames(frame_prefix)
        self.estimated_path, self.true_path = Trail(robot.body.radius / 3), Trail(robot.body.radius / 3)
        self.odometry_stamp = self.truth_stamp = 0.0
        self.speed = 0.0
        self.ranges: Sequence[float] = ()
        self.spread: Floats | None = None
        """The covariance of the localised position."""
        self.plan: Line | None = None
        self.map: Map | None = None
        self.goals: list[Line] = []
        self.arrows: list[Arrow] = []
        self.arrow_colours: dict[str, tuple[int, int, int]] = {}
        """Also of those that have just gone, so that the legend keeps still."""
        self.status: NavStatus | None = None
        self.reports: dict[str, str] = {}
        """What the guard and the localisation last said of themselves."""
        self.has_collided = False
        self._node, self._observer = node, Observer(robot)
        self._heard_at = self._odometry_at = monotonic()
        self._subscriptions: dict[str, Any] = {}
        self._listen(Odometry, odom_topic, self._on_odometry)
        self._listen(PointCloud2, "ir/points", self._on_points)
        self._listen(Odometry, "ground_truth", self._on_truth)
        self._listen(PoseWithCovarianceStamped, "map_pose", self._on_localised)
        self._listen(MarkerArray, "markers", self._on_markers)
        self._listen(DiagnosticArray, "diagnostics", self._on_diagnostics)
        self._listen(Path, "path", self._on_earlier_path)
        self._listen(Path, "plan", self._on_plan, LATCHED)
        self._listen(OccupancyGrid, "map", self._on_map, LATCHED)
        self._listen(DiagnosticArray, "nav_status", self._on_status, LATCHED)
        self._listen(Header, "collision", self._on_collision, LATCHED)

    @property
    def is_silent(self) -> bool:
        return monotonic() - self._heard_at > _SILENCE

    @property
    def is_robot_unheard(self) -> bool:
        """A simulator that pauses does not count."""
        return self.frames.truth is None and monotonic() - self._odometry_at > _ODOMETRY_SILENCE

    def close(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.popitem()[1])

    def _listen(self, kind: Any, topic: str, callback: Callable[[Any], None], qos: Any = BEST_EFFORT) -> None:
        def hear(message: Any) -> None:
            self._heard_at = monotonic()
            with suppress(BadMessageError):  # it is only not drawn
                callback(message)

        self._subscriptions[topic] = self._node.create_subscription(kind, topic, hear, qos)

    def _on_odometry(self, message: Odometry) -> None:
        pose, velocity = read_pose(message.pose.pose), read_twist(message.twist.twist)
        self.odometry_stamp, self.speed = to_seconds(message.header.stamp), velocity.v
        self._odometry_at = monotonic()
        self.frames.add_odometry(self.odometry_stamp, pose)
        self._observe(self._observer.add_odometry(self.odometry_stamp, pose, velocity, message.pose.covariance[35]))
        if self.frames.is_localised:
            self.estimated_path.extend("map", self.frames.odom.to_world(pose.position))
        else:
            self.estimated_path.extend("odom", pose.position)

    def _on_points(self, message: PointCloud2) -> None:
        ranges = read_point_cloud(message, self.robot.ir)
        self._observe(self._observer.add_ranges(to_seconds(message.header.stamp) or self.odometry_stamp, ranges))

    def _observe(self, observations: list[Observation]) -> None:
        for seen in observations:
            self.ranges = seen.ranges
            if seen.jumped:
                self.frames.note_reset()
                self.estimated_path.points.clear()

    def _on_truth(self, message: Odometry) -> None:
        self.frames.truth, self.truth_stamp = read_pose(message.pose.pose), to_seconds(message.header.stamp)
        self.true_path.extend(message.header.frame_id, self.frames.truth.position)

    def _on_localised(self, message: PoseWithCovarianceStamped) -> None:
        spread = np.reshape(message.pose.covariance, (6, 6))[:2, :2]
        require_sane("the covariance", *spread.flat)
        self.frames.add_localised(to_seconds(message.header.stamp), read_pose(message.pose.pose))
        self.spread = spread

    def _on_earlier_path(self, message: Path) -> None:
        """The way so far, for a view that joins late. Once will do, and it costs the odometry node time to send."""
        self._node.destroy_subscription(self._subscriptions.pop("path"))
        if not self.frames.is_localised:
            self.estimated_path.points.clear()
            for point in _path(message).points:
                self.estimated_path.extend("odom", point)

    def _on_plan(self, message: Path) -> None:
        self.plan = _path(message)

    def _on_map(self, message: OccupancyGrid) -> None:
        info = message.info
        require_sane("the resolution", info.resolution)
        if len(message.data) == info.height * info.width:
            cells = np.frombuffer(message.data, np.int8).reshape(info.height, info.width)
            self.map = Map(message.header.frame_id, read_pose(info.origin), info.resolution, cells)

    def _on_markers(self, message: MarkerArray) -> None:
        """A planner sends all of its markers each time."""
        shown = [marker for marker in message.markers if marker.action == Marker.ADD]
        self.goals = [_line(marker.header, [marker.pose.position]) for marker in shown if marker.ns == "goal"]
        arrows = [marker for marker in shown if marker.type == Marker.ARROW and len(marker.points) == 2]
        self.arrows = [
            Arrow(marker.ns, _colour(marker.color), _line(marker.header, marker.points))
            for marker in arrows[:MOST_ARROWS]
        ]
        colours = self.arrow_colours | {arrow.name: arrow.colour for arrow in self.arrows}
        self.arrow_colours = dict(list(colours.items())[-MOST_ARROWS:])

    def _on_status(self, message: DiagnosticArray) -> None:
        self.status = read_status(message) or self.status

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        self.reports |= {
            entry.name: entry.message for entry in message.status if entry.name in ("guard", "localisation")
        }

    def _on_collision(self, _: Header) -> None:
        self.has_collided = True


def _path(message: Path) -> Line:
    return _line(message.header, [item.pose.position for item in message.poses])


def _line(header: Header, points: Sequence[Any]) -> Line:
    line = np.array([complex(point.x, point.y) for point in points], dtype=complex)
    require_sane("a point", np.abs(line).max(initial=0.0))
    return Line(header.frame_id, line)


def _colour(colour: Any) -> tuple[int, int, int]:
    red, green, blue = (round(255 * part) if 0 <= part <= 1 else 0 for part in (colour.r, colour.g, colour.b))
    return red, green, blue
