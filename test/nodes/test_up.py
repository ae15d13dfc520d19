"""How `up` starts and ends. Whole drives take real time, and are in test/long."""

import os
import signal

import pytest
from diagnostic_msgs.msg import DiagnosticArray

from ros_rig import LATCHED, ExternalRobot, running, set_off, up, wait_for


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
