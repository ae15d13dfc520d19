"""What the view tells the robot: goals, stopping, and driving by hand."""

from collections.abc import Callable
from math import inf
from time import monotonic, time
from typing import Any

from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.node import Node
from std_srvs.srv import Trigger

from khepera_nav.geometry import Pose
from khepera_nav.nodes.base import wait_until_delivered
from khepera_nav.nodes.messages import command_type, header, stamped_pose, to_seconds, twist_message
from khepera_nav.nodes.qos import RELIABLE
from khepera_nav.nodes.status import NavStatus
from khepera_nav.nodes.view.peers import Question
from khepera_nav.robot.kinematics import STOP, Velocity

HOLD_RATE = 10.0
"""A page repeats this often that a button is still held. Nothing else keeps the robot going."""

_HOLD_LASTS = 0.3
_BRAKE_LASTS = 0.25  # several zeros, in case some are lost
_STOP_LASTS = 1.0  # a goal that was sent just before the stop may reach the planner after it
_AGAIN_AFTER = 0.25
_GOAL_LASTS = 3.0  # a goal that is taken later than this would come as a surprise


class Steering:
    """It outlives the nodes, so that a stop holds while they come and go."""

    def __init__(self, node: Node, on_goal_ignored: Callable[[], None]) -> None:
        self._node, self._on_goal_ignored = node, on_goal_ignored
        self._goals = node.create_publisher(PoseStamped, "goal_pose", RELIABLE)
        self._cancel = Question(node, Trigger, "cancel")
        self._teleop: Any = None
        self._goal: PoseStamped | None = None  # until the planner has taken it
        self._clicked_at = self._offered_at = -inf
        self._command = STOP
        self._held_at = self._stopped_at = self._cancelled_at = self._brake_until = -inf
        self._is_cancelling = self._must_let_go = False

    @property
    def is_by_hand(self) -> bool:
        return self._command != STOP and monotonic() - self._held_at < _HOLD_LASTS

    def meet_guard(self, is_stamped: bool) -> None:
        kind = command_type(is_stamped)
        if self._teleop is not None and self._teleop.msg_type is not kind:
            self._node.destroy_publisher(self._teleop)
            self._teleop = None
        self._teleop = self._teleop or self._node.create_publisher(kind, "cmd_vel_teleop", RELIABLE)

    def go_to(self, goal: Pose, frame: str) -> None:
        self._is_cancelling, self._stopped_at = False, -inf
        self._goal, self._clicked_at, self._offered_at = stamped_pose(goal, time(), frame), monotonic(), -inf

    def stop(self) -> None:
        self._goal, self._command, self._must_let_go = None, STOP, True
        self._is_cancelling, self._stopped_at, self._cancelled_at = True, monotonic(), -inf

    def hold(self, command: Velocity, at: float) -> None:
        """After a stop, a button that was down, on any page, counts only once it has been let go."""
        self._must_let_go = self._must_let_go and at - self._held_at < _STOP_LASTS
        self._goal, self._command, self._held_at = None, STOP if self._must_let_go else command, at

    def step(self, status: NavStatus | None, stamp: float) -> None:
        """`stamp` is the robot's time as last heard, so that the guard drops a command from a view that lags."""
        self._offer_goal(status)
        now, is_by_hand, has_goal = monotonic(), self.is_by_hand, status is not None and status.state == "active"
        # Driving by hand drops the goal too, or the robot would set off by itself when the button is let go.
        if has_goal and (is_by_hand or now - self._stopped_at < _STOP_LASTS):
            self._is_cancelling = True
        if self._is_cancelling and now - self._cancelled_at > _AGAIN_AFTER and self._cancel.can_be_asked:
            self._cancelled_at = now
            self._cancel.ask(self._on_cancelled)
        if not has_goal and now - self._stopped_at > _STOP_LASTS:
            self._is_cancelling = False
        # Zeros by hand override the planner, so a stop does not depend on its answer.
        if is_by_hand or self._is_cancelling:
            self._brake_until = now + _BRAKE_LASTS
        if now < self._brake_until:
            self._publish(self._command if is_by_hand else STOP, stamp if is_by_hand else 0.0)  # a stop is never late

    def before_exit(self) -> None:
        if self._teleop is not None and monotonic() < self._brake_until:
            self._publish(STOP, 0.0)
            wait_until_delivered(self._teleop)

    def _offer_goal(self, status: NavStatus | None) -> None:
        """Again and again, since a planner that has only just started may not hear the first."""
        if self._goal is None or (status and status.goal_stamp == to_seconds(self._goal.header.stamp)):
            self._goal = None
        elif monotonic() - self._clicked_at > _GOAL_LASTS:
            self._goal = None
            self._on_goal_ignored()
        elif monotonic() - self._offered_at > _AGAIN_AFTER:
            self._offered_at = monotonic()
            self._goals.publish(self._goal)

    def _on_cancelled(self, _: Trigger.Response) -> None:
        self._is_cancelling = False

    def _publish(self, command: Velocity, stamp: float) -> None:
        if self._teleop is not None:
            twist = twist_message(command)
            is_stamped = self._teleop.msg_type is TwistStamped
            self._teleop.publish(TwistStamped(header=header(stamp), twist=twist) if is_stamped else twist)
