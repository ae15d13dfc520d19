"""`move` on nodes that are running, on the wall clock."""

import json
import signal
from functools import partial

import pytest
from geometry_msgs.msg import TwistStamped
from std_srvs.srv import Trigger

from move_rig import assert_near
from ros_rig import ZERO, ExternalRobot, Probe, drive, goal, khepera_nav, node, running, up, wait_for


@pytest.fixture(scope="module")
def graph():
    with Probe() as probe:
        robot = ExternalRobot(probe, "empty", noise="none")
        with up(probe, "--backend", "external"):
            yield probe, robot


@pytest.fixture
def external(graph):
    yield graph
    _, robot = graph
    robot.muted.clear()
    wait_for(lambda: not robot.is_moving, "the wheels to stop")


def move(probe, *arguments):
    finished = khepera_nav("move", *arguments, "--namespace", probe.namespace, "--json")
    return finished.returncode, json.loads(finished.stdout) if finished.stdout else finished.stderr


def test_an_external_robot_reaches_a_pose_behind_it(external):
    probe, robot = external
    start = robot.simulator.pose
    status, result = move(probe, "curve", -0.15, 0.05, -0.5)
    assert (status, result["outcome"]) == (0, "reached"), result
    assert_near(robot.simulator.pose, start.to_world(-0.15 + 0.05j), start.theta - 0.5)
    assert not robot.is_moving


def stop_by_hand(_, probe, __):
    if probe.publisher(TwistStamped, "cmd_vel_teleop").get_subscription_count() == 2:  # the guard and the move
        probe.send("cmd_vel_teleop", drive(0))


@pytest.mark.parametrize(
    ("disturb", "reason"),
    [
        (lambda mover, *_: mover.send_signal(signal.SIGINT), "cancelled"),
        (lambda mover, *_: mover.send_signal(signal.SIGTERM), "cancelled"),
        (stop_by_hand, "someone else is driving"),
        (lambda _, __, robot: robot.muted.add("ir/raw"), "the guard has no IR"),
    ],
    ids=["Ctrl-C", "SIGTERM", "teleop", "silent IR"],
)
def test_the_wheels_stop_when_it_is_disturbed(external, disturb, reason):
    probe, robot = external
    with running("khepera-nav", "move", "to", 20, 0, "--namespace", probe.namespace) as client:
        wait_for(lambda: robot.is_moving, "the wheels to turn")
        client.wait_for_output(reason, meanwhile=lambda: disturb(client.process, probe, robot))
        assert client.process.wait() == 1
    wait_for(lambda: not robot.is_moving, "the wheels to stop")


def test_it_leaves_a_robot_alone_that_is_on_its_way_to_a_goal(external):
    probe, robot = external
    states = probe.record_states()
    wait_for(lambda: robot.is_moving and "active" in states, meanwhile=lambda: probe.send("goal_pose", goal(50, 0)))
    status, complaint = move(probe, "wheels", 0.1, 0.1)
    probe.call(Trigger, "cancel")
    assert status == 1
    assert "the planner is driving to a goal" in complaint
    wait_for(lambda: not robot.is_moving, "the wheels to stop")


def test_it_leaves_a_robot_alone_whose_planner_only_the_guard_knows_of():
    with Probe() as probe, node(probe, "guard"), node(probe, "odometry"), node(probe, "ir_ranges"):
        ExternalRobot(probe, "empty", noise="none")
        probe.node.create_timer(0.05, partial(probe.publisher(TwistStamped, "cmd_vel_nav").publish, drive(0.1)))
        passed = probe.record(TwistStamped, "cmd_vel")
        wait_for(lambda: any(message.twist.linear.x for message in passed.copy()), "the guard to pass a command")
        status, complaint = move(probe, "wheels", 0.1, 0.1)
        assert (status, "the planner has not told its state" in complaint) == (1, True)


def test_it_takes_the_robot_and_the_message_type_from_the_guard_which_can_block_it(tmp_path):
    world = tmp_path / "wall.yaml"
    world.write_text("{start: [0, 0, 0], goal: [0, 0], obstacles: [{box: {center: [0.13, 0], size: [0.1, 1]}}]}")
    with Probe() as probe, up(probe, "--world", world, "--robot", "epuck", "-p", "stamped_cmd_vel=false"):
        wheels = probe.record_wheels()
        status, result = move(probe, "to", 1, 0)
        assert (status, result["outcome"], result["robot"]) == (1, "stuck", "epuck")
        assert result["reason"].startswith("the guard blocked the way")
        assert 0.95 < result["position_error_m"] < 0.995
        wait_for(lambda: wheels[-1] == ZERO, "the wheels to stop")
