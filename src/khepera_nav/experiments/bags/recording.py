"""One robot's topics in a bag, as plain values."""

import json
import struct
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import atan2, inf, isfinite
from typing import Any

import numpy as np

from khepera_nav.experiments.bags.reader import Bag
from khepera_nav.experiments.bags.recorded_setup import SETUP_TOPIC, SETUP_VERSION, RecordedSetup
from khepera_nav.geometry import Floats, Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import ValidationError, first_fault, number
from khepera_nav.robot.infrared import IrRing
from khepera_nav.robot.kinematics import Velocity

MOTION_SOURCES = ("encoder_ticks", "joint_states", "odom")
"""The rawest first."""

_CLOCK_RESET = 1.0  # s; a stamp that goes back by less is only a late message
_FLOAT32 = 7


@dataclass
class Series:
    stamps: Floats
    values: list[Any]

    def at(self, stamp: float, before_the_first: Any) -> Any:
        index = int(self.stamps.searchsorted(stamp + 1e-6))
        return self.values[index - 1] if index else before_the_first


@dataclass
class Recording:
    series: dict[str, Series] = field(default_factory=dict)
    """By the topic's usual name. Each rises in time."""
    warnings: list[str] = field(default_factory=list)


def find_namespace(bag: Bag, asked: str | None) -> str:
    """With a slash at each end."""
    if asked is not None:
        return f"/{asked}/".replace("//", "/")
    for name in (SETUP_TOPIC, "encoder_ticks", "ir/raw", "ir/points", "odom", "joint_states"):
        found = sorted(topic.removesuffix(name) for topic in bag.types if topic.endswith(f"/{name}"))
        if len(found) > 1:
            raise InputError(f"{bag.path}: holds several robots ({', '.join(found[:8])}); choose one with --namespace")
        if found:
            return found[0]
    return "/"


def read_setup(bag: Bag, namespace: str) -> RecordedSetup | None:
    for topic, _, message in bag.messages([namespace + SETUP_TOPIC]):
        try:
            content = json.loads(message.data)
            if content["version"] != SETUP_VERSION:
                raise InputError(f"{bag.path}: {topic}: this release reads version {SETUP_VERSION} only")
            return RecordedSetup.parse_obj(content)
        except ValidationError as error:
            place, cause = first_fault(error)
            raise InputError(f"{bag.path}: {topic}: {'.'.join(map(str, place))}: {cause}") from None
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise InputError(f"{bag.path}: {topic}: not what --record writes there") from None
    return None


def read_recording(bag: Bag, namespace: str, ring: IrRing, renamed: Mapping[str, Any]) -> Recording:
    """`renamed` holds the parameters by which a bringup's topics and joints differ from the usual ones."""
    readers = _readers(ring, [renamed.get(joint, joint) for joint in ("left_wheel_joint", "right_wheel_joint")])
    names = {}
    for name in readers:
        topic = str(renamed.get(f"{name}_topic", name))
        names[topic if topic.startswith("/") else namespace + topic] = name
    heard: dict[str, list[tuple[float, float, Any]]] = {}
    dropped, causes = Counter[str](), dict[str, str]()
    for topic, recorded_at, message in bag.messages(names):
        try:
            value, header = readers[names[topic]](message), getattr(message, "header", message)
        except (ValueError, LookupError, AttributeError, struct.error) as error:
            dropped[topic] += 1
            causes[topic] = str(error) if isinstance(error, ValueError) else f"it is no usual {names[topic]} message"
            continue
        stamp = (header.stamp.sec * 10**9 + header.stamp.nanosec) / 10**9 if hasattr(header, "stamp") else 0.0
        heard.setdefault(names[topic], []).append((recorded_at, stamp, value))

    for topic in dropped:
        if names[topic] == "ir/raw" and "ir/raw" not in heard:
            raise InputError(f"{bag.path}: {topic}: {causes[topic]}; give the robot's profile with --robot")
    recording = Recording(warnings=[f"left out {count} messages on {t}: {causes[t]}" for t, count in dropped.items()])
    if not (source := next((name for name in MOTION_SOURCES if name in heard), None)):
        cause = recording.warnings[0] if dropped else f"its topics are {', '.join(sorted(bag.types)[:12]) or 'none'}"
        raise InputError(f"{bag.path}: nothing to replay on {', '.join(MOTION_SOURCES)} in {namespace}; {cause}")
    _put_in_time(recording, heard, source)
    return recording


def _put_in_time(recording: Recording, heard: dict[str, list[tuple[float, float, Any]]], source: str) -> None:
    """By the stamps where they can be trusted. A message that has none gets the robot's time when it was recorded."""
    recorded, stamped = np.array([item[:2] for item in heard[source]]).T
    trusts_stamps = stamped.all() and (np.maximum.accumulate(stamped) - stamped).max() < _CLOCK_RESET
    if not trusts_stamps:
        recording.warnings.append(f"the stamps on {source} are missing or go back, so the times of recording are used")
    for name, items in heard.items():
        times, stamps = np.array([item[:2] for item in items]).T
        if trusts_stamps:
            times = np.where(stamps > 0, stamps, np.interp(times, recorded, stamped))
        order = np.argsort(times, kind="stable")
        if trusts_stamps and name in (*MOTION_SOURCES, "ir/raw"):  # a spike that is sent twice must not confirm itself
            order = np.unique(times, return_index=True)[1]
        recording.series[name] = Series(times[order], [items[index][2] for index in order])


def _readers(ring: IrRing, joints: list[str]) -> dict[str, Callable[[Any], Any]]:
    return {
        **dict.fromkeys(("encoder_ticks", "joint_states"), lambda message: _wheels(message, joints)),
        **dict.fromkeys(("odom", "map_pose", "ground_truth"), _pose),
        **dict.fromkeys(("cmd_vel_nav", "cmd_vel"), _velocity),
        "ir/raw": lambda message: _raw_values(message, len(ring.sensors)),
        "ir/points": lambda message: _ranges(message, len(ring.sensors)),
        "nav_status": _status,
        "collision": lambda _: True,
    }


def _wheels(message: Any, joints: list[str]) -> list[float]:
    positions = dict(zip(message.name, message.position.tolist()))
    if not all(abs(positions.get(joint, inf)) < 2**53 for joint in joints):
        raise ValueError(f"it has no finite positions of {' and '.join(joints)}")
    return [positions[joint] for joint in joints]


def _pose(message: Any) -> Pose:
    point, q = message.pose.pose.position, message.pose.pose.orientation
    x, y, z, w = map(number, (q.x, q.y, q.z, q.w))
    return Pose(number(point.x), number(point.y), atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z))


def _velocity(message: Any) -> Velocity:
    twist = getattr(message, "twist", message)
    return Velocity(number(twist.linear.x), number(twist.angular.z))


def _raw_values(message: Any, count: int) -> tuple[int, ...]:
    if message.encoding not in ("mono16", "16UC1") or len(message.data) != 2 * count:
        raise ValueError(f"the profile has {count} sensors, but it has {message.width} values")
    return struct.unpack(f"{'>' if message.is_bigendian else '<'}{count}H", message.data)


def _ranges(message: Any, count: int) -> list[float]:
    if message.width * message.height != count:
        raise ValueError(f"the profile has {count} sensors, but it has {message.width * message.height} points")
    offset = {part.name: part.offset for part in message.fields if part.datatype == _FLOAT32}["range"]
    layout = ">f" if message.is_bigendian else "<f"
    return [struct.unpack_from(layout, message.data, offset + message.point_step * at)[0] for at in range(count)]


def _status(message: Any) -> tuple[str, str, str, complex | None]:
    """The state, the reason, the behaviour, and the goal: on the known map, or else in the odometry's frame."""
    values = {item.key: item.value for entry in message.status for item in entry.values}
    x, y = float(values["goal_x"]), float(values["goal_y"])
    goal = complex(number(x), number(y)) if isfinite(x + y) else None
    return values["state"], values["reason"], values["behaviour"], goal
