"""Between ROS messages and plain values: the IR ring."""

import struct
from array import array
from cmath import phase
from collections.abc import Sequence
from math import inf, isfinite, nan, pi, tau

from sensor_msgs.msg import Image, LaserScan, PointCloud2, PointField
from std_msgs.msg import Header

from khepera_nav.nodes.messages import BadMessageError
from khepera_nav.robot.infrared import IrRing

FLOAT32_BELOW_ONE = 1 - 1e-5

_POINT_FIELDS = [
    PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
    for index, name in enumerate(("x", "y", "z", "range"))
]
_SCAN_BEAMS = 360


def raw_image(header: Header, values: Sequence[int]) -> Image:
    data = array("B", struct.pack(f"<{len(values)}H", *values))
    return Image(header=header, height=1, width=len(values), encoding="mono16", step=len(data), data=data)


def read_raw_image(message: Image, count: int) -> tuple[int, ...]:
    if message.encoding not in ("mono16", "16UC1"):
        raise BadMessageError(f"its encoding must be mono16, but is '{message.encoding[:20]}'")
    if (message.height, message.width, len(message.data)) != (1, count, 2 * count):
        raise BadMessageError(
            f"the profile has {count} sensors, but it has {message.height} by {message.width} values "
            f"in {len(message.data)} bytes"
        )
    return struct.unpack(f"{'>' if message.is_bigendian else '<'}{count}H", message.data)


def point_cloud(header: Header, ring: IrRing, held: Sequence[float], ranges: Sequence[float]) -> PointCloud2:
    """x, y and z are NaN where a sensor sees nothing. While a reading is in doubt they hold, and `range` is NaN."""
    values: list[float] = []
    for (origin, direction), believed, distance in zip(ring.rays, held, ranges):
        if believed == inf:
            values += nan, nan, nan, distance
        else:
            point = origin + direction * _placed(believed, ring)
            values += point.real, point.imag, ring.height, distance
    data = array("B", struct.pack(f"<{len(values)}f", *values))
    return PointCloud2(
        header=header, height=1, width=len(ranges), fields=_POINT_FIELDS, point_step=16, row_step=len(data), data=data
    )


def read_point_cloud(message: PointCloud2, ring: IrRing) -> list[float]:
    """The ranges, from the `range` field or, in a cloud from elsewhere, from x and y."""
    count = len(ring.sensors)
    if message.width * message.height != count or len(message.data) != count * message.point_step:
        raise BadMessageError(f"the profile has {count} sensors, but it has {message.width * message.height} points")
    offsets = {field.name: field.offset for field in message.fields if field.datatype == PointField.FLOAT32}
    layout = ">f" if message.is_bigendian else "<f"

    def column(name: str) -> list[float]:
        if offsets.get(name, message.point_step) + 4 > message.point_step:
            raise BadMessageError(f"it has no float32 field '{name}'")
        starts = range(offsets[name], len(message.data), message.point_step)
        return [struct.unpack_from(layout, message.data, start)[0] for start in starts]

    if "range" in offsets:
        ranges = column("range")
    else:
        points = map(complex, column("x"), column("y"))
        ranges = [abs(p - origin) if isfinite(abs(p)) else inf for p, (origin, _) in zip(points, ring.rays)]
    return [_as_seen(distance, ring) for distance in ranges]


def _as_seen(distance: float, ring: IrRing) -> float:
    """The maximum, even after rounding to float32, is nothing seen. Less than the minimum is very near."""
    return inf if distance >= ring.max_range * FLOAT32_BELOW_ONE else -inf if distance < ring.min_range else distance


def laser_scan(header: Header, ring: IrRing, held: Sequence[float], period: float) -> LaserScan:
    """A beam a degree from the robot's centre. The beams between the sensors are NaN."""
    step, beams = tau / _SCAN_BEAMS, [nan] * _SCAN_BEAMS
    for (origin, direction), distance in zip(ring.rays, held):
        point = origin + direction * min(_placed(distance, ring), ring.max_range)
        beam = round((phase(point) + pi) / step) % _SCAN_BEAMS
        beams[beam] = min(inf if distance == inf else abs(point), beams[beam])
    return LaserScan(
        header=header,
        angle_min=-pi,
        angle_max=pi - step,
        angle_increment=step,
        scan_time=period,
        range_max=max(abs(origin) for origin, _ in ring.rays) + ring.max_range,
        ranges=beams,
    )


def _placed(distance: float, ring: IrRing) -> float:
    return ring.min_range / 2 if distance == -inf else distance
