"""The `ir_ranges` node: `ir/raw` to `ir/points`, a `Range` for each sensor, and `scan`."""

from collections.abc import Sequence
from typing import Any

from sensor_msgs.msg import Image, LaserScan, PointCloud2, Range

from khepera_nav.estimation.ranging import IrRanger, RangingParameters
from khepera_nav.geometry import Pose
from khepera_nav.nodes import transforms
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.ir_messages import laser_scan, point_cloud, read_raw_image
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.messages import header
from khepera_nav.nodes.parameters import RangingNodeParameters
from khepera_nav.nodes.qos import RELIABLE

_FIELD_OF_VIEW = 0.05  # a thin ray, wide enough to be drawn


class IrRangesNode(RobotNode):
    def __init__(self) -> None:
        super().__init__("ir_ranges")
        ring = self.robot.ir
        self._ranger = IrRanger(ring, self.declare(RangingParameters))
        self._points = self.create_publisher(PointCloud2, "ir/points", RELIABLE)
        self._scan = self.create_publisher(LaserScan, "scan", RELIABLE)
        self._ranges = [self.create_publisher(Range, f"ir/{sensor.name}", RELIABLE) for sensor in ring.sensors]
        self._frames = [self.frame(f"ir_{sensor.name}") for sensor in ring.sensors]
        self._last_reading: tuple[float, Sequence[int]] | None = None
        self._last_ranges: list[float] = []
        wants_tf = self.declare(RangingNodeParameters).publish_sensor_tf
        self._tf: Any = transforms.broadcaster(self, static=True) if wants_tf else None
        if self._tf:
            self._publish_mounts()
        self.listen(Image, "ir/raw", self._on_raw)

    def _on_raw(self, message: Image) -> None:
        ring = self.robot.ir
        values, stamp = read_raw_image(message, ring), self.stamp_or_now(message.header.stamp)
        self.is_timely("ir/raw", stamp)
        if (stamp, values) != self._last_reading:  # a spike that is sent twice must not confirm itself
            self._last_reading, self._last_ranges = (stamp, values), self._ranger.update(values)
        held, in_base = self._ranger.held, header(stamp, self.frame("base_link"))
        self._points.publish(point_cloud(in_base, ring, held, self._last_ranges))
        if self._scan.get_subscription_count():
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
