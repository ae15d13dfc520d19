"""The RViz configuration, fitted to a profile and a frame prefix. This imports no ROS."""

import yaml

from khepera_nav.inputs.bundled import share_folder
from khepera_nav.robot.profile import RobotProfile

_POSE_DISPLAY = {
    "Class": "rviz_default_plugins/PoseWithCovariance",
    "Name": "Localised pose",
    "Enabled": True,
    "Shape": "Axes",
    "Axes Length": 0.1,
    "Axes Radius": 0.005,
}


def rviz_config(robot: RobotProfile, frame_prefix: str, *, is_localised: bool = False) -> str:
    """Its topics are relative, so they follow RViz's namespace by themselves."""
    config = yaml.safe_load((share_folder() / "config" / "rviz" / "navigation.rviz").read_text())
    manager = config["Visualization Manager"]
    displays = {display["Name"]: display for display in manager["Displays"]}
    manager["Global Options"]["Fixed Frame"] = f"{frame_prefix}/{'map' if is_localised else 'odom'}".lstrip("/")
    if is_localised:
        topic = displays["Path"]["Topic"]
        manager["Displays"].append({**_POSE_DISPLAY, "Topic": {**topic, "Value": "map_pose"}})
        manager["Tools"].append(
            {"Class": "rviz_default_plugins/SetInitialPose", "Topic": {**topic, "Value": "initialpose"}}
        )
    displays["Robot"]["TF Prefix"] = frame_prefix
    example = displays["Ranges"]["Displays"][0]
    displays["Ranges"]["Displays"] = [
        {**example, "Name": sensor.name, "Topic": {**example["Topic"], "Value": f"ir/{sensor.name}"}}
        for sensor in robot.ir.sensors
    ]
    return yaml.safe_dump(config, sort_keys=False)
