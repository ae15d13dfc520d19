"""The `gazebo` node as the launch files run it, with the test at the far end of the plugins' topics."""

import math
import struct

import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image, JointState, LaserScan
from std_msgs.msg import Float64MultiArray

from khepera_nav.robot.profile import load_robot
from ros_rig import EMPTY, Probe, node, reading, stamp_at, ticks, wait_for

NAMES = [sensor.name for sensor in load_robot().ir.sensors]


class Plugins:
    def __init__(self, probe):
        self.probe, self.now = probe, 10.0
        self.drive = probe.record(Twist, "gazebo/drive", read=lambda m: (m.linear.x, m.angular.z))
        self.ticks = probe.record(JointState, "encoder_ticks")
        self.ir = probe.record(Image, "ir/raw", read=lambda m: list(struct.unpack("<9H", m.data)))

    def step(self, distances=(math.inf,) * 9):
        """The left wheel turns at 2 rad/s, and is read between the rays' readings."""
        self.now += 0.05
        for name, distance in zip(NAMES, distances):
            scan = LaserScan(ranges=[distance])
            stamp_at(scan.header.stamp, self.now)
            self.probe.send(f"gazebo/ir/{name}", scan)
        clock, later = Clock(), self.now + 0.01 + self.now % 0.013
        stamp_at(clock.clock, self.now)
        self.probe.send("/clock", clock)
        self.probe.send("gazebo/wheels", ticks(2 * later, 0, later))

    def command(self, left, right):
        self.probe.send("wheel_cmd", Float64MultiArray(data=[left, right]))

    def set_off(self):
        self.drive.clear()
        wait_for(lambda: self.drive and self.drive[-1][0] > 0, "motion", meanwhile=lambda: self.command(2.0, 6.0))


@pytest.fixture(scope="module")
def plugins():
    with Probe() as probe, node(probe, "gazebo", "connection:=gazebo_ros", "use_sim_time:=true", "frame_prefix:=r"):
        yield Plugins(probe)


def test_distances_become_raw_values_through_the_curve(plugins):
    distances = [0.005, 0.1, math.inf, 0.2003, -math.inf, *[math.inf] * 4]
    expected = [3960, reading(0.1), 18, 18, 3960, *EMPTY[:4]]
    wait_for(lambda: expected in plugins.ir, "the values", meanwhile=lambda: plugins.step(distances))


def test_ticks_are_whole_and_belong_to_their_stamps(plugins):
    plugins.ticks.clear()
    wait_for(lambda: len(plugins.ticks) > 8, "ticks", meanwhile=plugins.step)
    rows = [(m.header.stamp.sec + m.header.stamp.nanosec / 1e9, *m.position) for m in plugins.ticks[3:]]
    assert all(left == round(left) and right == 0 for _, left, right in rows)
    offsets = [left - 2 * stamp * 2765 / math.tau for stamp, left, _ in rows]
    assert max(offsets) - min(offsets) <= 1


def test_the_true_pose_goes_out_on_its_own_topic(plugins):
    truth, pose = plugins.probe.record(Odometry, "ground_truth"), Odometry()
    pose.pose.pose.position.x = 1.5
    first = wait_for(lambda: truth, "the truth", meanwhile=lambda: plugins.probe.send("gazebo/pose", pose))[0]
    assert (first.header.frame_id, first.child_frame_id, first.pose.pose.position.x) == ("r/world", "r/base_link", 1.5)


def test_wheel_rates_reach_the_drive_and_become_zero_when_they_stop_coming(plugins):
    plugins.set_off()
    assert pytest.approx((0.021 * 4, 0.021 * 4 / 0.0885)) in plugins.drive
    wait_for(lambda: plugins.drive[-1] == (0, 0), "a zero", meanwhile=plugins.step)


def test_the_drive_gets_zero_when_the_node_ends(probe):
    plugins = Plugins(probe)
    with node(probe, "gazebo", "connection:=ros_gz", "use_sim_time:=true"):
        plugins.set_off()
    wait_for(lambda: plugins.drive[-1] == (0, 0), "a zero")


def test_a_gazebo_that_sends_nothing_ends_the_node_with_advice(probe):
    with node(probe, "gazebo", "connection:=gazebo_ros", "start_timeout:=0.2") as command:
        assert command.process.wait(60) == 1
        assert f"sent nothing on /{probe.namespace}/gazebo/wheels" in command.output
        assert "Traceback" not in command.output
