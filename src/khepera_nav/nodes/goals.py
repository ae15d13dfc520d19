"""`goal_pose` and `waypoints`, from publishers of either reliability."""

from collections.abc import Callable
from time import monotonic
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from khepera_nav.estimation.localisation.map_frame import MapFrame
from khepera_nav.geometry import Pose
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.messages import BadMessageError, read_pose, to_seconds
from khepera_nav.nodes.qos import BEST_EFFORT, RELIABLE

MAX_WAYPOINTS = 10_000

_TWIN_WINDOW = 1.0


def listen_for_goals(
    node: RobotNode, on_goals: Callable[[list[Pose], float], None], map_frame: MapFrame | None = None
) -> None:
    """The callback gets the goals and the message's stamp. With a `map_frame`, it gets them in that frame."""

    def read(goal: PoseStamped, outer_frame: str) -> Pose:
        frame, pose = goal.header.frame_id or outer_frame, read_pose(goal.pose)
        if map_frame and frame.lstrip("/") in ("odom", node.frame("odom")):
            if map_frame.origin_of_odom is None:
                raise BadMessageError("it is in the odometry's frame, and the robot is not yet placed on the map")
            return map_frame.origin_of_odom.compose(pose)
        node.require_frame(frame, "map" if map_frame else "odom")
        return pose

    def take(message: PoseStamped | Path, poses: list[PoseStamped]) -> None:
        if not 1 <= len(poses) <= MAX_WAYPOINTS:
            raise BadMessageError(f"it must hold from 1 to {MAX_WAYPOINTS} poses, but has {len(poses)}")
        on_goals([read(goal, message.header.frame_id) for goal in poses], to_seconds(message.header.stamp))

    listen_both_ways(node, PoseStamped, "goal_pose", lambda message: take(message, [message]))
    listen_both_ways(node, Path, "waypoints", lambda message: take(message, message.poses))


def listen_both_ways(node: RobotNode, kind: Any, topic: str, callback: Callable[[Any], None]) -> None:
    """A goal is sent once, so it needs a reliable subscription; but that would not hear a best-effort publisher.

    So there is one of each, and the second copy of a message that both deliver is dropped.
    """
    unmatched: list[tuple[Any, Any, float]] = []

    def receive(qos: Any, message: Any) -> None:
        unmatched[:] = [item for item in unmatched if monotonic() - item[2] < _TWIN_WINDOW]
        for index, (other_qos, other, _) in enumerate(unmatched):
            if other_qos is not qos and other == message:
                del unmatched[index]
                return
        unmatched.append((qos, message, monotonic()))
        callback(message)

    node.listen(kind, topic, lambda message: receive(RELIABLE, message), RELIABLE)
    node.listen(kind, topic, lambda message: receive(BEST_EFFORT, message), BEST_EFFORT)
