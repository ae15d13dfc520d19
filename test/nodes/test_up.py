"""`up` and `goal`, on the wall clock."""

import json
import math
import os
import signal

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry

from ros_rig import LATCHED, ExternalRobot, Probe, goal, khepera_nav, running, up, wait_for


def set_off(probe, robot):
    wait_for(lambda: robot.is_moving, "the wheels to turn", meanwhile=lambda: probe.send("goal_pose", goal(50, 0)))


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


def test_it_says_that_the_nodes_are_up_only_once_the_slowest_is(probe):
    states = probe.record_states()
    with running("khepera-nav", "up", "--backend", "external", "--namespace", probe.namespace) as command:
        guard = command.node("guard")
        guard.suspend()
        wheels = probe.record_wheels()
        wait_for(lambda: states and len(wheels) > 20, "the other nodes to run for a second")
        is_excused = "still starting" in command.output or probe.node.count_subscribers("cmd_vel_nav")
        assert "The nodes are up" not in command.output or is_excused
        guard.resume()
        command.wait_for_output("The nodes are up")


def press_ctrl_c_twice(command):
    os.killpg(command.process.pid, signal.SIGINT)
    os.killpg(command.process.pid, signal.SIGINT)


@pytest.mark.parametrize(
    ("end", "status"),
    [(press_ctrl_c_twice, 0), (lambda up: up.process.terminate(), 0), (lambda up: up.process.kill(), -signal.SIGKILL)],
    ids=["ctrl-c", "sigterm", "sigkill"],
)
def test_shutdown_leaves_the_wheels_at_zero_and_no_process(probe, end, status):
    robot = ExternalRobot(probe, "empty")
    with up(probe, "--backend", "external") as command:
        set_off(probe, robot)
        end(command)
        assert command.process.wait() == status
        wait_for(lambda: not command.members(), "the nodes to end")
        wait_for(lambda: not robot.is_moving, "a last zero")
        assert "Traceback" not in command.output


@pytest.mark.parametrize("victim", ["wheel_command", "ir_ranges"])
def test_a_node_that_dies_is_named_and_the_robot_stops(probe, victim):
    robot = ExternalRobot(probe, "empty")
    with up(probe, "--backend", "external") as command:
        set_off(probe, robot)
        command.node(victim).kill()
        assert command.process.wait() == 1
        assert f"the node '{victim}' died" in command.output
        assert not command.members()
        wait_for(lambda: not robot.is_moving, "a last zero")


def test_it_warns_of_another_planner_and_says_how_to_widen_discovery_when_it_hears_no_robot(probe):
    probe.publisher(DiagnosticArray, "nav_status", LATCHED)
    with up(probe, "--backend", "external") as command:
        command.wait_for_output("ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET")
        assert "another planner" in command.output
        assert f"/{probe.namespace}/encoder_ticks" in command.output
