"""`goal` on running nodes, on the wall clock."""

import json
import math
import signal

import pytest
from nav_msgs.msg import Odometry

from ros_rig import ExternalRobot, Probe, khepera_nav, running, up, wait_for


def test_a_noisy_external_robot_gets_out_of_a_trap_with_the_defaults(probe):
    robot = ExternalRobot(probe, "dead_end")
    with up(probe, "--backend", "external"):
        finished = khepera_nav("goal", "--namespace", probe.namespace, "1.6", "-0.0", "--json")
    assert (finished.returncode, json.loads(finished.stdout)["outcome"]) == (0, "reached")
    assert math.dist(robot.simulator.pose[:2], (1.6, 0.0)) < 0.15
    assert not robot.simulator.collided


def test_two_simulated_robots_in_two_namespaces_keep_to_themselves(probe):
    with Probe() as other, up(probe, "--world", "empty"), up(other, "--world", "empty"):
        mine, theirs, their_states = (
            probe.record(Odometry, "odom"),
            other.record(Odometry, "odom"),
            other.record_states(),
        )
        assert khepera_nav("goal", "--namespace", probe.namespace, "-0.2", "0.1").returncode == 0
        wait_for(lambda: mine and theirs and their_states)
        assert mine[-1].pose.pose.position.x == pytest.approx(-0.2, abs=0.05)
        assert (theirs[-1].pose.pose.position.x, their_states) == (0.0, ["idle"])
        assert (mine[-1].header.frame_id, theirs[-1].header.frame_id) == (
            f"{probe.namespace}/odom",
            f"{other.namespace}/odom",
        )
        assert not probe.node.count_publishers("/clock")


def test_goal_is_not_fooled_by_an_old_arrival_and_cancels_when_it_ends_early(probe):
    states = probe.record_states()
    with up(probe, "--world", "empty"):
        assert khepera_nav("goal", "--namespace", probe.namespace, "0", "0").returncode == 0
        late = khepera_nav("goal", "--namespace", probe.namespace, "50", "0", "--timeout", "0.5", "--json")
        assert (late.returncode, json.loads(late.stdout)["outcome"]) == (1, "timeout")
        with running("khepera-nav", "goal", "--namespace", probe.namespace, "50", "0") as client:
            wait_for(lambda: states[-2:] == ["idle", "active"])
            client.process.send_signal(signal.SIGINT)
            assert client.process.wait() == 1
        wait_for(lambda: states[-1] == "idle")


def test_goal_says_so_when_the_simulated_robot_has_crashed(probe):
    with up(probe, "--world", "pillar", "--planner", "behaviour", "-p", "enabled=false", "-p", "standoff=0.005"):
        finished = khepera_nav("goal", "--namespace", probe.namespace, "1.2", "0", "--json")
    assert (finished.returncode, json.loads(finished.stdout)["outcome"]) == (1, "collided")
