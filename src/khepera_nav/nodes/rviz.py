"""The RViz configuration, fitted to a profile and a frame prefix. This imports no ROS."""

from typing import Any

import yaml

from khepera_nav.inputs.bundled import share_folder
from khepera_nav.robot.profile import RobotProfile

_CLICK_HEADING_ERROR = 0.1  # rad


def rviz_config(robot: RobotProfile, frame_prefix: str, *, is_localised: bool = False) -> str:
    """Its topics are relative, so they follow RViz's namespace by themselves."""
    config = yaml.safe_load((share_folder() / "config" / "rviz" / "navigation.rviz").read_text())
    manager = config["Visualization Manager"]
    displays = {display["Name"]: display for display in manager["Displays"]}
    manager["Global Options"]["Fixed Frame"] = f"{frame_prefix}/{'map' if is_localised else 'odom'}".lstrip("/")
    if is_localised:
        _add_localisation(manager, robot.body.radius, displays["Path"]["Topic"], displays["Map"]["Topic"])
    displays["Robot"]["TF Prefix"] = frame_prefix
    example = displays["Ranges"]["Displays"][0]
    displays["Ranges"]["Displays"] = [
        {**example, "Name": sensor.name, "Topic": {**example["Topic"], "Value": f"ir/{sensor.name}"}}
        for sensor in robot.ir.sensors
    ]
    return yaml.safe_dump(config, sort_keys=False)


def _add_localisation(
    manager: dict[str, Any], radius: float, volatile: dict[str, Any], latched: dict[str, Any]
) -> None:
    """RViz's own sizes suit a robot ten times as large: it would take a click to be half a metre off."""
    manager["Displays"] += [
        {
            "Class": "rviz_default_plugins/MarkerArray",
            "Name": "Known map",
            "Enabled": True,
            "Topic": {**latched, "Value": "known_map"},
        },
        {
            "Class": "rviz_default_plugins/PoseWithCovariance",
            "Name": "Localised pose",
            "Enabled": True,
            "Shape": "Axes",
            "Axes Length": 1.5 * radius,
            "Axes Radius": radius / 15,
            "Covariance": {"Value": True, "Orientation": {"Value": True, "Offset": 2 * radius}},
            "Topic": {**volatile, "Value": "map_pose"},
        },
    ]
    manager["Tools"].append(
        {
            "Class": "rviz_default_plugins/SetInitialPose",
            "Covariance x": (radius / 3) ** 2,
            "Covariance y": (radius / 3) ** 2,
            "Covariance yaw": _CLICK_HEADING_ERROR**2,
            "Topic": {**volatile, "Value": "initialpose"},
        }
    )
