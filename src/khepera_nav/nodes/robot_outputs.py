"""The topics by which any simulated robot looks like the hardware, and tells the truth beside them."""

from collections.abc import Sequence

from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile
from sensor_msgs.msg import Image, JointState
from std_msgs.msg import Header

from khepera_nav.geometry import Pose
from khepera_nav.nodes import transforms
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.ir_messages import raw_image
from khepera_nav.nodes.messages import header, pose_message, wheel_joints
from khepera_nav.nodes.qos import LATCHED, RELIABLE


class RobotOutputs:
    def __init__(self, node: RobotNode, start: Pose, child_frame: str) -> None:
        self.has_collided = False
        self._node = node
        self._ticks = node.create_publisher(JointState, "encoder_ticks", RELIABLE)
        self._ir = node.create_publisher(Image, "ir/raw", RELIABLE)
        self._ambient = node.create_publisher(Image, "ambient/raw", RELIABLE) if node.robot.ambient else None
        self._truth = node.create_publisher(Odometry, "ground_truth", QoSProfile(depth=1000))
        self._collision = node.create_publisher(Header, "collision", LATCHED)
        self._last_ticks: JointState | None = None
        self._last_ir: Image | None = None
        self._last_ambient: Image | None = None
        self._tf = transforms.broadcaster(node, static=True)
        if self._tf:
            pose = start if child_frame == "odom" else Pose()  # a map has the world's own coordinates
            self._tf.sendTransform(transforms.transform(0.0, node.frame("world"), node.frame(child_frame), pose))

    @property
    def is_truth_wanted(self) -> bool:
        return bool(self._truth.get_subscription_count())

    def publish_readings(
        self,
        stamp: float,
        ticks: tuple[float, float] | None,
        ir: Sequence[int] | None,
        ambient: Sequence[int] | None = None,
    ) -> None:
        if ambient is not None and self._ambient:  # first, so that no planner has to wait for it
            self._last_ambient = raw_image(header(stamp, self._node.frame("base_link")), ambient)
            self._ambient.publish(self._last_ambient)
        if ticks is not None:
            self._last_ticks = wheel_joints(stamp, *ticks)
            self._ticks.publish(self._last_ticks)
        if ir is not None:
            self._last_ir = raw_image(header(stamp, self._node.frame("base_link")), ir)
            self._ir.publish(self._last_ir)

    def repeat_readings(self) -> None:
        if self._ambient and self._last_ambient:
            self._ambient.publish(self._last_ambient)
        self._ticks.publish(self._last_ticks)
        self._ir.publish(self._last_ir)

    def publish_truth(self, stamp: float, pose: Pose) -> None:
        if self.is_truth_wanted:
            frame = self._node.frame
            truth = Odometry(header=header(stamp, frame("world")), child_frame_id=frame("base_link"))
            truth.pose.pose = pose_message(pose)
            self._truth.publish(truth)

    def publish_collision(self, stamp: float) -> None:
        """Only the first counts."""
        if not self.has_collided:
            self.has_collided = True
            self._collision.publish(header(stamp, self._node.frame("world")))
            self._node.get_logger().warning("the robot has touched an obstacle")
