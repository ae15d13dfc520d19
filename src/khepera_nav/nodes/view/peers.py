"""The running nodes: which they are, and their parameters."""

from collections.abc import Callable
from math import inf
from time import monotonic
from typing import Any

from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python

_TOPIC_OF = {"planner": "nav_state", "guard": "diagnostics", "simulator": "ground_truth", "localisation": "map_pose"}
"""A node is known by what it publishes, since a user's planner may have any name."""
_ASK_AGAIN_AFTER = 2.0


class Question:
    """A service that is asked without waiting. An answer may never come, so a new request replaces the last."""

    def __init__(self, node: Node, kind: Any, service: str) -> None:
        self._node, self._kind = node, kind
        self._client = node.create_client(kind, service)
        self._pending: Any = None

    @property
    def can_be_asked(self) -> bool:
        return bool(self._client.service_is_ready())

    def ask(self, on_answer: Callable[[Any], None], **fields: Any) -> None:
        if self._pending is not None:
            self._client.remove_pending_request(self._pending)
        self._pending = self._client.call_async(self._kind.Request(**fields))
        self._pending.add_done_callback(lambda future: None if future.result() is None else on_answer(future.result()))

    def close(self) -> None:
        self._node.destroy_client(self._client)


class Peer:
    """One life of a node."""

    def __init__(self, node: Node, name: str, identity: bytes) -> None:
        self.identity = identity
        self.name = name.rpartition("/")[2]
        self.descriptors: dict[str, Any] = {}
        self.values: dict[str, Any] = {}
        self.values_at = -inf
        """The values are no older than this moment."""
        self._names = Question(node, ListParameters, f"{name}/list_parameters")
        self._descriptions = Question(node, DescribeParameters, f"{name}/describe_parameters")
        self._reading = Question(node, GetParameters, f"{name}/get_parameters")
        self._writing = Question(node, SetParameters, f"{name}/set_parameters")
        self._questions = (self._names, self._descriptions, self._reading, self._writing)
        self._asked_at = -inf
        self._is_closed = False

    def read(self) -> None:
        """Ask for the parameters, unless that was done a moment ago."""
        if monotonic() - self._asked_at > _ASK_AGAIN_AFTER and all(each.can_be_asked for each in self._questions):
            self._asked_at = monotonic()
            if self.descriptors:
                self._read_values()
            else:
                self._names.ask(self._on_names)

    def write(self, name: str, value: object, on_refusal: Callable[[str], None]) -> None:
        def on_answer(answer: Any) -> None:
            for result in answer.results:
                if not result.successful:
                    on_refusal(result.reason)

        self._writing.ask(on_answer, parameters=[Parameter(name, value=value).to_parameter_msg()])

    def close(self) -> None:
        self._is_closed = True
        for question in self._questions:
            question.close()

    def _on_names(self, answer: Any) -> None:
        if not self._is_closed:
            self._descriptions.ask(self._on_descriptions, names=answer.result.names)

    def _on_descriptions(self, answer: Any) -> None:
        self.descriptors = {descriptor.name: descriptor for descriptor in answer.descriptors}
        if not self._is_closed:
            self._read_values()

    def _read_values(self) -> None:
        names, asked_at = list(self.descriptors), monotonic()

        def on_answer(answer: Any) -> None:
            self.values, self.values_at = dict(zip(names, map(parameter_value_to_python, answer.values))), asked_at

        self._reading.ask(on_answer, names=names)


class Peers:
    def __init__(self, node: Node) -> None:
        self.by_role: dict[str, Peer] = {}
        self._node = node
        self._seen: dict[str, set[bytes]] = {}

    def look(self) -> bool:
        """Whether a node has come, gone or restarted since the last look."""
        has_changed = any([self._look_for(role) for role in _TOPIC_OF])  # noqa: C419 (every role is looked for)
        for peer in self.by_role.values():
            if not peer.values:
                peer.read()
        return has_changed

    def value(self, name: str, *roles: str) -> Any:
        """A parameter of the first of these nodes that has it, or None."""
        peers = [self.by_role[role] for role in roles if role in self.by_role]
        return next((peer.values[name] for peer in peers if name in peer.values), None)

    def _look_for(self, role: str) -> bool:
        node, present = self._node, self.by_role.get(role)
        found = {
            bytes(end.endpoint_gid): f"{end.node_namespace.rstrip('/')}/{end.node_name}"
            for end in node.get_publishers_info_by_topic(node.resolve_topic_name(_TOPIC_OF[role]))
            # A publisher is discovered a moment before its node's name.
            if end.node_namespace.startswith("/") and (role != "guard" or end.node_name == role)
        }
        # A node that was killed lingers in the graph for a while, so a newcomer takes its place.
        newcomers, self._seen[role] = found.keys() - self._seen.get(role, set()), set(found)
        staying = [present.identity] if present and present.identity in found else []
        identity = next(iter([*newcomers, *staying, *found]), None)
        if identity == (present.identity if present else None):
            return False
        if present:
            self.by_role.pop(role).close()
        if identity is not None:
            self.by_role[role] = Peer(node, found[identity], identity)
        return True
