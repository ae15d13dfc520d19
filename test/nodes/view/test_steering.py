"""What reaches the guard and the planner."""

from time import monotonic

import pytest
from geometry_msgs.msg import PoseStamped, TwistStamped
from std_srvs.srv import Trigger

from khepera_nav.geometry import Pose
from khepera_nav.nodes.status import NavStatus
from khepera_nav.nodes.view.steering import Steering
from khepera_nav.robot.kinematics import Velocity
from ros_rig import wait_for

AHEAD = Velocity(0.1, 0.0)


@pytest.fixture
def steering(probe):
    steering = Steering(probe.node, on_goal_ignored=lambda: pytest.fail("the goal was given up"))
    steering.meet_guard(is_stamped=True)
    return steering


@pytest.fixture
def speeds(probe):
    return probe.record(TwistStamped, "cmd_vel_teleop", read=lambda message: message.twist.linear.x)


def test_a_button_that_is_no_longer_heard_gives_way_to_zeros_within_a_third_of_a_second(steering, speeds):
    def step(age):
        steering.hold(AHEAD, monotonic() - age)
        steering.step(None, 0.0)

    wait_for(lambda: 0.1 in speeds, meanwhile=lambda: step(0.0))
    wait_for(lambda: speeds[-1] == 0, meanwhile=lambda: (step(0.0), step(0.33)))
    assert not steering.is_by_hand


def test_after_a_stop_a_button_must_be_let_go_before_it_drives_again(steering):
    began = monotonic()
    steering.hold(AHEAD, began)
    steering.stop()
    for tenth in range(30):
        steering.hold(AHEAD, began + tenth / 10)
        assert not steering.is_by_hand
    steering.hold(AHEAD, began + 5)
    assert steering.is_by_hand


def test_a_goal_reaches_a_planner_that_listens_only_after_the_click(probe, steering):
    steering.go_to(Pose(1.0, 2.0), "map")
    steering.step(None, 0.0)
    goals = probe.record(PoseStamped, "goal_pose")
    wait_for(lambda: goals, meanwhile=lambda: steering.step(None, 0.0))
    assert (goals[0].header.frame_id, goals[0].pose.position.y) == ("map", 2.0)


def test_a_stop_overrides_a_planner_until_it_answers(probe, steering, speeds):
    def step():
        steering.step(NavStatus(0.0, "active", ""), 0.0)

    steering.stop()
    began = monotonic()
    wait_for(lambda: monotonic() - began > 1.5, "longer than a stop lasts by itself", meanwhile=step)
    speeds.clear()
    wait_for(lambda: len(speeds) > 5, "more zeros", meanwhile=step)
    assert set(speeds) == {0.0}
    requests = []
    probe.node.create_service(Trigger, "cancel", lambda request, response: requests.append(request) or response)
    wait_for(lambda: requests, "the request to cancel", meanwhile=step)
