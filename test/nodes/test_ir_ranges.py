import math
import struct
import time

import numpy as np
import pytest
from sensor_msgs.msg import LaserScan, PointCloud2, PointField, Range

from khepera_nav.nodes.ir_messages import read_point_cloud, read_raw_image
from ros_rig import BEST_EFFORT, node, raw_ir, reading, wait_for


def test_a_wall_a_very_near_thing_and_nothing_show_on_every_topic(probe):
    values = [18, 18, 18, reading(0.1), 18, 18, 18, 18, 4095]
    with node(probe, "ir_ranges"):
        heard = [probe.record(Range, f"ir/{name}") for name in ("front_left", "left", "back")]
        heard += probe.record(PointCloud2, "ir/points"), probe.record(LaserScan, "scan")
        wait_for(lambda: all(heard), meanwhile=lambda: probe.send("ir/raw", raw_ir(values, time.time()), BEST_EFFORT))
    wall, nothing, very_near, cloud, scan = (messages[-1] for messages in heard)

    assert (wall.range, nothing.range, very_near.range) == (pytest.approx(0.1, abs=1e-3), math.inf, -math.inf)
    assert (wall.header.frame_id, wall.radiation_type) == ("ir_front_left", Range.INFRARED)

    points = np.frombuffer(cloud.data, np.float32).reshape(9, -1)[:, :2]
    hit = (0.07 + 0.1 * math.cos(math.radians(13)), 0.017 + 0.1 * math.sin(math.radians(13)))
    assert cloud.header.frame_id == "base_link"
    assert np.isfinite(points).all(axis=1).nonzero()[0].tolist() == [3, 8]
    assert points[3] == pytest.approx(hit, abs=1e-3)
    assert -0.068 < points[8, 0] < -0.048

    beam = round((math.atan2(hit[1], hit[0]) - scan.angle_min) / scan.angle_increment)
    assert scan.ranges[beam] == pytest.approx(math.hypot(*hit), abs=1e-3)
    assert np.isfinite(scan.ranges).sum() == 2


def test_a_big_endian_image_reads_the_same(robot):
    message = raw_ir(range(1, 10), 1.0)
    message.data, message.is_bigendian = struct.pack(">9H", *range(1, 10)), 1
    assert read_raw_image(message, 9) == tuple(range(1, 10))


def cloud_of(names, rows):
    fields = [
        PointField(name=name, offset=4 * at, datatype=PointField.FLOAT32, count=1) for at, name in enumerate(names)
    ]
    data = np.array(rows, np.float32).tobytes()
    return PointCloud2(height=1, width=len(rows), fields=fields, point_step=4 * len(names), data=data)


def test_infinity_and_the_rounded_maximum_are_free_and_less_than_the_minimum_is_very_near(robot):
    given = [math.inf, 0.2, np.nextafter(np.float32(0.2), 0), 0.3, 0.125, 0.019, 0.0, -math.inf, math.inf]
    ranges = read_point_cloud(cloud_of(["range"], [[value] for value in given]), robot.ir)
    assert ranges == [math.inf] * 4 + [0.125] + [-math.inf] * 3 + [math.inf]


def test_a_cloud_with_only_coordinates_gives_ranges_from_the_mounts(robot):
    rows = [[math.nan] * 3] * 8 + [[-0.148, 0.0, 0.0]]
    assert read_point_cloud(cloud_of("xyz", rows), robot.ir) == pytest.approx([math.inf] * 8 + [0.1])
