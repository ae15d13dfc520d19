"""Robots with a bringup of their own, met by parameters alone."""

import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState, LaserScan, PointCloud2, Range
from std_msgs.msg import Float64MultiArray

from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.nodes.graph import node_graph
from khepera_nav.nodes.ir_messages import laser_scan
from khepera_nav.nodes.messages import BadMessageError, header
from khepera_nav.nodes.range_sources import read_range, read_scan
from khepera_nav.nodes.setup import resolve_setup
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.loading import load_world
from ros_rig import BEST_EFFORT, ZERO, goal, node, stamp_at, up, wait_for

INF = math.inf


class Bringup:
    """A robot at 50 Hz with a `Range` topic a sensor, each of which reports its maximum for nothing."""

    def __init__(self, probe, name, range_topics):
        self.robot = load_robot(name).copy(update={"control_rate": 50.0})
        self.simulator = Simulator(load_world("empty"), self.robot)
        self.rates, self.muted = ZERO, None
        self._ranges = {topic: probe.publisher(Range, topic, BEST_EFFORT) for topic in range_topics}
        probe.node.create_timer(0.02, self._step)

    def _step(self):
        self.simulator.step(WheelRates(*self.rates))
        self._send(*self.wheels())
        for topic, publisher in self._ranges.items():
            if topic != self.muted:
                self._send(publisher, Range(min_range=0.01, max_range=0.045, range=0.045))

    def _send(self, publisher, message):
        stamp_at(message.header.stamp, time.time())
        publisher.publish(message)


class Ros2Control(Bringup):
    def __init__(self, probe, robot):
        self._joints = probe.publisher(JointState, "joint_states")
        super().__init__(probe, "khepera3", [f"{sensor.name}_range_broadcaster/range" for sensor in robot.ir.sensors])
        probe.node.create_subscription(Float64MultiArray, "velocity_controller/commands", self._on_command, 10)

    def _on_command(self, message):
        self.rates = list(message.data)

    def wheels(self):
        left, right = (7 + count * math.tau / 2765 for count in self.simulator.readings.ticks)
        names = ["right_wheel_joint", "caster_joint", "left_wheel_joint"]
        return self._joints, JointState(name=names, position=[right, 0.0, left])


class Epuck(Bringup):
    def __init__(self, probe):
        self._odom = probe.publisher(Odometry, "odom")
        super().__init__(probe, "epuck", [f"ps{index}" for index in range(8)])
        probe.node.create_subscription(Twist, "cmd_vel", self._on_command, 10)

    def _on_command(self, twist):
        self.rates = [(twist.linear.x + side * twist.angular.z * 0.053 / 2) / 0.0205 for side in (-1, 1)]

    def wheels(self):
        message, (x, y, theta) = Odometry(child_frame_id="base_link"), self.simulator.pose
        message.header.frame_id, pose = "odom", message.pose.pose
        pose.position.x, pose.position.y = x, y
        pose.orientation.z, pose.orientation.w = math.sin(theta / 2), math.cos(theta / 2)
        return self._odom, message


def arrive_and_set_off(probe, robot):
    states = probe.record_states()
    wait_for(lambda: "active" in states, meanwhile=lambda: probe.send("goal_pose", goal(0.1, 0.04)))
    wait_for(lambda: "reached" in states, "the goal")
    assert math.dist(robot.simulator.pose[:2], (0.1, 0.04)) < 0.05
    wait_for(lambda: robot.rates == ZERO)
    wait_for(lambda: robot.rates != ZERO, meanwhile=lambda: probe.send("goal_pose", goal(50, 0)))


def publishers(probe, topic):
    return [info.node_name for info in probe.node.get_publishers_info_by_topic(probe.node.resolve_topic_name(topic))]


def test_the_ros2_control_example_drives_and_one_silent_sensor_stops_it(probe, robot):
    bringup = Ros2Control(probe, robot)
    with up(probe, "--backend", "external", "--params", "ros2_control") as command:
        arrive_and_set_off(probe, bringup)
        assert publishers(probe, "joint_states") == ["probe"]
        bringup.muted = "back_range_broadcaster/range"
        command.wait_for_output(f"no range on /{probe.namespace}/back_range_broadcaster/range;")
        assert bringup.rates == ZERO


def test_the_webots_example_drives_by_the_robots_own_odometry_and_stops_if_the_guard_dies(probe):
    bringup = Epuck(probe)
    as_on_humble_here = ["-p", "use_sim_time=false", "-p", "stamped_cmd_vel=false", "-p", "range_topics=ps{index}"]
    with up(probe, "--backend", "external", "--params", "webots_epuck", *as_on_humble_here) as command:
        arrive_and_set_off(probe, bringup)
        assert [publishers(probe, topic) for topic in ("odom", "joint_states", "scan")] == [["probe"], [], []]
        command.node("guard").kill()
        assert command.process.wait() == 1
        wait_for(lambda: bringup.rates == ZERO, "a last zero")


def scan_of(ranges, range_min=0.05):
    step = math.tau / len(ranges)
    return LaserScan(angle_min=-math.pi, angle_increment=step, range_min=range_min, range_max=3.3, ranges=ranges)


def wall_at(x):
    """As a scanner sees it that faces it."""
    return scan_of([min(x / max(math.cos(math.radians(degrees)), 1e-9), 3.3) for degrees in range(-180, 180)])


def test_a_laser_scan_serves_for_the_ring(probe):
    clouds = probe.record(PointCloud2, "ir/points")
    with node(probe, "ir_ranges", "ir_source:=scan", "scan_x:=0.02"):
        wait_for(lambda: clouds, meanwhile=lambda: probe.send("scan", wall_at(0.13), BEST_EFFORT))
        assert publishers(probe, "scan") == ["probe"]
    xs = np.frombuffer(clouds[-1].data, np.float32).reshape(9, -1)[:, 0]
    assert xs[2:6] == pytest.approx([0.15] * 4, abs=2e-3)
    assert np.isnan(xs[[0, 1, 6, 7, 8]]).all()


def test_a_scanner_that_faces_backward_puts_the_wall_behind(robot):
    assert read_scan(wall_at(0.148), robot.ir, Pose(0, 0, math.pi))[8] == pytest.approx(0.1, abs=1e-3)


@pytest.mark.parametrize("name", ["khepera2", "khepera3", "epuck"])
def test_a_scan_with_one_beam_a_sensor_reads_back(name):
    ring = load_robot(name).ir
    distances = [INF if index % 3 == 0 else 0.025 + index / 500 for index in range(len(ring.sensors))]
    assert read_scan(laser_scan(header(1.0), ring, distances, 0.05), ring, Pose()) == pytest.approx(distances, abs=1e-3)


@pytest.mark.parametrize(("beam", "back"), [(INF, INF), (3.3, INF), (0.0, INF), (0.03, -INF), (-INF, -INF)])
def test_in_a_scan_nothing_is_free_and_too_near_is_very_near(robot, beam, back):
    assert read_scan(scan_of([beam] + [INF] * 359), robot.ir, Pose()) == [INF] * 8 + [back]


@pytest.mark.parametrize(
    ("given", "read"), [(INF, INF), (0.13, INF), (0.125, 0.125), (0.039, -INF), (0.0, -INF), (-INF, -INF)]
)
def test_in_a_range_the_rounded_maximum_is_free_and_too_near_is_very_near(given, read):
    assert read_range(Range(min_range=0.04, max_range=0.13, range=float(np.float32(given)))) == read


def test_readings_that_hold_no_distance_are_dropped(robot):
    with pytest.raises(BadMessageError):
        read_range(Range(range=math.nan))
    with pytest.raises(BadMessageError):
        read_scan(scan_of([math.nan] * 8), robot.ir, Pose())


@pytest.mark.parametrize(
    ("backend", "assignment", "message"),
    [
        ("external", "range_topics=a,b", "each of the profile's 9 sensors"),
        ("external", "range_topics=ir/{id}", "cannot name a topic"),
        ("external", "wheel_cmd_topic=my wheels", "cannot name a topic"),
        ("external", "guard.odom_topic=drive/odom", "set it under '/\\*\\*'"),
        ("external", "left_wheel_joint=right_wheel_joint", "both are"),
        ("sim", "ir_source=scan", "needs --backend external"),
    ],
)
def test_parameters_that_would_leave_the_nodes_deaf_are_refused(backend, assignment, message):
    with pytest.raises(InputError, match=message):
        node_graph(resolve_setup(backend=backend, assignments=[assignment]))
