"""The parameters that fit the nodes to a robot's own bringup. This imports no ROS."""

import re
from collections.abc import Mapping
from typing import Any

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.infrared import IrRing

WHEEL_JOINTS = ("left_wheel_joint", "right_wheel_joint")


class OdomTopicParameters(Parameters):
    odom_topic: str = parameter("odom", "Where the odometry is, whoever publishes it", fixed=True)


class OdometrySourceParameters(OdomTopicParameters):
    odometry_source: str = parameter(
        "encoder_ticks",
        "Counts, wheel angles, or the robot's own odometry; the node does not publish what it takes",
        choices=("encoder_ticks", "joint_states", "odom"),
        fixed=True,
    )
    joint_states_topic: str = parameter("joint_states", "Where the wheel angles are", fixed=True)
    left_wheel_joint: str = parameter(WHEEL_JOINTS[0], "The left wheel's name in the source's messages", fixed=True)
    right_wheel_joint: str = parameter(WHEEL_JOINTS[1], "The right wheel's name in the source's messages", fixed=True)


class IrSourceParameters(Parameters):
    ir_source: str = parameter(
        "raw",
        "`ir/raw`, a `Range` topic for each sensor, or a `LaserScan`; the node does not publish what it takes",
        choices=("raw", "range", "scan"),
        fixed=True,
    )
    range_topics: str = parameter(
        "ir/{name}",
        "The `Range` topics: a pattern with a sensor's {name} or {index}, or all of them with commas between",
        fixed=True,
    )
    scan_topic: str = parameter("scan", "Where the `LaserScan` is", fixed=True)
    scan_x: float = parameter(0.0, "How far ahead of the axle the source's scanner is", unit="m", range=(-2, 2))
    scan_y: float = parameter(0.0, "How far to the left the source's scanner is", unit="m", range=(-2, 2))
    scan_yaw: float = parameter(0.0, "Where the source's scanner faces", unit="rad", range=(-7, 7))
    publish_scan: bool = parameter(True, "Publish the ring as a scan; off if the bringup has one", fixed=True)


class CmdVelTopicParameters(Parameters):
    cmd_vel_topic: str = parameter("cmd_vel", "Where the guarded commands go", fixed=True)


class WheelTopicParameters(Parameters):
    wheel_cmd_topic: str = parameter(
        "wheel_cmd", "Where the wheel rates go, such as a velocity controller's `commands`", fixed=True
    )


def bringup_parameters(planner: str) -> dict[str, list[type[Parameters]]]:
    return {
        "odometry": [OdometrySourceParameters],
        "ir_ranges": [IrSourceParameters],
        "localisation": [OdomTopicParameters],
        planner: [OdomTopicParameters],
        "guard": [OdomTopicParameters, CmdVelTopicParameters],
        "wheel_command": [CmdVelTopicParameters, WheelTopicParameters],
    }


def given_among(kind: type[Parameters], values: Mapping[str, Any]) -> Any:
    """That set of parameters, out of all of a node's values."""
    return kind(**{name: value for name, value in values.items() if name in kind.declarations})


def checked_topic(parameter_name: str, topic: str) -> str:
    if not (len(topic) <= 120 and re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", topic, re.ASCII)):
        raise InputError(
            f"{parameter_name}: {topic[:130]!r} cannot name a topic: use letters, digits and '_' between single "
            "slashes, and begin each part with a letter"
        )
    return topic


def range_topics(given: str, ring: IrRing) -> list[str]:
    """One for each sensor, in the profile's order."""
    if "{" in given:
        topics = [given.replace("{name}", s.name).replace("{index}", str(at)) for at, s in enumerate(ring.sensors)]
    else:
        topics = [topic.strip() for topic in given.split(",")]
    topics = [checked_topic("range_topics", topic) for topic in topics]
    if not len(set(topics)) == len(topics) == len(ring.sensors):
        raise InputError(
            f"range_topics: needs a topic of its own for each of the profile's {len(ring.sensors)} sensors, but is "
            f"{given[:130]!r}. Give that many, or a pattern with {{name}} or {{index}}."
        )
    return topics


def check_bringup(nodes: Mapping[str, Mapping[str, Any]], planner: str, ring: IrRing, backend: str) -> None:
    """Refuse values that would leave the nodes deaf to the robot or to each other."""
    topics: dict[str, tuple[str, str]] = {}
    for node, kinds in bringup_parameters(planner).items():
        for kind in kinds:
            for name, value in given_among(kind, nodes[node]).values().items():
                if backend != "external" and value != kind.declarations[name].default and name != "publish_scan":
                    raise InputError(f"{name}: is for a robot's own bringup, so it needs --backend external")
                if name.endswith("_topic"):
                    first_node, first = topics.setdefault(name, (node, checked_topic(name, value)))
                    if first != value:
                        raise InputError(
                            f"{name}: is '{first}' for {first_node} but '{value}' for {node}; set it under '/**'"
                        )
    range_topics(given_among(IrSourceParameters, nodes["ir_ranges"]).range_topics, ring)
    source = given_among(OdometrySourceParameters, nodes["odometry"])
    if source.left_wheel_joint == source.right_wheel_joint:
        raise InputError(f"left_wheel_joint and right_wheel_joint: both are '{source.left_wheel_joint}'")
