"""`up --backend serial` against the emulators."""

import math
import os
import signal

import pytest
from nav_msgs.msg import Odometry

from emulators import Arduino, Khepera2, Khepera3, Khepera4
from ros_rig import goal, set_off, up, wait_for


def up_on(probe, robot, *flags):
    return up(probe, "--backend", "serial", "--port", robot.port, "--robot", robot.profile, *flags)


def arrive(probe, states, robot, x, y):
    wait_for(lambda: "active" in states, "the goal to be taken", meanwhile=lambda: probe.send("goal_pose", goal(x, y)))
    wait_for(lambda: states[-1] != "active", "the end of the way", timeout=120)
    assert "reached" in states
    wait_for(lambda: not robot.is_moving, "a stop at the goal")
    assert math.dist(robot.pose[:2], (x, y)) < 0.05
    assert robot.refused == []


def end_on_the_way(probe, robot, command, end):
    """Returns the exit status."""
    set_off(probe, robot)
    end(command)
    status = command.process.wait()
    wait_for(lambda: not command.members(), "the nodes to end")
    assert not robot.is_moving
    assert "Traceback" not in command.output
    return status


@pytest.mark.parametrize(
    ("kind", "end", "status"),
    [
        (Khepera2, lambda up: os.killpg(up.process.pid, signal.SIGINT), 0),
        (Khepera4, lambda up: up.process.kill(), -signal.SIGKILL),
        (Arduino, lambda up: up.process.terminate(), 0),
    ],
    ids=["khepera2, ctrl-c", "khepera4, sigkill", "arduino, sigterm"],
)
def test_the_robot_reaches_a_goal_and_stops_when_up_ends(probe, kind, end, status):
    states = probe.record_states()
    with kind(noise="realistic") as robot, up_on(probe, robot) as command:
        arrive(probe, states, robot, 0.1, 0.03)
        assert end_on_the_way(probe, robot, command, end) == status


def test_a_khepera3_arrives_and_turns_keeps_its_pose_through_a_restart_and_stops_if_the_driver_is_killed(probe):
    states = probe.record_states()
    poses = probe.record(Odometry, "odom", read=lambda message: message.pose.pose.position.x)
    with Khepera3() as robot, up_on(probe, robot, "-p", "use_goal_heading=true") as command:
        arrive(probe, states, robot, 0.1, 0.08)
        assert abs(robot.pose.theta) < 0.15
        wait_for(lambda: poses[-1] == pytest.approx(robot.pose.x, abs=2e-3))
        robot.unplug()
        robot.restart()
        command.wait_for_output("Plug the robot in")
        before = poses[-1]
        poses.clear()
        robot.plug_in()
        wait_for(lambda: len(poses) > 2)
        assert set(poses) == {before}
        assert end_on_the_way(probe, robot, command, lambda up: up.node("serial_driver").kill()) == 1
        assert "the node 'serial_driver' died" in command.output
