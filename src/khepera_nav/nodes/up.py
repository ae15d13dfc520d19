"""`up`: the nodes, kept running."""

from collections.abc import Callable
from math import inf

from sensor_msgs.msg import Image, JointState
from std_msgs.msg import String

from khepera_nav.nodes.environment import WIDEN_DISCOVERY
from khepera_nav.nodes.graph import node_graph
from khepera_nav.nodes.qos import BEST_EFFORT, LATCHED
from khepera_nav.nodes.setup import Setup
from khepera_nav.nodes.supervisor import Supervisor, supervised

_ROBOT_TIMEOUT = 3.0


def keep_up(setup: Setup, say: Callable[[str], None]) -> None:
    """Run the nodes until a signal comes."""
    with supervised(node_graph(setup), log_level="info") as supervisor:
        if _wait_to_hear(supervisor, {"nav_state": (String, LATCHED)}, inf):
            return
        flag = f" --namespace {setup.namespace}" if setup.namespace else ""
        say(f"The nodes are up. Send a goal with `khepera-nav goal{flag} X Y`; Ctrl-C stops them.")
        sensors = {"encoder_ticks": (JointState, BEST_EFFORT), "ir/raw": (Image, BEST_EFFORT)}
        unheard = _wait_to_hear(supervisor, sensors, _ROBOT_TIMEOUT) if setup.backend == "external" else []
        if unheard and not supervisor.spinner.is_interrupted:
            topics = " or ".join(map(supervisor.node.resolve_topic_name, unheard))
            supervisor.node.get_logger().warning(f"heard no robot on {topics}; still listening. {WIDEN_DISCOVERY}")
        supervisor.wait_for(lambda: False)


def _wait_to_hear(supervisor: Supervisor, topics: dict[str, tuple[object, object]], timeout: float) -> list[str]:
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
