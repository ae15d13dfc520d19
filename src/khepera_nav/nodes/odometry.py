"""The `odometry` node: `encoder_ticks` to `odom`, TF, `joint_states` and `path`."""

from collections import deque
from math import inf

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry as OdometryMessage
from nav_msgs.msg import Path
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from khepera_nav.estimation.odometry import Odometry, OdometryParameters
from khepera_nav.nodes import transforms
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.messages import (
    header,
    pose_message,
    read_wheel_joints,
    stamped_pose,
    twist_message,
    wheel_joints,
)
from khepera_nav.nodes.parameters import OdometryNodeParameters
from khepera_nav.nodes.qos import RELIABLE

_PATH_POSES = 400
_PLANAR = 1e-9  # the variance of what cannot change; not zero, so that the matrix can be inverted


class OdometryNode(RobotNode):
    def __init__(self) -> None:
        super().__init__("odometry")
        options = self.declare(OdometryNodeParameters)
        self._odometry = Odometry(self.robot.wheels, self.declare(OdometryParameters))
        self._odom = self.create_publisher(OdometryMessage, "odom", RELIABLE)
        self._path = self.create_publisher(Path, "path", RELIABLE)
        self._joints = (
            self.create_publisher(JointState, "joint_states", RELIABLE) if options.publish_joint_states else None
        )
        self._tf = transforms.broadcaster(self) if options.publish_tf else None
        self._trail: deque[PoseStamped] = deque(maxlen=_PATH_POSES)
        self._trail_end = complex(inf)
        self._trail_spacing = self.robot.body.radius / 2
        self.listen(JointState, "encoder_ticks", self._on_ticks)
        self.create_service(Trigger, "reset_odometry", self._on_reset)
        self.every(1.0, self._publish_path)

    def _on_ticks(self, message: JointState) -> None:
        counts, stamp = read_wheel_joints(message), self.stamp_or_now(message.header.stamp)
        self.is_timely("encoder_ticks", stamp)
        odometry, restarts = self._odometry, self._odometry.restarts
        odometry.update(stamp, *counts)
        if odometry.restarts > restarts:
            self.warn("restart", "the encoder counts leapt, as after a restart of the robot; the pose is kept")
        self._odom.publish(self._odometry_message(stamp))
        if self._tf:
            self._tf.sendTransform(
                transforms.transform(stamp, self.frame("odom"), self.frame("base_link"), odometry.pose)
            )
        if self._joints and self._joints.get_subscription_count():
            self._joints.publish(wheel_joints(stamp, odometry.left_angle, odometry.right_angle))
        if odometry.pose.distance_to(self._trail_end) > self._trail_spacing:
            self._trail_end = odometry.pose.position
            self._trail.append(stamped_pose(odometry.pose, stamp, self.frame("odom")))

    def _odometry_message(self, stamp: float) -> OdometryMessage:
        odometry = self._odometry
        message = OdometryMessage(header=header(stamp, self.frame("odom")), child_frame_id=self.frame("base_link"))
        message.pose.pose, message.twist.twist = pose_message(odometry.pose), twist_message(odometry.velocity)
        xx, xy, xt, yy, yt, tt = odometry.covariance
        message.pose.covariance[[0, 1, 5, 6, 7, 11, 30, 31, 35]] = xx, xy, xt, xy, yy, yt, xt, yt, tt
        message.twist.covariance[[0, 35]] = odometry.velocity_variance(self.robot.period)
        message.pose.covariance[::7] += _PLANAR
        message.twist.covariance[::7] += _PLANAR
        return message

    def _on_reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._odometry.reset()
        self._trail.clear()
        response.success, response.message = True, "the robot now stands at the origin"
        return response

    def _publish_path(self) -> None:
        if self._path.get_subscription_count():
            self._path.publish(Path(header=header(self.now(), self.frame("odom")), poses=list(self._trail)))


def main() -> None:
    run_node(OdometryNode)
