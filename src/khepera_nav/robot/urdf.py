"""A profile's robot as URDF, from the xacro files."""

from pathlib import Path
from tempfile import TemporaryDirectory

import yaml
from shapely.geometry import Polygon

from khepera_nav.inputs.bundled import share_folder
from khepera_nav.inputs.errors import RunError
from khepera_nav.robot.profile import RobotProfile

_OUTLINE_TOLERANCE = 1e-4  # each edge is a box to the physics, so needless corners cost time


def robot_urdf(robot: RobotProfile, gazebo: str = "none", namespace: str = "") -> str:
    """`gazebo` names the file in urdf/ that adds sensors and plugins."""
    try:
        import xacro
    except ImportError:
        raise RunError("xacro is not installed. Install ROS's package xacro, or run `pip install xacro`.") from None
    # xacro gets the checked values, since a profile may leave out defaults and come in any encoding.
    values = robot.dict()
    values["body"]["outline"] = list(Polygon(robot.body.outline).simplify(_OUTLINE_TOLERANCE).exterior.coords)[:-1]
    with TemporaryDirectory(prefix="khepera_nav_") as folder:
        profile = Path(folder, "profile.yaml")
        profile.write_text(yaml.safe_dump(values))
        arguments = {"profile": str(profile), "gazebo": gazebo, "namespace": f"/{namespace}" if namespace else ""}
        document = xacro.process_file(str(share_folder() / "urdf" / "robot.urdf.xacro"), mappings=arguments)
    return str(document.documentElement.toprettyxml(indent="  "))
