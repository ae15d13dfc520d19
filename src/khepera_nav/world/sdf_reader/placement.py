"""Poses in space, as SDF writes them."""

from dataclasses import dataclass
from math import atan2, radians

import numpy as np
from transforms3d.euler import euler2mat
from transforms3d.quaternions import quat2mat

from khepera_nav.geometry import Floats, Pose
from khepera_nav.inputs.xml_file import XmlElement


@dataclass(frozen=True)
class Placement:
    rotation: Floats
    position: Floats
    yaw: float | None = None
    """Kept beside the matrix while all turns are about z, so that an angle comes back to its last bit."""

    def __mul__(self, local: "Placement") -> "Placement":
        yaw = None if self.yaw is None or local.yaw is None else self.yaw + local.yaw
        return Placement(self.rotation @ local.rotation, self.position + self.rotation @ local.position, yaw)

    def inverse(self) -> "Placement":
        return Placement(self.rotation.T, -self.rotation.T @ self.position, None if self.yaw is None else -self.yaw)

    def seen_from_above(self, axis: int = 0) -> Pose:
        """With the direction of one of its own axes for a heading."""
        is_exact = self.yaw is not None and axis == 0
        heading = self.yaw if is_exact else atan2(self.rotation[1, axis], self.rotation[0, axis])
        return Pose(float(self.position[0]), float(self.position[1]), heading or 0.0)


UNMOVED = Placement(np.eye(3), np.zeros(3), 0.0)


def is_true(element: XmlElement, name: str) -> bool:
    """Its child or attribute of that name; false if it has neither."""
    word = element.word(name) or element.get(name, "").strip()
    if word.lower() not in ("", "true", "1", "false", "0"):
        raise element.error(f"{name} must be true or false, but is {word[:60]!r}")
    return word.lower() in ("true", "1")


def base_of(pose: XmlElement | None) -> str:
    """The frame that a <pose> names, or ''. Before SDF 1.7 the attribute was `frame`."""
    return "" if pose is None else (pose.get("relative_to") or pose.get("frame") or "").strip()


def read_pose(pose: XmlElement | None) -> Placement:
    if pose is None or not (pose.text or "").strip():
        return UNMOVED
    form = pose.get("rotation_format", "euler_rpy")
    if form == "quat_xyzw":
        *position, x, y, z, w = pose.numbers("x y z qx qy qz qw")
        return Placement(quat2mat((w, x, y, z)), np.array(position))
    if form != "euler_rpy":
        raise pose.error(f"rotation_format must be euler_rpy or quat_xyzw, but is {form[:60]!r}")
    values = pose.numbers("x y z roll pitch yaw")
    roll, pitch, yaw = map(radians, values[3:]) if is_true(pose, "degrees") else values[3:]
    return Placement(euler2mat(roll, pitch, yaw), np.array(values[:3]), None if roll or pitch else yaw)
