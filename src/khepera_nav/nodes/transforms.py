"""TF, where tf2_ros is installed."""

from typing import Any

from geometry_msgs.msg import TransformStamped

from khepera_nav.geometry import Pose
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.messages import header, to_quaternion


def broadcaster(node: RobotNode, *, static: bool = False) -> Any:
    """None without tf2_ros, which the ROS wheels lack."""
    try:
        from tf2_ros import StaticTransformBroadcaster, TransformBroadcaster
    except ImportError:
        node.get_logger().info("tf2_ros is not installed, so this node publishes no TF")
        return None
    return (StaticTransformBroadcaster if static else TransformBroadcaster)(node)


def transform(seconds: float, parent: str, child: str, pose: Pose, height: float = 0.0) -> TransformStamped:
    message = TransformStamped(header=header(seconds, parent), child_frame_id=child)
    offset = message.transform.translation
    offset.x, offset.y, offset.z = float(pose.x), float(pose.y), height
    message.transform.rotation = to_quaternion(pose.theta)
    return message
