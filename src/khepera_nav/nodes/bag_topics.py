"""`--record`: the topics of running nodes, into a bag. It lives in the supervisor, so no node depends on it."""

from collections.abc import Mapping, Sequence
from functools import partial
from time import monotonic, time_ns
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image, JointState, PointCloud2
from std_msgs.msg import Float64MultiArray, Header, String

from khepera_nav.experiments.bags.recorded_setup import SETUP_TOPIC, RecordedSetup
from khepera_nav.experiments.bags.writer import BagWriter, Topic
from khepera_nav.nodes.graph import NodeSpec
from khepera_nav.nodes.messages import command_type
from khepera_nav.nodes.supervisor import Supervisor
from khepera_nav.sim.backend import CLOCK_START

_BACKLOG = 20_000
_QUIET = 0.2  # s
_LATCHED = ("nav_state", "nav_status", "collision")
# Not those that are drawn only for a subscriber, such as the map: listening would make work for the nodes.
_TOPICS = {
    "encoder_ticks": JointState,
    **dict.fromkeys(("ir/raw", "ambient/raw"), Image),
    **dict.fromkeys(("odom", "ground_truth"), Odometry),
    "ir/points": PointCloud2,
    "goal_pose": PoseStamped,
    **dict.fromkeys(("map_pose", "initialpose"), PoseWithCovarianceStamped),
    "waypoints": Path,
    "wheel_cmd": Float64MultiArray,
    "nav_state": String,
    **dict.fromkeys(("nav_status", "diagnostics"), DiagnosticArray),
    "collision": Header,
}
_COMMANDS = ("cmd_vel_nav", "cmd_vel_teleop", "cmd_vel")


class BagTopics:
    def __init__(self, bag: BagWriter, graph: Sequence[NodeSpec], setup: RecordedSetup) -> None:
        self._bag, self._setup = bag, setup
        self._given = {node.name: node.parameters for node in graph}
        self._is_lockstep = bool(self._given.get("simulator", {}).get("lockstep"))
        self._clock = round(CLOCK_START * 1e9) if "simulator" in self._given else None
        self._heard_at = monotonic()

    def listen(self, supervisor: Supervisor, robot_topics: Mapping[str, Any]) -> None:
        node, guard = supervisor.node, self._given["guard"]
        renamed = {**guard, **self._given["wheel_command"]}
        kinds = {**_TOPICS, **dict.fromkeys(_COMMANDS, command_type(guard.get("stamped_cmd_vel", True)))}
        kinds = {renamed.get(f"{topic}_topic", topic): kind for topic, kind in kinds.items()} | dict(robot_topics)
        # A run's private namespace would only get in the way of whoever opens the bag.
        name_in_bag = "/{}".format if self._is_lockstep else node.resolve_topic_name
        self._bag.write_text(name_in_bag(SETUP_TOPIC), self._now(), self._setup.json(exclude_none=True))
        for name, kind in (kinds if self._clock is None else {"clock": Clock, **kinds}).items():
            type_name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
            topic = Topic(name_in_bag(name), type_name, name in _LATCHED)
            node.create_subscription(kind, name, partial(self._on_message, topic, kind), self._qos(name), raw=True)

    def catch_up(self, supervisor: Supervisor) -> None:
        """In lockstep the nodes may be far ahead of the bag. They go on after a time limit, so this is bounded."""
        if deadline := self._setup.deadline:
            self._heard_at, last = monotonic(), (deadline + 1) * 1e9
            supervisor.wait_for(lambda: monotonic() - self._heard_at > _QUIET or self._now() > last, 10.0)

    def _qos(self, topic: str) -> QoSProfile:
        """Best effort where a publisher may be someone else's, which then never waits for the bag."""
        if topic in _LATCHED:
            return QoSProfile(depth=_BACKLOG, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        reliability = ReliabilityPolicy.RELIABLE if self._is_lockstep else ReliabilityPolicy.BEST_EFFORT
        return QoSProfile(depth=_BACKLOG, reliability=reliability)

    def _now(self) -> int:
        return time_ns() if self._clock is None else self._clock

    def _on_message(self, topic: Topic, kind: Any, data: bytes) -> None:
        if kind is Clock:
            time = deserialize_message(data, Clock).clock
            if (nanoseconds := time.sec * 10**9 + time.nanosec) != self._clock:
                self._clock, self._heard_at = nanoseconds, monotonic()
        self._bag.write(topic, self._now(), data)
