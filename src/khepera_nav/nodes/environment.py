"""What must be set before ROS starts. This imports no ROS."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

from khepera_nav.inputs.errors import InputError, RunError

WIDEN_DISCOVERY = (
    "If the robot is on another computer, set ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET "
    "(on Humble, ROS_LOCALHOST_ONLY=0), and the same ROS_DOMAIN_ID as the robot."
)


def prepare_ros() -> None:
    """Keep discovery to this computer unless the user has chosen otherwise."""
    if find_spec("rclpy") is None:
        raise RunError(
            "ROS 2 is not available. Source your ROS installation, or install this package with its [ros] extra: "
            "`pip install '.[ros]'` in its folder. `run --no-ros` and `bench` work without it."
        )
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (domain.isascii() and domain.isdigit() and int(domain) <= 232):
        raise InputError(f"ROS_DOMAIN_ID: must be a whole number from 0 to 232, but is '{domain}'")
    if not {"ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_LOCALHOST_ONLY"} & os.environ.keys():
        if os.environ.get("ROS_DISTRO") == "humble":
            os.environ["ROS_LOCALHOST_ONLY"] = "1"
        else:
            os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    name_ament_prefix()


def name_ament_prefix() -> None:
    """The ROS wheels find their middleware through this, and no setup script sets it for them."""
    if Path(sys.prefix, "share", "ament_index").is_dir():
        prefixes = [prefix for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if prefix]
        if sys.prefix not in prefixes:
            os.environ["AMENT_PREFIX_PATH"] = os.pathsep.join([*prefixes, sys.prefix])
