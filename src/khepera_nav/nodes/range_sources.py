"""The ring's distances from someone else's `Range` topics or `LaserScan`."""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf, isnan
from statistics import fmean
from time import monotonic

import numpy as np
from sensor_msgs.msg import LaserScan, Range

from khepera_nav.geometry import Pose
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.bringup import IrSourceParameters, checked_topic, range_topics
from khepera_nav.nodes.ir_messages import FLOAT32_BELOW_ONE
from khepera_nav.nodes.messages import BadMessageError, require_sane
from khepera_nav.robot.infrared import IrRing

OnDistances = Callable[[float, Sequence[float]], None]
"""Gets the stamp, and each sensor's distance with infinities as in REP 117."""

_SILENCE = 3.0


class RangeTopics:
    """A reading is whole when every sensor has been heard again, so one silent sensor stops the robot."""

    def __init__(self, node: RobotNode, params: IrSourceParameters, on_distances: OnDistances) -> None:
        self._node, self._on_distances = node, on_distances
        self._topics = range_topics(params.range_topics, node.robot.ir)
        self._fresh: dict[str, tuple[float, float]] = {}
        self._whole_at = monotonic()
        for topic in self._topics:
            node.listen(Range, topic, partial(self._on_range, topic))
        node.every(1.0, self._warn_of_silence)

    def _on_range(self, topic: str, message: Range) -> None:
        stamp = self._node.stamp_or_now(message.header.stamp)
        self._fresh[topic] = stamp, read_range(message)
        if len(self._fresh) < len(self._topics):
            return
        stamps, distances = zip(*(self._fresh[topic] for topic in self._topics))
        if max(stamps) - min(stamps) > self._node.common.max_stamp_offset:
            late = self._topics[stamps.index(min(stamps))]
            self._node.is_timely(late, self._fresh.pop(late)[0])
            return
        self._fresh.clear()
        self._whole_at = monotonic()
        self._on_distances(stamps[0] + fmean(each - stamps[0] for each in stamps), distances)

    def _warn_of_silence(self) -> None:
        if self._fresh and monotonic() - self._whole_at > _SILENCE:
            silent = [self._node.resolve_topic_name(topic) for topic in self._topics if topic not in self._fresh]
            self._node.warn("silence", f"no range on {', '.join(silent)}; the robot stands until every sensor is heard")


def listen_to_scan(node: RobotNode, params: IrSourceParameters, on_distances: OnDistances) -> None:
    def on_scan(message: LaserScan) -> None:
        distances = read_scan(message, node.robot.ir, Pose(params.scan_x, params.scan_y, params.scan_yaw))
        on_distances(node.stamp_or_now(message.header.stamp), distances)

    node.listen(LaserScan, checked_topic("scan_topic", params.scan_topic), on_scan)


def read_range(message: Range) -> float:
    """By the message's own limits, where it has them."""
    distance = float(message.range)
    if isnan(distance):
        raise BadMessageError("its range is NaN")
    if message.min_range < message.max_range and distance >= message.max_range * FLOAT32_BELOW_ONE:
        return inf
    return -inf if distance < message.min_range else distance


def read_scan(message: LaserScan, ring: IrRing, scanner: Pose) -> list[float]:
    """Each sensor gets the nearest point that lies on its ray, to within the spacing of the beams."""
    require_sane("an angle", message.angle_min, message.angle_increment)
    ranges = np.asarray(message.ranges, dtype=float)
    if np.isnan(ranges).all():
        raise BadMessageError("it holds no distance")
    beams = np.exp(1j * (scanner.theta + message.angle_min + message.angle_increment * np.arange(len(ranges))))
    farthest = message.range_max * FLOAT32_BELOW_ONE if message.range_max > message.range_min else inf
    is_echo = ranges != 0  # many scanners say 0 for none
    is_too_near = is_echo & (ranges < message.range_min)
    is_hit = is_echo & (ranges >= message.range_min) & (ranges < farthest)
    points = scanner.position + ranges[is_hit] * beams[is_hit]
    widths = 0.55 * abs(message.angle_increment) * ranges[is_hit] + 1e-3

    distances = []
    for origin, direction in ring.rays:
        local = (points - origin) / direction
        ahead = local.real[(abs(local.imag) <= widths) & (local.real > -ring.min_range)]
        distances.append(float(ahead.min(initial=inf)))
    bearings = np.array([origin + direction * ring.min_range - scanner.position for origin, direction in ring.rays])
    for beam in beams[is_too_near]:
        distances[int(abs(np.angle(bearings / beam)).argmin())] = -inf
    return distances
