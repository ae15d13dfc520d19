"""`move` on running nodes: `odom` in and `cmd_vel_teleop` out, so that the guard has the last word."""

import os
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import monotonic
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, KeyValue
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from std_msgs.msg import Header, String

from khepera_nav.control.hindrance import Hindrances, missing_input
from khepera_nav.control.lqr import pose_error
from khepera_nav.control.move_plan import MovePlan
from khepera_nav.control.mover import Mover
from khepera_nav.estimation.observation import Observation, Observer
from khepera_nav.experiments.run import COLLIDED, OnProgress
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.nodes.base import wait_until_delivered
from khepera_nav.nodes.lifetime import Spinner, ros_running
from khepera_nav.nodes.messages import BadMessageError, command_type, read_pose, read_twist, to_seconds, twist_message
from khepera_nav.nodes.qos import BEST_EFFORT, LATCHED, RELIABLE
from khepera_nav.robot.kinematics import STOP, Velocity
from khepera_nav.robot.profile import RobotProfile, load_robot

_FIND_TIMEOUT = 10.0
_ASK_AGAIN_AFTER = 1.0
_SILENCE = 3.0  # the guard has stopped the wheels long before
_LAST_STOPS = 3


class _GuardSettings(NamedTuple):
    """The guard's parameters of these names."""

    robot: str
    odom_topic: str
    stamped_cmd_vel: bool


def move_running_robot(
    namespace: str,
    robot: RobotProfile | None,
    plan_for: Callable[[RobotProfile], MovePlan],
    time_limit: float,
    on_progress: OnProgress,
) -> dict[str, Any]:
    """The result. However it ends, the last command is a stop."""
    with ros_running() as spinner:
        node = spinner.new_node(f"move_client_{os.getpid()}", namespace)
        guard = _ask_the_guard(node, spinner)
        return _Drive(node, spinner, guard, plan_for(_profile(guard, robot)), time_limit, on_progress).to_the_end()


def _ask_the_guard(node: Node, spinner: Spinner) -> _GuardSettings:
    client, deadline = node.create_client(GetParameters, "guard/get_parameters"), monotonic() + _FIND_TIMEOUT
    while monotonic() < deadline and spinner.spin_until(client.service_is_ready, deadline - monotonic()):
        answer = client.call_async(GetParameters.Request(names=list(_GuardSettings._fields)))
        # An answer is lost if the guard has not yet discovered who asks.
        if spinner.spin_until(answer.done, _ASK_AGAIN_AFTER) and len(values := answer.result().values) == 3:
            return _GuardSettings(values[0].string_value, values[1].string_value, values[2].bool_value)
        if spinner.is_interrupted:
            break
    raise spinner.failure(
        f"no guard answered in '{node.get_namespace()}' within {_FIND_TIMEOUT:g} s. Start one with `khepera-nav "
        "up`, with the same --namespace and ROS_DOMAIN_ID; or add --backend sim to move in a simulator of its own."
    )


def _profile(guard: _GuardSettings, given: RobotProfile | None) -> RobotProfile:
    try:
        running = load_robot(guard.robot)
    except InputError as error:  # as when the nodes run on another computer
        if given is None:
            raise InputError(f"--robot: is needed, since the nodes' own profile cannot be read here: {error}") from None
        return given
    if given is not None and given.wheels != running.wheels:
        raise InputError(f"--robot: its wheels are not those of the running nodes' {guard.robot}; leave it out")
    return running


class _Drive:
    def __init__(
        self,
        node: Node,
        spinner: Spinner,
        guard: _GuardSettings,
        plan: MovePlan,
        time_limit: float,
        on_progress: OnProgress,
    ) -> None:
        self._node, self._spinner, self._plan = node, spinner, plan
        self._time_limit, self._on_progress = time_limit, on_progress
        self._mover, self._observer = Mover(plan), Observer(plan.robot)
        self._is_stamped = guard.stamped_cmd_vel
        self._seen: Observation | None = None
        self._target: Pose | None = None  # None until it sets off
        self._end: tuple[str, str] | None = None
        self._seconds, self._heard_at = 0.0, -inf
        self._guard_says = self._nav_state = ""
        self._guard_hears_planner = False
        self._hindrances = Hindrances()
        self._unechoed: deque[Velocity] = deque(maxlen=1000)
        kind = command_type(self._is_stamped)
        self._commands = node.create_publisher(kind, "cmd_vel_teleop", RELIABLE)
        node.create_subscription(kind, "cmd_vel_teleop", self._on_teleop, BEST_EFFORT)
        node.create_subscription(Odometry, guard.odom_topic, self._on_odometry, BEST_EFFORT)
        node.create_subscription(DiagnosticArray, "diagnostics", self._on_diagnostics, BEST_EFFORT)
        node.create_subscription(String, "nav_state", self._on_nav_state, LATCHED)
        self._touched_at = -inf
        node.create_subscription(Header, "collision", self._on_collision, LATCHED)

    def to_the_end(self) -> dict[str, Any]:
        start = self._wait_until_ready()
        self._target = self._plan.end_from(start.pose)
        try:
            self._step(start, self._target)
            if not self._spinner.spin_until(lambda: self._has_ended(since=start.stamp), inf):
                self._finish("idle", "cancelled")
        finally:
            for _ in range(_LAST_STOPS):
                self._send(STOP)
            wait_until_delivered(self._commands)
        outcome, reason = self._end or ("", "")
        return {
            "outcome": outcome,
            "reason": reason,
            "robot": self._plan.robot.name,
            "duration_s": round(self._seconds, 3),
            **self._plan.result(pose_error((self._seen or start).pose, self._target)),
        }

    def _wait_until_ready(self) -> Observation:
        self._spinner.spin_until(lambda: not self._lack(), _FIND_TIMEOUT)
        if self._spinner.is_interrupted:
            raise RunError("interrupted")
        if (lack := self._lack()) or self._seen is None:
            raise RunError(f"nothing was moved: after {_FIND_TIMEOUT:g} s, {lack}")
        if self._nav_state == "active":  # it would take over again as soon as the move stopped
            raise RunError("nothing was moved: the planner is driving to a goal. Cancel that first.")
        return self._seen

    def _lack(self) -> str:
        """What it still waits for, if anything."""
        if self._seen is None:
            return "no odometry has come"
        if not self._guard_says or self._commands.get_subscription_count() < 2:  # one is its own
            return "the guard is not connected"
        if not self._nav_state and self._has_planner:
            return "the planner has not told its state"
        return missing_input(self._guard_says)

    @property
    def _has_planner(self) -> bool:
        """The guard may know of one that this node has not discovered yet."""
        return self._guard_hears_planner or bool(self._node.count_publishers("nav_state"))

    def _has_ended(self, since: float) -> bool:
        if self._touched_at >= since:  # only a simulator can tell
            self._finish(*COLLIDED)
        elif self._nav_state == "active":
            self._finish("idle", "a goal took its place")
        elif monotonic() - self._heard_at > _SILENCE:
            self._finish("stuck", f"odometry fell silent during {self._mover.place}")
        elif self._seconds > self._time_limit:
            self._finish("timeout", f"still on its way after {self._time_limit:g} s")
        return self._end is not None

    def _on_odometry(self, message: Odometry) -> None:
        stamp = to_seconds(message.header.stamp) or monotonic()
        if self._seen and stamp == self._seen.stamp:
            return
        with suppress(BadMessageError):  # the guard warns of it
            pose, velocity = read_pose(message.pose.pose), read_twist(message.twist.twist)
            self._observer.add_odometry(stamp, pose, velocity, message.pose.covariance[35])
            for seen in self._observer.add_ranges(stamp, ()):  # the IR is the guard's business
                self._seen, self._heard_at = seen, monotonic()
                if self._target and not self._end:
                    self._step(seen, self._target)

    def _step(self, seen: Observation, target: Pose) -> None:
        mover = self._mover
        self._send(mover.step(seen))
        self._seconds += seen.dt
        self._on_progress(self._seconds, seen.pose.distance_to(target.position))
        self._hindrances.note(self._seconds, self._guard_says)
        if mover.state != "active":
            cause = self._hindrances.main if mover.state == "stuck" and not seen.jumped else None
            self._finish(mover.state, f"{cause}: {mover.reason}" if cause else mover.reason)

    def _send(self, command: Velocity) -> None:
        """Without a stamp, so that it suits the nodes on any clock."""
        self._unechoed.append(command)
        twist = twist_message(command)
        self._commands.publish(TwistStamped(twist=twist) if self._is_stamped else twist)

    def _on_teleop(self, message: Any) -> None:
        """It hears its own commands too, each once. Any other, even a stop, is someone taking over."""
        twist = message.twist if self._is_stamped else message
        if (command := Velocity(twist.linear.x, twist.angular.z)) in self._unechoed:
            while self._unechoed.popleft() != command:
                pass  # that echo was lost
        elif self._target:
            self._finish("idle", "someone else is driving on cmd_vel_teleop")

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for entry in message.status:
            if entry.name == "guard":
                self._guard_says = entry.message
                self._guard_hears_planner = KeyValue(key="planner", value="driving") in entry.values

    def _on_nav_state(self, message: String) -> None:
        self._nav_state = message.data

    def _on_collision(self, message: Header) -> None:
        self._touched_at = to_seconds(message.stamp)

    def _finish(self, outcome: str, reason: str) -> None:
        self._end = self._end or (outcome, reason)
