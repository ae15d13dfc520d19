"""Sending a goal to running nodes and following it."""

from collections.abc import Callable
from math import inf
from time import monotonic, time
from uuid import uuid4

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from khepera_nav.experiments.run import COLLIDED
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.nodes.goals import MAX_WAYPOINTS
from khepera_nav.nodes.guest import ros_as_guest
from khepera_nav.nodes.lifetime import Spinner, ros_running
from khepera_nav.nodes.messages import header, stamped_pose, to_seconds
from khepera_nav.nodes.qos import LATCHED, RELIABLE
from khepera_nav.nodes.status import NavStatus, read_status

_FIND_TIMEOUT = 10.0
_RESEND_AFTER = 1.0

OnStatus = Callable[[NavStatus], object]


class GoalClient:
    """It knows its own goal by the stamp, so that an old `reached` cannot fool it."""

    def __init__(self, node: Node, goal: Pose | list[Pose], on_status: OnStatus) -> None:
        """A list is of waypoints."""
        self.status: NavStatus | None = None
        """The latest about this goal; None until the planner has taken it."""
        self._node, self._on_status = node, on_status
        now, frame = time(), ""  # whichever the planner works in
        if isinstance(goal, Pose):
            self._message, topic = stamped_pose(goal, now, frame), "goal_pose"
        else:
            poses = [stamped_pose(waypoint, now, frame) for waypoint in goal]
            self._message, topic = Path(header=header(now, frame), poses=poses), "waypoints"
        self._sent_at = -inf
        self._goals = node.create_publisher(type(self._message), topic, RELIABLE)
        self.canceller = node.create_client(Trigger, "cancel")
        every_status = QoSProfile(depth=20_000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(DiagnosticArray, "nav_status", self._on_message, every_status)
        self._has_heard_planner = False

    @property
    def is_over(self) -> bool:
        return self.status is not None and self.status.state != "active"

    @property
    def has_lost_planner(self) -> bool:
        return not self._node.count_publishers("nav_status")

    def offer(self) -> bool:
        """Send the goal if it is time to, and say whether it has been taken."""
        is_connected = self._has_heard_planner and self._goals.get_subscription_count()
        if self.status is None and is_connected and monotonic() - self._sent_at > _RESEND_AFTER:
            self._sent_at = monotonic()
            self._goals.publish(self._message)
        return self.status is not None

    def _on_message(self, message: DiagnosticArray) -> None:
        if (status := read_status(message)) is None or self.is_over:
            return
        self._has_heard_planner = True
        if status.goal_stamp == to_seconds(self._message.header.stamp):
            self.status = status
            self._on_status(status)
        elif self.status is not None:
            self.status = self.status._replace(state="idle", reason="another goal took its place")


def follow_goal(goal: Pose, namespace: str, timeout: float, on_status: OnStatus) -> NavStatus:
    """The last status of the goal. It is cancelled on a signal or after the timeout."""
    with ros_running() as spinner:
        return _follow(spinner, goal, namespace, timeout, on_status)


def follow_waypoints(goals: list[Pose], namespace: str, timeout: float, on_status: OnStatus) -> NavStatus:
    """The same for a user's program, which a signal then interrupts as usual."""
    if not 1 <= len(goals) <= MAX_WAYPOINTS:
        raise InputError(f"give from 1 to {MAX_WAYPOINTS} waypoints, not {len(goals)}")
    with ros_as_guest() as spinner:
        return _follow(spinner, goals[0] if len(goals) == 1 else goals, namespace, timeout, on_status)


def _follow(
    spinner: Spinner, goal: Pose | list[Pose], namespace: str, timeout: float, on_status: OnStatus
) -> NavStatus:
    node = spinner.new_node(f"goal_client_{uuid4().hex[:8]}", namespace)
    statuses: list[float] = []
    touches: list[float] = []
    raised: list[BaseException] = []

    def note(status: NavStatus) -> None:
        statuses[1:] = [status.stamp]
        try:
            if not raised:
                on_status(status)
        except BaseException as error:  # it waits until the goal is cancelled
            raised.append(error)

    def has_collided() -> bool:
        """Only a simulator can tell; odometry goes on counting while the wheels spin."""
        return any(touch >= statuses[0] for touch in touches)

    node.create_subscription(Header, "collision", lambda touch: touches.append(to_seconds(touch.stamp)), LATCHED)
    client = GoalClient(node, goal, note)
    if not spinner.spin_until(client.offer, _FIND_TIMEOUT) and spinner.is_interrupted:
        spinner.spin_until(lambda: client.status, 0.5, interruptible=False)  # it may be on its way
    if client.status is None:
        raise spinner.failure(
            f"no planner took the goal in '/{namespace}' within {_FIND_TIMEOUT:g} s. "
            "Start one with `khepera-nav up`, with the same --namespace and ROS_DOMAIN_ID."
        )
    is_cut_short = not spinner.spin_until(
        lambda: client.is_over or client.has_lost_planner or has_collided() or raised, timeout
    )
    if is_cut_short or has_collided() or (raised and not client.is_over):
        if spinner.spin_until(client.canceller.service_is_ready, 2.0, interruptible=False):
            client.canceller.call_async(Trigger.Request())
        if not spinner.spin_until(lambda: client.is_over, 2.0, interruptible=False):
            raise RunError("the planner did not answer the request to cancel; the robot may still be driving")
    if not spinner.spin_until(lambda: client.is_over, 1.0, interruptible=False):
        raise RunError("the planner has gone away")
    if raised:
        raise raised[0]
    if has_collided():
        return client.status._replace(state=COLLIDED[0], reason=COLLIDED[1])
    if is_cut_short and not spinner.is_interrupted and client.status.state == "idle":
        return client.status._replace(state="timeout", reason=f"cancelled after {timeout:g} s")
    return client.status
