import itertools
import math
import time

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from khepera_nav.inputs.bundled import share_folder
from ros_rig import BEST_EFFORT, node, ticks, wait_for

TICK = 2 * math.pi * 0.021 / 2765


class Encoders:
    """Sends counts, and returns the odometry that answers them."""

    def __init__(self, probe, qos=10):
        self._probe, self._qos = probe, qos
        self._heard = probe.record(Odometry, "odom")
        self._start, self._steps = time.time(), itertools.count()

    def read(self, left, right, seconds=None):
        message = ticks(left, right, self._start + 0.05 * next(self._steps) if seconds is None else seconds)
        self._heard.clear()
        self._probe.send("encoder_ticks", message, self._qos)
        polls = itertools.count(1)
        return wait_for(
            lambda: [
                answer
                for answer in self._heard
                if abs(answer.header.stamp.nanosec - message.header.stamp.nanosec) < 500
            ],
            "odometry",
            meanwhile=lambda: next(polls) % 25 or self._probe.send("encoder_ticks", message),
        )[0]


def test_counters_that_start_anywhere_give_a_pose_from_zero_with_twist_and_covariance(probe):
    with node(probe, "odometry", "frame_prefix:=/r1/", "wheel_variance:=1"):  # an integer, where 1.0 was meant
        encoders, joints = Encoders(probe, BEST_EFFORT), probe.record(JointState, "joint_states")
        assert encoders.read(123_456, -9_999).pose.pose.position.x == 0
        answer = encoders.read(123_456 + 100, -9_999 + 300)
        turn, length = 200 * TICK / 0.0885, 200 * TICK
        pose = answer.pose.pose
        assert (pose.position.x, pose.position.y) == pytest.approx(
            (length / turn * math.sin(turn), length / turn * (1 - math.cos(turn)))
        )
        assert (pose.orientation.z, pose.orientation.w) == pytest.approx((math.sin(turn / 2), math.cos(turn / 2)))
        assert (answer.twist.twist.linear.x, answer.twist.twist.angular.z) == pytest.approx(
            (length / 0.05, turn / 0.05), rel=1e-4
        )
        assert answer.pose.covariance[35] == pytest.approx(400 * TICK / 0.0885**2)
        for covariance in (answer.pose.covariance, answer.twist.covariance):
            assert np.linalg.eigvalsh(covariance.reshape(6, 6)).min() > 0
        assert (answer.header.frame_id, answer.child_frame_id) == ("r1/odom", "r1/base_link")
        joints.clear()
        wait_for(lambda: joints, meanwhile=lambda: encoders.read(123_456 + 100, -9_999 + 300))
        angles = dict(zip(joints[-1].name, joints[-1].position))
        assert angles == pytest.approx(
            {"left_wheel_joint": 100 * TICK / 0.021, "right_wheel_joint": 300 * TICK / 0.021}
        )


@pytest.mark.parametrize("bits", [16, 32])
def test_a_counter_that_overflows_causes_no_leap(probe, tmp_path, bits):
    profile = tmp_path / "robot.yaml"
    bundled = (share_folder() / "config/robots/khepera3.yaml").read_text()
    profile.write_text(bundled.replace("counter_bits: 32", f"counter_bits: {bits}"))
    top = 2 ** (bits - 1)
    with node(probe, "odometry", f"robot:={profile}"):
        encoders = Encoders(probe)
        encoders.read(top - 50, top - 50)
        assert encoders.read(50 - top, 50 - top).pose.pose.position.x == pytest.approx(100 * TICK)


def test_a_reset_moves_the_origin_and_the_next_sample_causes_no_jump(probe):
    with node(probe, "odometry"):
        encoders = Encoders(probe)
        encoders.read(5000, 5000)
        encoders.read(5100, 5300)
        assert probe.call(Trigger, "reset_odometry").success
        position = encoders.read(5110, 5310).pose.pose.position
        assert (position.x, position.y) == pytest.approx((10 * TICK, 0))


def test_time_that_stands_still_or_goes_back_is_survived_and_named(probe):
    with node(probe, "odometry") as command:
        encoders = Encoders(probe)
        for count, seconds in ((1000, 500.1), (1010, 500.1), (1020, 400.2)):
            assert math.isfinite(encoders.read(count, count, seconds).twist.twist.linear.x)
        answer = encoders.read(1030, 1030, 400.3)
        assert (answer.pose.pose.position.x, answer.twist.twist.linear.x) == pytest.approx((30 * TICK, 100 * TICK))
        command.wait_for_output("use_sim_time")
        assert command.output.count("use_sim_time") <= 2


def test_a_bad_parameter_ends_the_node_with_status_2(probe):
    with node(probe, "odometry", "wheel_variance:=-1.0") as command:
        assert command.process.wait() == 2
        assert "wheel_variance" in command.output
        assert "Traceback" not in command.output
