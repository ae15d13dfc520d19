"""Between ROS messages and plain values: stamps, diagnostics, poses, commands and wheel readings."""

from math import atan2, isfinite
from typing import Any

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import PoseStamped, Quaternion, Twist, TwistStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, Header, MultiArrayDimension
from transforms3d.euler import euler2quat
from transforms3d.quaternions import quat2mat

from khepera_nav.geometry import Pose
from khepera_nav.inputs.schema import MAX_MAGNITUDE
from khepera_nav.nodes.bringup import WHEEL_JOINTS
from khepera_nav.robot.kinematics import Velocity, WheelRates

_ANSWER = "wheels@"


class BadMessageError(Exception):
    """The message is dropped, with this as the warning."""


def require_sane(what: str, *values: float) -> None:
    if not all(abs(value) <= MAX_MAGNITUDE for value in values):
        raise BadMessageError(f"{what} is NaN, infinite or absurdly large")


def to_seconds(stamp: Time) -> float:
    return float((stamp.sec * 10**9 + stamp.nanosec) / 10**9)


def to_stamp(seconds: float) -> Time:
    whole = int(seconds // 1)
    carry, nanoseconds = divmod(round((seconds - whole) * 1e9), 10**9)
    return Time(sec=whole + carry, nanosec=nanoseconds)


def header(seconds: float, frame: str = "") -> Header:
    return Header(stamp=to_stamp(seconds), frame_id=frame)


def diagnostic(seconds: float, robot: str, name: str, level: bytes, state: str, /, **values: object) -> DiagnosticArray:
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    entry = DiagnosticStatus(level=level, name=name, message=state, hardware_id=robot, values=pairs)
    return DiagnosticArray(header=header(seconds), status=[entry])


def to_quaternion(heading: float) -> Quaternion:
    w, x, y, z = euler2quat(0.0, 0.0, heading).tolist()
    return Quaternion(x=x, y=y, z=z, w=w)


def pose_message(pose: Pose) -> PoseMessage:
    message = PoseMessage(orientation=to_quaternion(pose.theta))
    message.position.x, message.position.y = float(pose.x), float(pose.y)
    return message


def stamped_pose(pose: Pose, seconds: float, frame: str) -> PoseStamped:
    return PoseStamped(header=header(seconds, frame), pose=pose_message(pose))


def read_pose(message: PoseMessage) -> Pose:
    """A quaternion of all zeros, which hand-typed messages often have, counts as no rotation."""
    point, q = message.position, message.orientation
    require_sane("the pose", point.x, point.y, point.z, q.x, q.y, q.z, q.w)
    rotation = quat2mat((q.w, q.x, q.y, q.z))
    return Pose(point.x, point.y, atan2(rotation[1, 0], rotation[0, 0]))


def twist_message(velocity: Velocity) -> Twist:
    message = Twist()
    message.linear.x, message.angular.z = float(velocity.v), float(velocity.omega)
    return message


def read_twist(message: Twist) -> Velocity:
    linear, angular = message.linear, message.angular
    require_sane("the velocity", linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)
    return Velocity(linear.x, angular.z)


def command_type(is_stamped: bool) -> Any:
    return TwistStamped if is_stamped else Twist


def wheel_joints(seconds: float, left: float, right: float) -> JointState:
    return JointState(header=header(seconds), name=list(WHEEL_JOINTS), position=[float(left), float(right)])


def read_wheel_joints(message: JointState, joints: tuple[str, str] = WHEEL_JOINTS) -> tuple[float, float]:
    if len(message.position) != len(message.name):
        raise BadMessageError(f"it has {len(message.name)} names but {len(message.position)} positions")
    for joint in joints:
        if message.name.count(joint) != 1:
            raise BadMessageError(f"it must name '{joint}' once, but has {list(message.name)[:8]}")
    left, right = (message.position[message.name.index(joint)] for joint in joints)
    if not (abs(left) < 2**53 and abs(right) < 2**53):
        raise BadMessageError("a wheel's position is NaN, infinite or absurdly large")
    return left, right


def wheel_command(rates: WheelRates, answers: float | None = None) -> Float64MultiArray:
    """The type has no header, so the label carries the stamp of the reading that this answers, for lockstep."""
    message = Float64MultiArray(data=[float(rates.left), float(rates.right)])
    if answers is not None:
        message.layout.dim = [MultiArrayDimension(label=f"{_ANSWER}{answers!r}", size=2, stride=2)]
    return message


def read_wheel_command(message: Float64MultiArray) -> WheelRates:
    if len(message.data) != 2:
        raise BadMessageError(f"it must hold [left, right], but has {len(message.data)} values")
    if not all(map(isfinite, message.data)):
        raise BadMessageError("a wheel rate is NaN or infinite")
    return WheelRates(*message.data)


def is_answer_to(message: Float64MultiArray, stamp: float) -> bool:
    return any(dimension.label == f"{_ANSWER}{stamp!r}" for dimension in message.layout.dim)
