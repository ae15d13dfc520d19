"""The `odometry` node: `encoder_ticks` or a bringup's wheel angles to `odom`, TF, `joint_states` and `path`."""

from collections import deque
from math import inf

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry as OdometryMessage
from nav_msgs.msg import Path
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from khepera_nav.estimation.odometry import Odometry, OdometryParameters
from khepera_nav.geometry import Pose
from khepera_nav.nodes import transforms
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.bringup import OdometrySourceParameters, checked_topic
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.messages import (
    header,
    pose_message,
    read_pose,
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
        options, source = self.declare(OdometryNodeParameters), self.declare(OdometrySourceParameters)
        self._odometry = Odometry(self.robot.wheels, self.declare(OdometryParameters))
        self._path = self.create_publisher(Path, "path", RELIABLE)
        self._trail: deque[PoseStamped] = deque(maxlen=_PATH_POSES)
        self._trail_end = complex(inf)
        self._trail_spacing = self.robot.body.radius / 2
        self.every(1.0, self._publish_path)
        odom_topic = checked_topic("odom_topic", source.odom_topic)
        if source.odometry_source == "odom":
            self.listen(OdometryMessage, odom_topic, self._on_robots_odometry)
            return
        takes_angles = source.odometry_source == "joint_states"
        joints_topic = checked_topic("joint_states_topic", source.joint_states_topic)
        self._topic = joints_topic if takes_angles else "encoder_ticks"
        self._ticks_in_unit = 1 / self.robot.wheels.tick_angle if takes_angles else 1.0
        self._names = source.left_wheel_joint, source.right_wheel_joint
        self._has_heard_wheels = False
        self._odom = self.create_publisher(OdometryMessage, odom_topic, RELIABLE)
        gives_angles = options.publish_joint_states and not takes_angles
        self._joints = self.create_publisher(JointState, joints_topic, RELIABLE) if gives_angles else None
        self._tf = transforms.broadcaster(self) if options.publish_tf else None
        self.listen(JointState, self._topic, self._on_wheels)
        self.create_service(Trigger, "reset_odometry", self._on_reset)

    def _on_robots_odometry(self, message: OdometryMessage) -> None:
        self._extend_trail(read_pose(message.pose.pose), self.stamp_or_now(message.header.stamp))

    def _on_wheels(self, message: JointState) -> None:
        if self._has_heard_wheels and self._topic != "encoder_ticks" and set(self._names).isdisjoint(message.name):
            return  # other joints may have a publisher of their own
        counts = [position * self._ticks_in_unit for position in read_wheel_joints(message, self._names)]
        stamp, self._has_heard_wheels = self.stamp_or_now(message.header.stamp), True
        self.is_timely(self._topic, stamp)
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
        self._extend_trail(odometry.pose, stamp)

    def _extend_trail(self, pose: Pose, stamp: float) -> None:
        if pose.distance_to(self._trail_end) > self._trail_spacing:
            self._trail_end = pose.position
            self._trail.append(stamped_pose(pose, stamp, self.frame("odom")))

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
