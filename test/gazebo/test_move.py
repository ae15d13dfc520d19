"""`move` in Gazebo, judged by Gazebo's own pose."""

import csv
import json

import pytest
from nav_msgs.msg import Odometry

from khepera_nav.nodes.messages import read_pose
from move_rig import assert_near
from ros_rig import Probe, khepera_nav, up, wait_for


@pytest.mark.parametrize("arguments", [("to",), ("curve", "--no-ros")], ids=" ".join)
def test_it_reaches_a_pose_behind_the_robot(tmp_path, arguments):
    finished = khepera_nav("move", *arguments, -0.3, 0.2, 1.0, "--backend", "gazebo", "--out", tmp_path)
    assert finished.returncode == 0, finished.stderr
    with (tmp_path / "trace.csv").open() as file:
        *_, last = csv.DictReader(file)
    assert_near([float(last[column]) for column in ("x", "y", "theta")], -0.3 + 0.2j, 1.0)


def test_it_moves_a_robot_that_is_up_until_the_guard_blocks_it():
    with Probe() as probe, up(probe, "--backend", "gazebo", "--world", "pillar"):
        truth = probe.record(Odometry, "ground_truth", read=lambda message: read_pose(message.pose.pose))
        assert khepera_nav("move", "curve", 0.25, 0.06, 0, "--namespace", probe.namespace).returncode == 0
        assert_near(wait_for(lambda: truth)[-1], 0.25 + 0.06j, 0.0)
        blocked = khepera_nav("move", "wheels", 1, 1, "--namespace", probe.namespace, "--json")
        assert blocked.returncode == 1
        assert json.loads(blocked.stdout)["reason"].startswith("the guard blocked the way")
