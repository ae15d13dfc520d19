"""Running a node graph with or without a bag."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from khepera_nav.experiments.bags.recorded_setup import BagRequest
from khepera_nav.nodes.graph import NodeSpec
from khepera_nav.nodes.supervisor import Supervisor, supervised


@contextmanager
def supervised_with_bag(
    graph: Sequence[NodeSpec], log_level: str, request: BagRequest | None, robot_topics: Mapping[str, Any]
) -> Iterator[Supervisor]:
    if request is None:
        with supervised(graph, log_level) as supervisor:
            yield supervisor
        return
    from khepera_nav.experiments.bags.writer import BagWriter
    from khepera_nav.nodes.bag_topics import BagTopics

    # The bag is outermost, so that stopping the wheels never waits for the disk.
    with BagWriter(request.folder, _warn) as bag, supervised(graph, log_level) as supervisor:
        topics = BagTopics(bag, graph, request.setup)
        topics.listen(supervisor, robot_topics)
        yield supervisor
        topics.catch_up(supervisor)


def _warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr, flush=True)
