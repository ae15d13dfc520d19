"""Velocity commands in and out, as `Twist` or `TwistStamped` by one parameter."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import TwistStamped

from khepera_nav.nodes.base import RobotNode, wait_until_delivered
from khepera_nav.nodes.bringup import CmdVelTopicParameters, checked_topic
from khepera_nav.nodes.messages import command_type, header, read_twist, to_seconds, twist_message
from khepera_nav.nodes.parameters import CommandTopicParameters
from khepera_nav.nodes.qos import RELIABLE
from khepera_nav.robot.kinematics import STOP, Velocity


def cmd_vel_topic(node: RobotNode) -> str:
    return checked_topic("cmd_vel_topic", node.declare(CmdVelTopicParameters).cmd_vel_topic)


class CommandTopics:
    def __init__(self, node: RobotNode, output: str | None = None) -> None:
        self._node = node
        self._is_stamped = node.declare(CommandTopicParameters).stamped_cmd_vel
        self._type = command_type(self._is_stamped)
        self._topics = [output] if output else []
        self._publisher: Any = node.create_publisher(self._type, output, RELIABLE) if output else None
        node.every(1.0, self._warn_of_mismatches)

    def listen(self, topic: str, callback: Callable[[Velocity, float | None], None]) -> None:
        """The callback gets the command, and its stamp if it has one that can be used."""
        node = self._node

        def on_stamped(message: TwistStamped) -> None:
            node.require_frame(message.header.frame_id, "base_link")
            command, stamp = read_twist(message.twist), to_seconds(message.header.stamp)
            if stamp and node.is_timely(topic, stamp):
                callback(command, stamp)
            # Only an old command to move is a danger; without a clock yet, no age is known and no timeout runs.
            elif not stamp or 0 < node.now() < stamp or command == STOP:
                callback(command, None)

        self._topics.append(topic)
        node.listen(self._type, topic, on_stamped if self._is_stamped else lambda m: callback(read_twist(m), None))

    def publish(self, command: Velocity, stamp: float) -> None:
        message = twist_message(command)
        if self._is_stamped:
            message = TwistStamped(header=header(stamp, self._node.frame("base_link")), twist=message)
        self._publisher.publish(message)

    def publish_last_stop(self) -> None:
        self.publish(STOP, self._node.now())
        wait_until_delivered(self._publisher)

    def _warn_of_mismatches(self) -> None:
        node, expected = self._node, self._type.__name__
        for topic in self._topics:
            name = node.resolve_topic_name(topic)
            peers = [*node.get_publishers_info_by_topic(name), *node.get_subscriptions_info_by_topic(name)]
            for peer in peers:
                if (found := peer.topic_type.rpartition("/")[2]) != expected:
                    node.warn(
                        f"{topic} type",
                        f"'{peer.node_name}' uses {found} on {topic}, but this node uses {expected}, so nothing "
                        f"passes. Set stamped_cmd_vel to {str(not self._is_stamped).lower()}, or change that node.",
                    )
