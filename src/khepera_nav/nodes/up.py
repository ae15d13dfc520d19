"""`up`: the nodes, kept running."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

from nav_msgs.msg import Odometry
from sensor_msgs.msg import Image, JointState, LaserScan, Range
from std_msgs.msg import String

from khepera_nav.experiments.bags.recorded_setup import BagRequest
from khepera_nav.nodes.bringup import IrSourceParameters, OdometrySourceParameters, given_among, range_topics
from khepera_nav.nodes.environment import WIDEN_DISCOVERY
from khepera_nav.nodes.graph import NodeSpec, node_graph
from khepera_nav.nodes.qos import BEST_EFFORT, LATCHED
from khepera_nav.nodes.setup import Setup
from khepera_nav.nodes.supervisor import Supervisor
from khepera_nav.nodes.view.address import LOOPBACK, page_address
from khepera_nav.nodes.view.beside import wait_for_pages, with_view
from khepera_nav.nodes.with_bag import supervised_with_bag
from khepera_nav.nodes.world_file import with_world_file

_DISCOVERY_TIMEOUT = 20.0
_ROBOT_TIMEOUT = 3.0
_RIVAL_TIMEOUT = 0.5


def keep_up(
    setup: Setup, say: Callable[[str], None], bag: BagRequest | None = None, view_port: int | None = None
) -> None:
    """Run the nodes until a signal comes."""
    with ExitStack() as stack:
        setup = with_world_file(setup, Path(stack.enter_context(TemporaryDirectory(prefix="khepera_nav_"))))
        graph = with_view(node_graph(setup), view_port)
        supervisor = stack.enter_context(supervised_with_bag(graph, "info", bag, _robot_topics(setup)))
        if _wait_to_hear(supervisor, {"nav_state": (String, LATCHED)}, inf):
            return
        if not _wait_to_discover(supervisor, graph):
            return
        if view_port is not None:
            if not wait_for_pages(supervisor, 0):
                return
            say(f"The view is at {page_address(LOOPBACK, view_port)}")
        if bag:
            say(f"Recording to {bag.folder}")
        flag = f" --namespace {setup.namespace}" if setup.namespace else ""
        say(f"The nodes are up. Send a goal with `khepera-nav goal{flag} X Y`; Ctrl-C stops them.")
        if supervisor.wait_for(lambda: supervisor.node.count_publishers("nav_status") > 1, _RIVAL_TIMEOUT):
            supervisor.node.get_logger().warning(
                "another planner runs in this namespace; give each robot its own --namespace"
            )
        sensors = {topic: (kind, BEST_EFFORT) for topic, kind in _robot_topics(setup).items()}
        unheard = _wait_to_hear(supervisor, sensors, _ROBOT_TIMEOUT) if setup.backend == "external" else []
        if unheard and not supervisor.spinner.is_interrupted:
            topics = " or ".join(map(supervisor.node.resolve_topic_name, unheard))
            supervisor.node.get_logger().warning(f"heard no robot on {topics}; still listening. {WIDEN_DISCOVERY}")
        supervisor.wait_for(lambda: False)


def _robot_topics(setup: Setup) -> dict[str, object]:
    """What the robot is to publish, each with its type."""
    wheels = given_among(OdometrySourceParameters, setup.overrides["odometry"])
    ring = given_among(IrSourceParameters, setup.overrides["ir_ranges"])
    by_source: dict[str, dict[str, object]] = {
        "encoder_ticks": {"encoder_ticks": JointState},
        "joint_states": {wheels.joint_states_topic: JointState},
        "odom": {wheels.odom_topic: Odometry},
        "raw": {"ir/raw": Image},
        "range": dict.fromkeys(range_topics(ring.range_topics, setup.robot.ir), Range),
        "scan": {ring.scan_topic: LaserScan},
    }
    return by_source[wheels.odometry_source] | by_source[ring.ir_source]


def _wait_to_discover(supervisor: Supervisor, graph: Sequence[NodeSpec]) -> bool:
    """A planner that set off before the guard listens would think itself held, and back off. False after a signal."""

    def unseen() -> list[str]:
        found = supervisor.node.get_node_names_and_namespaces()
        return [node.name for node in graph if (node.name, supervisor.node.get_namespace()) not in found]

    if not supervisor.wait_for(lambda: not unseen(), _DISCOVERY_TIMEOUT) and not supervisor.spinner.is_interrupted:
        supervisor.node.get_logger().warning(f"still starting after {_DISCOVERY_TIMEOUT:g} s: {', '.join(unseen())}")
    return not supervisor.spinner.is_interrupted


def _wait_to_hear(supervisor: Supervisor, topics: Mapping[str, tuple[object, object]], timeout: float) -> list[str]:
    """The topics that stayed silent."""
    node, heard = supervisor.node, set[str]()
    subscriptions = [
        node.create_subscription(kind, topic, lambda _, topic=topic: heard.add(topic), qos)
        for topic, (kind, qos) in topics.items()
    ]
    supervisor.wait_for(lambda: len(heard) == len(topics), timeout)
    for subscription in subscriptions:
        node.destroy_subscription(subscription)
    return [topic for topic in topics if topic not in heard]
