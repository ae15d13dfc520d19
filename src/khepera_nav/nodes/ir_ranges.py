"""The `ir_ranges` node: `ir/raw` or a bringup's distances to `ir/points`, a `Range` for each sensor, and `scan`."""

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import Any

from sensor_msgs.msg import Image, LaserScan, PointCloud2, Range

from khepera_nav.estimation.ranging import IrRanger, RangingParameters
from khepera_nav.geometry import Pose
from khepera_nav.nodes import transforms
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.bringup import IrSourceParameters, checked_topic
from khepera_nav.nodes.ir_messages import laser_scan, point_cloud, read_raw_image
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.messages import header
from khepera_nav.nodes.parameters import RangingNodeParameters
from khepera_nav.nodes.qos import RELIABLE
from khepera_nav.nodes.range_sources import RangeTopics, listen_to_scan

_FIELD_OF_VIEW = 0.05  # a thin ray, wide enough to be drawn


class IrRangesNode(RobotNode):
    def __init__(self) -> None:
        super().__init__("ir_ranges")
        ring = self.robot.ir
        self._ranger = IrRanger(ring, self.declare(RangingParameters))
        self._points = self.create_publisher(PointCloud2, "ir/points", RELIABLE)
        source = self.declare(IrSourceParameters)
        gives_scan, scan_topic = source.publish_scan and source.ir_source != "scan", source.scan_topic
        self._scan = gives_scan and self.create_publisher(LaserScan, checked_topic("scan_topic", scan_topic), RELIABLE)
        given_out = [] if source.ir_source == "range" else ring.sensors
        self._ranges = [self.create_publisher(Range, f"ir/{sensor.name}", RELIABLE) for sensor in given_out]
        self._responses = ring.responses
        self._due = -inf
        self._frames = [self.frame(f"ir_{sensor.name}") for sensor in ring.sensors]
        self._last_reading: tuple[float, Sequence[int]] | None = None
        self._last_ranges: list[float] = []
        wants_tf = self.declare(RangingNodeParameters).publish_sensor_tf
        self._tf: Any = transforms.broadcaster(self, static=True) if wants_tf else None
        if self._tf:
            self._publish_mounts()
        if source.ir_source == "range":
            RangeTopics(self, source, partial(self._on_distances, source.range_topics))
        elif source.ir_source == "scan":
            listen_to_scan(self, source, partial(self._on_distances, scan_topic))
        else:
            self.listen(Image, "ir/raw", self._on_raw)

    def _on_distances(self, topic: str, stamp: float, distances: Sequence[float]) -> None:
        """They pass through the profile's curve, to be cleared of spikes as raw values are."""
        period = self.robot.period
        if self._due - 1.5 * period < stamp < self._due - period / 2:
            return  # the planners would only waste time on a faster source
        self._due = self._due + period if abs(stamp - self._due) < period else stamp + period
        top = self.robot.ir.max_value
        values = [
            top if distance < response.min_range else round(response.reading_at(distance))
            for response, distance in zip(self._responses, distances)
        ]
        self._publish(topic, stamp, values)

    def _on_raw(self, message: Image) -> None:
        values = read_raw_image(message, len(self._responses))
        self._publish("ir/raw", self.stamp_or_now(message.header.stamp), values)

    def _publish(self, topic: str, stamp: float, values: Sequence[int]) -> None:
        ring = self.robot.ir
        self.is_timely(topic, stamp)
        if (stamp, values) != self._last_reading:  # a spike that is sent twice must not confirm itself
            self._last_reading, self._last_ranges = (stamp, values), self._ranger.update(values)
        held, in_base = self._ranger.held, header(stamp, self.frame("base_link"))
        self._points.publish(point_cloud(in_base, ring, held, self._last_ranges))
        if self._scan and self._scan.get_subscription_count():
            self._scan.publish(laser_scan(in_base, ring, held, self.robot.period))
        for publisher, frame, distance in zip(self._ranges, self._frames, held):
            if publisher.get_subscription_count():
                publisher.publish(
                    Range(
                        header=header(stamp, frame),
                        radiation_type=Range.INFRARED,
                        field_of_view=_FIELD_OF_VIEW,
                        min_range=ring.min_range,
                        max_range=ring.max_range,
                        range=distance,
                    )
                )

    def _publish_mounts(self) -> None:
        ring, base = self.robot.ir, self.frame("base_link")
        self._tf.sendTransform(
            [
                transforms.transform(self.now(), base, frame, Pose(*sensor.position, sensor.facing), ring.height)
                for sensor, frame in zip(ring.sensors, self._frames)
            ]
        )


def main() -> None:
    run_node(IrRangesNode)
