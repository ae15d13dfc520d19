"""A Gazebo that runs by itself, met through the topics of its stock plugins. urdf/ puts them under gazebo/."""

from collections import deque
from functools import partial
from math import inf, isnan
from statistics import fmean
from time import monotonic
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import Float64MultiArray

from khepera_nav.control.wheel_limiter import SILENCE_TIMEOUT
from khepera_nav.inputs.errors import RunError
from khepera_nav.nodes.base import WATCHDOG_PERIOD, RobotNode, wait_until_delivered
from khepera_nav.nodes.messages import (
    BadMessageError,
    read_pose,
    read_wheel_command,
    read_wheel_joints,
    to_seconds,
    twist_message,
)
from khepera_nav.nodes.parameters import GazeboTopicParameters
from khepera_nav.nodes.qos import RELIABLE
from khepera_nav.nodes.robot_outputs import RobotOutputs
from khepera_nav.robot.kinematics import Velocity
from khepera_nav.sim.gazebo.hardware import Hardware


class GazeboTopics:
    def __init__(self, node: RobotNode, connection: str, hardware: Hardware, outputs: RobotOutputs) -> None:
        self._node, self._hardware = node, hardware
        self._params = node.declare(GazeboTopicParameters)
        self._outputs = outputs
        self._rays = [f"gazebo/ir/{sensor.name}" for sensor in node.robot.ir.sensors]
        self._unheard = {"gazebo/wheels", *self._rays}
        self._started_at = monotonic()
        self._joints: deque[tuple[float, float, float]] = deque(maxlen=64)
        self._ring: dict[str, tuple[float, float]] = {}  # each ray's stamp and distance, since the last reading
        self._commanded_at = -inf
        self._drive = node.create_publisher(Twist, "gazebo/drive", RELIABLE)
        node.listen(Float64MultiArray, "wheel_cmd", self._on_wheel_command)
        node.listen(JointState, "gazebo/wheels", self._on_joints)
        node.listen(Odometry, "gazebo/pose", self._on_pose)
        for topic in self._rays:
            node.listen(LaserScan, topic, partial(self._on_ray, topic))
        self._listen_for_contacts(connection)
        node.every(2 * WATCHDOG_PERIOD, self._watch)

    def stop(self) -> None:
        self._drive.publish(Twist())
        wait_until_delivered(self._drive)

    def _on_wheel_command(self, message: Float64MultiArray) -> None:
        """The stock drive plugins take a velocity, and turn it back into these same wheel rates."""
        left, right = self._hardware.joint_rates(read_wheel_command(message))
        wheels = self._node.robot.wheels
        velocity = Velocity(wheels.radius * (left + right) / 2, wheels.radius * (right - left) / wheels.base)
        self._commanded_at = self._node.watchdog_time()
        self._drive.publish(twist_message(velocity))

    def _on_joints(self, message: JointState) -> None:
        stamp, angles = to_seconds(message.header.stamp), read_wheel_joints(message)
        if self._joints and stamp <= self._joints[-1][0]:  # the world was reset
            self._joints.clear()
            self._ring.clear()
        self._joints.append((stamp, *angles))
        self._unheard.discard("gazebo/wheels")
        self._publish_if_whole()

    def _on_ray(self, topic: str, message: LaserScan) -> None:
        if not message.ranges or any(map(isnan, message.ranges)):
            raise BadMessageError("it holds no distance")
        self._ring[topic] = to_seconds(message.header.stamp), min(message.ranges)
        self._unheard.discard(topic)

    def _publish_if_whole(self) -> None:
        """The rays keep their own time, so the wheels are read at that time. A silent sensor silences them all."""
        if len(self._ring) < len(self._rays) or not self._joints:
            return
        stamps, distances = zip(*(self._ring[topic] for topic in self._rays))
        if (stamp := fmean(stamps)) <= self._joints[-1][0] + 1e-9:
            self._ring.clear()
            times, *angles = zip(*self._joints)
            left, right = (float(np.interp(stamp, times, side)) for side in angles)
            self._outputs.publish_readings(*self._hardware.sense(stamp, left, right, distances))

    def _on_pose(self, message: Odometry) -> None:
        self._outputs.publish_truth(to_seconds(message.header.stamp), read_pose(message.pose.pose))

    def _listen_for_contacts(self, connection: str) -> None:
        try:
            if connection == "ros_gz":
                from ros_gz_interfaces.msg import Contacts
            else:
                from gazebo_msgs.msg import ContactsState as Contacts
        except ImportError as error:
            self._node.get_logger().warning(f"{error.name} is not installed, so `collision` stays silent")
            return

        def on_contacts(message: Any) -> None:
            if message.contacts if connection == "ros_gz" else message.states:
                self._outputs.publish_collision(to_seconds(message.header.stamp))

        self._node.listen(Contacts, "gazebo/contacts", on_contacts)

    def _watch(self) -> None:
        """The stock drive plugins never time out."""
        if abs(self._node.watchdog_time() - self._commanded_at) > SILENCE_TIMEOUT + self._node.robot.period:
            self._drive.publish(Twist())
        if self._unheard and monotonic() - self._started_at > self._params.start_timeout:
            raise RunError(
                f"Gazebo sent nothing on {self._node.resolve_topic_name(max(self._unheard))} within "
                f"{self._params.start_timeout:g} s. Look above for a plugin that it could not load, and check that "
                "it is not paused. For a slow world, raise the parameter start_timeout."
            )
