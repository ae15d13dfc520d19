"""`--view`: the view as one more node of a graph, so that it ends with the others, and they with it."""

from math import inf

from std_msgs.msg import UInt32

from khepera_nav.nodes.graph import NodeSpec
from khepera_nav.nodes.qos import LATCHED
from khepera_nav.nodes.supervisor import Supervisor
from khepera_nav.nodes.view.address import PAGES_TOPIC


def with_view(graph: list[NodeSpec], port: int | None) -> list[NodeSpec]:
    if port is None:
        return graph
    return [
        *graph,
        NodeSpec("view", "view", "khepera_nav.nodes.view.node:main", graph[0].namespace, {"port": port}, []),
    ]


def wait_for_pages(supervisor: Supervisor, count: int) -> bool:
    """With a count of 0, it waits until the view listens. False after a signal."""
    counts: list[int] = []
    node = supervisor.node
    subscription = node.create_subscription(UInt32, PAGES_TOPIC, lambda message: counts.append(message.data), LATCHED)
    is_met = supervisor.wait_for(lambda: counts and counts[-1] >= count, inf)
    node.destroy_subscription(subscription)
    return is_met
